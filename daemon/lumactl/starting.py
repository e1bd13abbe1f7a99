"""The command that would start the service, to be given as advice."""

import os
import shlex
import sys
from pathlib import Path

from lumad.xdg import data_home, runtime_folder, xdg_home


def start_command() -> str:
    """Through systemd if that runs, and the unit is installed."""
    folders = (xdg_home("XDG_CONFIG_HOME", ".config"), data_home(), "/etc", "/usr/lib")
    installed = any(os.path.lexists(f"{folder}/systemd/user/lumad.service") for folder in folders)
    if installed and os.path.lexists(runtime_folder() / "systemd/private"):
        if os.path.realpath(f"{folders[0]}/systemd/user/lumad.service") == os.devnull:
            return "systemctl --user unmask lumad && systemctl --user restart lumad"
        return "systemctl --user restart lumad"
    return shlex.quote(str(Path(sys.argv[0]).with_name("lumad")))

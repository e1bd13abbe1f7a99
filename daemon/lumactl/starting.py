"""The command that would start the service, to be given as advice."""

import shlex
import sys
from pathlib import Path

from lumad.xdg import data_home, xdg_home


def start_command() -> str:
    """Through systemd if the unit is installed."""
    folders = (xdg_home("XDG_CONFIG_HOME", ".config"), data_home(), "/etc", "/usr/lib")
    if any(Path(folder, "systemd/user/lumad.service").exists() for folder in folders):
        return "systemctl --user restart lumad"
    return shlex.quote(str(Path(sys.argv[0]).with_name("lumad")))

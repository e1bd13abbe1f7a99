"""Each user's own part under the system's package, which has put all else in the system's folders."""

import os
from pathlib import Path

from lumactl.commands.install import choice, desktops, layout
from lumactl.commands.install.installed_files import InstalledFiles
from lumactl.commands.install.service_manager import ServiceManager
from lumadrivers.problems import translatable

MOVED = translatable(
    "lumad now runs from the system's package, with your config and your choices. "
    "To delete your former copy, run: pipx uninstall lumad"
)

_LAST_SYSTEM_UID = 999  # as for systemd's ConditionUser=@system


def is_system_user() -> bool:
    """As the unit's conditions have it. A display manager's greeter can run a whole desktop."""
    return 0 < os.getuid() <= _LAST_SYSTEM_UID or os.environ.get("XDG_SESSION_CLASS") == "greeter"


def has_own_install() -> bool:
    """Whether `lumactl install` from pipx or a venv has put files in front of the package's."""
    return layout.unit_path() in InstalledFiles().paths


def take_over(manager: ServiceManager) -> bool:
    """Remove the user's own install, keep their choices, and stop its service. False if there is none."""
    if not has_own_install():
        return False
    if choice.stored() is None and (capture := choice.earlier()) is not None:
        choice.store(capture)
    installed = InstalledFiles()
    files: dict[Path, bytes] = {}
    staying: set[Path] = set()
    for desktop in desktops.ALL:
        added, kept = desktop.hand_over(installed.paths)
        files |= added
        staying |= kept
    installed.set_edits_aside()
    installed.change(files, dropped=installed.paths - staying)
    manager.reload()
    manager.stop()
    return True


def choose(capture: bool) -> None:
    if not capture:
        choice.refuse()
    for desktop in desktops.present():
        desktop.choose(capture)
    if capture:
        choice.store(True)

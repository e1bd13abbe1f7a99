"""Each user's own part under the Debian package, which has put all else in the system's folders."""

import os
from pathlib import Path

from lumactl.commands.install import choice, gnome, layout, plasma
from lumactl.commands.install.installed_files import InstalledFiles
from lumactl.commands.install.service_manager import ServiceManager
from lumad.xdg import data_home

MOVED = (
    "lumad now runs from the Debian package, with your config and your choices. "
    "To delete your former copy, run: pipx uninstall lumad"
)

_LAST_SYSTEM_UID = 999  # as for systemd's ConditionUser=@system


def is_system_user() -> bool:
    """As the unit's conditions have it. A display manager's greeter can run a whole desktop."""
    return 0 < os.getuid() <= _LAST_SYSTEM_UID or os.environ.get("XDG_SESSION_CLASS") == "greeter"


def has_own_install() -> bool:
    """Whether `lumactl install` from pipx or a venv has put files in front of the package's."""
    return layout.unit_path() in InstalledFiles(layout.record_path()).paths


def take_over(manager: ServiceManager) -> bool:
    """Remove the user's own install, keep their choices, and stop its service. False if there is none."""
    if not has_own_install():
        return False
    if choice.stored() is None and (capture := choice.earlier()) is not None:
        choice.store(capture)
    installed, files = InstalledFiles(layout.record_path()), {}
    if gnome.folder() / "metadata.json" in installed.paths:
        files[_extension_mark()] = b""
    in_use = gnome.capture_paths()  # by the copy that the running shell has loaded, until the next login
    installed.set_edits_aside()
    installed.change(files, dropped=installed.paths - in_use - {plasma.grant().entry})
    manager.reload()
    manager.stop()
    return True


def tidy_up() -> None:
    """Remove what `take_over` had to leave for the rest of its session."""
    installed = InstalledFiles(layout.record_path())
    if left := installed.paths & gnome.capture_paths():
        installed.change({}, dropped=left)


def choose(capture: bool) -> None:
    on_plasma = plasma.is_present()
    if not capture:
        choice.refuse()
    elif on_plasma:
        InstalledFiles(layout.record_path()).change(plasma.grant_files())
    if on_plasma:
        plasma.set_up(capture)
    if capture:
        choice.store(True)


def has_enabled_extension() -> bool:
    return _extension_mark().exists()


def enable_extension() -> None:
    """It is marked as done, so that no login undoes a user who switches it off, in whatever way."""
    gnome.enable()
    if gnome.is_enabled() or gnome.is_turned_off():
        InstalledFiles(layout.record_path()).change({_extension_mark(): b""})


def _extension_mark() -> Path:
    return data_home() / "lumad/extension-enabled"

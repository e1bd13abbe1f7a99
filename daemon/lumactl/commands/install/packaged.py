"""Each user's own part under the Debian package, which has put all else in the system's folders."""

import os
from pathlib import Path

from lumactl.commands.install import choice, gnome, layout, plasma
from lumactl.commands.install.ledger import Ledger
from lumactl.commands.install.session import Session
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
    return layout.unit_path() in Ledger(layout.ledger_path()).paths


def take_over(session: Session) -> bool:
    """Remove the user's own install, keep their choices, and stop its service. False if there is none."""
    if not has_own_install():
        return False
    ledger = Ledger(layout.ledger_path())
    capture = _former_choice(ledger)
    files = {} if capture is None else choice.files(capture)
    if gnome.folder() / "metadata.json" in ledger.paths:
        files[_extension_mark()] = b""
    # The running shell has loaded the user's copy of the extension, which looks for these at each start of
    # the service. The next login removes them.
    in_use = gnome.capture_paths() if capture else set()
    ledger.set_edits_aside()
    ledger.change(files, dropped=ledger.paths - in_use - {plasma.grant().entry})
    session.reload()
    session.stop()
    return True


def tidy_up() -> None:
    """Remove what `take_over` had to leave for the rest of its session."""
    ledger = Ledger(layout.ledger_path())
    if left := ledger.paths & gnome.capture_paths():
        ledger.change({}, dropped=left)


def choose(capture: bool) -> None:
    """The service takes the choice at its next start."""
    on_plasma, files = plasma.is_present(), choice.files(capture)
    if on_plasma and capture:
        files |= plasma.grant_files()
    dropped = set() if capture else {plasma.grant().entry, *gnome.capture_paths()}
    Ledger(layout.ledger_path()).change(files, dropped)
    if on_plasma or not capture:
        plasma.set_up(capture)


def has_enabled_extension() -> bool:
    return _extension_mark().exists()


def enable_extension() -> None:
    """It is marked as done, so that no login undoes a user who switches it off, in whatever way."""
    gnome.enable()
    if gnome.is_enabled() or gnome.is_turned_off():
        Ledger(layout.ledger_path()).change({_extension_mark(): b""})


def _extension_mark() -> Path:
    return data_home() / "lumad/extension-enabled"


def _former_choice(ledger: Ledger) -> bool | None:
    """Earlier releases kept no record of it, but left out the files that read the screen."""
    if (stored := choice.stored()) is not None:
        return stored
    signs = {
        gnome.folder() / "metadata.json": gnome.folder() / "frames.js",
        plasma.drop_in(): plasma.grant().entry,
    }
    found = [reader.exists() for sign, reader in signs.items() if sign in ledger.paths]
    return all(found) if found else None

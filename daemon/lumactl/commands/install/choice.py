"""The user's answer to whether lumad may read the screen. A no outlives every installed file."""

import contextlib
import os
from pathlib import Path

from lumactl.commands.install import desktops
from lumactl.commands.install.installed_files import InstalledFiles, require_in_home, set_aside
from lumactl.files import failing_as
from lumad.xdg import data_home
from lumadrivers.desktop.consent import Consent


def stored() -> bool | None:
    """None until the user has answered."""
    return Consent(data_home()).answer()


def earlier() -> bool | None:
    """The stored answer, or else the one that an earlier install's files show."""
    if (answer := stored()) is not None:
        return answer
    installed = InstalledFiles().paths
    found = {desktop.earlier_answer(installed) for desktop in desktops.ALL} - {None}
    return all(found) if found else None


def store(allowed: bool, folder: Path | None = None) -> None:
    """In that data folder, or else in this program's own. A running service obeys it at once."""
    consent = Consent(folder or data_home())
    path = consent.path
    if consent.says(allowed):
        return
    require_in_home(path)
    with failing_as(path, "written"):
        if os.path.lexists(path) and not (path.is_file() and os.access(path, os.R_OK | os.W_OK)):
            set_aside(path)
        consent.store(allowed)


def refuse() -> None:
    store(False)
    desktops.revoke()


def withdraw_a_yes() -> None:
    if stored():
        consent = Consent(data_home())
        require_in_home(consent.path)
        consent.path.unlink()


def remove_empty_folder() -> None:
    """A no makes it before any record can list it."""
    with contextlib.suppress(OSError):
        Consent(data_home()).path.parent.rmdir()

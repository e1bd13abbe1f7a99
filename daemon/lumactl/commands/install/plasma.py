"""What Plasma needs: that PowerDevil leaves the backlights to lumad, and KWin's grant to read the screen."""

import contextlib
import os
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from lumactl.commands.install.installed_files import InstalledFiles
from lumactl.commands.install.layout import IS_PACKAGED, SHIPPED, record_path
from lumactl.errors import CommandError
from lumactl.files import make_folder, write_atomically
from lumad.xdg import config_home, data_home
from lumadrivers.desktop.kde.grant import Grant

RESTART_POWER_DEVIL = "systemctl --user restart plasma-powerdevil"
WHO_ELSE_SEES = (
    "On Plasma, any program that can reach PipeWire, even from a sandbox, can see the thumbnail that lumad "
    "gets. It shows windows and very large letters, but no ordinary text."
)

_ENTRY = """[Desktop Entry]
Type=Application
Name=lumad
Comment=Lets lumad read the brightness of the screen
NoDisplay=true
Exec="{program}"
X-KDE-Wayland-Interfaces=zkde_screencast_unstable_v1
X-KDE-DBUS-Restricted-Interfaces=org.kde.KWin.ScreenShot2
"""
_NO_SOFTWARE_DIMMING = '"allowSdrSoftwareBrightness": false'


def is_present() -> bool:
    """Whether this machine has Plasma, even if another desktop runs now."""
    desktops = os.environ.get("XDG_CURRENT_DESKTOP", "").split(":")
    return "KDE" in desktops or shutil.which("kwin_wayland") is not None


def grant() -> Grant:
    return Grant(data_home())


def drop_in() -> Path:
    return config_home() / "systemd/user/plasma-powerdevil.service.d/lumad.conf"


def files(capture: bool) -> dict[Path, bytes]:
    found = {drop_in(): (SHIPPED / "systemd/plasma-powerdevil.conf").read_bytes()}
    return found | grant_files() if capture else found


def grant_files() -> dict[Path, bytes]:
    program = str(grant().program)
    # KWin reads the line in its own way, so it cannot go through a shell, which would get the grant.
    if re.search(r'["\\]', program) or not program.isprintable():
        raise CommandError(f"{program} holds a character that KWin cannot read: install with --no-capture")
    return {grant().entry: _ENTRY.format(program=program).encode()}


def has_drop_in() -> bool:
    return IS_PACKAGED or drop_in().exists()


def restart_advice() -> str:
    """The command that frees the backlights."""
    if has_drop_in():
        return RESTART_POWER_DEVIL
    return f"lumactl install && {RESTART_POWER_DEVIL}"


def set_up(capture: bool) -> None:
    """Make the granted program. No record of files lists it, as the service renews it."""
    with _writing(grant().program):
        _undo_script().unlink(missing_ok=True)
        if capture:
            grant().renew()


def revoke() -> None:
    """Take the grant away, whatever has become of its entry, and whether or not Plasma is still here."""
    with _writing(grant().program):
        if os.path.lexists(grant().program):
            grant().program.unlink()
    with _writing(grant().entry):
        InstalledFiles(record_path()).banish(grant().entry)


def forget() -> None:
    """KWin stops dimming a monitor in software for good once it has had a brightness device, such as lumad.

    Only its settings file can undo that, and only while KWin is not running. So the next login does it, once.
    """
    settings = config_home() / "kwinoutputconfig.json"
    with contextlib.suppress(OSError):
        if has_drop_in() and _NO_SOFTWARE_DIMMING in settings.read_text(errors="replace"):
            change = f"s/{_NO_SOFTWARE_DIMMING}/{_NO_SOFTWARE_DIMMING.replace('false', 'true')}/"
            commands = (
                ("sed", "-i", "--follow-symlinks", change, str(settings)),
                ("rm", "-f", str(_undo_script())),
            )
            lines = [
                "# Left by `lumactl uninstall`: gives KDE its own sliders back.",
                *map(shlex.join, commands),
            ]
            make_folder(_undo_script().parent)
            write_atomically(_undo_script(), os.fsencode("\n".join(lines) + "\n"))
            print("KDE has all its own brightness sliders back from your next login.")


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CommandError(f"{path} cannot be written: {str(error.strerror).lower()}") from error


def _undo_script() -> Path:
    return config_home() / "plasma-workspace/env/lumad-uninstall.sh"

"""What Plasma needs: that PowerDevil leaves the backlights to lumad, and KWin's grant to read the screen."""

import contextlib
import os
import re
import shlex
from collections.abc import Set
from pathlib import Path

from lumactl.commands.install.desktop_setup import DesktopSetup
from lumactl.commands.install.installed_files import InstalledFiles
from lumactl.commands.install.layout import IS_PACKAGED, SHIPPED
from lumactl.errors import CommandError
from lumactl.files import failing_as, make_folder, write_atomically
from lumad.xdg import config_home, data_home
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.desktop.kde.grant import Grant
from lumadrivers.problems import translatable

_RESTART_POWER_DEVIL = "systemctl --user restart plasma-powerdevil"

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


class PlasmaSetup(DesktopSetup):
    name, program, bus_name = "KDE", "kwin_wayland", KWIN_NAME
    caveat = translatable(
        "On Plasma, any program that can reach PipeWire, even from a sandbox, can see the thumbnail that "
        "lumad gets. It shows windows and very large letters, but no ordinary text."
    )

    def files(self, capture: bool) -> dict[Path, bytes]:
        found = {_drop_in(): (SHIPPED / "systemd/plasma-powerdevil.conf").read_bytes()}
        return found | _grant_files() if capture else found

    def finish(self, capture: bool) -> None:
        _set_up(capture)
        print("PowerDevil leaves the backlights to lumad from your next login, or once you run:")
        print(f"\n  {_RESTART_POWER_DEVIL}\n")

    def choose(self, capture: bool) -> None:
        if capture:
            InstalledFiles().change(_grant_files())
        _set_up(capture)

    def tell_of_yes(self) -> None:
        print(f"On Plasma, KWin now lets {grant().program} read the screen, with no dialog.")
        print(self.caveat)

    def revoke(self) -> None:
        """Take the grant away, whatever has become of its entry, and whether or not Plasma is still here."""
        with failing_as(grant().program, "written"):
            if os.path.lexists(grant().program):
                grant().program.unlink()
        with failing_as(grant().entry, "written"):
            InstalledFiles().banish(grant().entry)

    def forget(self) -> None:
        """KWin stops dimming a monitor in software for good once it has had a brightness device like lumad.

        Only its settings file can undo that, and only while KWin is not running. So the next login does it.
        """
        settings = config_home() / "kwinoutputconfig.json"
        with contextlib.suppress(OSError):
            if _has_drop_in() and _NO_SOFTWARE_DIMMING in settings.read_text(errors="replace"):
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

    def earlier_answer(self, installed: Set[Path]) -> bool | None:
        return grant().entry.exists() if _drop_in() in installed else None

    def hand_over(self, installed: Set[Path]) -> tuple[dict[Path, bytes], set[Path]]:
        return {}, {grant().entry}


def grant() -> Grant:
    return Grant(data_home())


def _drop_in() -> Path:
    return config_home() / "systemd/user/plasma-powerdevil.service.d/lumad.conf"


def _grant_files() -> dict[Path, bytes]:
    program = str(grant().program)
    # KWin reads the line in its own way, so it cannot go through a shell, which would get the grant.
    if re.search(r'["\\]', program) or not program.isprintable():
        raise CommandError(f"{program} holds a character that KWin cannot read: install with --no-capture")
    return {grant().entry: _ENTRY.format(program=program).encode()}


def _has_drop_in() -> bool:
    return IS_PACKAGED or _drop_in().exists()


def restart_advice() -> str:
    """The command that frees the backlights."""
    if _has_drop_in():
        return _RESTART_POWER_DEVIL
    return f"lumactl install && {_RESTART_POWER_DEVIL}"


def _set_up(capture: bool) -> None:
    """Make the granted program. No record of files lists it, as the service renews it."""
    with failing_as(grant().program, "written"):
        _undo_script().unlink(missing_ok=True)
        if capture:
            grant().renew()


def _undo_script() -> Path:
    return config_home() / "plasma-workspace/env/lumad-uninstall.sh"

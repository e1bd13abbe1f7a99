"""Checks for other programs that drive the ramp or the backlight."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from lumactl.client import Client
from lumactl.doctor.check import FAULT, OK, Check
from lumadrivers import sysfs
from lumadrivers.backlight import powerdevil

_RAMP_PROGRAMS = {"redshift", "gammastep", "wlsunset", "xflux", "hyprsunset"}
_POWERDEVIL = "org_kde_powerde"  # the kernel cuts a process's name at 15 characters
_INSTEAD = "`lumactl set-temp` does the same"
_KDE_OFF = "turn Night Light off in System Settings"
# The bus name, path, interface and key of the property that tells, in new releases and in old ones.
_KDE_NIGHT_LIGHTS = (
    ("org.kde.KWin", "/org/kde/KWin/NightLight", "org.kde.KWin.NightLight", "enabled"),
    ("org.kde.KWin", "/ColorCorrect", "org.kde.kwin.ColorCorrect", "enabled"),
)


def checks(client: Client | None) -> list[Check]:
    found = [
        *_programs(bool(client and client.has_owner(powerdevil.NAME))),
        *_night_lights(client),
        *_panel_power_saving(),
    ]
    return list(dict.fromkeys(found)) or [Check(OK, "rivals", "none was found")]


def _programs(through_powerdevil: bool) -> Iterator[Check]:
    for process in _own_processes():
        name = sysfs.text(process / "comm")
        if name in _RAMP_PROGRAMS:
            fix = f"pkill -x {name} && lumactl resume  # and take it out of the autostart: {_INSTEAD}"
            yield Check(FAULT, "rivals", f"{name} is running, and rewrites the ramp", fix)
        elif (
            name == _POWERDEVIL
            and not through_powerdevil
            and b"POWERDEVIL_NO_DDCUTIL=1" not in sysfs.data(process / "environ")
        ):
            fix = (
                "echo POWERDEVIL_NO_DDCUTIL=1 | install -Dm644 /dev/stdin ~/.config/environment.d/lumad.conf"
            )
            yield Check(
                FAULT, "rivals", "PowerDevil drives DDC/CI monitors too", f"{fix}  # then log in again"
            )


def _own_processes() -> Iterator[Path]:
    for path in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):  # it has ended
            if path.stat().st_uid == os.getuid():
                yield path


def _night_lights(client: Client | None) -> Iterator[Check]:
    if client and any(client.property_of(*each) is True for each in _KDE_NIGHT_LIGHTS):
        yield Check(FAULT, "rivals", "KDE's night light is on, and rewrites the ramp", _KDE_OFF)


def _panel_power_saving() -> Iterator[Check]:
    for path in sorted(Path("/sys/class/drm").glob("*/amdgpu/panel_power_savings")):
        if sysfs.text(path) not in ("", "0"):
            text = "AMD's panel power saving changes the backlight and the colours by itself"
            fix = f"echo 0 | sudo tee {path}  # for good: add amdgpu.abmlevel=0 to the kernel's command line"
            yield Check(FAULT, "rivals", text, fix)

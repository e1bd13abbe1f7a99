"""Checks for other programs that drive the ramp or the backlight."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from lumactl.client import Client
from lumactl.commands.doctor.check import FAULT, OK, Check
from lumactl.commands.install import plasma
from lumadrivers import sysfs
from lumadrivers.desktop.kde import powerdevil
from lumadrivers.desktop.night_light import CINNAMON, GNOME, KWIN
from lumadrivers.monitors.connectors import ABM_PARAMETER

_RAMP_PROGRAMS = {"redshift", "gammastep", "wlsunset", "xflux", "hyprsunset"}
_COLOUR_DAEMONS = {
    CINNAMON.address.bus_name: "csd-color",
    GNOME.address.bus_name: "gsd-color",
    KWIN.address.bus_name: "KWin",
}
_POWERDEVIL = "org_kde_powerde"  # the kernel cuts a process's name at 15 characters
_NO_DDC = re.compile(rb"POWERDEVIL_NO_DDCUTIL=0*[1-9]")
_RUNTIME_FOLDER = re.compile(rb"\0XDG_RUNTIME_DIR=([^\0]*)")
_INSTEAD = "`lumactl set-night on` does the same"


def checks(client: Client | None) -> list[Check]:
    found = [
        *_programs(bool(client and client.has_owner(powerdevil.NAME))),
        *_panel_power_saving(),
    ]
    return [*_colour_daemons(client), *(dict.fromkeys(found) or [Check(OK, "rivals", "none was found")])]


def _programs(through_powerdevil: bool) -> Iterator[Check]:
    for process in _own_processes():
        name = sysfs.text(process / "comm")
        if name in _RAMP_PROGRAMS:
            fix = f"pkill -x {name} && lumactl resume  # and take it out of the autostart: {_INSTEAD}"
            yield Check(FAULT, "rivals", f"{name} is running, and rewrites the ramp", fix)
        elif name == _POWERDEVIL and not through_powerdevil and _drives_ddc(process):
            yield Check(FAULT, "rivals", "PowerDevil drives DDC/CI monitors too", plasma.restart_advice())


def _drives_ddc(power_devil: Path) -> bool:
    """Some distributions build it without ddcutil's library."""
    if _NO_DDC.search(sysfs.data(power_devil / "environ")):
        return False
    with contextlib.suppress(OSError):
        return b"/libddcutil" in (power_devil / "maps").read_bytes()
    return True


def _colour_daemons(client: Client | None) -> Iterator[Check]:
    names = [name for bus_name, name in _COLOUR_DAEMONS.items() if client and client.has_owner(bus_name)]
    for name in names:
        yield Check(OK, "colour", f"{name} has the desktop's Night Light, which lumad follows")
    if any(sysfs.text(process / "comm") == "xiccd" for process in _own_processes()):
        yield Check(OK, "colour", "xiccd loads the colour profiles, which lumad builds on")


def _own_processes() -> Iterator[Path]:
    """One with another runtime folder is in a container or a nested login, which has screens of its own."""
    ours = os.environb.get(b"XDG_RUNTIME_DIR")
    for path in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):  # it has ended
            # One that is ending has no variables any more.
            if path.stat().st_uid == os.getuid() and (variables := sysfs.data(path / "environ")):
                theirs = _RUNTIME_FOLDER.search(b"\0" + variables)
                if not (ours and theirs) or theirs[1] == ours:
                    yield path


def _panel_power_saving() -> Iterator[Check]:
    text = "AMD's panel power saving changes the backlight and the colours by itself"
    if sysfs.text(ABM_PARAMETER) not in ("", "0", "-1"):
        yield Check(FAULT, "rivals", text, "set amdgpu.abmlevel=0 on the kernel's command line, and reboot")
    for path in sorted(Path("/sys/class/drm").glob("*/amdgpu/panel_power_savings")):
        if sysfs.text(path) not in ("", "0"):
            fix = f"echo 0 | sudo tee {path}  # for good: add amdgpu.abmlevel=0 to the kernel's command line"
            yield Check(FAULT, "rivals", text, fix)

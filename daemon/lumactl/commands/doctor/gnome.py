"""Checks of lumad's GNOME Shell extension, and of GNOME's automatic brightness beside it."""

import asyncio
import contextlib
import os
from collections.abc import Iterator, Mapping

from jeepney import DBusAddress

from lumactl.client import Client, Status
from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumactl.commands.halftone import gnome as shader
from lumactl.commands.install import gnome
from lumactl.commands.install.layout import IS_PACKAGED
from lumad import api
from lumadrivers import packages
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import SYSTEM
from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import SHELL_NAME
from lumadrivers.desktop.gnome import EXTENSION_NAME, EXTENSION_UUID, automatic, extension
from lumadrivers.errors import DriverError

_EXTENSIONS = DBusAddress("/org/gnome/Shell", SHELL_NAME, f"{SHELL_NAME}.Extensions")
_TOPIC = "GNOME"
_LOG_IN = "log out and in again"
_FIRST_WITH_BACKLIGHT = 49


def checks(client: Client, served: Mapping[str, Status], base_is_x11: bool) -> Iterator[Check]:
    if (version := gnome.running_version()) is None:
        return
    running, on_x11 = client.has_owner(EXTENSION_NAME), os.environ.get("XDG_SESSION_TYPE") == "x11"
    if running:
        yield Check(OK, _TOPIC, f"lumad's extension is running in GNOME Shell {version}")
    else:
        cause, fix = _why_not_running(version)
        yield Check(NOTE, _TOPIC, f"{extension.NOT_RUNNING}: {cause}", fix)
    if shader.failed_path().exists():
        yield Check(NOTE, _TOPIC, shader.FAILS, f"to end this note, run: {shader.TURN_OFF}")
    if not (running or on_x11):
        text = "without the extension, rules cannot see windows, and only the portal gives the picture"
        yield Check(NOTE, _TOPIC, text, "to use the portal, set `portal = true` in the config")
    shell_writes = version >= _FIRST_WITH_BACKLIGHT
    if (running and shell_writes and not on_x11) or not asyncio.run(_is_automatic()):
        return
    instead = f"{automatic.TURN_OFF}  # and put [ambient] in the config instead"
    if on_x11:
        yield Check(
            FAULT, _TOPIC, "automatic brightness undoes what lumad sets on the laptop's panel", instead
        )
    elif shell_writes:
        text = "automatic brightness has the laptop's backlight, so lumad can only dim it, by the ramp"
        yield Check(FAULT, _TOPIC, text, f"start the extension as above, or run: {automatic.TURN_OFF}")
    else:
        text = "automatic brightness has the laptop's backlight, so modes dim by the ramp and save no power"
        yield Check(NOTE, _TOPIC, text, instead)


async def _is_automatic() -> bool:
    with contextlib.closing(BusLink(SYSTEM, (), (), lambda *_: None)) as system:
        return await automatic.is_at_work(system)


def _why_not_running(version: int) -> tuple[str, str]:
    if why := gnome.why_unlisted(version):
        is_older = version < gnome.listed_versions()[0]
        return why, "only a newer GNOME can load it" if is_older else "look for a newer lumad"
    install = packages.reinstalling_lumad() if IS_PACKAGED else "lumactl install"
    if not (IS_PACKAGED or gnome.folder().is_dir()):
        return "it is not installed", f"{install}  # then {_LOG_IN}"
    if gnome.are_all_turned_off():
        return "all extensions are switched off", gnome.ALLOW_EXTENSIONS
    to_be_enabled = IS_PACKAGED and not (gnome.was_once_enabled() or gnome.is_turned_off())
    if not (gnome.is_enabled() or to_be_enabled):
        return "it is switched off", gnome.ENABLE
    with contextlib.suppress(DriverError):
        (info,) = BlockingConnection(api.session_bus_address()).call(
            _EXTENSIONS, "GetExtensionInfo", "s", EXTENSION_UUID
        )
        if error := info.get("error", ("s", ""))[1]:
            return f"it has failed ({error})", f"{install}  # then {_LOG_IN}"
    return "GNOME loads it only at login", _LOG_IN

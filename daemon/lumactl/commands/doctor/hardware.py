"""Checks of the modules, the udev rule, each bus and monitor, and the desktop. Monitors are only read."""

import asyncio
import contextlib
import os
import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lumactl.client import Status
from lumactl.commands.doctor import fixes, guesses, light, report, rule
from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumactl.commands.doctor.harmless import LEFT_OUT
from lumactl.commands.install import choice, udev
from lumad.config.files import ConfigError
from lumad.config.keys import Config, load
from lumad.desk.discovery import Discovery
from lumad.desk.ignoring import is_ignored
from lumad.desk.join import join
from lumad.desk.overruling import forbid_harmed, overruled
from lumad.display.parts.learnt import SWITCHED_AWAY
from lumad.display.shell.pair import Pair
from lumad.display.status import OLED_HINT
from lumad.service.runtime import LiveRuntime
from lumad.store.devices import NamedDevice
from lumad.store.files import peek
from lumad.store.records import MonitorRecord
from lumad.store.store import DEVICES_FILE, MONITORS_FILE
from lumad.timers import wait_for_all
from lumad.xdg import state_folder
from lumadrivers import packages
from lumadrivers.backlight import THROUGH_DESKTOP, Backlight, Reading
from lumadrivers.backlight.sysfs import SysfsBacklight
from lumadrivers.desktop.consent import SAY_YES
from lumadrivers.desktop.session import DesktopSession
from lumadrivers.errors import Asleep, DriverError, NoAnswer, SwitchedAway, Unsupported
from lumadrivers.mccs import backlight_vcp
from lumadrivers.mccs.controls import OverDdc
from lumadrivers.monitors.connectors import I2cBus

_PATIENCE_S = 6.0
_IMPORT_DISPLAY = "systemctl --user import-environment DISPLAY XAUTHORITY WAYLAND_DISPLAY"


class _Trial:
    def __init__(self) -> None:
        self.result: object = NoAnswer(f"no answer in {_PATIENCE_S:.0f} s")
        self.over = asyncio.Event()

    def end(self, result: object) -> None:
        self.result = result
        self.over.set()


class Examined(NamedTuple):
    checks: list[Check]
    pairs: list[Pair]
    on_x11: bool
    buses: Sequence[I2cBus]
    labels: Mapping[str, str]  # by connector. They are private, and so stay out of the checks.


async def examine(served: Mapping[str, Status], untold: bool) -> Examined:
    """`served` is what the service says of each display, by id. `untold` says that it runs, and is mute."""
    runtime = LiveRuntime()
    discovery = Discovery(runtime)
    config = Config()
    with contextlib.suppress(ConfigError):  # which another check reports
        config = load(None)
    learnt = peek(state_folder() / MONITORS_FILE, MonitorRecord).records
    meant = peek(state_folder() / DEVICES_FILE, NamedDevice).records
    present = forbid_harmed(overruled(join(*await discovery.look(), served or learnt), config, meant), learnt)
    ignored = [pair for pair in present if is_ignored(pair, config)]
    pairs = [pair for pair in present if pair not in ignored]
    reads, frames = defaultdict[str, _Trial](_Trial), defaultdict[str, _Trial](_Trial)
    backlights = {pair.id: _way_to(pair, served.get(pair.id)) for pair in pairs}
    vcps: dict[str, list[int]] = {pair.id: [] for pair in pairs}
    for pair in pairs:
        if backlight := backlights[pair.id]:
            runtime.submit(backlight.device, partial(_read, backlight, vcps[pair.id]), reads[pair.id].end)
        if pair.output and pair.output.capture:
            pair.output.capture.start(frames[pair.id].end, frames[pair.id].end)
    await wait_for_all([each.over for each in (*reads.values(), *frames.values())], _PATIENCE_S)
    buses = discovery.finding.buses
    found = [*_system(buses, pairs), *map(_bus, buses), _desktop(discovery.desktop)]
    if discovery.why_no_monitors:
        found.append(Check(FAULT, "udev", str(discovery.why_no_monitors), packages.fix(packages.LIBUDEV)))
    found += [Check(OK, pair.connector, "is ignored by the config, and is left alone") for pair in ignored]
    if not present:
        found.append(Check(NOTE, "displays", "none was found"))
    found += [
        Check(OK, each.connector, f"is {each.hidden}, so it is no display and is left alone")
        for each in discovery.finding.monitors
        if each.hidden
    ]
    on_nvidia = any(bus.adapter.driver == "nvidia" for bus in buses)
    for pair in pairs:
        own, status, read = config.for_display(pair.names), served.get(pair.id), reads[pair.id].result
        if status and status["switched_away"] and isinstance(read, NoAnswer):
            read = SwitchedAway(SWITCHED_AWAY)
        same_port = (each for each in served.values() if each["connector"] == pair.connector)
        private = untold or any(report.follows_the_hour(each, "backlight") for each in same_port)
        found += [_identity(pair), _backlight(pair, backlights[pair.id], read, on_nvidia, private)]
        found += light.checks(pair, own, status)
        if isinstance(read, Reading) and not pair.hdr:
            found += guesses.of_control(pair, own, read, vcps[pair.id])
        found += guesses.of_backlight(pair, own, present, isinstance(read, Reading))
        if pair.oled and not (status and status["mode"] == "oled"):
            fix = f"lumactl set-mode oled -d {shlex.quote(pair.connector)}"
            found.append(Check(NOTE, pair.connector, OLED_HINT, fix))
        if not discovery.desktop.why_none:
            found += _output(pair, frames[pair.id].result, discovery.desktop.on_x11, status)
            found += guesses.of_ramp(pair, own, discovery.desktop.on_x11)
    await discovery.close()
    labels = {pair.connector: config.for_display(pair.names).label for pair in present}
    return Examined(found, present, discovery.desktop.on_x11, buses, labels)


def _way_to(pair: Pair, served: Status | None) -> Backlight | None:
    """A monitor's bus is left alone in HDR, and while the desktop may be using it."""
    if pair.forbidden:
        return None
    own, routed = pair.monitor.backlight if pair.monitor else None, pair.backlight
    if routed and routed.control == THROUGH_DESKTOP:
        return own if served and served["control"] != routed.control else routed
    return routed if pair.hdr else own


def _read(backlight: Backlight, other_vcps: list[int]) -> Reading:
    """Add the other VCP codes that could be the backlight to `other_vcps`."""
    reading = backlight.read()
    if reading.vcp and isinstance(backlight, OverDdc):
        with contextlib.suppress(DriverError):
            other_vcps += backlight_vcp.others(backlight.channel(), reading.vcp)
    if isinstance(backlight, SysfsBacklight):
        backlight.require_access()
    return reading


def _system(buses: Sequence[I2cBus], pairs: Sequence[Pair]) -> Iterator[Check]:
    needed = FAULT if any(pair.monitor and not pair.internal for pair in pairs) else NOTE
    if any(bus.node for bus in buses) or Path("/sys/module/i2c_dev").exists():
        yield Check(OK, "i2c-dev", "is loaded")
    else:
        result = needed if any(bus.safe for bus in buses) else NOTE
        yield Check(result, "i2c-dev", "is not loaded, and DDC/CI monitors need it", udev.LOAD_MODULE)
    yield rule.check()


def _bus(bus: I2cBus) -> Check:
    topic, name = bus.path.name, bus.adapter.name or "unnamed"
    if not bus.safe:
        return Check(OK, topic, f"{name}: not a display bus, so it is never opened")
    if bus.node is None:
        return Check(NOTE, topic, f"{name}: has no device node")
    if not os.access(bus.node, os.R_OK | os.W_OK):
        return Check(NOTE, topic, f"{name}: no permission", udev.INSTALL_RULE)
    return Check(OK, topic, f"{name}: a display bus, and open to this user")


def _desktop(desktop: DesktopSession) -> Check:
    if not (why_none := desktop.why_none):
        return Check(OK, "desktop", desktop.name)
    fix = f"on the desktop, run: {_IMPORT_DISPLAY} && systemctl --user restart lumad"
    return Check(NOTE, "desktop", f"{why_none}, so there is no capture and no ramp", fix)


def _identity(pair: Pair) -> Check:
    edid = pair.edid
    if edid is None:
        return Check(NOTE, pair.connector, "no valid EDID, so its light and colours are assumed")
    facts = [f"{edid.model} ({edid.maker} {edid.product:04x})", f"gamma {edid.gamma or 'not given'}"]
    nits = edid.hdr_white_nits if pair.hdr else edid.white_nits
    facts.append(f"{nits:.0f} cd/m²" if nits else f"{'SDR ' * bool(edid.stated_nits)}luminance not given")
    return Check(OK, pair.connector, ", ".join(facts + ["OLED"] * pair.oled))


def _backlight(
    pair: Pair, backlight: Backlight | None, result: object, on_nvidia: bool, private: bool
) -> Check:
    topic = pair.connector
    if not backlight:
        return Check(NOTE, topic, f"no backlight control: {pair.why_no_backlight}")
    if isinstance(result, Reading):
        code = "an unreadable value" if result.code is None else LEFT_OUT if private else result.code
        return Check(
            OK, topic, f"backlight on {backlight.device} ({backlight.control}): {code} of {result.max_code}"
        )
    assert isinstance(result, DriverError)
    if isinstance(result, SwitchedAway):
        return Check(NOTE, topic, str(result))
    severity = NOTE if isinstance(result, Asleep | Unsupported) else FAULT
    return Check(
        severity, topic, f"no backlight control: {result}", fixes.for_backlight(backlight, result, on_nvidia)
    )


def _output(pair: Pair, frame: object, on_x11: bool, served: Status | None) -> Iterator[Check]:
    """A compositor gives its ramp to one client, and the portal asks the user: so there the service tells."""
    topic, output = pair.connector, pair.output
    if output is None:
        yield Check(NOTE, topic, "the desktop shows nothing on it")
        return
    ramp = output.ramp.method if output.ramp else "none"
    if served and not on_x11:
        ramp = served["ramp"]
    if ramp != "none":
        unproven = ", if the compositor grants it" * (not served and ramp == "wlr-gamma-control")
        yield Check(OK, topic, f"ramp by {ramp}, on output {output.name}{unproven}")
    else:
        yield Check(NOTE, topic, f"no ramp: {output.why_no_ramp or 'see what the service says above'}")
    capture = output.capture
    why = frame if capture else output.why_no_capture
    if capture and not isinstance(frame, DriverError):
        yield Check(OK, topic, f"capture by {capture.method}")
    elif served and not capture and served["capture"] != "none":
        yield Check(OK, topic, f"capture by {served['capture']}")
    elif choice.stored() is False:
        yield Check(NOTE, topic, f"no capture, so every mode holds the ceiling: {why}", SAY_YES)
    else:
        fix = "enable the X server's DAMAGE and RENDER extensions" * on_x11
        yield Check(FAULT if capture or on_x11 else NOTE, topic, f"no capture: {why}", fix)

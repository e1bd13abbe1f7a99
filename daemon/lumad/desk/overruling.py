"""Lays the config, and what has been learnt of harm, over lumad's guesses of a display's controls."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from lumad.config.keys import Config, DisplayConfig
from lumad.display.parts.learnt import HARMED
from lumad.display.shell.pair import Pair
from lumad.store.devices import NamedDevice, place_meant, remember
from lumad.store.files import StateFile
from lumad.store.records import MonitorRecord
from lumadrivers import known_models
from lumadrivers.backlight import THROUGH_DESKTOP, Tuning, tuned
from lumadrivers.backlight.safety import BRIGHTNESS
from lumadrivers.errors import DriverError
from lumadrivers.monitors import Monitor, finder
from lumadrivers.monitors.names import Names
from lumadrivers.monitors.router import Router, device_name
from lumadrivers.problems import Kind, Problem

_TURNED_OFF = Problem("the config turns it off", kind=Kind.TURNED_OFF)
_BLACK_LEVEL = Problem(
    "PowerDevil drives it by VCP code 0x10, which may be this monitor's black level",
    "run `lumactl install` and log in again, or set `backlight_vcp = 0x10` if that is its backlight",
)


def overruled(pairs: Sequence[Pair], config: Config, meant: Mapping[str, NamedDevice]) -> list[Pair]:
    """The service, a restore after a crash and `doctor` all take their drivers from these pairs."""
    settings = {pair.id: config.for_display(pair.names) for pair in pairs}
    names = {key: own.backlight for key, own in settings.items() if isinstance(own.backlight, str)}
    if names and (router := _router(pairs)):
        known = Names(router)
        for pair in pairs:
            if name := names.get(pair.id):
                names[pair.id] = known.present(_monitor(pair), name, place_meant(meant.get(pair.id), name))
        pairs = _rerouted(pairs, names, router)
    return [_overruled(pair, settings[pair.id]) for pair in pairs]


def remember_devices(pairs: Sequence[Pair], config: Config, file: StateFile[NamedDevice]) -> None:
    for pair in pairs:
        name, monitor = config.for_display(pair.names).backlight, pair.monitor
        if not isinstance(name, str):
            remember(file, pair.id, "", "")
        elif monitor and monitor.router and (present := device_name(monitor)):
            remember(file, pair.id, name, Names(monitor.router).exact(present))


def forbid_harmed(pairs: Sequence[Pair], records: Mapping[str, MonitorRecord]) -> list[Pair]:
    """Keep every driver away from a monitor that messages have harmed."""
    harmed = {key for key, record in records.items() if record.harmed}
    return [replace(pair, forbidden=HARMED) if pair.record_id in harmed else pair for pair in pairs]


def _overruled(pair: Pair, own: DisplayConfig) -> Pair:
    why_no_ramp = _TURNED_OFF if own.ramp is False else ""
    if own.ramp is None and pair.monitor and pair.ramp and pair.output and not pair.output.draws_ramp:
        why_no_ramp = pair.monitor.why_no_ramp
    if why_no_ramp and pair.output:
        pair = replace(pair, output=replace(pair.output, ramp=None, why_no_ramp=why_no_ramp))
    pair = replace(pair, forbidden=_TURNED_OFF if own.backlight is False else "", read_back=own.read_back)
    return pair if (tuning := _tuning(pair, own)) == pair.tuning else _tuned(pair, tuning)


def _tuning(pair: Pair, own: DisplayConfig) -> Tuning:
    edid = None if pair.internal else pair.edid
    model_vcp = known_models.BACKLIGHT_VCPS.get((edid.maker, edid.product)) if edid else None
    return Tuning(
        vcp=own.backlight_vcp or model_vcp,
        model_vcp=model_vcp,
        doubts_0x10=edid is not None and edid.maker in known_models.BLACK_LEVEL_MAKERS,
        darkest_code=own.backlight_codes[0] if own.backlight_codes and own.runs_backwards else None,
    )


def _tuned(pair: Pair, tuning: Tuning) -> Pair:
    if (monitor := pair.monitor) and monitor.backlight:
        monitor = replace(monitor, backlight=tuned(monitor.backlight, tuning))
    pair = replace(pair, monitor=monitor, tuning=tuning)
    doubted = tuning.vcp != BRIGHTNESS if tuning.vcp else tuning.doubts_0x10
    if doubted and (backlight := pair.backlight) and backlight.wears and backlight.control == THROUGH_DESKTOP:
        return replace(pair, forbidden=_BLACK_LEVEL)
    return pair


def _router(pairs: Sequence[Pair]) -> Router | None:
    """Where the kernel lists no monitor at all, the machine's devices are looked up anew."""
    if monitors := [pair.monitor for pair in pairs if pair.monitor]:
        return monitors[0].router
    with contextlib.suppress(DriverError):
        return finder.find({}).router
    return None


def _monitor(pair: Pair) -> Monitor:
    data = pair.output.edid if pair.output else b""
    return pair.monitor or Monitor(pair.connector, None, data, None, internal=pair.internal)


def _rerouted(pairs: Sequence[Pair], names: Mapping[str, str], router: Router) -> list[Pair]:
    """Give displays the devices that are named for them, and guess for the others from what is left."""
    settled = [pair.monitor.source for pair in pairs if pair.monitor and pair.id in names]
    after = {monitor.source: monitor for monitor in router.without(names.values(), settled).guess()}

    def monitor_of(pair: Pair) -> Monitor | None:
        monitor = pair.monitor
        if name := names.get(pair.id):
            monitor = replace(_monitor(pair), driven_by="", router=router)
            if list(names.values()).count(name) == 1:
                return router.named(monitor, name)
            return replace(
                monitor, backlight=None, why_no_backlight=f"the config names {name} for two displays"
            )
        if monitor is None or monitor.driven_by:
            return monitor
        return after.get(monitor.source)  # a device that was a display of its own may now have an owner

    rerouted = (replace(pair, monitor=monitor_of(pair)) for pair in pairs)
    return [pair for pair in rerouted if pair.monitor or pair.output]

"""Joins the kernel's monitors to the desktop's outputs, and names each pair.

It goes by the connector's id, then by the EDID, and then by the name. Equal monitors pair in natural order.
What is left over belongs together, unless the EDIDs name different monitors. `overruling.py` then lays the
config over these guesses.
"""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import replace

from lumad.display.shell.pair import Pair
from lumad.wording import printable
from lumadrivers import edid, known_models
from lumadrivers.desktop import NonDesktopOutput, Output
from lumadrivers.desktop.tiles import TiledCapture, TiledRamp
from lumadrivers.monitors import Monitor, natural_order
from lumadrivers.monitors.connectors import BOOT_FRAMEBUFFER


def join(
    monitors: Sequence[Monitor], outputs: Sequence[Output], known_ids: Container[str] = ()
) -> list[Pair]:
    """Headsets and the boot framebuffer give no pair, but they take their other side with them."""
    free_monitors, free_outputs = list(monitors), [output for output in outputs if not output.virtual]
    pairs = [_pair(None, output) for output in outputs if output.virtual]
    if len(free_outputs) == 1:  # a desktop with no other output really is on the boot framebuffer
        free_monitors = [monitor for monitor in monitors if monitor.hidden != BOOT_FRAMEBUFFER]
    counts_from_zero = any(output.name.endswith("-0") for output in outputs)

    def take(ours: Sequence[Monitor], theirs: Sequence[Output]) -> None:
        """Join them in the order of their names, with the monitors that are switched off last."""
        ours = sorted(ours, key=lambda each: (not each.enabled, natural_order(_port(each.connector))))
        theirs = sorted(theirs, key=lambda each: natural_order(_port(each.name)))
        for monitor, output in zip(ours, theirs, strict=False):
            if not _differ(monitor, output):
                free_monitors.remove(monitor)
                free_outputs.remove(output)
                pairs.append(_pair(monitor, output))

    def match(fits: Callable[[Monitor, Output], bool], evenly: bool = True) -> None:
        """Join each group of monitors to the outputs that fit them. `evenly` asks for equal numbers."""
        for monitor in monitors:
            if monitor in free_monitors and (
                theirs := [each for each in free_outputs if fits(monitor, each)]
            ):
                ours = [each for each in free_monitors if fits(each, theirs[0])]
                if len(ours) == len(theirs) or not evenly:
                    take(ours, theirs)

    match(lambda ours, theirs: bool(ours.connector_id) and ours.connector_id == theirs.connector_id)
    match(lambda ours, theirs: bool(ours.edid) and _base(ours.edid) == _base(theirs.edid))
    match(_same_monitor)
    match(lambda ours, theirs: _port(ours.connector) == _port(theirs.name, counts_from_zero))
    match(_same_monitor, evenly=False)
    free_monitors[:] = [monitor for monitor in free_monitors if not _hidden(monitor, None)]
    free_outputs[:] = [output for output in free_outputs if not _hidden(None, output)]
    if len(free_monitors) == len(free_outputs) and len({_base(each.edid) for each in free_monitors}) == 1:
        take(free_monitors, free_outputs)
    pairs += [_pair(monitor, None) for monitor in free_monitors]
    pairs += [_pair(None, output) for output in free_outputs]
    pairs = [pair for pair in pairs if not _hidden(pair.monitor, pair.output)]
    pairs.sort(key=lambda pair: natural_order(pair.connector))
    return _told_apart(_without_shared_ramps(_tiles_merged(pairs)), known_ids)


def with_kin(pairs: Sequence[Pair]) -> list[Pair]:
    """Two cables to one monitor give two displays, often with one serial number and two product codes."""
    wearing = [(pair, pair.edid) for pair in pairs if pair.edid and pair.ddc and pair.backlight]
    kin = {
        pair.id: tuple(
            (other.id, ours.has_serial and ours.product != theirs.product and bool(other.ramp))
            for other, theirs in wearing
            if other is not pair and ours.may_be_same_unit(theirs)
        )
        for pair, ours in wearing
    }
    return [replace(pair, kin=kin.get(pair.id, ())) for pair in pairs]


def _pair(monitor: Monitor | None, output: Output | None) -> Pair:
    connector = printable(monitor.connector if monitor else output.name if output else "")
    copies = [side.edid for side in (monitor, output) if side]
    if copies[-1].startswith(copies[0]):  # a bus gives only the first two blocks
        copies.reverse()
    parsed = next(filter(None, map(edid.parse, copies)), None)
    if parsed is None:
        name = printable(monitor.name if monitor else "") or connector
        return Pair(connector, connector, name, None, monitor, output)
    return Pair(parsed.identity, connector, parsed.model, parsed, monitor, output)


def _hidden(monitor: Monitor | None, output: Output | None) -> bool:
    if output and (isinstance(output, NonDesktopOutput) or known_models.is_headset(edid.parse(output.edid))):
        return True
    return bool(monitor and monitor.hidden)


def _tiles_merged(pairs: list[Pair]) -> list[Pair]:
    """A monitor that takes several connectors is one display."""
    groups: list[list[Pair]] = []
    for pair in pairs:
        group = next((group for group in groups if all(_other_tile(pair, member) for member in group)), None)
        if group is None:
            groups.append(group := [])
        group.append(pair)
    merged = []
    for group in groups:
        lead = min(group, key=lambda pair: (_backlight_rank(pair), pair.output is None))
        outputs = [pair.output for pair in group if pair.output]
        ramps = tuple(output.ramp for output in outputs if output.ramp)
        captures = tuple(output.capture for output in outputs if output.capture)
        if len(outputs) > 1:
            ramp = TiledRamp(ramps) if len(ramps) == len(outputs) else None
            capture = TiledCapture(captures) if len(captures) > 1 else next(iter(captures), None)
            outputs[0] = replace(outputs[0], ramp=ramp, capture=capture)
        others = tuple(output.name for output in outputs[1:])
        merged.append(replace(lead, output=outputs[0] if outputs else None, other_tiles=others))
    return merged


def _other_tile(pair: Pair, other: Pair) -> bool:
    ours, theirs = (each.edid.tile if each.edid else None for each in (pair, other))
    return pair.id == other.id and bool(ours and theirs) and ours != theirs


def _backlight_rank(pair: Pair) -> int:
    """USB is paired with one tile only; DDC/CI is a guess on any."""
    backlight = pair.monitor.backlight if pair.monitor else None
    return 2 if backlight is None else int(backlight.control == "ddc")


def _without_shared_ramps(pairs: list[Pair]) -> list[Pair]:
    """Mirrored outputs can share one table, which cannot be right for two panels."""
    uses = Counter(pair.ramp.key for pair in pairs if pair.ramp)
    return [
        replace(
            pair, output=replace(pair.output, ramp=None, why_no_ramp="it shares one with a mirrored output")
        )
        if pair.output and pair.output.ramp and uses[pair.output.ramp.key] > 1
        else pair
        for pair in pairs
    ]


def _told_apart(pairs: list[Pair], known_ids: Container[str]) -> list[Pair]:
    """Equal monitors get their connector in their id, and keep it when the other is unplugged.

    They get a number too if two cards share that connector's name.
    """
    counts = Counter(pair.id for pair in pairs)
    seen: Counter[str] = Counter()
    named = []
    for pair in pairs:
        placed = f"{pair.id}@{pair.connector}"
        unique = placed if pair.edid and (counts[pair.id] > 1 or placed in known_ids) else pair.id
        seen[unique] += 1
        named.append(replace(pair, id=unique if seen[unique] == 1 else f"{unique}.{seen[unique]}"))
    return named


def _base(data: bytes) -> bytes:
    return data[: edid.BLOCK_BYTES]


def _same_monitor(monitor: Monitor, output: Output) -> bool:
    return edid.same_monitor(monitor.edid, output.edid)


def _differ(monitor: Monitor, output: Output) -> bool:
    """Two cards number their connectors alike, so all other evidence yields to the EDIDs of two monitors."""
    if monitor.hidden and not monitor.edid:
        return bool(output.edid)
    return bool(edid.parse(monitor.edid) and edid.parse(output.edid)) and not _same_monitor(monitor, output)


def _port(name: str, counts_from_zero: bool = False) -> str:
    """The kernel's HDMI-A-1 is HDMI-1, HDMI1, HDMI-A-0 or HDMI-0 to X, depending on its driver."""
    if name.startswith(("Unknown", "None")):
        return "Unknown"
    found = re.fullmatch(r"(.*?)-?(\d{1,4})", name)
    if not found:
        return f"{name}-1"
    kind = {"HDMI-A": "HDMI", "DisplayPort": "DP"}.get(found[1], found[1])
    return f"{kind}-{int(found[2]) + (counts_from_zero or found[1] == 'DisplayPort')}"

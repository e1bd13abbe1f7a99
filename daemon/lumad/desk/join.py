"""Joins the kernel's monitors to the desktop's outputs, and names each pair."""

import re
from collections import Counter
from collections.abc import Callable, Container, Hashable, Sequence
from dataclasses import replace

from lumad.display.shell.pair import Pair
from lumad.wording import printable
from lumadrivers import edid
from lumadrivers.desktop import Output
from lumadrivers.desktop.tiles import TiledRamp
from lumadrivers.monitors import Monitor


def join(
    monitors: Sequence[Monitor], outputs: Sequence[Output], known_ids: Container[str] = ()
) -> list[Pair]:
    free_monitors, free_outputs = list(monitors), [output for output in outputs if not output.virtual]
    pairs = [_pair(None, output) for output in outputs if output.virtual]

    def match(of_monitor: Callable[[Monitor], Hashable], of_output: Callable[[Output], Hashable]) -> None:
        """Join those that share a key with each other and with nothing else."""
        for key in dict.fromkeys(filter(None, map(of_monitor, free_monitors))):
            ours = [monitor for monitor in free_monitors if of_monitor(monitor) == key]
            theirs = [output for output in free_outputs if of_output(output) == key]
            if len(ours) == len(theirs) == 1 and not _differ(ours[0], theirs[0]):
                free_monitors.remove(ours[0])
                free_outputs.remove(theirs[0])
                pairs.append(_pair(ours[0], theirs[0]))

    match(lambda monitor: monitor.connector_id, lambda output: output.connector_id)
    match(lambda monitor: _base(monitor.edid), lambda output: _base(output.edid))
    counts_from_zero = any(output.name.endswith("-0") for output in outputs)
    match(lambda monitor: _port(monitor.connector), lambda output: _port(output.name, counts_from_zero))
    if len(free_monitors) == len(free_outputs) == 1:
        pairs.append(_pair(free_monitors.pop(), free_outputs.pop()))
    pairs += [_pair(monitor, None) for monitor in free_monitors]
    pairs += [_pair(None, output) for output in free_outputs]
    pairs.sort(key=lambda pair: pair.connector)
    return _told_apart(_without_shared_ramps(_tiles_merged(pairs)), known_ids)


def _pair(monitor: Monitor | None, output: Output | None) -> Pair:
    connector = printable(monitor.connector if monitor else output.name if output else "")
    parsed = next(filter(None, (edid.parse(side.edid) for side in (monitor, output) if side)), None)
    if parsed is None:
        name = printable(monitor.name if monitor else "") or connector
        return Pair(connector, connector, name, None, monitor, output)
    return Pair(parsed.identity, connector, parsed.model, parsed, monitor, output)


def _tiles_merged(pairs: list[Pair]) -> list[Pair]:
    """A monitor that takes several connectors is one display, watched through its first tile."""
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
        if len(outputs) > 1:
            outputs[0] = replace(outputs[0], ramp=TiledRamp(ramps) if len(ramps) == len(outputs) else None)
        merged.append(replace(lead, output=outputs[0] if outputs else None))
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


def _differ(monitor: Monitor, output: Output) -> bool:
    """Two cards number their connectors alike, so an equal number or name yields to unequal EDIDs."""
    return bool(monitor.edid and output.edid) and _base(monitor.edid) != _base(output.edid)


def _port(name: str, counts_from_zero: bool = False) -> tuple[str, int] | str:
    """The kernel's HDMI-A-1 is HDMI-1, HDMI1, HDMI-A-0 or HDMI-0 to X, depending on its driver."""
    found = re.fullmatch(r"(.*?)-?(\d{1,4})", name)
    if not found:
        return name, 1
    kind = {"HDMI-A": "HDMI", "DisplayPort": "DP"}.get(found[1], found[1])
    return kind, int(found[2]) + counts_from_zero

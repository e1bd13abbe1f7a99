"""What is plugged into a card under nvidia's own driver.

That driver may list no connectors, or keep the EDID of a monitor that has left. So the EDIDs on its buses
are believed, and its connectors only lend their names.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lumadrivers import edid
from lumadrivers.backlight import safety
from lumadrivers.backlight.ddc_search import read_edid
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.backlight.i2c import I2cNode
from lumadrivers.edid import BLOCK_BYTES, same_monitor
from lumadrivers.errors import Asleep, NoAnswer
from lumadrivers.monitors import Answer
from lumadrivers.monitors.connectors import NVIDIA, Connector, I2cBus, is_suspended

_MOST_MISSES = 3  # for which a bus keeps its monitor, where the desktop gives no EDIDs


def ask(bus: I2cBus, node: str) -> Identity:
    if is_suspended(bus.card):
        raise Asleep("the graphics card is suspended")
    if not (data := read_edid(I2cNode(node), extended=True)):
        raise NoAnswer(f"there is no EDID on {node}")
    return Identity(edid=data)


class Survey:
    """`answers` go by device node, and `shown` has the EDIDs that the desktop gives."""

    def __init__(
        self,
        listed: Sequence[Connector],
        buses: Sequence[I2cBus],
        answers: Mapping[str, Answer],
        shown: Sequence[bytes],
    ) -> None:
        self._trusted = [each for each in listed if each.path or each.boot_framebuffer]
        self._doubted = [each for each in listed if each not in self._trusted]
        linked = {path for each in self._trusted for path in each.buses}
        ours = [bus for bus in buses if bus.safe and bus.adapter.driver == NVIDIA and bus.path not in linked]
        self.nodes = {bus: bus.node for bus in ours if bus.node}
        self._answers = {bus: answers[node] for bus, node in self.nodes.items() if node in answers}
        self._shown = shown
        self._expected = _without(shown, [each.data for each in self._trusted])
        self._fresh = {
            bus: answer.identity.edid
            for bus, answer in self._answers.items()
            if not answer.misses and not is_suspended(bus.card)
        }

    def awaited(self) -> set[str]:
        """The nodes of the silent buses that are worth asking again, as a monitor may be waking there."""
        told = self._expected if self._shown else [each.data for each in self._doubted if each.connected]
        complete = (self._shown or told) and not _without(told, list(self._fresh.values()))
        return {
            self.nodes[bus]
            for bus, answer in self._answers.items()
            if answer.misses and (not complete or (answer.identity.edid and answer.misses <= _MOST_MISSES))
        }

    def connectors(self) -> list[Connector]:
        """All that have a monitor, on any card."""
        unused, found = list(self._doubted), list[Connector]()
        for bus, data in self._believed().items():
            twins = [each for each in found if same_monitor(each.data, data)]
            if twins and len(twins) == self._count(data):  # one monitor shows on two buses
                found[found.index(twins[-1])] = replace(twins[-1], buses=(*twins[-1].buses, bus.path))
            elif names := [each for each in unused if same_monitor(each.data, data)]:
                best = min(
                    names,
                    key=lambda each: (each.data[:BLOCK_BYTES] != data[:BLOCK_BYTES], not each.connected),
                )
                unused.remove(best)
                found.append(replace(best, buses=(bus.path,)))
            elif parsed := edid.parse(data):
                found.append(
                    Connector(bus.path.name, None, data, safety.looks_internal(parsed), bus.card, (bus.path,))
                )
        unlisted = len(found) > len(self._doubted) - len(unused)
        for connector in unused:
            missing = _without(self._expected, [each.data for each in found])
            unrefuted = not (self._shown or unlisted) and (connector.connected or self._unread(connector))
            if connector.internal or unrefuted or _has(missing, connector.data):
                found.append(connector)
        # A laptop with two cards can show its panel on both.
        panels = [each.data for each in self._trusted if each.internal and each.enabled]
        return self._trusted + [each for each in found if not _has(panels, each.data)]

    def _believed(self) -> dict[I2cBus, bytes]:
        """A bus that has gone silent keeps its last answer while the desktop shows that monitor."""
        believed = dict(self._fresh)
        for bus, answer in self._answers.items():
            if bus not in believed and (data := answer.identity.edid):
                held = list(believed.values())
                recent = not self._shown and answer.misses <= _MOST_MISSES and not _has(held, data)
                if recent or _has(_without(self._expected, held), data):
                    believed[bus] = data
        return {bus: believed[bus] for bus in self.nodes if bus in believed}

    def _count(self, data: bytes) -> int:
        """How many such monitors the desktop shows, or else the driver calls connected."""
        told = self._expected or [each.data for each in self._doubted if each.connected]
        return sum(same_monitor(each, data) for each in told)

    def _unread(self, connector: Connector) -> bool:
        buses = [bus for bus in self.nodes if bus.card == connector.card]
        return not is_suspended(connector.card) and not (buses and all(bus in self._answers for bus in buses))


def _has(edids: Sequence[bytes], data: bytes) -> bool:
    return any(same_monitor(each, data) for each in edids)


def _without(edids: Sequence[bytes], taken: Sequence[bytes]) -> list[bytes]:
    """Each EDID in `taken` removes one of the same monitor."""
    left = list(edids)
    for data in taken:
        if same := next((each for each in left if same_monitor(each, data)), None):
            left.remove(same)
    return left

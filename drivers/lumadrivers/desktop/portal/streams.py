"""The portal's streams, and which output each one shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from lumadrivers.desktop import Output
from lumadrivers.desktop.portal.link import Options, typed

MONITOR = 1  # among the source types


@dataclass(frozen=True)
class Stream:
    node: int
    serial: int | None = None  # unlike a node's id, never used again
    position: tuple[int, int] | None = None
    size: tuple[int, int] | None = None

    @property
    def place(self) -> tuple[int, int, int, int] | None:
        return (*self.position, *self.size) if self.position and self.size else None


def parse(results: Options) -> list[Stream]:
    """The monitors in the answer to Start. A window says nothing of the rest of its screen."""
    return [
        Stream(
            int(node), typed(about, "pipewire-serial", "t"), _pair(about, "position"), _pair(about, "size")
        )
        for node, about in typed(results, "streams", "a(ua{sv})") or ()
        if typed(about, "source_type", "u") in (None, MONITOR)
    ]


def match(
    outputs: Sequence[Output], streams: Sequence[Stream], known: Mapping[str, Stream]
) -> dict[str, Stream]:
    """By output name. What is `known` stands: a stream follows its monitor, but its place is told once."""
    found = dict(known)

    def free() -> tuple[list[Output], list[Stream]]:
        return (
            [output for output in outputs if output.name not in found],
            [stream for stream in streams if stream not in found.values()],
        )

    def join(fits: Callable[[tuple[int, int, int, int], Stream], bool]) -> None:
        free_outputs, free_streams = free()
        for stream in free_streams:
            fitting = [each for each in free_outputs if each.place and fits(each.place, stream)]
            if len({each.place for each in fitting}) == 1:  # several in one place mirror each other
                for each in fitting:
                    found.setdefault(each.name, stream)

    join(lambda place, stream: place == stream.place)
    join(lambda place, stream: place[:2] == stream.position)  # portals differ on the size of a scaled output
    join(lambda place, stream: stream.position is None and place[2:] == stream.size)
    free_outputs, free_streams = free()
    if len(free_outputs) == len(free_streams) == 1:
        found[free_outputs[0].name] = free_streams[0]
    return found


def _pair(about: Options, key: str) -> tuple[int, int] | None:
    pair = typed(about, key, "(ii)")
    return (pair[0], pair[1]) if pair else None

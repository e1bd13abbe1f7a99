"""The open windows, as every desktop tells of them. No title is kept."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

# A window shows on each output that has this share of what can be seen of it. Each desktop's script agrees.
LEAST_SHARE = 0.2


class Window(NamedTuple):
    names: tuple[str, ...]  # of its application, the best known first
    outputs: frozenset[str]  # that show it. None do while it is minimised, or on another workspace
    focused: bool = False
    fullscreen: bool = False
    maximised: bool = False


Stack = Sequence[Window]  # from the bottom up


def distinct(names: Iterable[str | None]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, names)))


def uncovered(stack: Stack) -> Stack:
    """Return the windows, each without the outputs that a window above it fills."""
    found, filled = [], frozenset[str]()
    for window in reversed(stack):
        found.append(window if window.focused else window._replace(outputs=window.outputs - filled))
        if window.fullscreen or window.maximised:
            filled |= window.outputs
    return found[::-1]

"""The last events of all displays, with their effects, for a bug report. It holds no pixels."""

from collections import deque

from lumad.display.effects import Announce, Effect, SetTimer, StoreBacklight
from lumad.display.events import Event, Frame, Timer
from lumad.display.state import Display

_MOST_ENTRIES = 500
_ROUTINE = (SetTimer, StoreBacklight, Announce)


class EventLog:
    def __init__(self) -> None:
        self._entries: deque[tuple[float, str, Event | str, list[Effect]]] = deque(maxlen=_MOST_ENTRIES)

    def add(self, wall_s: float, display: Display, event: Event, effects: list[Effect]) -> None:
        """Frames and timers that move nothing are left out, as they would soon crowd out all else."""
        connector, wish = display.hardware.connector, display.mode.wish
        telling = [each for each in effects if type(each) not in _ROUTINE]
        if isinstance(event, Frame):
            if telling:
                self._entries.append((wall_s, connector, f"Frame({wish.evidence if wish else ''})", telling))
        elif telling or not isinstance(event, Timer):
            self._entries.append((wall_s, connector, event, telling))

    def lines(self, now_s: float) -> list[str]:
        """Each line begins with the event's age in seconds."""
        return [
            f"{wall_s - now_s:.3f} {connector} {event}" + "".join(f" -> {effect}" for effect in effects)
            for wall_s, connector, event, effects in self._entries
        ]

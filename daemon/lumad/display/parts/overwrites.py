"""A desktop whose keys write to a monitor by themselves, at a time that nothing tells."""

from lumad.display.backlight.control import BacklightControl
from lumad.display.effects import Agenda
from lumad.display.events import Timer

# The desktop first asks each monitor for its capabilities. That takes seconds, and a read would disturb it.
_WAITS_S = (2.0, 1.0, 1.0, 2.0, 3.0, 5.0, 6.0)
_READ_S = 1.0  # in which the last reading comes


class Overwrites:
    """Reads the monitor for a while after each key. A change that it finds meanwhile is the desktop's."""

    def __init__(self, agenda: Agenda) -> None:
        self._agenda = agenda
        self._waits_s: list[float] = []
        self._leads: bool | None = None  # None while no write is expected

    @property
    def is_key(self) -> bool:
        """True while a change of this monitor is the user's step, for all displays."""
        return self._leads is True

    @property
    def is_copy(self) -> bool:
        """True while a change of this monitor is only a copy of another display's step."""
        return self._leads is False

    def expect(self, backlight: BacklightControl, leads: bool) -> None:
        self._leads, self._waits_s = leads, [*_WAITS_S, _READ_S]
        backlight.contact.excuse_a_drop()
        self._agenda.set(Timer.OVERWRITE, self._waits_s.pop(0))

    def on_timer(self, backlight: BacklightControl) -> bool:
        """Return whether the display must decide anew, as a monitor that cannot be read is written again."""
        if self._waits_s:
            backlight.contact.check()
            self._agenda.set(Timer.OVERWRITE, self._waits_s.pop(0))
            return False
        self._leads = None
        if backlight.contact.unread:
            backlight.doubt_code()
        return backlight.contact.unread

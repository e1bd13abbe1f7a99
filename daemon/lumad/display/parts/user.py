"""Has the desktop tell of the user's next input, for as long as the mode awaits it."""

from lumad.display.effects import Agenda, Order
from lumad.display.events import Timer
from lumad.modes.wish import User


class UserWatch:
    def __init__(self, agenda: Agenda) -> None:
        self.known = User()
        self._agenda = agenda
        self._asked = False

    def want(self, awaited: bool) -> None:
        if awaited and not self._asked:
            self._agenda.add(Order.AWAIT_USER)
            if self.known.watched:  # an idle inhibitor may have come since, so the desktop must say so anew
                self.known = User(self.known.input_s)
                self._agenda.set(Timer.DECIDE, 0)
        self._asked = awaited

    def on_news(self, active: bool) -> None:
        self._asked &= not active
        self.known = User(self._agenda.now_s if active else self.known.input_s, watched=not active)

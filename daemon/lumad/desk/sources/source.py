"""The interface of an automatic source."""

from collections.abc import Callable, Sequence

from lumad.automation.precedence import Advice
from lumad.automation.rules import Facts
from lumad.config.automation import AutomationConfig
from lumad.control.budget import Moment
from lumad.store.store import Store
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm


class Source:
    """Follows something for the whole desk, and advises each display. It overrides the news that it needs.

    It calls `_changed` whenever its advice may differ, and may set `_alarm` to have `ring` called.
    An onset is the time since which it has said the same. That is stored, so that a restart beats no command.
    """

    takes_labels = False  # the user's label is among the names that `advice` gets

    def __init__(
        self,
        runtime: Runtime,
        now: Callable[[], Moment],
        store: Store,
        changed: Callable[[], None],
    ) -> None:
        self._runtime, self._now, self._changed = runtime, now, changed
        self._store, self._onsets = store, store.onsets
        self._alarm = Alarm(runtime, self.ring)

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        """Return what it has to say to the display that answers to these names."""
        raise NotImplementedError

    def configure(self, config: AutomationConfig) -> None:
        """This is called first, and at each reload. The displays are then told anew in any case."""

    def see(self, facts: Facts) -> None:
        """There is news of the battery, the windows or idleness."""

    def see_lux(self, lux: float | None, covered: bool = False) -> None:
        """The room's light has been read. None means that the sensor is lost, or else `covered`."""

    def see_night_light(self, on: bool) -> None:
        """The desktop's Night Light is switched on or off, whatever the hour."""

    def on_wake(self) -> None:
        """All displays have slept, and one is about to wake."""

    def look_at_clock(self) -> None:
        """The machine may have slept, or its time zone may have changed."""

    def shift(self, by_s: float) -> None:
        """The wall clock has been set back. The stored onsets have been moved with it."""

    def ring(self) -> None:
        """The alarm has rung."""

"""`set-night` follows the sun. Between its slow changes it sleeps until the next sunrise or sunset."""

from collections.abc import Sequence
from typing import Any

from lumad.automation import night
from lumad.automation.night import NightChoice, Sky, Warmth
from lumad.automation.precedence import Advice
from lumad.config import place
from lumad.config.automation import AutomationConfig
from lumad.desk.sources.source import Source
from lumad.store.records import ALL_DISPLAYS


class Night(Source):
    _desktop_has_colour = False
    _sky: Sky | None = None  # None while no display has the night on, or the desktop has the colour
    _progress = 1.0

    def configure(self, config: AutomationConfig) -> None:
        self._config = config

    def see_night_light(self, on: bool) -> None:
        if on != self._desktop_has_colour:
            self._desktop_has_colour = on
            self.look_at_clock()
            self._changed()

    def look_at_clock(self) -> None:
        self._place = place.find(self._config.place)
        self.follow_choices()
        if self._sky:
            self._changed()

    def follow_choices(self) -> None:
        """This tells no display, as a command must reach them as a command, whose write is free."""
        now_s = self._now().wall_s
        self._sky, self._progress = None, 1.0
        self._alarm.cancel()
        if (choices := self._choices_that_are_on()) and not self._desktop_has_colour:
            sky = self._sky = Sky.at(now_s, self._place.degrees)
            fades = any(map(sky.fades, choices))
            self._progress = sky.progress(now_s) if fades else 1.0
            self._alarm.set((sky.next_step_s(now_s) if fades else sky.coming.at_s) - now_s)

    def ring(self) -> None:
        self.look_at_clock()

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        if self._sky is None or not (choice := self.choice(names)).on:
            return []
        return [Warmth(choice, self._sky, self._progress if self._sky.fades(choice) else 1.0)]

    def choice(self, names: Sequence[str]) -> NightChoice:
        """Return what holds for the display with these names, of which its id is the last."""
        stored = self._store.night_for(names[-1] if names else ALL_DISPLAYS)
        return stored.over(self._config.night_for(names))

    def is_dark_for(self, names: Sequence[str]) -> bool:
        return bool(self._sky and self._sky.last.dark and self.choice(names).on)

    def kelvin_for(self, names: Sequence[str]) -> int:
        """Return 0 where it is off."""
        choice = self.choice(names)
        return (choice.kelvin or night.DEFAULT_KELVIN) if choice.on else 0

    def status(self, displays: Sequence[Sequence[str]]) -> dict[str, Any]:
        """The keys are those of api.NIGHT_FIELDS. `displays` has each one's names."""
        choices = [self.choice(names) for names in displays or [()]]
        shown = next((each for each in choices if each.on), choices[0])
        return {
            "on": bool(shown.on),
            "temperature": shown.kelvin or night.DEFAULT_KELVIN,
            **night.today(self._runtime.now().wall_s, self._place.degrees),
            "place": self._place.source,
            "zone": self._place.zone or None,
            "desktop": self._desktop_has_colour,
        }

    def _choices_that_are_on(self) -> list[NightChoice]:
        """Any display may be plugged in, and match any section of the config."""
        stored = [self._store.night_for(key) for key in {ALL_DISPLAYS, *self._store.nights.records}]
        written = [NightChoice(), *self._config.nights.values()]
        return [choice for each in stored for other in written if (choice := each.over(other)).on]

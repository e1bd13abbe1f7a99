"""A display's settings as they are in force: gathers every claim, and asks `precedence` who wins."""

from dataclasses import replace
from typing import TypeVar

from lumad.automation import precedence
from lumad.automation.precedence import COMMAND, CONFIG, Claim, Claims, Dim, Situation
from lumad.automation.taste import Revision
from lumad.display.effects import Agenda, StoreChoice
from lumad.display.events import Inputs
from lumad.modes import MODES
from lumad.settings import CEILING, CURVE, MODE, PAUSE, SETTINGS, Setting
from lumad.store.records import NOT_PAUSED, UNTIL_RESUMED, Choice
from lumad.values import MOST_NITS, clamp_ceiling

T = TypeVar("T")


class Preferences:
    def __init__(self, agenda: Agenda, inputs: Inputs) -> None:
        self.inputs = inputs
        self.winners: Claims = {}
        self.situation = Situation()  # as it was last resolved
        self.looks = False  # some source needs the picture
        self._agenda = agenda
        self._backdate: tuple[float, Situation] | None = None
        self.pause_end_s: float | None = None  # by the wall clock

    @property
    def ceiling(self) -> Claim:
        return self.winners[CEILING.name]

    @property
    def dim(self) -> Dim | None:
        return next((dim for each in self.inputs.advice if (dim := each.dim)), None)

    @property
    def steady(self) -> bool:
        return any(each.steady for each in self.inputs.advice)

    def value(self, setting: Setting[T]) -> T:
        value: T = self.winners[setting.name].value
        return value

    def hear(self, inputs: Inputs) -> None:
        self.inputs = inputs

    def revise_lessons(self, revision: Revision) -> None:
        """The desk is about to say the same."""
        self.inputs = replace(self.inputs, corrections=revision.of(self.inputs.corrections))

    def chosen_ceiling(self, first_nits: float) -> Claim:
        """Return the ceiling that holds without the automatic sources."""
        return self._commands().get(CEILING.name, Claim(CONFIG, first_nits))

    def resolve(self, seen: Situation, frozen: bool) -> None:
        """Find the winner of each setting. `frozen` keeps the automatic sources where they were.

        `seen` has what only the display knows: its defaults, its picture and what its desktop asks.
        """
        if frozen:
            seen = replace(self.situation, defaults=seen.defaults, night_kelvin=0)
        advice = seen.advice if frozen else self.inputs.advice
        self.situation = replace(seen, advice=advice, commands=self._commands(), lessons=self.inputs.lessons)
        self.looks = any(each.looks for each in advice)
        self.winners = precedence.resolve(self.situation)

    def backdate(self, situation: Situation) -> None:
        """Count a ceiling that the next read finds in the monitor as set before the present claim."""
        self._backdate = self._backdate or (self.ceiling.since_s - 0.001, situation)

    def end_backdating(self) -> None:
        self._backdate = None

    def choose_ceiling(self, nits: float, learnt_factor: float | None) -> None:
        """Make this the user's choice. A ceiling that corrects a source also teaches it.

        Mode `auto` puts its `learnt_factor` on what the source says. With None, no source is taught.
        """
        at_s, situation = self._backdate or (self._agenda.now.wall_s, self.situation)
        inputs, change = self.inputs, Choice.of({CEILING.name: nits}, at_s)
        situation = replace(situation, lessons=inputs.lessons)
        plain_nits = learnt_factor and clamp_ceiling(nits / learnt_factor, MOST_NITS)
        taught = precedence.learn(situation, plain_nits, inputs.choice.value(CURVE)) if plain_nits else {}
        self.inputs = replace(inputs, choice=change.over(inputs.choice), lessons={**inputs.lessons, **taught})
        self._agenda.add(StoreChoice(change, taught))

    def _commands(self) -> Claims:
        choice, now_s = self.inputs.choice, self._agenda.now.wall_s
        chosen = {each.name: choice.value(each) for each in SETTINGS}
        until_s = chosen.pop(PAUSE.name)
        self.pause_end_s = until_s if until_s and until_s > now_s else None
        if self.pause_end_s or until_s in (UNTIL_RESUMED, NOT_PAUSED):  # one that has run out is no command
            chosen[PAUSE.name] = until_s != NOT_PAUSED
        if chosen[MODE.name] not in MODES:
            del chosen[MODE.name]
        # A command from the future is from before the clock was put right, and must not win for years.
        return {
            each.name: Claim(COMMAND, value, set_s if (set_s := choice.set_s(each) or 0) <= now_s + 1 else 0)
            for each in SETTINGS
            if (value := chosen.get(each.name)) is not None
        }

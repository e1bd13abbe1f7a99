"""The pace of a light that nobody is to notice: at once with the picture, and else too slowly to see."""

import math

from lumad.modes.filters import CALM_S, LowPass
from lumad.modes.wish import Abilities
from lumad.picture.change import Change

BAND = 0.1  # a goal within this share of the light moves nothing, but at a cut
_NEXT_SAMPLE_S = 0.21  # after a cut, by which the next sample has shown whether more is to come

_DWELL_S = 2.0  # for which a goal must have been out of the band, as a photograph may only be scrolling past
_CREEP_PER_S, _MOST_STEP = 0.024, 0.017  # in the logarithm: no second holds steps of over 3 % in all
_STEP_S = 0.2
RATIONED_STEP_S, _FILM_STEP_S = 0.55, 1.5  # a film hides a larger step, and each step has its cost
_FILM_TIME_CONSTANT_S = 6.0
_EARLY_S = 1e-3  # by which a timer may ring


def way(value: float, goal: float, band: float = BAND) -> int:
    """1 or -1 towards a goal that is out of the band, and else 0."""
    return (goal > value * (1 + band)) - (goal < value * (1 - band))


def step_time_s(display: Abilities, change: Change) -> float:
    return _FILM_STEP_S if change.film else RATIONED_STEP_S if display.rationed else _STEP_S


class Creep:
    """A value that goes to its goal in steps too small to see, and does not stop short of it."""

    def __init__(self, value: float) -> None:
        self.value = self.heading = value
        self.due_s = math.inf  # of the next step
        self._way = 0

    def jump(self, value: float) -> None:
        self.value = self.heading = value
        self.due_s, self._way = math.inf, 0

    def step(
        self, goal: float, step_s: float, now_s: float, band: float = BAND, dwell_s: float = _DWELL_S
    ) -> None:
        under_way = self.heading != self.value and way(self.value, goal, 0) == self._way
        if not under_way and (wanted := way(self.value, goal, band)) * self._way <= 0:
            self.jump(self.value)
            self._way, self.due_s = wanted, now_s + dwell_s if wanted else math.inf
        if now_s >= self.due_s - _EARLY_S:
            factor = math.exp(min(_CREEP_PER_S * step_s, _MOST_STEP))
            self.value = min(max(goal, self.value / factor), self.value * factor)
            self.heading, self.due_s = goal, now_s + step_s
            if self.value == goal:
                self.jump(goal)


class _StrobeGuard:
    """Within a second of a jump, the way back must be wished for a whole second. A strobe never does so."""

    def __init__(self) -> None:
        self.due_s = math.inf  # when the way back will have been wished for long enough
        self.owed = False  # a cut has asked for that way
        self.strobe_ends_s = math.inf  # unless it flashes again. Infinite while there is no strobe
        self._way = 0
        self._wary_until_s = -math.inf

    def lets_jump(self, wanted: int, cut: bool, now_s: float) -> bool:
        """`wanted` is the way to the goal."""
        if now_s >= self.strobe_ends_s - _EARLY_S:
            self.strobe_ends_s = math.inf
        if now_s < self._wary_until_s or self.due_s < math.inf:
            if wanted == -self._way:
                self.due_s, self.owed = min(self.due_s, now_s + CALM_S), self.owed or cut
                if now_s < self.due_s - _EARLY_S:
                    return False
                cut = self.owed
            elif self.due_s < math.inf:
                self._wary_until_s = self.strobe_ends_s = now_s + CALM_S
            self.due_s, self.owed = math.inf, False
            cut = cut and bool(wanted)  # the rest of a window's animation makes no second move
        if cut and wanted:
            self._way, self._wary_until_s = wanted, now_s + CALM_S
        return cut


class Calm:
    """Jumps to its goal at a cut, and else creeps.

    With `film_cuts`, a cut inside a film is a cut too. Without, the light follows a film's mean goal.
    """

    def __init__(self, film_cuts: bool = False) -> None:
        self.jumped = False  # in the last step
        self._film_cuts = film_cuts
        self._creep, self._guard, self._mean = Creep(1.0), _StrobeGuard(), LowPass()
        self._change: Change | None = None
        self._cut_s = math.inf  # when a cut that has come is to count

    @property
    def heading(self) -> float:
        return self._creep.heading

    @property
    def holding(self) -> bool:
        """True while a cut waits to prove that it is no strobe."""
        return self._guard.owed

    @property
    def due_s(self) -> float:
        """When it must be asked again, even with no new frame."""
        return min(self._creep.due_s, self._guard.due_s, self._guard.strobe_ends_s, self._cut_s)

    def scale(self, ratio: float) -> None:
        """The goals have moved by this ratio for another reason than the picture, and so does the light."""
        self._creep.jump(min(self._creep.value * ratio, 1.0))
        self._mean = LowPass(self._creep.value)

    def step(
        self, goal: float, change: Change, display: Abilities, now_s: float, doubtful: bool = False
    ) -> float:
        """A `doubtful` goal may be that of a frame between two windows, so its cut waits for one more."""
        creep, last, self._change = self._creep, self._change, change
        if change is not last and (change.cut or (change.film_cut and self._film_cuts)):
            self._cut_s = min(self._cut_s, now_s + _NEXT_SAMPLE_S * doubtful)
        cut = now_s >= self._cut_s - _EARLY_S
        self._cut_s = math.inf if cut or last is None else self._cut_s
        self.jumped = last is None or self._guard.lets_jump(way(creep.value, goal), cut, now_s)
        if self.jumped:
            creep.jump(goal)
        if self.jumped or self._film_cuts or not change.film:
            self._mean = LowPass(creep.value)
        else:
            goal = self._mean.step(goal, _FILM_TIME_CONSTANT_S, now_s)
        # To creep to the mean of a strobe would be one turn more.
        goal = goal if self._guard.strobe_ends_s == math.inf else creep.value
        creep.step(goal, step_time_s(display, change), now_s)
        return creep.value

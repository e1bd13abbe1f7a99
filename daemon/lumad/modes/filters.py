"""Filters in real time. A frame counts from its own moment until the next, whatever the gap."""

import math

CALM_S = 1.05  # the least time between two turns of the light


def _hardly_differ(a: float, b: float, times: float = 1.0) -> bool:
    """By 1 %, or by under a level of 255: a step that nobody sees."""
    return abs(a - b) <= times * max(0.01 * b, 0.003)


class LowPass:
    """An RC filter, which starts at `start`, or else at its first input."""

    def __init__(self, start: float | None = None) -> None:
        self._start = start
        self._state: tuple[float, float, float] | None = None  # output, input and time

    def step(self, value: float, time_constant_s: float, now_s: float) -> float:
        output = value if self._start is None else self._start
        if self._state:
            output, last, then_s = self._state
            output = last + (output - last) * math.exp((then_s - now_s) / time_constant_s)
        self._state = output, value, now_s
        return output


class Steady:
    """Keeps a quantity from turning back more than once a second, and from twitching.

    After a calm second it may turn at once, so a lone cut is followed with no delay. Otherwise the turn
    must be wished for a whole second, which a strobe never does.
    """

    def __init__(self) -> None:
        self.holding = False  # against a wish to turn
        self._value: float | None = None
        self._direction = 0.0
        self._since_s = -math.inf  # that it has been holding, or has not

    def follows(self, value: float, now_s: float) -> bool:
        """Whether the quantity goes to this value."""
        if self._value is None:
            self._value = value
            return True
        direction = 0.0 if _hardly_differ(self._value, value, 0.5) else math.copysign(1, value - self._value)
        turning = direction * self._direction < 0
        if turning and now_s - self._since_s < CALM_S:
            if not self.holding:
                self.holding, self._since_s = True, now_s
            return False
        if turning or self.holding or (direction and not self._direction):
            self.holding, self._since_s = False, now_s
        if direction:
            self._value, self._direction = value, direction
        return bool(direction)


class Glide:
    """A low pass that arrives, so that its timer can stop."""

    def __init__(self) -> None:
        self.unfinished = False
        self._filter = LowPass()

    def step(self, goal: float, time_constant_s: float, now_s: float) -> float:
        value = self._filter.step(goal, time_constant_s, now_s)
        self.unfinished = not _hardly_differ(value, goal)
        return value if self.unfinished else goal


class Smooth:
    """Glides, and does not pump."""

    def __init__(self) -> None:
        self._glide, self._steady = Glide(), Steady()
        self._value = 0.0

    @property
    def unfinished(self) -> bool:
        return self._glide.unfinished or self._steady.holding

    def step(self, goal: float, time_constant_s: float, now_s: float) -> float:
        value = self._glide.step(goal, time_constant_s, now_s)
        if self._steady.follows(value, now_s):
            self._value = value
        return self._value

"""The light that a display gave, and the figures by which it is judged. They know nothing of the service."""

import numpy as np

from rig.pictures import turns

CEILING_NITS = 300
GAMMA = 2.2

_JUMP_S = 0.05  # a change within this time is seen as one step
_BLINK_S = 0.7  # a step that is taken back within this time is a blink


class Light:
    """Holds each state of the two controls, however short. `times_s` says when each began."""

    def __init__(self, backlights, tables, duration_s, loads, samples):
        self.duration_s, self.loads, self.samples = duration_s, loads, samples
        (writes_s, nits), (loads_s, drives) = (
            map(np.array, zip(*each, strict=True)) for each in (backlights, tables)
        )
        self.writes_s = writes_s[writes_s > 0]  # at which the backlight changed
        times_s = np.union1d(writes_s, loads_s)
        self.times_s = np.append(0.0, times_s[times_s > 0])
        self.backlight = nits[writes_s.searchsorted(self.times_s, "right") - 1]
        self._drives = drives[loads_s.searchsorted(self.times_s, "right") - 1]
        self.white = self.of_level(255)

    def of_level(self, level):
        return self.backlight * (self._drives[:, level] / 65535) ** GAMMA

    def levels_at(self, time_s):
        """The light of each of the 256 levels."""
        state = self._state(time_s)
        return self.backlight[state] * (self._drives[state] / 65535) ** GAMMA

    def at(self, time_s):
        return self.white[self._state(time_s)]

    def between(self, start_s, end_s):
        """Selects the states that were in force at some point of this time."""
        return slice(self._state(start_s), self._state(end_s) + 1)

    def mean(self, values, start_s=0.0):
        return float(
            np.average(
                values, weights=np.diff(np.clip([*self.times_s, self.duration_s], start_s, self.duration_s))
            )
        )

    def arrival_s(self, start_s, end_s):
        """How long after the start white comes within 10 % of its value at the end, and stays there."""
        states = self.between(start_s, end_s)
        (outside,) = np.nonzero(np.abs(self.white[states] / self.at(end_s) - 1) > 0.1)
        return float(self.times_s[states][outside[-1] + 1] - start_s) if outside.size else 0.0

    def fastest(self, start_s, end_s):
        """The most that white moves within a second, as a share of the brighter end."""
        states = self.between(start_s, end_s)
        times_s, white = self.times_s[states], self.white[states]
        ends = times_s.searchsorted(times_s[1:] + 1 - 1e-4)
        return max((1 - white[n:end].min() / white[n:end].max() for n, end in enumerate(ends)), default=0.0)

    def excursion(self, start_s, end_s):
        """By what share white leaves the span between its values at these two times."""
        white = self.white[self.between(start_s, end_s)]
        low, high = sorted(white[[0, -1]])
        return float(max(1 - white.min() / low, white.max() / high - 1))

    def blink(self, within_s=_BLINK_S):
        """The largest step of white that is soon taken back, by the part of it that is taken back."""
        worst, times_s, white = 0.0, self.times_s, self.white
        for n in range(1, len(white)):
            before = self.at(times_s[n] - _JUMP_S)
            if abs(white[n] / before - 1) > worst:
                later = white[n : times_s.searchsorted(times_s[n] + within_s)]
                dip, spike = 1 - white[n] / min(before, later.max()), white[n] / max(before, later.min()) - 1
                worst = max(worst, dip, spike)
        return float(worst)

    def reversals(self, start_s=0.0, end_s=np.inf, least=0.01):
        return len(turns(self.white[self.between(start_s, end_s)].tolist(), least))

    def _state(self, time_s):
        return np.maximum(self.times_s.searchsorted(time_s, "right") - 1, 0)

"""Judges how white moves with the picture. It finds the cuts itself, and so can prove the service wrong."""

import itertools
import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_CUT_LEVELS, _CUT_S = 16, 0.2  # a cut shifts the histogram by so many levels on average, within this time
_LONGEST_CUT_S = 0.5  # of an animation. A picture that changes for longer has several cuts
_MOVE_S = 0.5  # after a cut, in which a move of the light goes with the picture
_FINAL_S = 5.0  # after a cut, at which the light is final unless the next cut comes first
_NEAR = 0.1


class Worst(NamedTuple):
    """A figure, and the time in which it came about."""

    value: float = 0.0
    start_s: float = 0.0
    end_s: float = 0.0


@dataclass
class _Cut:
    start_s: float  # of the last frame that is surely of the old picture
    end_s: float  # of the first frame of the new one


class Moves:
    """Nothing before `start_s` counts. The figures are whole after `end`."""

    def __init__(self, start_s: float) -> None:
        self.cuts = 0
        self.arrival = self.drift = self.excursion = Worst()
        self._start_s = start_s
        self._cut = _Cut(-math.inf, -math.inf)
        self._frames: deque[tuple[float, NDArray[np.float64]]] = deque()  # each with its running shares
        self._whites: deque[tuple[float, float]] = deque()  # from when on white had which light
        self._judged = True  # the last cut
        self._calm_s = start_s  # up to which the drift is judged

    def add(self, time_s: float, shares: NDArray[np.float64], whites: Iterable[tuple[float, float]]) -> bool:
        """Take a frame's start, its histogram and each white under it. Return whether it is a cut."""
        cuts, frames = self.cuts, self._frames
        frames.append((time_s, shares.cumsum()))
        while len(frames) > 2 and frames[0][0] < time_s - _CUT_S - 1e-6:
            frames.popleft()
        if np.abs(frames[-1][1] - frames[0][1]).sum() >= _CUT_LEVELS:
            self._on_cut(frames[0][0], time_s)
            self._frames = deque([frames[-1]])
        elif self._whites:
            self._judge(frames[0][0], False)  # a cut that is yet to be found may have begun since
        for since_s, nits in whites:
            if not self._whites or nits != self._whites[-1][1]:
                self._whites.append((since_s, nits))
        while len(self._whites) > 1 and self._whites[1][0] < time_s - 2 * _FINAL_S:
            self._whites.popleft()
        return self.cuts > cuts

    def end(self, time_s: float) -> None:
        self._judge(time_s, True)

    def _on_cut(self, start_s: float, end_s: float) -> None:
        if start_s <= self._cut.end_s and end_s - self._cut.start_s <= _CUT_S + _LONGEST_CUT_S:
            self._cut.end_s = end_s
        else:
            self._judge(start_s, True)
            self._cut, self._judged = _Cut(start_s, end_s), end_s < self._start_s
            self.cuts += not self._judged

    def _judge(self, until_s: float, last: bool) -> None:
        cut = self._cut
        calm_s = max(cut.end_s + _MOVE_S, self._start_s)
        if self._whites[-1][0] > self._calm_s:
            for time_s, _ in self._between(max(self._calm_s, calm_s), until_s)[1:]:
                times_s, nits = zip(*self._between(max(time_s - 1 + 1e-4, calm_s), time_s), strict=True)
                self.drift = max(self.drift, Worst(1 - min(nits) / max(nits), times_s[0], time_s))
        self._calm_s = until_s
        if self._judged or not (last or until_s >= cut.end_s + _FINAL_S):
            return
        self._judged, final_s = True, min(until_s, cut.end_s + _FINAL_S)
        stay = self._between(cut.end_s, final_s)
        for (_, before), (time_s, _) in itertools.pairwise(stay):
            if abs(before / stay[-1][1] - 1) > _NEAR:
                self.arrival = max(self.arrival, Worst(time_s - cut.end_s, cut.end_s, time_s))
        moved_s = min(final_s, cut.end_s + _MOVE_S)
        move = [nits for _, nits in self._between(cut.start_s, moved_s)]
        low, high = sorted((move[0], move[-1]))
        outside = max(1 - min(move) / low, max(move) / high - 1)
        self.excursion = max(self.excursion, Worst(outside, cut.start_s, moved_s))

    def _between(self, start_s: float, end_s: float) -> list[tuple[float, float]]:
        """The light at the start, and each change of it up to the end."""
        found = []
        for time_s, nits in reversed(self._whites):
            if time_s <= max(start_s, end_s):
                found.append((max(time_s, start_s), nits))
            if time_s <= start_s:
                break
        return found[::-1]

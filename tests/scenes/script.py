"""A scene: its frames, and what the user does when."""

import bisect
import functools
import itertools
from typing import NamedTuple

from lumadrivers.desktop import sampling

RATE = 25
HANDWORK = ("scrolling", "dragging", "typing")


class Frame:
    """A picture that is painted only when somebody looks. A `tiny` one is a letter away from the last."""

    def __init__(self, paint, *arguments, tiny=False, **keywords):
        self.paint, self.tiny = functools.partial(paint, *arguments, **keywords), tiny

    @functools.cached_property
    def sample(self):
        return sampling.sample(self.paint())

    @functools.cached_property
    def brightest(self):
        return int(self.paint().max())


class Span(NamedTuple):
    kind: str  # one of HANDWORK, or `change`, `film` or `strobe`
    start_s: float
    end_s: float  # of a change: when the new picture is whole


class Scene:
    """Is written from its start to its end, and each method returns the scene."""

    def __init__(self, first):
        self.starts = [0]  # the number of the frame at which each of `shots` comes
        self.shots = [first]
        self.spans = []
        self._count = 1

    @property
    def duration_s(self):
        return self._count / RATE

    @property
    def changes(self):
        """The changes of window."""
        return self.spans_of("change")

    def spans_of(self, *kinds):
        return [span for span in self.spans if span.kind in kinds]

    def stay_ends_s(self, change):
        """The last moment before the user's next doing."""
        later_s = [span.start_s for span in self.spans if span.start_s > change.end_s]
        return min(later_s, default=self.duration_s) - 1e-3

    def hold(self, seconds):
        self._count += round(seconds * RATE)
        return self

    def show(self, frames):
        """One after the other. None, or the same frame again, leaves the picture as it is."""
        for frame in frames:
            if frame not in (None, self.shots[-1]):
                self.starts.append(self._count)
                self.shots.append(frame)
            self._count += 1
        return self

    def during(self, kind, frames):
        start_s = self.duration_s
        self.show(frames)
        self.spans.append(Span(kind, start_s, (self._count - 1) / RATE))
        return self

    def change(self, *frames):
        """Another window comes: the last of these frames, after those of its animation."""
        return self.during("change", frames)

    def frame_at(self, time_s):
        return self.shots[max(bisect.bisect_right(self.starts, time_s * RATE + 1e-6) - 1, 0)]

    def frames(self):
        """Every frame's pixels, as the same array for as long as nothing changes."""
        for shot, (start, end) in zip(
            self.shots, itertools.pairwise([*self.starts, self._count]), strict=True
        ):
            yield from itertools.repeat(shot.paint(), end - start)

    def idle_s(self, time_s):
        """The time since the user's last input. To read or to watch is none."""
        last = bisect.bisect_right(self._inputs, time_s, key=lambda span: span.start_s) - 1
        return max(time_s - (self._inputs[last].end_s if last >= 0 else 0), 0.0)

    @functools.cached_property
    def _inputs(self):
        return self.spans_of("change", *HANDWORK)

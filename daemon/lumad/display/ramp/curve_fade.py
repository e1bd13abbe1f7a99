"""Fades from one target curve to another, by mixing their tables."""

from lumad.control.fade import FRAME_S, duration_s
from lumad.light.curves import Curve
from lumad.light.recipe import Mix


class CurveFade:
    def __init__(self) -> None:
        self.former: Mix = ()  # the curves that are fading out, each with the share that it still has
        self._curve: Curve | None = None  # None until the first target, whose curve needs no fade
        self._start: Mix = ()
        self._start_s = 0.0

    def aim(self, curve: Curve, now_s: float) -> None:
        if self._curve and curve != self._curve:
            share = 1 - sum(share for _, share in self.former)
            self._start = self.former = (*self.former, (self._curve, share)) if share > 0 else self.former
            self._start_s = now_s - FRAME_S
        self._curve = curve

    def move(self, now_s: float) -> bool:
        """Take the next step, and return whether the ramp has to follow."""
        before, left = self.former, 1 - (now_s - self._start_s) / duration_s(1.0)
        self.former = tuple((curve, share * left) for curve, share in self._start) if left > 0 else ()
        return self.former != before

"""A monitor's input and volume as last known, and what a switch of input means for its backlight."""

import math

from lumad.control.target import Target
from lumad.display.events import InputAndVolume
from lumad.monitor_controls import RANGES

_SAME_SHARE = 0.1


class OtherInputs:
    def __init__(self) -> None:
        self.input: int | None = None
        self.percents: dict[str, int | None] = {each.name: None for each in RANGES}
        self.sent: int | None = None  # the input that was last switched to
        self._share: float | None = None  # of the ceiling, that the picture had at the switch

    @property
    def away(self) -> bool:
        return self._share is not None

    def hear(self, news: InputAndVolume) -> None:
        self.input = news.input or self.input
        if news.control:
            self.percents[news.control] = news.percent
        self.sent = news.input if news.switched else self.sent

    def on_switch_due(self, target: Target | None) -> None:
        self._share = target.white_nits / target.ceiling_nits if target else None

    def is_still_away(self, share: float) -> bool:
        """A picture that asks for another share of the ceiling says that the user is back."""
        if self._share is not None and not math.isclose(share, self._share, rel_tol=_SAME_SHARE):
            self._share = None
        return self.away

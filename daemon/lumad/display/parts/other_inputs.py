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

    def hear(self, news: InputAndVolume) -> None:
        self.input = news.input or self.input
        if news.control:
            self.percents[news.control] = news.percent
        self.sent = news.input if news.switched else self.sent

    def on_switch_due(self, target: Target | None) -> None:
        self._share = target.white_nits / target.ceiling_nits if target else None

    def shaped(self, target: Target, has_ramp: bool) -> Target:
        """The other computer gets the ceiling's backlight, until a new picture says that the user is back."""
        share = target.white_nits / target.ceiling_nits
        if self._share is None or not math.isclose(share, self._share, rel_tol=_SAME_SHARE):
            self._share = None
            return target
        if has_ramp:
            return target._replace(reach_nits=target.ceiling_nits)
        return target._replace(white_nits=target.ceiling_nits)

"""A monitor's input and volume as last known."""

from lumad.display.events import InputAndVolume
from lumad.monitor_controls import RANGES


class OtherInputs:
    def __init__(self) -> None:
        self.input: int | None = None
        self.percents: dict[str, int | None] = {each.name: None for each in RANGES}
        self.sent: int | None = None  # the input that was last switched to

    def hear(self, news: InputAndVolume) -> None:
        self.input = news.input or self.input
        if news.control:
            self.percents[news.control] = news.percent
        self.sent = news.input if news.switched else self.sent

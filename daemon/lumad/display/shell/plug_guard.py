"""Keeps a message from a monitor that has been unplugged since the message was decided on.

A monitor that a message has restarted is back in a second or two. A job or a timer that a busy machine has
held up for as long would restart it again, and both restarts would count as one.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from lumad.display.state import Display
from lumadrivers.backlight.ddc_channel import checked
from lumadrivers.errors import Replugged

T = TypeVar("T")

_POLL_S = 0.02


class PlugGuard:
    def __init__(self) -> None:
        self._news_waits: Callable[[], bool] = lambda: False

    def follow(self, news_waits: Callable[[], bool]) -> None:
        """Workers ask `news_waits` whether there is a plugging that the displays have yet to hear of."""
        self._news_waits = news_waits

    def guarded(self, display: Display, job: Callable[[], T]) -> Callable[[], T]:
        """Each message of the job then waits for such news, and is dropped if that is of this display."""
        unpluggings = display.learnt.unpluggings

        def check() -> None:
            while self._news_waits():
                time.sleep(_POLL_S)
            if display.learnt.unpluggings != unpluggings:
                raise Replugged("the monitor was unplugged meanwhile")

        return partial(checked, job, check) if display.backlight.wears else job

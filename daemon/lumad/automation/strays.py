"""Which readings of the room's light to believe. Each stands until the next, however seldom that comes."""

from collections import deque
from collections.abc import Callable

_LONG = 2.5  # times the wait
# The shares of that time. Most strays are dark, and a dark screen is the worse mistake.
_TO_RISE, _TO_FALL = 0.55, 0.75


class Strays:
    """The light moves only as far as all readings of the last wait agree, so a shorter stray moves nothing.

    Strays may come so often that no wait is free of them. A light that has long not been read at all
    then gives way to the side on which the readings mostly are.
    """

    def __init__(self, lux: float | None = None) -> None:
        self._lux = lux
        self._seen: deque[tuple[float, float]] = deque()  # the time and the lux of each change

    def step(
        self, lux: float, wait_s: float, now_s: float, are_near: Callable[[float, float], bool]
    ) -> float:
        """Return the light that is believed."""
        seen, long_s = self._seen, _LONG * wait_s
        believed = lux if self._lux is None or not wait_s else self._lux
        if not seen:
            seen.append((now_s - long_s, believed))
        if lux != seen[-1][1]:
            seen.append((now_s, lux))
        while len(seen) > 1 and seen[1][0] < now_s - long_s:
            seen.popleft()
        ends_s = [*(at_s for at_s, _ in seen), now_s][1:]
        spans = [(x, max(at_s, now_s - long_s), end_s) for (at_s, x), end_s in zip(seen, ends_s, strict=True)]
        recent = [x for x, _, end_s in spans if end_s >= now_s - wait_s]
        believed = min(max(believed, min(recent)), max(recent))
        if not any(are_near(x, believed) for x, _, _ in spans):
            above_s = sum(end_s - start_s for x, start_s, end_s in spans if x > believed)
            if above_s > _TO_RISE * long_s:
                believed = min(x for x, _, _ in spans if x > believed)
            elif long_s - above_s > _TO_FALL * long_s:
                believed = max(x for x, _, _ in spans if x < believed)
        self._lux = believed
        return believed

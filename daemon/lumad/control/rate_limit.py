"""How often something costly may be done, such as a read of a monitor or a load of some desktops' ramps."""

_BURST = 24  # times, which make two whole fades


class RateLimit:
    """A bucket that fills at the given rate. What cannot wait leaves a debt."""

    def __init__(self, times_per_s: float) -> None:
        self._interval_s = 1 / times_per_s
        self._full_s = 0.0  # when the bucket is full again

    def wait_s(self, now_s: float) -> float:
        return max(self._full_s - (_BURST - 1) * self._interval_s - now_s, 0.0)

    def count(self, now_s: float) -> None:
        self._full_s = max(self._full_s, now_s) + self._interval_s

    def refill(self) -> None:
        self._full_s = 0.0

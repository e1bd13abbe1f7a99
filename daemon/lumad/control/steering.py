"""The closed loop: how far a backlight has aged or warmed up, by a sensor that is not taken on trust."""

HEADROOM = 1.03  # kept in the backlight, so that the ramp can make up for small errors
PLAUSIBLE = (0.5, 1.5)
PROBE = 0.035  # the least change of backlight that puts a sensor to the test, and so blinks

_DRIFT = 0.03  # a change this small is believed at once
_DEAD_BAND = 0.002
_TELLING_CHANGE = 0.03  # of the backlight's light, which a sensor must notice
_MOST_INCONSISTENCY = 0.05
_STUCK = "it does not follow the backlight"


class Steering:
    """A jump is believed only once the sensor has shown the same share at two backlight codes."""

    def __init__(self, ageing: float) -> None:
        self.ageing = ageing  # the light now, as a share of that at calibration
        self.fault = ""
        self.unproven: float | None = None  # a share that the sensor claims, and that a probe would test
        self._anchor: tuple[float, float] | None = None  # sensed and calibrated light, before a change
        self._strikes = 0

    def lags(self, sensed_nits: float, calibrated_nits: float) -> bool:
        """Whether the backlight has moved since the last sample, and the sensor has not."""
        if self._anchor is None or abs(calibrated_nits / self._anchor[1] - 1) < _TELLING_CHANGE:
            return False
        return (sensed_nits - self._anchor[0]) / (calibrated_nits - self._anchor[1]) < self.ageing / 4

    def sample(self, sensed_nits: float, calibrated_nits: float) -> None:
        """Compare the white that the sensor gives with the white that was calibrated at this code."""
        share = sensed_nits / calibrated_nits
        believed = abs(share / self.ageing - 1) <= _DRIFT
        if self._anchor and (change := abs(calibrated_nits / self._anchor[1] - 1)) >= _TELLING_CHANGE:
            alive = believed and abs(sensed_nits / self._anchor[0] - 1) >= _TELLING_CHANGE / 2
            if self.lags(sensed_nits, calibrated_nits) and not alive:
                # Sudden ageing can look like this once, but never to the last digit.
                self._strikes += 2 if sensed_nits == self._anchor[0] else 1
                believed = False
            else:
                self._strikes = 0
                inconsistency = abs(share * self._anchor[1] / self._anchor[0] - 1)
                believed |= inconsistency < min(change / 2, _MOST_INCONSISTENCY)
            self._anchor = None
        if self._strikes >= 2:
            self.drop(_STUCK)
        elif not PLAUSIBLE[0] <= share <= PLAUSIBLE[1]:
            self.drop(f"it reads {share:.0%} of the calibrated light, which is not to be believed")
        else:
            self.fault, self.unproven = "", None if believed else share
            if believed and abs(share / self.ageing - 1) > _DEAD_BAND:
                self.ageing = share
        if sensed_nits > 0 and (self._anchor is None or self._anchor[1] == calibrated_nits):
            self._anchor = sensed_nits, calibrated_nits

    def drop(self, fault: str) -> None:
        """The ageing stays as it was last believed, until the sensor makes sense again."""
        self.fault, self.unproven = fault, None

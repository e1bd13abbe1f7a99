"""The closed loop: how far a backlight has aged or warmed up, by a sensor that is not taken on trust."""

HEADROOM = 1.03  # kept in the backlight, so that the ramp can make up for small errors
PLAUSIBLE = (0.5, 1.5)

_UNPROVEN_STEP = 0.1  # the most that is corrected before the sensor has followed the backlight there
_DRIFT = 0.03  # a change this small is believed at once
_DEAD_BAND = 0.002
_TELLING_CHANGE = 0.03  # of the backlight's light, which a sensor must notice
_STUCK = "it does not follow the backlight"


class Steering:
    def __init__(self, ageing: float) -> None:
        self.ageing = ageing  # the light now, as a share of that at calibration
        self.proven = ageing
        self.fault = ""
        self._anchor: tuple[float, float] | None = None  # sensed and calibrated light, before a change
        self._strikes = 0

    def lags(self, sensed_nits: float, calibrated_nits: float) -> bool:
        """Whether the backlight has moved since the last sample, and the sensor has not."""
        if self._anchor is None or abs(calibrated_nits / self._anchor[1] - 1) < _TELLING_CHANGE:
            return False
        return (sensed_nits - self._anchor[0]) / (calibrated_nits - self._anchor[1]) < self.proven / 4

    def sample(self, sensed_nits: float, calibrated_nits: float) -> None:
        """Both are the backlight's white at its present code: by the sensor, and when it was calibrated."""
        share = sensed_nits / calibrated_nits
        confirmed = abs(share / self.proven - 1) <= _DRIFT
        if self._anchor and (change := abs(calibrated_nits / self._anchor[1] - 1)) >= _TELLING_CHANGE:
            alive = confirmed and abs(sensed_nits / self._anchor[0] - 1) >= _TELLING_CHANGE / 2
            if self.lags(sensed_nits, calibrated_nits) and not alive:
                # Sudden ageing can look like this once, but never to the last digit.
                self._strikes += 2 if sensed_nits == self._anchor[0] else 1
                confirmed = False
            else:
                self._strikes = 0
                confirmed |= abs(share * self._anchor[1] / self._anchor[0] - 1) < min(
                    change / 2, _UNPROVEN_STEP / 2
                )
            self._anchor = None
        if self._strikes >= 2:
            self.drop(_STUCK)
        elif not PLAUSIBLE[0] <= share <= PLAUSIBLE[1]:
            self.drop(f"it reads {share:.0%} of the calibrated light, which is not to be believed")
        else:
            self.proven, self.fault = share if confirmed else self.proven, ""
            share = min(max(share, self.proven * (1 - _UNPROVEN_STEP)), self.proven * (1 + _UNPROVEN_STEP))
            self.ageing = share if abs(share / self.ageing - 1) > _DEAD_BAND else self.ageing
        if sensed_nits > 0 and (self._anchor is None or self._anchor[1] == calibrated_nits):
            self._anchor = sensed_nits, calibrated_nits

    def drop(self, fault: str) -> None:
        """Back to what was proven, until the sensor makes sense again."""
        self.ageing, self.fault = self.proven, fault

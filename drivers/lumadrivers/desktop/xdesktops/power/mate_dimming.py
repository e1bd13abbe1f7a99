"""The dimming that MATE would do, for lumad to do in its place."""

from lumadrivers.desktop.xdesktops.power.mate_settings import MateSettings

# As MATE does, wait twice as long after a dim that the user has ended at once, until they stay away.
_AT_ONCE_S, _AWAY_S = 10.0, 120.0
_MOST_DELAY_S = 86400.0


class MateDimming:
    def __init__(self) -> None:
        self.settings = MateSettings()
        self.taken_over = self.on_battery = self.inhibited = False
        self._patience = 1
        self._dimmed_s: float | None = None  # since when

    @property
    def battery_share(self) -> float:
        return self.settings.battery_share if self._is_ours and self.on_battery else 1.0

    @property
    def idle_share(self) -> float:
        return 1.0 if self._dimmed_s is None else self.settings.idle_share

    @property
    def delay_s(self) -> float:
        """0 while idleness does not dim."""
        settings = self.settings
        dims = self._is_ours and (settings.dims_on_battery if self.on_battery else settings.dims_on_mains)
        return min(settings.delay_s * self._patience, _MOST_DELAY_S) if dims else 0.0

    def configure(self, settings: MateSettings, taken_over: bool) -> None:
        if settings.delay_s != self.settings.delay_s:
            self._patience = 1
        self.settings, self.taken_over = settings, taken_over

    def see_user(self, idle_s: float, now_s: float) -> None:
        if 0 < self.delay_s <= idle_s and not self.inhibited:
            self._dimmed_s = now_s if self._dimmed_s is None else self._dimmed_s
        elif self._dimmed_s is not None:
            lasted_s, self._dimmed_s = now_s - self._dimmed_s, None
            if lasted_s > _AWAY_S:
                self._patience = 1
            elif lasted_s < _AT_ONCE_S and idle_s < self.delay_s:
                self._patience *= 2

    @property
    def _is_ours(self) -> bool:
        return self.taken_over and not self.settings.switched_on

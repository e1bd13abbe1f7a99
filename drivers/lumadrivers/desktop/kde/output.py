"""All that KWin offers for one output, kept in step with its settings."""

import math
from dataclasses import replace
from functools import partial

from lumadrivers.alarm import Alarm
from lumadrivers.backlight import Backlight
from lumadrivers.backlight.safety import is_internal
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Sharing
from lumadrivers.desktop.kde import BRIGHTNESS_DEVICES, backlights
from lumadrivers.desktop.kde.brightness_device import BrightnessDevice, software_share
from lumadrivers.desktop.kde.controls import KwinControls, Moves
from lumadrivers.desktop.kde.devices import FULL, Device, Settings
from lumadrivers.desktop.kde.ramp import ProfileRamp
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.night_light import NightLight
from lumadrivers.problems import Kind, Problem, Why

SHARED = "PowerDevil writes it"

_RETRY_S = 30.0  # for a ramp that has failed
_FADE_S = 3.0  # in which KWin's requests may still be on their way to a new place of the slider
_HEADROOM_FLOOR = 0.04  # the light that KWin takes a panel to have at code 0
_LEAST_HEADROOM = 1.02


class KwinOutput:
    def __init__(self, device: Device, host: Host, night_light: NightLight, moves: Moves) -> None:
        self.hardware = BrightnessDevice(device, self._on_request)
        self.controls = KwinControls(device, self.hardware, night_light, host.on_change)
        self._device = device
        self._host = host
        self._night_light = night_light
        self._moves = moves
        self._loop = device.connection.loop
        self._ramp: ProfileRamp | None = None
        self._headroom = 1.0
        self._was_ours = False  # the brightness device, as the service was last told
        self._moved_s = self._retry_s = -math.inf
        self._fade_end = Alarm(self._loop, self._follow_headroom)
        device.on_change = self._on_settings

    async def take_slider(self) -> None:
        settings = self._device.settings
        if self.hardware.offered or self.controls.given_back:
            return
        self.hardware.offer()
        await self._device.connection.answered()
        if self.hardware.in_use and settings.has_slider:
            self.controls.former_dimming = software_share(settings.brightness / FULL)

    def amend(self, output: Output) -> Output:
        settings, self._was_ours = self._device.settings, self.hardware.in_use
        why_no_ramp = self._why_no_ramp(settings)
        if self._ramp and self._ramp.fault and self._retry_s == -math.inf:
            self._retry_s = self._loop.time() + _RETRY_S
            self._loop.call_later(_RETRY_S + 0.1, self._host.on_change)
        elif self._ramp and self._ramp.fault and self._loop.time() >= self._retry_s:
            self._ramp, self._retry_s = None, -math.inf
        if self._ramp is None and self._device.takes_profile:
            self._ramp = ProfileRamp(
                self._device, self._night_light, lambda: self.controls.software_dimming, self._host
            )
        hdr = bool(settings.high_dynamic_range)
        output = replace(output, edid=settings.edid, hdr=hdr, why_no_ramp=why_no_ramp)
        output = replace(output, ramp=None if why_no_ramp else self._ramp, draws_ramp=True)
        if not self._device.connection.version(BRIGHTNESS_DEVICES):
            return output
        shared = settings.has_slider and self.hardware.can_be_matched and not (hdr or self.hardware.in_use)
        return replace(
            output,
            controls=self.controls,
            sharing=Sharing(SHARED, bool(settings.auto_brightness), True, True) if shared else None,
            dims_after_s=math.inf,
            route=partial(self._route, hdr, shared),
        )

    def on_night_light(self) -> None:
        if self._ramp:
            self._ramp.notice()
        if self.controls.listener:
            self.controls.listener.requests_changed()

    def close(self) -> None:
        self._device.on_change = lambda before, moved: None
        self.hardware.withdraw()
        self.controls.close()
        self._fade_end.cancel()
        if self._ramp:
            self._ramp.close()

    def _why_no_ramp(self, settings: Settings) -> Why:
        if settings.high_dynamic_range:
            return Problem("the output is in HDR, where KWin ignores one", kind=Kind.HDR)
        if settings.wide_color_gamut:
            return "the output is set to a wide colour gamut, where KWin ignores one"
        return "" if self._device.takes_profile else "KWin takes no colour profile for this output"

    def _route(self, hdr: bool, shared: bool, own: Backlight | None) -> Backlight | None:
        internal = is_internal(self._device.settings.name)
        panel = own if internal else None
        if hdr:
            return backlights.SdrWhite(self._device, panel if self.hardware.in_use else None)
        if shared and (panel or not internal):
            return backlights.ThroughPowerDevil(self._device, panel, not self.controls.spares_monitor)
        return backlights.PanelWithHeadroom(panel, lambda: self._headroom) if panel else own

    def _on_settings(self, before: Settings, moved: bool) -> None:
        settings = self._device.settings
        if self._ramp:
            self._ramp.notice()
        brighter = settings.sdr_brightness > max(before.sdr_brightness + 1, settings.most_nits)
        if brighter or _without_passing_parts(before) != _without_passing_parts(settings):
            self._host.on_change()
        if moved:
            self._moves.on_slider(self.controls, settings)
        uncounted = moved and not self.hardware.can_be_matched
        if (uncounted or before.dimming != settings.dimming) and self.controls.listener:
            self.controls.listener.requests_changed()
        if (before.brightness, before.dimming) != (settings.brightness, settings.dimming):
            self._moved_s = self._loop.time()
        if moved or (before.dimming, before.sdr_brightness) != (settings.dimming, settings.sdr_brightness):
            self._host.on_moved(backlights.device_name(settings.name))

    def _on_request(self) -> None:
        if not self._was_ours:
            self._host.on_change()
        if is_internal(self._device.settings.name):
            self._fade_end.set(self._moved_s + _FADE_S - self._loop.time())

    def _follow_headroom(self) -> None:
        """Whatever KWin asks for beyond its slider is headroom."""
        if self._loop.time() < self._moved_s + _FADE_S - 0.01:
            self._on_request()
            return
        settings = self._device.settings
        share = settings.brightness * settings.dimming / FULL**2
        factor = (_HEADROOM_FLOOR + self.hardware.requested) / (_HEADROOM_FLOOR + share)
        factor = factor if factor >= _LEAST_HEADROOM and self.controls.are_inputs else 1.0
        if self.hardware.falling:  # KWin fades by the frame, so with slow frames it may still be on its way
            factor = min(factor, self._headroom)
        if factor != self._headroom:
            self._headroom = factor
            if self.controls.listener:
                self.controls.listener.backlight_reset()


def _without_passing_parts(settings: Settings) -> Settings:
    """What is left decides what the output can do."""
    return replace(
        settings, brightness=0, dimming=0, sdr_brightness=0, icc_profile_path="", color_profile_source=0
    )

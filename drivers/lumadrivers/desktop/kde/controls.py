"""KDE's slider, keys, idle dimming, automatic brightness and Night Light, for one output."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import replace

from lumadrivers.alarm import Alarm
from lumadrivers.backlight.safety import is_internal
from lumadrivers.desktop.controls import Listener, Requests
from lumadrivers.desktop.kde.brightness_device import BrightnessDevice, software_share
from lumadrivers.desktop.kde.devices import FULL, Device, Settings
from lumadrivers.desktop.night_light import NightLight

_LEAST_MOVE = 40  # the slider shows whole percents
_MOVE_INTERVAL_S = 1.0  # each move rewrites KWin's settings file
_USER_S = 1.0  # in which a move that PowerDevil has announced reaches us
_KEY_S = 0.15  # in which a key has moved every slider
_WORD_S = 0.4  # by which PowerDevil's word on a move may come after KWin's


class KwinControls:
    """Where lumad is not the brightness device, and in HDR, the slider is a part of the backlight instead."""

    def __init__(
        self,
        device: Device,
        hardware: BrightnessDevice,
        night_light: NightLight,
        on_change: Callable[[], None],
    ) -> None:
        self.listener: Listener | None = None
        self.former_dimming = 1.0
        self.given_back = False
        self._is_moved = False  # by another, of which the listener has yet to hear
        self._device = device
        self._hardware = hardware
        self._night_light = night_light
        self._on_change = on_change
        self._place: int | None = None  # that the slider is yet to take
        self._backlight_place: int | None = None
        self._free_s = -math.inf
        self._timer = Alarm(device.connection.loop, self._move_slider)

    @property
    def are_inputs(self) -> bool:
        return self._hardware.in_use and not self._device.settings.high_dynamic_range

    @property
    def spares_monitor(self) -> bool:
        """Whether KWin makes idle dimming in software where PowerDevil has the backlight."""
        return self._device.is_recent and not is_internal(self._device.settings.name)

    @property
    def software_dimming(self) -> float:
        """The share of the light that KWin itself leaves."""
        settings = self._device.settings
        by_power_devil = (
            settings.has_slider
            and self._hardware.can_be_matched
            and not (self._hardware.in_use or settings.high_dynamic_range)
        )
        return software_share(settings.dimming / FULL) if self.spares_monitor and by_power_devil else 1.0

    @property
    def requests(self) -> Requests:
        settings, requests = self._device.settings, Requests(night_kelvin=self._night_light.kelvin)
        if self.are_inputs:
            automatic, dimming = bool(settings.auto_brightness), settings.dimming / FULL
            return replace(
                requests, dimming=dimming, moves_slider=automatic, former_dimming=self.former_dimming
            )
        if not (self._hardware.can_be_matched or settings.high_dynamic_range):
            return replace(
                requests, dims_unseen=settings.has_slider and settings.brightness * settings.dimming < FULL**2
            )
        dimming = self.software_dimming
        return replace(requests, dimming=dimming, dims_backlight=dimming == 1 and settings.dimming < FULL)

    def listen(self, listener: Listener | None) -> None:
        """PowerDevil may take over next, and then puts the backlight where the slider is."""
        self.listener = listener
        if listener is None and self._backlight_place is not None and self.are_inputs:
            self._device.configure(brightness=self._backlight_place)
        self._place = self._backlight_place = None

    def show(self, share: float, backlight_share: float) -> None:
        if self.given_back:
            self.given_back = False
            self._on_change()
        self._place, self._backlight_place = round(share * FULL), round(backlight_share * FULL)
        self._move_slider()

    def give_back(self) -> None:
        """Only a laptop's backlight can be out of our reach and still in PowerDevil's."""
        if self.are_inputs and is_internal(self._device.settings.name):
            self.given_back = True
            self._hardware.withdraw()
            self._on_change()

    def on_move(self) -> None:
        self._is_moved = True

    def on_slider(self, by_user: bool, by_key: bool) -> None:
        self._is_moved = False
        self._place, share = None, self._device.settings.brightness / FULL
        if self.listener and self.are_inputs and by_user:
            self.listener.slider_moved(share, for_all=by_key)
        elif self.listener and self.are_inputs:
            self.listener.slider_followed_room(share)
        elif self.listener and by_user:
            self.listener.key_used(for_all=by_key)

    def close(self) -> None:
        self.listener = None
        self._timer.cancel()

    def _move_slider(self) -> None:
        loop, place = self._device.connection.loop, self._place
        self._timer.cancel()
        if place is None or self._is_moved or not self.are_inputs:
            return
        if loop.time() < self._free_s:
            self._timer.set(self._free_s - loop.time())
        elif abs(place - self._device.settings.brightness) >= _LEAST_MOVE:
            self._free_s = loop.time() + _MOVE_INTERVAL_S
            self._device.configure(brightness=place)


class Moves:
    """Who has moved a slider. KWin tells only that it has moved, and PowerDevil who asked, in any order."""

    def __init__(self, loop: asyncio.AbstractEventLoop, count_sliders: Callable[[], int]) -> None:
        self._loop, self._count_sliders = loop, count_sliders
        self._asked_s, self._by_key = -math.inf, False
        self._moved: dict[KwinControls, Settings] = {}  # that wait
        self._waiting = Alarm(loop, self._tell)

    def hear(self, client: str, context: str) -> None:
        """Take PowerDevil's word on a change. One that comes from KWin has no client."""
        if client:
            self._asked_s, self._by_key = self._loop.time(), context == "brightness_key"
            self._tell_when_known()

    def on_slider(self, controls: KwinControls, settings: Settings) -> None:
        controls.on_move()
        self._moved[controls] = settings
        self._tell_when_known() if controls.are_inputs else self._tell()

    @property
    def _is_asked(self) -> bool:
        return self._loop.time() - self._asked_s < _USER_S

    def _tell_when_known(self) -> None:
        if self._is_asked and not (self._by_key and len(self._moved) < self._count_sliders()):
            self._tell()
        elif self._moved and not self._waiting.pending:
            self._waiting.set(_KEY_S if self._is_asked else _WORD_S)

    def _tell(self) -> None:
        """Under a key the first slider leads the others. On the highest, its step is the gentlest ratio."""
        self._waiting.cancel()
        moved, self._moved, asked = self._moved, {}, self._is_asked
        for controls in sorted(moved, key=lambda each: -moved[each].brightness):
            controls.on_slider(asked or not moved[controls].auto_brightness, asked and self._by_key)

"""The desktop's own controls for one display: what they request, and where the slider stands."""

import math
from dataclasses import replace

from lumad.automation.ambient import TICK_S
from lumad.automation.desktop_ambient import DesktopAmbient
from lumad.display.backlight.control import BacklightControl
from lumad.display.effects import Agenda, MoveSlider, Order
from lumad.display.events import Timer
from lumad.display.parts.overwrites import Overwrites
from lumadrivers.desktop.controls import Power, Requests, Sharing, Turn

_KEY_STEP = 0.05  # of the most light
_KEY_S = 0.25  # in which a key reaches the backlight
_KEY_NEWS_S = 1.0  # in which its change has been read
_HAND_S = 5.0  # after a move, for which the user may still hold the slider
_SAME_PLACE = 0.01
_POWER_NEWS_S = 1.0  # after a start, in which the power source is known


class DesktopLink:
    def __init__(self, agenda: Agenda) -> None:
        self.requests = Requests()
        self.sharing: Sharing | None = None
        self.ambient = DesktopAmbient()
        self.overwrites = Overwrites(agenda)
        self._agenda = agenda
        self._slider: MoveSlider | Order | None = None  # what the desktop was last told, or has told
        self._battery_share: float | None = None  # in the place of the desktop's, while that stays as it is
        self._first_found_s = -math.inf
        self._found_on_battery = False
        self._hand_s = -math.inf
        self._named = True  # the user has named a ceiling since the slider was last moved
        self._key = (-math.inf, False)  # when it was used, and whether it is for all displays

    @property
    def key_is_for_all(self) -> bool | None:
        """None unless the desktop's own control of a shared backlight has just been used."""
        if self.overwrites.is_key:
            return True
        used_s, for_all = self._key
        return for_all if self._agenda.now_s - used_s < _KEY_NEWS_S else None

    @property
    def turn(self) -> Turn | None:
        """None where no power manager is known."""
        return self.requests.power.turn if self.requests.power else None

    @property
    def power(self) -> Power:
        power = self.requests.power or Power()
        return power if self._battery_share is None else replace(power, battery_share=self._battery_share)

    def on_first_found(self) -> None:
        self._first_found_s, self._found_on_battery = self._agenda.now_s, self.power.on_battery

    def take_share_as_found(self) -> float:
        """Return, once, the share for the battery that the desktop had already taken of the first light."""
        share = self.power.battery_share if self._found_on_battery else 1.0
        self._found_on_battery &= share == 1
        return share

    def keep_on_battery(self, share: float) -> None:
        self._battery_share = min(share, 1.0)

    @property
    def follows_room(self) -> bool:
        if self.sharing:
            return self.sharing.automatic
        return self.requests.room_lux is not None or self.requests.moves_slider

    def attach(self, sharing: Sharing | None, new_slider: bool) -> None:
        if new_slider:
            self._slider = None
            self._agenda.cancel(Timer.AFTER_KEY, Timer.ROOM_TICK)
        if sharing != self.sharing and isinstance(self._slider, MoveSlider):
            self._slider = None
        self.sharing = sharing

    def hear(self, requests: Requests) -> None:
        """A desktop that writes the backlight for the room's light tells of that light in no other way."""
        before, power = self.requests.power or Power(), requests.power or Power()
        if (before.on_battery, before.battery_share) != (power.on_battery, power.battery_share):
            self._battery_share = None
        starting = self._agenda.now_s - self._first_found_s < _POWER_NEWS_S
        self._found_on_battery = power.on_battery and (self._found_on_battery or starting)
        self.requests, agenda = requests, self._agenda
        lux = None if self.sharing and self.sharing.automatic else requests.room_lux
        self.ambient.see_lux(lux, agenda.now_s, agenda.now.wall_s, requests.room_covered)
        if not self.follows_room:
            self.ambient.forget()
        if self.ambient.level.unfinished:
            agenda.start(Timer.ROOM_TICK, TICK_S)

    def on_named_ceiling(self) -> None:
        self._hand_s, self._named = -math.inf, True

    def on_slider(self, share: float, by_hand: bool, true_share: float) -> float:
        """Return the share that is meant by this place. The slider may have stood off the `true_share`."""
        shown = self._slider.share if isinstance(self._slider, MoveSlider) else true_share
        if isinstance(self._slider, MoveSlider):
            self._slider = replace(self._slider, share=share)
        if by_hand:
            self._hand_s, self._named = self._agenda.now_s, False
        if abs(shown - true_share) < _SAME_PLACE or (by_hand and share > 1 - _SAME_PLACE / 2):
            return share
        return max(share, _SAME_PLACE) * true_share / max(shown, _SAME_PLACE)

    def move_slider(self, nits: float, backlight: BacklightControl, ours: bool, learns: bool) -> None:
        """The slider of a display that is not `ours` to drive is left to the desktop.

        Where it shows a light that is learnt, it stays under the hand, and does not teach the desktop.
        """
        panel, held = backlight.panel, self._agenda.now_s - self._hand_s < _HAND_S
        share = min(nits / panel.high_nits, 1.0)
        stays = learns and (held or (self.requests.moves_slider and not self._named))
        if stays and isinstance(self._slider, MoveSlider):
            share = self._slider.share
        self._named = False
        place = MoveSlider(share, backlight.rest_code / panel.max_code)
        if (effect := place if ours else Order.GIVE_SLIDER_BACK) != self._slider:
            self._slider = effect
            self._agenda.add(effect)

    def on_key(self, backlight: BacklightControl, for_all: bool) -> None:
        self._key = self._agenda.now_s, for_all
        if self._is_shared_at_top(backlight):
            self._agenda.start(Timer.AFTER_KEY, _KEY_S)

    def share_after_key(self, backlight: BacklightControl) -> float | None:
        """A key that has not moved the backlight from its top asks for the light that the ramp holds back."""
        if self._is_shared_at_top(backlight) and isinstance(self._slider, MoveSlider):
            return self._slider.share + _KEY_STEP
        return None

    def _is_shared_at_top(self, backlight: BacklightControl) -> bool:
        """Under automatic brightness this is False, as the key for less light can leave it there too."""
        by_hand = self.sharing is not None and not self.sharing.automatic
        return by_hand and backlight.answers and backlight.code >= backlight.panel.top_code

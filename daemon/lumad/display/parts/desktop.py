"""The desktop's own controls for one display: what they request, and where the slider stands."""

from lumad.automation.desktop_ambient import DesktopAmbient
from lumad.display.backlight.control import BacklightControl
from lumad.display.effects import Agenda, MoveSlider, Order
from lumad.display.events import Timer
from lumadrivers.desktop.controls import Requests, Sharing

_ROOM_TICK_S = 0.25
_KEY_STEP = 0.05  # of the most light
_KEY_S = 0.25  # in which a key reaches the backlight


class DesktopLink:
    def __init__(self, agenda: Agenda) -> None:
        self.requests = Requests()
        self.sharing: Sharing | None = None
        self.ambient = DesktopAmbient()
        self._agenda = agenda
        self._slider: MoveSlider | Order | None = None  # what the desktop was last told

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
        self.requests, agenda = requests, self._agenda
        lux = None if self.sharing and self.sharing.automatic else requests.room_lux
        self.ambient.see_lux(lux, agenda.now_s, agenda.now.wall_s)
        if not self.follows_room:
            self.ambient.forget()
        if self.ambient.level.unfinished:
            agenda.start(Timer.ROOM_TICK, _ROOM_TICK_S)

    def move_slider(self, ceiling_nits: float, backlight: BacklightControl, ours: bool) -> None:
        """The slider of a display that is not `ours` to drive is left to the desktop."""
        panel = backlight.panel
        place = MoveSlider(min(ceiling_nits / panel.high_nits, 1.0), backlight.rest_code / panel.max_code)
        if (effect := place if ours else Order.GIVE_SLIDER_BACK) != self._slider:
            self._slider = effect
            self._agenda.add(effect)

    def on_key(self, backlight: BacklightControl) -> None:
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

"""The desktop's own controls for one display: their requests shape the target, and the slider follows."""

from lumad.automation.desktop_ambient import DesktopAmbient
from lumad.control.loop import DisplayLoop
from lumad.control.sharing import SharedBacklight
from lumad.control.target import Target
from lumad.display.effects import Agenda, MoveSlider, Order
from lumad.display.events import Timer
from lumad.light import LEAST_WHITE_NITS
from lumadrivers.desktop.controls import Requests, Sharing

_ROOM_TICK_S = 0.25
_KEY_STEP = 0.05  # of the most light
_KEY_S = 0.25  # in which a key reaches the backlight


class Desktop:
    """What the desktop asks of one display. It reads the loop, and never changes it."""

    def __init__(self, agenda: Agenda, loop: DisplayLoop) -> None:
        self.requests = Requests()
        self.sharing: Sharing | None = None
        self.ambient = DesktopAmbient()
        self.shared_backlight = SharedBacklight()
        self._agenda = agenda
        self._loop = loop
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
        if sharing != self.sharing:
            self.sharing, self._slider = (
                sharing,
                None if isinstance(self._slider, MoveSlider) else self._slider,
            )
            self.shared_backlight.allow_a_write()

    def hear(self, requests: Requests) -> None:
        """A desktop that writes the backlight for the room's light tells of that light in no other way."""
        self.requests, agenda = requests, self._agenda
        lux = None if self.sharing and self.sharing.automatic else requests.room_lux
        self.ambient.see_lux(lux, agenda.now_s, agenda.now.wall_s)
        if not self.follows_room:
            self.ambient.forget()
        if self.ambient.level.unfinished and not agenda.is_set(Timer.ROOM_TICK):
            agenda.set(Timer.ROOM_TICK, _ROOM_TICK_S)

    def shaped(self, target: Target, dimming: float) -> Target:
        loop, has_ramp = self._loop, self._loop.gains is not None
        if dimming < 1:  # a backlight that wears stays where it is, and the ramp dims
            reach_nits = (target.reach_nits or target.white_nits) if loop.budget and has_ramp else None
            seen_nits = target.ceiling_nits if target.compensate else target.white_nits
            dimmed_nits = max(seen_nits * dimming, LEAST_WHITE_NITS)
            target = target._replace(white_nits=dimmed_nits, reach_nits=reach_nits, compensate=False)
        if (sharing := self.sharing) and loop.can_write:
            return self.shared_backlight.shaped(
                target, loop.panel, loop.code, sharing.may_raise, sharing.may_lower, has_ramp
            )
        return target

    def move_slider(self, ceiling_nits: float, internal: bool) -> None:
        """A display that lumad cannot drive, or a panel whose backlight it cannot, is left to the desktop."""
        loop = self._loop
        place = MoveSlider(
            min(ceiling_nits / loop.panel.high_nits, 1.0), loop.rest_code / loop.panel.max_code
        )
        ours = loop.can_write or (loop.gains is not None and not internal)
        if (effect := place if ours else Order.GIVE_SLIDER_BACK) != self._slider:
            self._slider = effect
            self._agenda.add(effect)

    def on_key(self) -> None:
        if self._is_shared_at_top and not self._agenda.is_set(Timer.AFTER_KEY):
            self._agenda.set(Timer.AFTER_KEY, _KEY_S)

    def share_after_key(self) -> float | None:
        """A key that has not moved the backlight from its top asks for the light that the ramp holds back."""
        if self._is_shared_at_top and isinstance(self._slider, MoveSlider):
            return self._slider.share + _KEY_STEP
        return None

    @property
    def _is_shared_at_top(self) -> bool:
        """Under automatic brightness this is False, as the key for less light can leave it there too."""
        loop, by_hand = self._loop, self.sharing is not None and not self.sharing.automatic
        return by_hand and loop.can_write and loop.code >= loop.panel.top_code

"""One display's end of the desktop's controls: their requests shape its target, and the slider follows."""

from dataclasses import replace
from typing import Protocol

from lumad.automation.desktop_ambient import DesktopAmbient
from lumad.control.sharing import SharedBacklight
from lumad.control.target import Target
from lumad.light import LEAST_WHITE_NITS
from lumad.service.actuators import Actuators
from lumad.service.context import Context
from lumad.service.runtime import Alarm
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Controls, Requests, Sharing

_ROOM_TICK_S = 0.25
_KEY_STEP = 0.05  # of the most light
_KEY_S = 0.25  # in which a key reaches the backlight


class Listener(Protocol):
    def ceiling_asked(self, nits: float) -> None: ...

    def room_asked(self, nits: float) -> None: ...

    def situation_changed(self) -> None: ...


class DesktopInputs:
    def __init__(self, context: Context, actuators: Actuators, listener: Listener) -> None:
        self.sharing: Sharing | None = None
        self.ambient = DesktopAmbient()
        self.shared_backlight = SharedBacklight()
        self._context = context
        self._actuators = actuators
        self._listener = listener
        self._controls: Controls | None = None
        self._shown: tuple[float, float] | None = None
        self._given_back = False
        self._room_tick = Alarm(context.runtime, self.requests_changed)
        self._after_key = Alarm(context.runtime, self._step_past_top)

    @property
    def requests(self) -> Requests:
        return self._controls.requests if self._controls else Requests()

    def use(self, output: Output | None) -> None:
        controls, sharing = (output.controls, output.sharing) if output else (None, None)
        if controls is not self._controls:
            self.close()
            self._controls = controls
            if controls:
                controls.listen(self)
        if sharing != self.sharing:
            self.sharing, self._shown = sharing, None
            self.shared_backlight.allow_a_write()
        self._see_room()

    @property
    def follows_room(self) -> bool:
        if self.sharing:
            return self.sharing.automatic
        return self.requests.room_lux is not None or self.requests.moves_slider

    def _see_room(self) -> None:
        """A desktop that writes the backlight for the room's light tells of that light in no other way."""
        lux = None if self.sharing and self.sharing.automatic else self.requests.room_lux
        self.ambient.see_lux(lux, self._context.runtime.now().steady_s, self._context.automatic.wall_s())
        if not self.follows_room:
            self.ambient.forget()
        if self.ambient.level.unfinished and not self._room_tick.pending:
            self._room_tick.set(_ROOM_TICK_S)

    def shaped(self, target: Target, dimming: float) -> Target:
        loop = self._actuators.loop
        has_ramp = loop.gains is not None
        if dimming < 1:  # a backlight that wears stays where it is, and the ramp dims
            reach_nits = (target.reach_nits or target.white_nits) if loop.budget and has_ramp else None
            seen_nits = target.ceiling_nits if target.compensate else target.white_nits
            dimmed_nits = max(seen_nits * dimming, LEAST_WHITE_NITS)
            target = replace(target, white_nits=dimmed_nits, reach_nits=reach_nits, compensate=False)
        if (sharing := self.sharing) and loop.can_write:
            return self.shared_backlight.shaped(
                target, loop.panel, loop.code, sharing.may_raise, sharing.may_lower, has_ramp
            )
        return target

    def move_slider(self, ceiling_nits: float, internal: bool) -> None:
        """A display that lumad cannot drive, or a panel whose backlight it cannot, is left to the desktop."""
        loop = self._actuators.loop
        shown = min(ceiling_nits / loop.panel.high_nits, 1.0), loop.rest_code / loop.panel.max_code
        if self._controls is None:
            return
        if loop.can_write or (loop.gains is not None and not internal):
            if shown != self._shown:
                self._shown, self._given_back = shown, False
                self._controls.show(*shown)
        elif not self._given_back:
            self._shown, self._given_back = None, True
            self._controls.give_back()

    def close(self) -> None:
        self._after_key.cancel()
        self._room_tick.cancel()
        if self._controls:
            self._controls.listen(None)
        self._controls, self._shown, self._given_back = None, None, False

    def slider_moved(self, share: float) -> None:
        self._listener.ceiling_asked(share * self._actuators.loop.panel.high_nits)

    def slider_followed_room(self, share: float) -> None:
        self._listener.room_asked(share * self._actuators.loop.panel.high_nits)

    def key_used(self) -> None:
        if self.sharing and self._actuators.backlight:
            self._actuators.backlight.key_used()
        if self._is_shared_at_top and not self._after_key.pending:
            self._after_key.set(_KEY_S)

    def requests_changed(self) -> None:
        self._see_room()
        self._listener.situation_changed()

    def backlight_reset(self) -> None:
        actuators = self._actuators
        if actuators.backlight and not (actuators.asleep or actuators.loop.budget):
            self.shared_backlight.allow_a_write()
            actuators.backlight.find(waking=True)

    @property
    def _is_shared_at_top(self) -> bool:
        """Under automatic brightness, the key for less light can leave it there too."""
        loop, by_hand = self._actuators.loop, self.sharing is not None and not self.sharing.automatic
        return by_hand and loop.can_write and loop.code == loop.panel.max_code

    def _step_past_top(self) -> None:
        """A key that has not moved the backlight from its top asks for the light that the ramp holds back."""
        if self._is_shared_at_top and self._shown:
            self.slider_moved(self._shown[0] + _KEY_STEP)

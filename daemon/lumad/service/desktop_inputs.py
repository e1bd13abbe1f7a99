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

_AUTOMATIC_BAND = 0.05
_KEY_STEP = 0.05  # of the most light
_KEY_S = 0.25  # in which a key reaches the backlight


class Listener(Protocol):
    def ceiling_asked(self, nits: float) -> None: ...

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
        self._shared_level = 1.0  # of an automatic brightness that writes the backlight itself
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
            self.sharing = sharing
            self.shared_backlight.allow_a_write()
        self.see_room()

    def see_room(self, factor: float = 1.0) -> None:
        """`factor` is a change that the desktop has made to a shared backlight, for the room's light."""
        self._shared_level *= factor
        wall_s = self._context.automatic.wall_s()
        if self.sharing and self.sharing.automatic:
            self.ambient.see(self._shared_level, 0.0, wall_s)
        else:
            self.ambient.see(self.requests.automatic, _AUTOMATIC_BAND, wall_s)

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
        if self._controls:
            self._controls.listen(None)
        self._controls, self._shown, self._given_back = None, None, False

    def slider_moved(self, share: float) -> None:
        self._listener.ceiling_asked(share * self._actuators.loop.panel.high_nits)

    def key_used(self) -> None:
        if self._is_shared_at_top and not self._after_key.pending:
            self._after_key.set(_KEY_S)

    def requests_changed(self) -> None:
        self.see_room()
        if self._actuators.ramp and not self._actuators.asleep:
            self._actuators.ramp.look()  # a night light may have tinted it
        self._listener.situation_changed()

    def backlight_reset(self) -> None:
        actuators = self._actuators
        if actuators.backlight and not (actuators.asleep or actuators.loop.budget):
            self.shared_backlight.allow_a_write()
            actuators.backlight.find(waking=True)

    @property
    def _is_shared_at_top(self) -> bool:
        loop = self._actuators.loop
        return self.sharing is not None and loop.can_write and loop.code == loop.panel.max_code

    def _step_past_top(self) -> None:
        """A key that has not moved the backlight from its top asks for the light that the ramp holds back."""
        if self._is_shared_at_top and self._shown:
            self.slider_moved(self._shown[0] + _KEY_STEP)

"""From a display's settings and its mode's wish to the target of its loop."""

from lumad.automation.precedence import CONFIG
from lumad.control.steering import HEADROOM
from lumad.control.target import Target
from lumad.display.events import Parting
from lumad.display.state import Display
from lumad.modes.wish import Look, Settings, Wish
from lumad.values import CeilingChange, clamp_ceiling


def held_wish(display: Display) -> Wish | None:
    """The wish while the light is not the mode's to choose."""
    hold, ceiling_nits = display.hold, display.ceiling_nits
    if display.parting:
        return Wish(ceiling_nits, "at the ceiling, as the session ends or the machine goes down")
    if hold:
        nits = ceiling_nits if hold.code is None else display.model.panel.white_nits(hold.code)
        return Wish(hold.nits, "being matched") if hold.nits else Wish(nits, "being measured")
    if display.preferences.inputs.unrecorded:
        return Wish(ceiling_nits, "at the ceiling, as lumad's state cannot be saved")
    if display.curve_name == "gsdf":
        return Wish(
            ceiling_nits, "the curve is gsdf: at the ceiling, and nothing automatic alters the picture"
        )
    return Wish(ceiling_nits, "paused: at the ceiling") if display.paused else None


def look(display: Display) -> Look:
    """How much of the picture the display needs to see."""
    return Look.NONE if display.asleep or held_wish(display) else display.mode.look(display.abilities)


def aim(display: Display, wish: Wish, settings: Settings) -> None:
    """The sensor, the mode, automation and the desktop each shape the target in turn."""
    loop, sensor, hold, panel = display.loop, display.sensor, display.hold, display.model.panel
    code = hold.code if hold and hold.bypasses_calibration else sensor.probe_code if sensor else None
    headroom = HEADROOM if sensor and sensor.steers else 1.0
    as_found = display.preferences.ceiling.source == CONFIG and display.stored.is_as_found
    target = Target(
        *(wish.white_nits, settings.ceiling_nits, display.tint, headroom, code),
        curve=display.model.curve,
        as_found=as_found,
    )
    target = display.mode.shaped(target, wish, settings.display)
    if loop.budget:
        target = display.other_inputs.shaped(target, settings.display.has_ramp)
        target = display.preferences.shaped(target, panel, settings.display.has_ramp)
    target = display.desktop.shaped(target, display.dimming)
    if display.parting:
        target = _parting(display, target)
    if target != loop.target:
        display.backlight.retry_for_new_light(
            target.white_nits > loop.panel.white_nits(loop.code, target.tint)
        )
    if display.commanded or display.parting:
        display.ramp.pace.refill()  # a command always gets its fade
    loop.aim(target, panel, display.commanded, display.agenda.now)
    display.commanded = False


def _parting(display: Display, target: Target) -> Target:
    """A backlight that was raised under a tint comes down too, unless that tint will be back."""
    for_good = display.parting is Parting.FOR_GOOD and not target.shared
    return target._replace(at_once=True, code=display.loop.code_without_ramp(target) if for_good else None)


def choose_ceiling(display: Display, nits: float) -> None:
    """Store this as the user's ceiling for the display, as far as the display can give it."""
    display.preferences.choose_ceiling(clamp_ceiling(nits, display.model.panel.high_nits))
    display.resolve()


def step_ceiling(display: Display, step: CeilingChange) -> None:
    """A step starts from a ceiling that the controls can show, so that no later key press is lost."""
    loop, panel, nits = display.loop, display.model.panel, display.ceiling_nits
    if loop.target and loop.can_write and not loop.target.compensate:
        share = min(loop.target.white_nits / loop.target.ceiling_nits, 1)
        if step.amount < 0:
            nits = min(nits, panel.white_nits(panel.top_code, display.tint) / share)
        elif (
            loop.gains is None and loop.white_nits > loop.target.white_nits and loop.code <= panel.lowest_code
        ):
            nits = min(loop.white_nits / share, panel.high_nits)
    choose_ceiling(display, step.asked_nits(nits, panel.high_nits))

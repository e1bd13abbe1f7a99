"""The ways in which a display gets a new ceiling: a choice, a step, and a change from outside."""

from lumad.control.splitter import backlight_code
from lumad.display import corrections
from lumad.display.backlight.outside import Change, RoomChanged, UserSet
from lumad.display.parts.learner import Correction
from lumad.display.state import Display, Stage
from lumad.light.colour import NEUTRAL
from lumad.store.records import BacklightRecord
from lumad.values import CeilingChange, clamp_ceiling


def choose(display: Display, nits: float) -> None:
    """Store this as the user's ceiling for the display, as far as the display can give it."""
    display.preferences.choose_ceiling(clamp_ceiling(nits, display.model.panel.high_nits))
    display.resolve()


def set_by_hand(display: Display, nits: float, shared: bool) -> None:
    """In mode `auto` this is the light, and a correction. In any other it is the ceiling."""
    if display.learns:
        nits = clamp_ceiling(nits, display.model.panel.high_nits)
        corrections.correct(display, Correction(corrections.light_nits(display), nits, shared))
    else:
        choose(display, nits)


def step(display: Display, change: CeilingChange) -> None:
    """A step starts from a ceiling that the controls can show, so that no later key press is lost."""
    backlight, panel = display.backlight, display.model.panel
    nits = corrections.light_nits(display) if display.learns else display.ceiling_nits
    if (target := backlight.target) and backlight.answers and not target.compensate:
        share = 1 if display.learns else min(target.white_nits / target.ceiling_nits, 1)
        at_bottom = not display.has_ramp and backlight.code <= panel.lowest_code
        if change.amount < 0:
            nits = min(nits, panel.white_nits(panel.top_code, display.tint) / share)
        elif at_bottom and display.white_nits > target.white_nits:
            nits = min(display.white_nits / share, panel.high_nits)
    set_by_hand(display, change.asked_nits(nits, panel.high_nits), shared=False)


def follow(display: Display, change: Change) -> Stage:
    """Make a change from outside the ceiling, so that it needs no write."""
    before_nits = display.ceiling_nits
    if isinstance(change, UserSet) and display.learns:
        adopt(display, change.nits)
    elif isinstance(change, UserSet):
        adopt(display, display.mode.ceiling_for(change.nits, change.target, display.model.panel.high_nits))
    elif isinstance(change, RoomChanged):
        display.desktop.ambient.scale(change.factor, display.agenda.now.wall_s)
        display.resolve()
    if isinstance(change, RoomChanged) and display.ceiling_nits == before_nits:
        display.backlight.allow_a_write()  # a rule holds the ceiling, so the backlight must come back
    elif change:
        display.backlight.serve(display.ceiling_nits, display.tint)
    return Stage.DECIDE


def adopt(display: Display, nits: float) -> None:
    """The user has chosen this by putting the backlight where it now is."""
    set_by_hand(display, nits, shared=False)
    display.backlight.accept_code()
    if display.backlight.wears:
        display.learnt.note_menu(display.backlight.code)


def set_in_menu(display: Display, code: int, before: BacklightRecord) -> float | None:
    """Return the ceiling that the user set in the monitor's menu just before it slept or was unplugged."""
    backlight, panel, ceiling_nits = display.backlight, display.model.panel, display.ceiling_nits
    if not (backlight.wears and backlight.contact.just_woken) or display.config.undoes_outside_changes:
        return None
    if code == before.code or before.max_code != panel.max_code or display.learnt.may_be_reset(code, before):
        return None
    rest_code = backlight_code(panel, ceiling_nits, NEUTRAL, has_ramp=True)
    if before.rest_code is None or abs(before.rest_code - rest_code) > 1 or backlight.outside.overruled:
        return None  # a newer ceiling has come since
    # A ramp that only trims between two codes is left out, so that the new ceiling needs no write.
    seen_nits = panel.white_nits(before.rest_code) if rest_code > panel.lowest_code else ceiling_nits
    seen_nits *= corrections.light_nits(display) / ceiling_nits if display.learns else 1
    return seen_nits * panel.white_nits(code) / max(panel.white_nits(before.code), 1e-9)

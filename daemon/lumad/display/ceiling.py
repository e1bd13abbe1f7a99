"""The ways in which a display gets a new ceiling: a choice, a step, a slider, and a change from outside."""

import math

from lumad.control.splitter import backlight_code
from lumad.display import corrections
from lumad.display.backlight.outside import Change, RoomChanged, Saved, UserSet
from lumad.display.events import Follow, Step
from lumad.display.parts.learner import Correction
from lumad.display.state import Display, Stage
from lumad.light.colour import NEUTRAL
from lumad.store.records import BacklightRecord
from lumad.values import MOST_NITS, clamp_ceiling


def choose(display: Display, nits: float, most_nits: float | None = None) -> None:
    nits = clamp_ceiling(nits, most_nits or display.model.panel.high_nits)
    display.preferences.choose_ceiling(nits, display.room_factor)
    display.resolve()


def set_by_hand(display: Display, nits: float, shared: bool, leads: bool) -> None:
    """In mode `auto` this is the light, and a correction. In any other it is the ceiling."""
    before_nits, beyond = display.brightness_nits, _beyond_by_following(display)
    nits = clamp_ceiling(nits, display.model.panel.high_nits)
    if display.learns:
        corrections.correct(display, Correction(before_nits, nits, shared), display.zone)
    else:
        choose(display, nits)
    if leads:
        display.link.lead(nits / (before_nits * beyond), None)


def step(display: Display, step: Step | Follow) -> None:
    """A step starts from a ceiling that the controls can show, so that no later key press is lost."""
    if isinstance(step, Follow) or not step.change.relative:
        display.backlight.pace.on_slider()
    if isinstance(step, Follow):
        _follow_the_desk(display, step)
        return
    backlight, panel, nits = display.backlight, display.model.panel, display.brightness_nits
    target = backlight.target and backlight.target.undimmed
    if target and backlight.answers and not target.compensate:
        share = 1 if display.learns else min(target.white_nits / target.ceiling_nits, 1)
        at_bottom = not display.has_ramp and backlight.code <= panel.lowest_code
        if step.change.amount < 0:
            nits = min(nits, panel.white_nits(panel.top_code, display.tint) / share)
        elif at_bottom and display.white_nits > target.white_nits:
            nits = min(display.white_nits / share, panel.high_nits)
    set_by_hand(display, step.change.asked_nits(nits, panel.high_nits), step.shared, step.leads)


def follow(display: Display, change: Change) -> Stage:
    """Make a change from outside the ceiling, so that it needs no write."""
    before_nits = display.ceiling_nits
    if isinstance(change, UserSet):
        # A key must reach the panel's most light on battery too, where the ceiling cannot rise for it.
        if (share := display.battery_share) < 1 and change.nits > (
            high_nits := display.model.panel.high_nits
        ):
            display.desktop.keep_on_battery(share * change.nits / high_nits)
        _follow_the_user(display, change)
    elif isinstance(change, Saved):
        display.desktop.keep_on_battery(change.share)
    elif isinstance(change, RoomChanged):
        display.desktop.ambient.scale(change.factor, display.agenda.now.wall_s)
        display.resolve()
    # The backlight is where this ceiling wants it, unless that is out of range.
    meant_nits = before_nits * change.factor if isinstance(change, RoomChanged) else display.ceiling_nits
    clamped = not math.isclose(display.ceiling_nits, meant_nits)
    if (display.ceiling_nits != before_nits or (change and display.learns)) and not clamped:
        display.backlight.serve(display.ceiling_nits, display.tint)
    return Stage.DECIDE


def adopt(display: Display, nits: float) -> None:
    """The user has chosen this ceiling by putting the backlight where it now is."""
    choose(display, nits)
    _accept_code(display)


def set_in_menu(display: Display, code: int, before: BacklightRecord) -> float | None:
    """Return the ceiling that the user set in the monitor's menu just before it slept or was unplugged."""
    backlight, panel, ceiling_nits = display.backlight, display.model.panel, display.ceiling_nits
    if not (backlight.wears and backlight.contact.just_woken) or display.config.undoes_outside_changes:
        return None
    if before.max_code != panel.max_code:
        return None
    rest_code = backlight_code(panel, ceiling_nits, NEUTRAL, has_ramp=True)
    if before.rest_code is None or abs(before.rest_code - rest_code) > 1 or backlight.outside.overruled:
        return None  # a newer ceiling has come since
    # A ramp that only trims between two codes is left out, so that the new ceiling needs no write.
    seen_nits = panel.white_nits(before.rest_code) if rest_code > panel.lowest_code else ceiling_nits
    return seen_nits * panel.white_nits(code) / max(panel.white_nits(before.code), 1e-9)


def unbounded_nits(display: Display) -> float:
    """The brightness that the display would have if its range had no end."""
    ceiling = display.preferences.ceiling
    return display.brightness_nits * _beyond(display, display.link.wanted_nits(ceiling) or ceiling.value)


def _follow_the_user(display: Display, change: UserSet) -> None:
    """A laptop's panel leads the desk, and so does a desktop's key for all displays."""
    mode, high_nits, key = display.mode, display.model.panel.high_nits, display.desktop.key_is_for_all
    if key and display.link.hears_echo:
        return
    shared, beyond = display.hardware.main_panel if key is None else key, _beyond_by_following(display)
    if display.learns:
        zone, before_nits, rested = display.zone, display.brightness_nits, display.learner.rested_zone
        # A monitor's menu may be seen only when the next picture has come.
        if zone is not None and rested is not None and rested != zone:
            zone, before_nits = rested, display.ceiling_nits * display.levels[rested]
        nits = clamp_ceiling(change.nits, high_nits)
        corrections.correct(display, Correction(before_nits, nits, shared, change.undoes_s), zone)
        _accept_code(display)
        mode.keep_backlight()
    else:
        before_nits = mode.unbounded_nits(display.ceiling_nits)
        adopt(display, mode.ceiling_for(change.nits, change.target, high_nits))
        nits = mode.unbounded_nits(display.ceiling_nits)
    if shared:
        display.link.lead(nits / (before_nits * beyond), change.undoes_s)


def _follow_the_desk(display: Display, follow: Follow) -> None:
    """The ceiling may pass the display's range, which so keeps its offset for the way back."""
    before_nits = unbounded_nits(display)
    nits = before_nits * follow.ratio
    if display.learns:
        corrections.correct(display, Correction(before_nits, nits, True, follow.undoes_s), display.zone)
    else:
        choose(display, nits, MOST_NITS)
    display.link.note(display.preferences.ceiling, nits / _share(display))


def _beyond(display: Display, wanted_ceiling_nits: float) -> float:
    """Return the brightness under this ceiling if the range had no end, over the one that it gives."""
    nits = wanted_ceiling_nits * _share(display)
    return nits / clamp_ceiling(nits, display.model.calibrated.high_nits)


def _beyond_by_following(display: Display) -> float:
    wanted_nits = display.link.wanted_nits(display.preferences.ceiling)
    return _beyond(display, wanted_nits) if wanted_nits else 1.0


def _share(display: Display) -> float:
    return display.learner.share(display.zone) if display.learns else 1.0


def _accept_code(display: Display) -> None:
    display.backlight.accept_code()
    if display.backlight.wears:
        display.learnt.note_menu(display.backlight.code)

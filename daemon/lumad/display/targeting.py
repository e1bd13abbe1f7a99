"""From a display's settings and its mode's wish to the target of its two controls."""

import math

from lumad.automation.precedence import AMBIENT, CONFIG, NIGHT_LIGHT, RULE
from lumad.control.fade import LONGEST_S, QUICK_S
from lumad.control.steering import HEADROOM
from lumad.control.target import Target
from lumad.display.backlight.reach import Footing
from lumad.display.events import Shutdown
from lumad.display.state import Display
from lumad.light import LEAST_WHITE_NITS
from lumad.light.colour import Gains
from lumad.modes.calm import BAND
from lumad.modes.wish import Look, Wish
from lumad.settings import CURVE, TEMPERATURE
from lumadrivers.desktop.controls import Turn

_AMBIENT_HEADROOM = 1.25  # so that an unwatched dawn costs a monitor a few writes, and not one for each code
_UNSEEN = 0.04  # of white, which may blink by so much
_WRITES_FOR_STEPS = 8  # with fewer left, a rise is made in one write, though it blinks
_SHARED_ROOM = 0.015  # of the most light, over the ceiling, so that the ramp can undo a desktop's rounding
_FINE = 0.01  # of white, by which a glide may miss its way
_COARSE = 1.04  # times the light of one code that the next gives: a trade with the ramp would show
_LARGEST_STEP = 0.05  # of a lowered backlight's light, that one code may be: the ramp dips by that much
_SPARE_WRITES = 4  # that a mode keeps in hand before it lowers a backlight, as it may rise in steps


def held_wish(display: Display) -> Wish | None:
    """The wish while the light is not the mode's to choose."""
    hold, ceiling_nits = display.hold, display.ceiling_nits
    if display.shutdown:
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
    if display.asleep or held_wish(display):
        return Look.NONE
    by_mode, learner = display.mode.look(display.abilities), display.learner
    if len(set(display.levels)) == 1 and not (learner.keeps_first_light or learner.unplaced):
        by_mode = Look.NONE
    return Look.CUTS if by_mode is Look.NONE and display.preferences.looks else by_mode


def aim(display: Display, wish: Wish, ceiling_nits: float) -> None:
    backlight, target = display.backlight, _target(display, wish, ceiling_nits)
    if backlight.target and target.tint != backlight.target.tint:
        display.ramp.expect_new_tint()
    if target != backlight.target:
        ruled = backlight.target is not None and target.ruled != backlight.target.ruled
        fade_s = _fade_s(display, wish, ruled)
        backlight.pace.fade_within(LONGEST_S if wish.unfinished and wish.is_moving and not ruled else fade_s)
        display.ramp.fade_within(fade_s)
        # The input that ends a dim may be a brightness key, whose write a step of a fade could overwrite.
        if display.desktop.turn is Turn.RESTORING and backlight.target and target.dim > backlight.target.dim:
            backlight.pace.fade_within(0.0)
        if (
            display.preferences.inputs.locked
            and not backlight.wears
            and _only_trades(backlight.target, target)
        ):
            backlight.pace.fade_within(0.0)  # the seat may be gone in a moment
            display.ramp.fade_within(0.0)
    if display.commanded or display.shutdown:
        display.ramp.loads.refill()  # a command always gets its fade
    # The ramp makes most moves with no write, and so without the reading that comes before one.
    unread = backlight.wears and backlight.answers and not (backlight.contact.fresh or display.commanded)
    if wish.at_cut and unread and display.mode.spend_a_look():
        backlight.contact.check()
    backlight.aim(target, display.model.panel, display.commanded)
    display.commanded = False


def _only_trades(old: Target | None, new: Target) -> bool:
    return old is not None and old.reach_nits != new.reach_nits and old.white_nits == new.white_nits


def _fade_s(display: Display, wish: Wish, ruled: bool) -> float:
    """A fade of a rationed ramp would never arrive, so it gets each automatic move in one load."""
    if display.commanded or wish.compensate:
        return LONGEST_S
    if display.ramp.rationed:
        return 0.0
    return QUICK_S if ruled or (wish.at_cut and not wish.is_moving) else LONGEST_S


def _target(display: Display, wish: Wish, ceiling_nits: float) -> Target:
    """Turn a wish into a target. Each paragraph may overrule those above it."""
    backlight, sensor, hold = display.backlight, display.sensor, display.hold
    wears, has_ramp, tint = display.has_budget, display.has_ramp, _next_tint(display)
    white_nits, compensate, reach_nits = wish.white_nits, wish.compensate, None

    # A measurement or a sensor's probe names the very code.
    code = hold.code if hold and hold.bypasses_calibration else sensor.probe_code if sensor else None
    headroom = HEADROOM if sensor and display.model.sensor_line is not None else 1.0

    # A backlight that wears follows a moving white in few steps, and the ramp carries all between.
    if wears and wish.heading_nits is not None and has_ramp:
        # Only a write tells a monitor that HDR has locked at full from one that the user has set so.
        trade = backlight.outside.jumped_to_full
        white_nits, reach_nits = display.mode.reach(
            wish, ceiling_nits, _footing(display, ceiling_nits), trade
        )
    elif wears and wish.heading_nits is not None:
        white_nits = display.mode.bare_reach_nits(wish, ceiling_nits, display.commanded)

    # The ramp also spares a coarse backlight's steps, except in the modes that are there to save power.
    elif has_ramp and display.mode.look(display.abilities).is_seldom and _is_coarse(display, ceiling_nits):
        reach_nits = max(white_nits, ceiling_nits)

    # A fine backlight makes a glide alone, as it would wait for each trim of a rationed ramp.
    elif display.ramp.rationed and wish.unfinished and wish.is_moving and not compensate:
        nits = display.model.panel.white_nits(math.floor(display.model.panel.exact_code(white_nits)))
        white_nits = nits if math.isclose(nits, white_nits, rel_tol=_FINE) else white_nits

    # A lock may end in a switch of user, after which logind allows no write. So only the ramp dims then.
    if locked := display.preferences.inputs.locked:
        white_nits, reach_nits = white_nits if has_ramp and not compensate else ceiling_nits, ceiling_nits

    # Unwatched, a backlight that wears is written once for a slow automatic change, which the ramp makes.
    ceiling, kelvin = display.preferences.ceiling, display.preferences.winners[TEMPERATURE.name]
    roams = wears and _roams(display)
    watched = wears and code is None and not locked and _is_watched(display, wish, roams, white_nits, tint)
    if roams and not watched and (ceiling.source == AMBIENT or kelvin.source == NIGHT_LIGHT):
        headroom = max(headroom, _AMBIENT_HEADROOM)
    if slow := roams and not watched and has_ramp and bool(ceiling.ends or kelvin.ends):
        panel = display.model.panel
        ends = zip(ceiling.ends or [ceiling.value] * 2, kelvin.ends or [kelvin.value] * 2, strict=True)
        most_nits = max(nits / panel.primaries.luminance(panel.tint(each)) for nits, each in ends)
        room = max(most_nits * panel.primaries.luminance(tint) / ceiling_nits, 1)
        reach_nits = (reach_nits or white_nits) * room

    # Watched, it moves only as white does.
    if watched and backlight.target and display.ramp.gains:
        red, green, blue = (each / backlight.target.dim for each in display.ramp.gains)
        gains = red, green, blue
        reach_nits, lag = reach_nits or white_nits, _lag(display, wish)
        white_nits, reach_nits = display.trades.avoid(white_nits, reach_nits, tint, lag, gains, backlight)
    else:
        display.trades.wait(put_off=False)

    # Under a rule's dim or the desktop's dimming, a backlight that wears stays, and the ramp dims.
    ruled, by_desktop = display.ruled_share, display.idle_share * display.battery_share
    if (dim := min(max(ruled * by_desktop, LEAST_WHITE_NITS / white_nits), 1.0)) < 1:
        reach_nits = (reach_nits or white_nits) if wears and has_ramp else reach_nits and reach_nits * dim
        white_nits *= dim

    # A backlight that the desktop writes too carries the ceiling alone, and leaves the wish to the ramp.
    sharing = display.desktop.sharing if backlight.answers else None
    if sharing:
        present_nits = backlight.panel.white_nits(backlight.code, tint)
        room_nits = _SHARED_ROOM * backlight.panel.high_nits * has_ramp
        too_low = present_nits < ceiling_nits and sharing.may_raise
        may_lower = sharing.may_lower or (sharing.may_raise and not has_ramp)
        too_high = present_nits > ceiling_nits + 2 * room_nits and may_lower
        writes = (too_low or too_high) and backlight.served != (ceiling_nits, tint)
        reach_nits = ceiling_nits + room_nits if writes else present_nits

    target = Target(
        white_nits=white_nits,
        ceiling_nits=ceiling_nits,
        tint=tint,
        headroom=headroom,
        code=code,
        tone=wish.tone,
        curve=display.model.curve,
        compensate=compensate,
        knee_top=wish.knee_top,
        reach_nits=reach_nits,
        gliding=wish.compensate or wish.is_moving,
        roams=roams,
        slow=slow,
        shared=sharing is not None,
        as_found=ceiling.source == CONFIG and backlight.stored.is_as_found,
        dim=dim,
        ruled=ruled,
        by_rule=wears and ceiling.source == RULE,
    )
    if not display.shutdown:
        return target

    # At a shutdown, a backlight that was raised under a tint comes down too, unless that tint will be back.
    for_good = display.shutdown is Shutdown.FOR_GOOD and not sharing
    code = backlight.codes(target)._replace(has_ramp=False).untinted_ceiling if for_good else None
    return target._replace(at_once=True, code=code)


def _footing(display: Display, ceiling_nits: float) -> Footing:
    backlight, panel, now = display.backlight, display.model.panel, display.agenda.now
    budget, ledger, code = backlight.budget, backlight.ledger, max(backlight.next_code, 1)
    nits = panel.white_nits(code, display.tint)
    held = not backlight.answers or display.desktop.sharing is not None or backlight.shown.away
    held |= display.preferences.inputs.locked
    affords = budget and budget.has(_SPARE_WRITES, ledger, now) and not budget.is_too_soon(ledger, now)
    fine_nits = (nits - panel.white_nits(code - 1, display.tint)) / _LARGEST_STEP
    lowest = fine_nits / ceiling_nits if affords and not held else 1.0
    return Footing(nits / ceiling_nits, lowest, held, display.commanded)


def _next_tint(display: Display) -> Gains:
    """A tint takes light that the backlight makes up, so one that does not wear gets there in small steps."""
    backlight, tint, luminance = display.backlight, display.tint, display.model.panel.primaries.luminance
    if not backlight.target or (last := backlight.target.tint) == tint:
        return tint
    glides = backlight.answers and display.has_ramp and not (display.has_budget or display.desktop.sharing)
    if not glides or display.commanded or display.hold or display.shutdown:
        return tint
    if not display.arrived:
        return last
    steps = abs(luminance(tint) / luminance(last) - 1) / _UNSEEN
    red, green, blue = (a + (b - a) / max(steps, 1) for a, b in zip(last, tint, strict=True))
    return (red, green, blue) if steps > 1 else tint


def _is_watched(display: Display, wish: Wish, roams: bool, white_nits: float, tint: Gains) -> bool:
    """Return whether an automatic source must do without a trade of the ramp for the backlight."""
    backlight, trades, last = display.backlight, display.trades, display.backlight.target
    if not (last and (roams or last.roams or trades.put_off) and display.has_ramp and backlight.answers):
        return False
    if display.commanded or display.hold or display.shutdown or display.desktop.sharing or trades.are_free:
        return False
    if backlight.is_called_back or backlight.contact.just_woken or backlight.outside.jumped_to_full:
        return False
    if white_nits <= backlight.panel.white_nits(backlight.next_code, tint) * (1 + _lag(display, wish)):
        return True
    # A desktop's own fade names no end, and would take a write for each of its steps.
    ceiling, kelvin = display.preferences.ceiling, display.preferences.winners[TEMPERATURE.name]
    if (ceiling.source == AMBIENT or kelvin.source == NIGHT_LIGHT) and not ceiling.ends:
        trades.free_if_hurried(backlight.next_code)
    return backlight.codes(last).affords(_WRITES_FOR_STEPS) and not trades.are_free


def _lag(display: Display, wish: Wish) -> float:
    """By what share a white that is still rising may fall short, so that it takes few writes."""
    ceiling, kelvin = display.preferences.ceiling, display.preferences.winners[TEMPERATURE.name]
    if ceiling.is_lamp_half_on:
        return 0.0
    if ceiling.source == AMBIENT and ceiling.ends:  # the room's change may yet prove a flash
        return float((1 + BAND) * ceiling.value / min(ceiling.ends) - 1)
    if ceiling.ends or ceiling.source == AMBIENT or wish.is_moving:
        return BAND
    return _UNSEEN if kelvin.ends or kelvin.source == NIGHT_LIGHT else 0.0


def _is_coarse(display: Display, ceiling_nits: float) -> bool:
    """It is judged at half the ceiling, which is as low as those modes go by default."""
    panel = display.model.panel
    code = max(panel.exact_code(ceiling_nits / 2), panel.lowest_code)
    return panel.white_nits(code + 1) > _COARSE * panel.white_nits(code)


def _roams(display: Display) -> bool:
    """Return whether the ceiling or the tint can change by itself."""
    preferences, curve = display.preferences, display.preferences.winners[CURVE.name]
    if curve.value == "gsdf" and curve.source != RULE:
        return False
    by_desktop = display.desktop.follows_room or preferences.winners[TEMPERATURE.name].source == NIGHT_LIGHT
    by_another = preferences.ceiling.automatic and preferences.ceiling.source != AMBIENT
    by_advice = any(each.takes_light for each in preferences.inputs.advice)
    return by_desktop or by_another or by_advice or preferences.inputs.automation.moves_the_ceiling

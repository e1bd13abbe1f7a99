"""The one way through a display: take an event in, decide, move the controls, and give the effects out."""

import math

from lumad.automation.precedence import CONFIG
from lumad.control.budget import DIMMING_PACE_S, Moment, Refusal
from lumad.control.fade import FRAME_S
from lumad.display import ceiling, corrections, other_pictures, reactions, second_chances, targeting
from lumad.display.effects import Announce, Effect, Notify, Order
from lumad.display.events import CaptureFailed, Event, Frame, Timer
from lumad.display.state import Display, Stage
from lumad.light.colour import NEUTRAL
from lumad.modes.wish import Settings
from lumad.settings import CEILING

_RETRIES_S = {Refusal.TOO_SOON: DIMMING_PACE_S, Refusal.SPENT: 600.0}
_PICTURE_NEWS = (Frame, CaptureFailed)
_SHORT, _SHORT_NO_MORE = 0.98, 0.99  # the shares of the ceiling at which a warning begins and ends


def update(display: Display, event: Event, now: Moment) -> list[Effect]:
    """Change the state for this event, and return what the shell is to do. This does no I/O."""
    display.agenda.begin(event, now)
    display.due = max(display.due, reactions.react(display, event))
    # The shell answers these two questions at once, and the stage that is due runs after the answer.
    if display.due and not (display.ramp.asking or display.backlight.contact.job is Order.PEEK_BACKLIGHT):
        stage, display.due = display.due, Stage.NONE
        if stage is not Stage.DECIDE or _decide(display):
            _move(display, after_write=stage is Stage.MOVE_AFTER_WRITE)
        if not display.due:
            _follow_up(display, decided=stage is Stage.DECIDE)
    if (isinstance(event, _PICTURE_NEWS) or event is Timer.MODE_TICK) and display.ramp.glance_is_due:
        display.ramp.check(display.recipe)
    if wish := not display.due and display.mode.wish:
        awaited = wish.awaits_user or display.backlight.shown.awaits_user
        display.user.want(awaited and not (display.resting or display.waiting))
    display.backlight.contact.start_due_read()
    other_pictures.follow_up(display)
    return display.agenda.take()


def _decide(display: Display) -> bool:
    """Work out the settings, the wish and the target. Return False if the display must wait or rest."""
    agenda, preferences, capture = display.agenda, display.preferences, display.capture
    backlight, ramp = display.backlight, display.ramp
    display.resolve()
    display.mode.wait(display.mode_name, restart=capture.statistics is None)
    agenda.cancel(Timer.DECIDE)
    if preferences.pause_end_s:
        agenda.set(Timer.DECIDE, preferences.pause_end_s - agenda.now.wall_s)
    while display.steps and not (backlight.contact.searching or backlight.checking):
        ceiling.step(display, display.steps.pop(0))
        display.commanded = True
        display.mode.forget_light_set_by_hand()
    capture.want(targeting.look(display))
    display.model.choose_curve(display.curve_name, display.config)
    display.decided_owing_write = backlight.write_owed
    if display.resting and ramp.toning.boost > 1:
        # A boost is right for one backlight code and one picture, and neither is watched while resting.
        ramp.drop_boost()
        ramp.load(display.recipe)
        ramp.rest()
    if display.waiting or display.resting:
        return False
    former_dimming = display.desktop.requests.former_dimming
    if former_dimming < 1 and preferences.ceiling.source == CONFIG:
        ceiling.choose(display, display.ceiling_nits * former_dimming)
    share = display.desktop.take_share_as_found()
    if 0 < share < 1 and preferences.ceiling.source == CONFIG and CEILING.name not in display.config.settings:
        ceiling.choose(display, display.ceiling_nits / share)
    chosen = preferences.chosen_ceiling(display.model.first_nits)
    settings = Settings(
        display.ceiling_nits,
        display.config.modes,
        display.abilities,
        display.user.known,
        display.levels,
        chosen,
        preferences.steady,
    )
    if held := targeting.held_wish(display):
        wish = display.mode.hold(held)
    else:
        wish = display.mode.run(capture.statistics, settings, live=not capture.problem)
    if display.learner.unplaced and (wish.zone or capture.problem):
        corrections.place(display, display.learner.unplaced)
        return _decide(display)
    targeting.aim(display, wish, settings.ceiling_nits)
    if not display.steps and display.learnt.take_request() and second_chances.give(display):
        return _decide(display)
    # A panel whose backlight lumad cannot drive is left to the desktop, even with a ramp.
    ours = backlight.answers or (display.has_ramp and not display.hardware.internal)
    if not display.steps:
        display.desktop.move_slider(display.brightness_nits, backlight, ours, display.learns)
    _warn_if_short(display)
    return True


def _move(display: Display, after_write: bool) -> None:
    """Take one step towards the target, in an order that never flashes, and at the ramp's rate."""
    agenda, backlight, ramp = display.agenda, display.backlight, display.ramp
    contact, target, now_s = backlight.contact, backlight.target, agenda.now_s
    if target is None or display.resting or contact.searching:
        return
    wait_s = ramp.loads.wait_s(now_s)
    if wait_s and not after_write:
        agenda.set(Timer.STEP, wait_s)
        return
    if backlight.may_write and not (wait_s or contact.fresh) and contact.peek():
        display.due = Stage.MOVE
        return

    panel, write, stale = backlight.panel, backlight.plan(target), ramp.is_stale(display.recipe)
    loads = ramp.move_gains(target, panel, backlight.code, backlight.heading(target, write), stale)
    reads, sends, wake_s = False, False, math.inf if ramp.at_goal else ramp.free_s
    if write and (write.code <= backlight.code or ramp.at_goal):  # before a rise, the ramp darkens
        if now_s < (due_s := backlight.due_s(target, write)):
            wake_s = min(wake_s, due_s)
        elif not wait_s and contact.fresh and other_pictures.awaits_input(display):
            contact.check()
        elif wait_s or not contact.fresh:  # a reading must first show that nobody has moved it
            reads = not wait_s
        else:
            # Highlights clip for as long as a compensated backlight is too low, and its rise does not show.
            hidden = target.compensate and ramp.toning.picture == target.picture_share(panel)
            # Nor is a rise by one code faded, as the ramp has darkened for it already.
            at_once = write.code > backlight.code and (hidden or write.code == backlight.code + 1)
            sends = backlight.begin(write, may_fade=not at_once)
            wake_s = now_s + FRAME_S if ramp.at_goal and not sends else wake_s
    code = max(backlight.code, backlight.next_code)  # a boost for the higher code lets the darkening go first
    loads = ramp.move_tone(target, panel, code, display.arrived, backlight.pace.fading, loads)
    if not ramp.toned:
        wake_s = min(wake_s, ramp.free_s if ramp.free_s > now_s else now_s + FRAME_S)

    if wait_s or wake_s < math.inf:
        agenda.set(Timer.STEP, wait_s or wake_s - now_s)
    else:
        agenda.cancel(Timer.STEP)
    if loads:
        ramp.load(display.recipe)
    if sends:
        if backlight.wears:
            display.learnt.note_codes(backlight.code, backlight.next_code)
        backlight.send()
    elif reads:
        contact.freshen()


def _follow_up(display: Display, decided: bool) -> None:
    """Let the parts that watch the light see where it is now."""
    agenda, backlight, target = display.agenda, display.backlight, display.backlight.target
    if not backlight.checking:
        if target:
            gains = display.ramp.gains or NEUTRAL
            backlight.outside.note_light(target, backlight.panel, backlight.code, gains, display.at_target)
        if display.at_target and display.learns:
            display.learner.note_rest(display.zone)
        display.preferences.end_backdating()
    if backlight.contact.kind and not backlight.contact.searching:
        backlight.store()
    if sensor := display.sensor:
        measured = display.hold and display.hold.bypasses_calibration
        if display.resting or measured or display.hardware.saves_power or display.model.sensor_line is None:
            sensor.rest()
        else:
            sensor.follow_light(backlight.code, display.at_target)
    # With no ramp to make the change meanwhile, an automatic ceiling or a dim must get its write in the end.
    automatic = target and (target.roams or target.ruled < 1)
    if automatic and not display.has_ramp and backlight.refusal in _RETRIES_S:
        agenda.start(Timer.RECONSIDER, _RETRIES_S[backlight.refusal])
    if display.decided_owing_write and not backlight.write_owed:  # the mode may have the backlight back
        agenda.set(Timer.DECIDE, 0)
    if display.tint_lags and display.arrived and not (display.resting or display.waiting):
        agenda.set(Timer.DECIDE, 0)
    passing = not decided and target and (target.gliding or not display.arrived)
    agenda.add(Announce.PASSING if passing else Announce.NEWS)


def _warn_if_short(display: Display) -> None:
    """Only ageing counts here. A ceiling over the range, or one that a tint spoils, is reported elsewhere."""
    was_short, nits = display.falls_short, display.ceiling_nits
    display.falls_short = display.model.panel.high_nits < nits * (_SHORT_NO_MORE if was_short else _SHORT)
    if display.falls_short and not was_short:
        display.agenda.add(Notify.FALLS_SHORT)

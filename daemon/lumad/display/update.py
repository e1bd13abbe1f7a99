"""The one way through a display: take an event in, decide, move the controls, and give the effects out."""

import math

from lumad.automation.precedence import CONFIG
from lumad.control.budget import DIMMING_PACE_S, Moment, Refusal
from lumad.display import reactions, targeting
from lumad.display.effects import Announce, Effect, Notify
from lumad.display.events import CaptureFailed, Event, Frame, Timer
from lumad.display.parts.backlight import Job
from lumad.display.state import Display, Stage
from lumad.modes.wish import Settings

_RETRIES_S = {Refusal.TOO_SOON: DIMMING_PACE_S, Refusal.SPENT: 600.0}
_PICTURE_NEWS = (Frame, CaptureFailed)
_SHORT, _SHORT_NO_MORE = 0.98, 0.99  # the shares of the ceiling at which a warning begins and ends


def update(display: Display, event: Event, now: Moment) -> list[Effect]:
    """Change the state for this event, and return what the shell is to do. This does no I/O."""
    display.agenda.begin(event, now)
    display.due = max(display.due, reactions.react(display, event))
    # The shell answers these two questions at once, and the stage that is due runs after the answer.
    if display.due and not (display.ramp.asking or display.backlight.job is Job.PEEK):
        stage, display.due = display.due, Stage.NONE
        if stage is not Stage.DECIDE or _decide(display):
            _move(display, after_write=stage is Stage.MOVE_AFTER_WRITE)
        if not display.due:
            _follow_up(display, decided=stage is Stage.DECIDE)
    if (isinstance(event, _PICTURE_NEWS) or event is Timer.MODE_TICK) and display.ramp.glance_is_due:
        display.ramp.check(display.recipe)
    display.backlight.start_next_job()
    return display.agenda.take()


def _decide(display: Display) -> bool:
    """Work out the settings, the wish and the target. Return False if the display must wait or rest."""
    agenda, loop, preferences, capture = display.agenda, display.loop, display.preferences, display.capture
    display.resolve()
    display.mode.wait(display.mode_name, restart=capture.statistics is None)
    agenda.cancel(Timer.DECIDE)
    if preferences.pause_end_s:
        agenda.set(Timer.DECIDE, preferences.pause_end_s - agenda.now.wall_s)
    capture.want(targeting.look(display))
    while display.steps and not (display.backlight.searching or display.backlight.checking):
        targeting.step_ceiling(display, display.steps.pop(0))
        display.commanded = True
        display.mode.forget_light_set_by_hand()
    display.model.choose_curve(display.curve_name, display.config)
    display.decided_owing_write = loop.write_owed
    if display.resting and loop.gains and loop.toning.boost > 1:
        # A boost is right for one backlight code and one picture, and neither is watched while resting.
        loop.drop_boost()
        display.ramp.load(loop.gains, display.recipe)
        display.ramp.rest()
    if display.waiting or display.resting:
        return False
    former_dimming = display.desktop.requests.former_dimming
    if former_dimming < 1 and preferences.ceiling.source == CONFIG:
        targeting.choose_ceiling(display, display.ceiling_nits * former_dimming)
    settings = Settings(display.ceiling_nits, display.config.modes, display.abilities)
    if held := targeting.held_wish(display):
        wish = display.mode.hold(held)
    else:
        wish = display.mode.run(capture.statistics, settings, live=not capture.problem)
    targeting.aim(display, wish, settings)
    display.desktop.move_slider(settings.ceiling_nits, display.hardware.internal)
    _warn_if_short(display)
    return True


def _move(display: Display, after_write: bool) -> None:
    """Take one step towards the target. Both controls keep to the ramp's pace."""
    agenda, loop, backlight, ramp = display.agenda, display.loop, display.backlight, display.ramp
    if display.resting or backlight.searching:
        return
    wait_s = ramp.pace.wait_s(agenda.now_s)
    if wait_s and not after_write:
        agenda.set(Timer.STEP, wait_s)
        return
    if loop.may_write and not (wait_s or backlight.fresh) and backlight.peek():
        display.due = Stage.MOVE
        return
    step = loop.step(agenda.now, backlight.fresh and not wait_s, ramp.is_stale(display.recipe))
    if wait_s or step.wake_s < math.inf:
        agenda.set(Timer.STEP, wait_s or step.wake_s - agenda.now_s)
    else:
        agenda.cancel(Timer.STEP)
    if step.load:
        ramp.load(step.load, display.recipe)
    if step.write is not None:
        if backlight.wears:
            display.learnt.note_codes(loop.code, step.write)
        display.stored.follow(loop, writing=True)
        backlight.write(step.write)
    elif step.read and not wait_s:
        backlight.freshen()


def _follow_up(display: Display, decided: bool) -> None:
    """Let the parts that watch the light see where it is now."""
    agenda, loop, backlight = display.agenda, display.loop, display.backlight
    if not backlight.checking:
        display.outside.note_light()
        display.preferences.end_backdating()
    if backlight.kind and not backlight.searching:
        display.stored.follow(loop, writing=False)
    if display.sensor and (display.resting or (display.hold and display.hold.bypasses_calibration)):
        display.sensor.rest()
    elif display.sensor:
        display.sensor.follow_light()
    # With no ramp to make the change meanwhile, an automatic ceiling must get its write in the end.
    stuck = loop.gains is None and loop.target and loop.target.roams
    if stuck and loop.refusal in _RETRIES_S and not agenda.is_set(Timer.RECONSIDER):
        agenda.set(Timer.RECONSIDER, _RETRIES_S[loop.refusal])
    if display.decided_owing_write and not loop.write_owed:  # the mode may have the backlight back
        agenda.set(Timer.DECIDE, 0)
    passing = not decided and loop.target and (loop.target.gliding or not loop.arrived)
    agenda.add(Announce.PASSING if passing else Announce.NEWS)


def _warn_if_short(display: Display) -> None:
    """Only ageing counts here. A ceiling over the range, or one that a tint spoils, is reported elsewhere."""
    was_short, nits, hardware = display.falls_short, display.ceiling_nits, display.hardware
    display.falls_short = display.model.panel.high_nits < nits * (_SHORT_NO_MORE if was_short else _SHORT)
    if display.falls_short and not was_short:
        body = f"{hardware.name} on {hardware.connector} has dimmed, and cannot give {nits:.0f} cd/m²."
        display.agenda.add(Notify("A display can no longer reach its ceiling", body))

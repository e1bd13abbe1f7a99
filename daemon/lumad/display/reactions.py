"""Hands each event to the parts that it concerns. Every function returns the stage that is then due."""

from typing import assert_never

from lumad.display import backlight_news, events, holding, targeting
from lumad.display.events import Event, Inputs, Notice, Parting, Timer
from lumad.display.hardware import Driver
from lumad.display.parts.backlight import Backlight, Job
from lumad.display.parts.capture import Capture
from lumad.display.parts.mode import Following
from lumad.display.parts.outside_changes import OutsideChanges, RoomChanged
from lumad.display.parts.ramp import Ramp
from lumad.display.state import Display, Stage
from lumad.store.records import MonitorRecord
from lumad.values import clamp_ceiling
from lumadrivers.desktop.controls import Requests

_OUTPUT_DUE_S = 3.0


def react(display: Display, event: Event) -> Stage:
    if display.hold and (cause := holding.cause_of_end(display, event)):
        holding.break_hold(display, cause)
        _hand_on(display, event)
        return Stage.DECIDE
    return _hand_on(display, event)


def _hand_on(display: Display, event: Event) -> Stage:
    match event:
        case events.Frame():
            display.capture.on_frame(event)
            return _on_picture(display)
        case Timer():
            return _on_timer(display, event)
        case Notice():
            return _on_notice(display, event)
        case events.BacklightPeeked(code):
            if display.backlight.on_peeked(code):
                display.outside.on_unmoved()
        case events.BacklightWritten(result):
            return backlight_news.on_written(display, result)
        case events.BacklightRead():
            return backlight_news.on_read(display, event)
        case events.InputAndVolume():
            return backlight_news.on_input_and_volume(display, event)
        case events.IdleTime(idle_s):
            display.outside.on_idle_time(backlight_news.is_time_to_dim(display, idle_s))
        case events.RampSeen(result):
            display.ramp.on_seen(result, display.recipe)
            if result:
                display.loop.ramp_changed(display.ramp.gains)
                return Stage.DECIDE
        case events.CaptureFailed(cause):
            display.capture.on_failure(cause)
            return Stage.DECIDE
        case events.SensorRead(path, result):
            if display.sensor and display.sensor.path == path and display.sensor.on_value(result):
                return _on_sensed(display)
        case events.Attached():
            return _on_attached(display, event)
        case Inputs() | Requests():
            return _on_situation(display, event)
        case events.SliderMoved(share, by_user):
            return _on_slider(display, share, by_user)
        case events.Command(inputs, names_ceiling, step, retakes_ramp):
            display.preferences.hear(inputs)
            display.steps += [step] if step else []
            if retakes_ramp:
                display.ramp.take(display.recipe)
            return _on_command(display, names_ceiling)
        case events.Reconfigured():
            return _on_reconfigured(display, event)
        case events.Held(hold):
            before, display.hold = display.hold, hold
            holding.renew(display)
            if before and hold and hold.nits and before.code == hold.code:  # the ramp alone has to move
                return Stage.DECIDE
            return _on_command(display, names_ceiling=True)
        case events.Calibrated(calibration):
            display.calibration = calibration
            if display.sensor:
                display.sensor.on_calibration()
                display.stored.note_ageing(display.sensor.ageing)
            return _on_command(display, names_ceiling=True)
        case MonitorRecord():
            display.learnt.recall(event)
            display.model.limit(display.learnt.ends(display.model.panel.max_code))
        case _:
            assert_never(event)
    return Stage.NONE


def _on_timer(display: Display, timer: Timer) -> Stage:
    match timer:
        case Timer.STEP:
            return Stage.MOVE
        case Timer.MODE_TICK:
            return _on_picture(display)
        case Timer.DECIDE | Timer.OUTPUT_DUE:
            return Stage.DECIDE
        case Timer.RECONSIDER:
            display.loop.reconsider()
            return Stage.DECIDE
        case Timer.FIRST_FRAME:
            display.capture.on_no_first_frame()
            return Stage.DECIDE
        case Timer.CAPTURE_RETRY:
            display.capture.retry()
        case Timer.BACKLIGHT_RETRY:
            display.backlight.retry()
        case Timer.BACKLIGHT_PROOF | Timer.AFTER_WAKING:
            display.backlight.check()
        case Timer.UNHARMED:
            display.learnt.on_unharmed()
        case Timer.KERNEL_NEWS if display.backlight.peekable and display.backlight.job is Job.WRITE:
            display.outside.on_kernel_news(by_key=False)  # a later peek is cheaper than a read
        case Timer.KERNEL_NEWS:
            if not display.backlight.peek():
                display.backlight.check()
        case Timer.DIMMER:
            change = display.outside.on_dimmer_timer(display.desktop.sharing)
            return Stage.NONE if display.outside.yielded else backlight_news.on_change(display, change)
        case Timer.RAMP_CHECK:
            display.ramp.check(display.recipe)
        case Timer.SENSOR_READ if display.sensor:
            display.sensor.read()
        case Timer.SENSOR_HUNG if display.sensor:
            display.sensor.on_hung()
            return _on_sensed(display)
        case Timer.ROOM_TICK:
            return _on_situation(display, display.desktop.requests)
        case Timer.AFTER_KEY if share := display.desktop.share_after_key():
            return _on_slider(display, share, by_user=True)
    return Stage.NONE


def _on_notice(display: Display, notice: Notice) -> Stage:
    backlight = display.backlight
    match notice:
        case Notice.SLEEP:
            display.asleep = True
            display.agenda.cancel(Timer.STEP)
            display.ramp.rest()
            backlight_news.search(display, waking=True)
            return Stage.DECIDE
        case Notice.WAKE:  # either control may have lost its setting
            display.asleep = False
            backlight_news.search(display, waking=True)
            display.ramp.wake(display.recipe)
            return Stage.DECIDE
        case Notice.SEAT_TAKEN:
            display.stored.lend()
        case Notice.UNPLUGGED if backlight.wears and not display.asleep:
            backlight_news.on_unplugged(display)
        case Notice.MAYBE_POWER_CYCLED if not backlight.searching or display.learnt.quiet_s:
            backlight_news.search(display, waking=True)
        case Notice.DESKTOP_RESETS_BACKLIGHT if backlight.kind and not (display.asleep or backlight.wears):
            display.desktop.shared_backlight.allow_a_write()
            backlight_news.search(display, waking=True)
        case Notice.NEW_DEVICE_NODE:
            backlight.retry_for_new_node()
        case Notice.REFRESH:
            backlight.refresh_for_user()
        case Notice.BACKLIGHT_WRITTEN_TO | Notice.BACKLIGHT_KEY:
            display.outside.on_kernel_news(by_key=notice is Notice.BACKLIGHT_KEY)
        case Notice.DESKTOP_KEY if display.desktop.sharing:
            display.outside.on_desktop_key()
            display.desktop.on_key()
        case Notice.INPUT_SWITCH_DUE if backlight.wears:
            display.other_inputs.on_switch_due(display.loop.target)
            display.learnt.excuse_unplugging()
            return Stage.DECIDE
        case Notice.RAMP_SENT:
            display.ramp.pace.count(display.agenda.now_s)
        case Notice.RAMP_DOUBTED:
            display.ramp.check(display.recipe)
        case Notice.HOLDER_ALIVE:
            holding.renew(display)
    return Stage.NONE


def _on_picture(display: Display) -> Stage:
    state, statistics = display.mode.state, display.capture.statistics
    if not (isinstance(state, Following) and statistics) or display.waiting or display.resting:
        return Stage.DECIDE
    if wish := display.mode.on_frame(statistics, state.settings):
        targeting.aim(display, wish, state.settings)
    return Stage.MOVE if wish else Stage.NONE


def _on_attached(display: Display, event: events.Attached) -> Stage:
    agenda, loop, hardware = display.agenda, display.loop, event.hardware
    display.hardware = hardware
    display.desktop.attach(hardware.sharing, new_slider=Driver.SLIDER in event.replaced)
    display.desktop.hear(event.requests)
    if not event.output_due:
        agenda.cancel(Timer.OUTPUT_DUE)
    elif loop.target is None and Driver.BACKLIGHT in event.replaced:
        agenda.set(Timer.OUTPUT_DUE, _OUTPUT_DUE_S)  # a write made without the ramp would need a second
    if Driver.BACKLIGHT in event.replaced:
        if display.backlight.kind:
            loop.backlight_lost(sent=True, may_hold=True)
        display.backlight.silence()
        display.backlight = Backlight(agenda, hardware.backlight, known=display.stored.record is not None)
        display.outside = OutsideChanges(agenda, loop)
        if display.backlight.kind:
            loop.use_budget(display.config.budget if display.backlight.wears else None)
        backlight_news.search(display, waking=event.plugged)
    if Driver.CAPTURE in event.replaced:
        display.capture = Capture(agenda, hardware.capture)
    if Driver.RAMP in event.replaced:
        if display.ramp.kind:
            loop.ramp_changed(None)
        display.ramp = Ramp(agenda, hardware.ramp)
        display.ramp.take(display.recipe)
    elif not display.asleep:
        display.ramp.check(display.recipe)  # a change of layout often comes with a new table
    return Stage.DECIDE


def _on_command(display: Display, names_ceiling: bool) -> Stage:
    """A change from outside is looked for first, unless the command `names_ceiling` and so replaces it."""
    display.commanded = True
    display.mode.forget_light_set_by_hand()
    display.preferences.end_backdating()
    if display.sensor:
        display.sensor.on_command()
    if names_ceiling:
        display.steps.clear()
        display.desktop.shared_backlight.allow_a_write()
    display.outside.on_command(names_ceiling)
    display.backlight.retry_for_command()
    if display.loop.settled:
        display.backlight.check()
    else:  # it is one of a burst
        display.backlight.freshen()
    return Stage.DECIDE


def _on_reconfigured(display: Display, event: events.Reconfigured) -> Stage:
    before, display.config = display.config, event.config
    display.preferences.hear(event.inputs)
    display.model.reconfigure(display.hardware, event.config)
    if event.config.backlight_codes != before.backlight_codes and display.backlight.kind:
        backlight_news.search(display, waking=False)
    if event.config.sensor != before.sensor:
        if display.sensor:
            display.sensor.rest()
        display.sensor = display.new_sensor()
    display.loop.use_budget(display.loop.budget and event.config.budget)
    display.loop.reconsider()
    display.mode.wait(display.mode_name, restart=True)
    return _on_command(display, names_ceiling=False)


def _on_situation(display: Display, news: Inputs | Requests) -> Stage:
    preferences = display.preferences
    nits, since_s, situation = display.ceiling_nits, preferences.ceiling.since_s, preferences.situation
    if isinstance(news, Inputs):
        preferences.hear(news)
        if news.parting is Parting.FOR_GOOD:
            display.learnt.excuse_unplugging()
            if display.outside.yielded:
                display.outside.take_back()
    else:
        display.desktop.hear(news)
    display.resolve()
    if display.ceiling_nits != nits:
        display.mode.forget_light_set_by_hand()
    if preferences.ceiling.since_s > since_s and display.backlight.wears:  # nothing tells of its menu
        preferences.backdate(situation)
        display.backlight.check()
    return Stage.DECIDE


def _on_slider(display: Display, share: float, by_user: bool) -> Stage:
    nits = clamp_ceiling(share * display.loop.panel.high_nits, display.model.panel.high_nits)
    if not by_user:
        return backlight_news.on_change(display, RoomChanged(nits / display.ceiling_nits))
    display.preferences.end_backdating()
    targeting.choose_ceiling(display, nits)
    return _on_command(display, names_ceiling=True)


def _on_sensed(display: Display) -> Stage:
    sensor, loop = display.sensor, display.loop
    display.resolve()
    if sensor:
        display.stored.note_ageing(sensor.ageing)
    if sensor and sensor.after_command and loop.target:
        display.commanded |= display.model.panel != loop.panel or sensor.probe_code != loop.target.code
    return Stage.DECIDE

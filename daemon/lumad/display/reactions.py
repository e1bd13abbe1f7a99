"""Hands each event to the parts that it concerns. Every function returns the stage that is then due."""

from typing import assert_never

from lumad.display import backlight_reactions, ceiling, events, holding, other_pictures, targeting
from lumad.display.backlight.outside import RoomChanged
from lumad.display.backlight_reactions import search
from lumad.display.effects import Order, WriteBacklight
from lumad.display.events import Event, Inputs, Notice, Shutdown, Timer
from lumad.display.hardware import Driver
from lumad.display.parts.capture import CaptureSupervisor
from lumad.display.parts.habits import Absence
from lumad.display.state import Display, Stage
from lumad.store.contrasts import ContrastRecord
from lumad.store.habits import HabitRecord
from lumad.store.records import BacklightRecord, MonitorRecord
from lumad.store.wiring import Wiring
from lumad.values import clamp_ceiling
from lumadrivers.desktop.controls import Requests, Turn

_OUTPUT_DUE_S = 3.0
_SWITCHING_S = 3.0  # for which a monitor is left alone after a switch of input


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
            display.backlight.on_peeked(code)
        case events.BacklightWritten(result):
            return backlight_reactions.on_written(display, result)
        case events.BacklightRead():
            return backlight_reactions.on_read(display, event)
        case events.InputAndVolume():
            return _on_input_and_volume(display, event)
        case events.IdleTime(idle_s):
            display.backlight.on_idle_time(display.is_time_to_dim(idle_s))
            trades = display.trades.on_idle_time(display.mode.unwatched_s(idle_s))
            return Stage.DECIDE if display.mode.on_idle_time(idle_s) or trades else Stage.NONE
        case events.UserNews(active):
            display.user.on_news(active)
            if active:
                display.backlight.shown.on_user()
            return Stage.DECIDE
        case events.RampSeen(result):
            had_ramp = display.has_ramp
            display.ramp.on_seen(result, display.recipe)
            # A new profile is the user's doing, and gets its write as a command does.
            display.commanded |= display.model.see_profile(display.ramp.profile_white) and had_ramp
            if result:
                display.backlight.on_ramp(display.has_ramp)
                return Stage.DECIDE
        case events.CaptureFailed(cause):
            display.capture.on_failure(cause)
            return Stage.DECIDE
        case events.SensorRead(path, result):
            sensor = display.sensor
            if sensor and sensor.path == path and sensor.on_value(result, display.model, display.backlight):
                return _on_sensed(display)
        case events.Attached():
            return _on_attached(display, event)
        case Inputs() | Requests():
            return _on_situation(display, event)
        case events.SliderMoved():
            return _on_slider(display, event)
        case events.Command(inputs, names_ceiling, step, retakes_ramp):
            display.preferences.hear(inputs)
            if retakes_ramp:
                display.ramp.take(display.recipe)
            _on_command(display, names_ceiling)
            display.learnt.ask_for_light(_is_upward(step) if step else names_ceiling)
            if names_ceiling or isinstance(step, events.Step):
                other_pictures.insist(display, for_all=isinstance(step, events.Step) and step.shared)
            display.steps += [step] if step else []
            if isinstance(step, events.Follow):
                display.link.on_follow()
            elif step is None:
                display.learner.on_command(inputs)
            return Stage.DECIDE
        case events.Reconfigured():
            return _on_reconfigured(display, event)
        case events.Held(hold):
            before, display.hold = display.hold, hold
            holding.renew(display)
            if hold:
                other_pictures.insist(display, for_all=False)
            if before and hold and hold.nits and before.code == hold.code:  # the ramp alone has to move
                return Stage.DECIDE
            return _on_command(display, names_ceiling=True)
        case events.Calibrated(calibration):
            display.calibration = calibration
            if display.sensor:
                display.sensor.on_calibration()
                display.backlight.stored.note_ageing(display.sensor.ageing)
            return _on_command(display, names_ceiling=True)
        case ContrastRecord():
            display.contrast = event
            return Stage.DECIDE
        case HabitRecord():
            display.habits.recall(event)
        case BacklightRecord():
            display.backlight.recall(event)
            search(display, waking=False)
        case events.Standing():
            return other_pictures.on_standing(display, event)
        case Wiring():
            other_pictures.recall(display, event)
        case MonitorRecord():
            display.learnt.recall(event)
            display.model.limit(display.learnt.ends(display.model.panel.max_code))
        case _:
            assert_never(event)
    return Stage.NONE


def _on_timer(display: Display, timer: Timer) -> Stage:
    backlight, contact, sharing = display.backlight, display.backlight.contact, display.desktop.sharing
    match timer:
        case Timer.STEP:
            return Stage.MOVE
        case Timer.MODE_TICK:
            return _on_picture(display)
        case Timer.LIGHT_STAYS:
            return Stage.DECIDE if display.mode.on_light_stays() else Stage.NONE
        case Timer.USER_AWAY:
            display.agenda.add(Order.ASK_IDLE_TIME)
        case Timer.DECIDE:
            return Stage.DECIDE
        case Timer.OUTPUT_DUE:
            display.awaits_output = False
            return Stage.DECIDE
        case Timer.RECONSIDER:
            backlight.reconsider(display.config.budget)
            return Stage.DECIDE
        case Timer.FIRST_FRAME:
            display.capture.on_no_first_frame()
            return Stage.DECIDE
        case Timer.CAPTURE_RETRY:
            display.capture.retry()
        case Timer.BACKLIGHT_RETRY:
            contact.retry()
        case Timer.BACKLIGHT_PROOF:
            contact.check_for_proof()
        case Timer.AFTER_WAKING:
            contact.check()
        case Timer.INPUT_LOOK:
            backlight.shown.on_look()
            contact.check()
            contact.retry_if_silent()
        case Timer.UNHARMED:
            display.learnt.on_unharmed()
            if not display.learnt.record.restarts:
                display.habits.count_tries(0)
        case Timer.KERNEL_NEWS:
            backlight.outside.on_look()
            if contact.peekable and isinstance(contact.job, WriteBacklight):
                backlight.outside.on_kernel_news(by_key=False)  # a later peek is cheaper than a read
            elif not contact.peek():
                contact.check()
        case Timer.DIMMER:
            change = backlight.on_dimmer_timer(follows_room=sharing is not None and sharing.automatic)
            return Stage.NONE if backlight.yielded else ceiling.follow(display, change)
        case Timer.RAMP_CHECK:
            display.ramp.check(display.recipe)
        case Timer.SENSOR_READ if display.sensor:
            display.sensor.read()
        case Timer.SENSOR_HUNG if display.sensor:
            display.sensor.on_hung(display.model, backlight)
            return _on_sensed(display)
        case Timer.ROOM_TICK:
            return _on_situation(display, display.desktop.requests)
        case Timer.OVERWRITE:
            return Stage.DECIDE if display.desktop.overwrites.on_timer(backlight) else Stage.NONE
        case Timer.AFTER_KEY if share := display.desktop.share_after_key(backlight):
            return _on_slider(display, events.SliderMoved(share, True, bool(display.desktop.key_is_for_all)))
    return Stage.NONE


def _on_notice(display: Display, notice: Notice) -> Stage:
    backlight, contact = display.backlight, display.backlight.contact
    match notice:
        case Notice.SLEEP:
            display.asleep = True
            display.agenda.cancel(Timer.STEP)
            display.ramp.rest()
            display.learner.lose_sight()
            if not display.hardware.internal:
                display.habits.on_sleep()
            search(display, waking=True)
            return Stage.DECIDE
        case Notice.WAKE:  # either control may have lost its setting
            display.asleep = False
            display.habits.on_wake()
            display.learner.catch_up(display.preferences.inputs)
            search(display, waking=True)
            display.ramp.wake(display.recipe)
            return Stage.DECIDE
        case Notice.SEAT_TAKEN if not display.hardware.internal:
            display.habits.leave(Absence.SWITCH)
        case Notice.UNPLUGGED if backlight.wears and not display.asleep:
            backlight_reactions.on_unplugged(display)
        case Notice.MAYBE_POWER_CYCLED if not contact.searching or display.learnt.quiet_s:
            if backlight.wears:
                display.habits.leave(Absence.BLINK)
            search(display, waking=True)
        case Notice.DESKTOP_RESETS_BACKLIGHT if contact.kind and not (display.asleep or backlight.wears):
            backlight.allow_a_write()
            search(display, waking=True)
        case Notice.POWER_CHANGED if contact.peekable:
            contact.check()
        case Notice.NEW_DEVICE_NODE:
            contact.retry_for_new_node()
        case Notice.REFRESH:
            contact.refresh_for_user()
        case Notice.BACKLIGHT_WRITTEN_TO | Notice.BACKLIGHT_KEY:
            backlight.outside.on_kernel_news(by_key=notice is Notice.BACKLIGHT_KEY)
        case Notice.DESKTOP_KEY | Notice.DESKTOP_KEY_FOR_ALL if display.desktop.sharing:
            backlight.outside.on_desktop_key()
            display.desktop.on_key(backlight, for_all=notice is Notice.DESKTOP_KEY_FOR_ALL)
        case Notice.DESKTOP_STEPS_MONITOR | Notice.DESKTOP_OVERWRITES_MONITOR if backlight.wears:
            display.desktop.overwrites.expect(backlight, leads=notice is Notice.DESKTOP_STEPS_MONITOR)
        case Notice.INPUT_SWITCH_DUE if backlight.wears:
            backlight.on_switch_due()
            display.learnt.excuse_unplugging()
            display.habits.leave(Absence.SWITCH)
            return Stage.DECIDE
        case Notice.RAMP_SENT:
            display.ramp.loads.count(display.agenda.now_s)
        case Notice.RAMP_DOUBTED:
            display.ramp.check(display.recipe)
        case Notice.HOLDER_ALIVE:
            holding.renew(display)
    return Stage.NONE


def _on_picture(display: Display) -> Stage:
    settings, statistics = display.mode.following, display.capture.statistics
    if not (settings and statistics) or display.waiting or display.resting:
        return Stage.DECIDE
    if display.learns and statistics.change.cut and display.mode.is_new(statistics):
        # A correction leaves a shared backlight under the user's hand, though another zone may need more.
        if display.learner.is_just_corrected:
            display.backlight.allow_a_write()
        display.learner.on_cut(display.preferences.inputs)
        return Stage.DECIDE
    if display.preferences.looks:
        before = display.preferences.winners
        display.resolve()
        if display.preferences.winners != before:
            return Stage.DECIDE
    if wish := display.mode.on_frame(statistics, settings):
        targeting.aim(display, wish, settings.ceiling_nits)
    return Stage.MOVE if wish else Stage.NONE


def _on_attached(display: Display, event: events.Attached) -> Stage:
    agenda, backlight, hardware = display.agenda, display.backlight, event.hardware
    display.hardware = hardware
    if hardware.sharing != display.desktop.sharing:
        backlight.allow_a_write()
    display.desktop.attach(hardware.sharing, new_slider=Driver.SLIDER in event.replaced)
    display.desktop.hear(event.requests)
    if not event.output_due:
        display.awaits_output = False
        agenda.cancel(Timer.OUTPUT_DUE)
    elif backlight.target is None and Driver.BACKLIGHT in event.replaced:
        display.awaits_output = True  # a write made without the ramp would need a second
        agenda.set(Timer.OUTPUT_DUE, _OUTPUT_DUE_S)
    if Driver.BACKLIGHT in event.replaced:
        backlight.attach(hardware.backlight, display.config.budget)
        if event.plugged and backlight.wears:
            display.habits.leave(Absence.PLUG)
        search(display, waking=event.plugged)
    other_pictures.on_attached(display)
    if Driver.CAPTURE in event.replaced:
        display.capture = CaptureSupervisor(agenda, hardware.capture)
    if Driver.RAMP in event.replaced:
        if display.ramp.kind:
            backlight.on_ramp(has_ramp=False)
        display.ramp.attach(hardware.ramp)
        display.ramp.take(display.recipe)
    elif not display.asleep:
        display.ramp.check(display.recipe)  # a change of layout often comes with a new table
    return Stage.DECIDE


def _on_input_and_volume(display: Display, news: events.InputAndVolume) -> Stage:
    """A monitor may fall silent after a switch of input, or reset its brightness as it does on waking."""
    display.other_inputs.hear(news)
    display.learnt.on_input_and_volume(news)
    if news.switched and display.backlight.wears:
        display.backlight.shown.on_switched(news.input)
        search(display, waking=True, after_s=_SWITCHING_S)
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
        display.desktop.on_named_ceiling()
        display.learner.on_named_ceiling(display.preferences.inputs)
        display.backlight.allow_a_write()
    display.backlight.on_command(names_ceiling)
    display.backlight.contact.retry_for_command()
    if display.at_target:
        display.backlight.contact.check()
    else:  # it is one of a burst
        display.backlight.contact.freshen()
    return Stage.DECIDE


def _is_upward(step: events.Step | events.Follow) -> bool:
    return step.ratio > 1 if isinstance(step, events.Follow) else step.change.amount > 0


def _on_reconfigured(display: Display, event: events.Reconfigured) -> Stage:
    before, display.config = display.config, event.config
    display.preferences.hear(event.inputs)
    display.model.reconfigure(display.hardware, event.config)
    if event.config.backlight_codes != before.backlight_codes and display.backlight.contact.kind:
        search(display, waking=False)
    if event.config.sensor != before.sensor:
        if display.sensor:
            display.sensor.rest()
        display.sensor = display.new_sensor()
    display.backlight.reconsider(event.config.budget)
    display.mode.wait(display.mode_name, restart=True)
    return _on_command(display, names_ceiling=False)


def _on_situation(display: Display, news: Inputs | Requests) -> Stage:
    preferences = display.preferences
    nits, since_s, situation = display.ceiling_nits, preferences.ceiling.since_s, preferences.situation
    if isinstance(news, Inputs):
        # Once it has slept, a change in a monitor's menu looks like a reset.
        falls_asleep = news.shutdown is Shutdown.FOR_SLEEP and not display.shutdown
        if falls_asleep and display.backlight.wears and not display.learnt.record.restarts:
            display.backlight.contact.freshen()
        preferences.hear(news)
        if news.shutdown is Shutdown.FOR_GOOD:
            display.learnt.excuse_unplugging()
            display.backlight.contact.take_back()
    else:
        display.desktop.hear(news)
        if display.desktop.turn in (None, Turn.QUIET):
            display.backlight.outside.manager.on_quiet()
    display.resolve()
    if display.ceiling_nits != nits:
        display.mode.forget_light_set_by_hand()
    if preferences.ceiling.since_s > since_s and display.backlight.wears:  # nothing tells of its menu
        preferences.backdate(situation)
        display.backlight.contact.check()
    return Stage.DECIDE


def _on_slider(display: Display, moved: events.SliderMoved) -> Stage:
    echo, before_nits = moved.for_all and display.link.hears_echo, display.brightness_nits
    high_nits, by_hand = display.backlight.panel.high_nits, moved.by_user and not echo
    if by_hand:
        _on_command(display, names_ceiling=True)
        display.learnt.ask_for_light(True)
        other_pictures.insist(display, moved.for_all)
    meant = display.desktop.on_slider(moved.share, by_hand, min(before_nits / high_nits, 1))
    nits = clamp_ceiling(
        (meant if display.learns else moved.share) * high_nits, display.model.panel.high_nits
    )
    if not moved.by_user:
        return ceiling.follow(display, RoomChanged(nits / before_nits))
    if by_hand:
        ceiling.set_by_hand(display, nits, moved.for_all, moved.for_all)
    return Stage.DECIDE


def _on_sensed(display: Display) -> Stage:
    sensor, backlight, target = display.sensor, display.backlight, display.backlight.target
    display.resolve()
    if sensor:
        backlight.stored.note_ageing(sensor.ageing)
    if sensor and sensor.after_command and target:
        display.commanded |= display.model.panel != backlight.panel or sensor.probe_code != target.code
    return Stage.DECIDE

"""Feeds one display its events, one at a time, and carries out its effects."""

import contextlib
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import assert_never

from lumad.config.keys import DisplayConfig
from lumad.control.budget import Moment
from lumad.display import effects, events, other_pictures
from lumad.display.effects import Announce, CheckRamp, Effect, LoadRamp, Order, Saving
from lumad.display.events import Event, Inputs, Notice, Timer
from lumad.display.hardware import BacklightKind, CaptureKind, Driver, Hardware, RampKind
from lumad.display.shell.control_change import ControlChange
from lumad.display.shell.event_log import EventLog
from lumad.display.shell.frames import Frames
from lumad.display.shell.pair import Pair
from lumad.display.shell.plug_guard import PlugGuard
from lumad.display.shell.ramp_baseline import RampBaseline
from lumad.display.shell.restore import named_input, once_in_force, restore_backlight
from lumad.display.state import Display
from lumad.display.update import update
from lumad.modes.wish import Look
from lumad.store.devices import ROOM_SENSOR, sensor_path
from lumad.store.habits import HabitRecord
from lumad.store.records import MonitorRecord
from lumad.store.store import Store
from lumad.store.wiring import Wiring
from lumad.timers import Runtime, Throttle
from lumadrivers.alarm import Cancellable
from lumadrivers.backlight import Backlight, Peekable, Reading
from lumadrivers.backlight.backwards import Backwards, unturned
from lumadrivers.desktop import OnUser, Output, Ramp
from lumadrivers.desktop.controls import Controls, Requests
from lumadrivers.errors import DriverError
from lumadrivers.problems import Kind, Problem, Why
from lumadrivers.sensors.file import read_number


@dataclass(frozen=True)
class Services:
    """What the desk lends to the runner of each display."""

    runtime: Runtime
    store: Store
    saving: Throttle  # of the store
    now: Callable[[], Moment]
    idle_s: Callable[[], float]  # since the user's last input
    await_user: Callable[[OnUser], None]  # as a desktop's
    notify: Callable[[str, str], None]  # shows a summary and a body on the desktop
    announce: Callable[[Announce], None]
    tell_all: Callable[[], None]  # gives each display its inputs anew
    lead: Callable[[str, events.Follow], None]  # has all but the display of this id follow
    rearrange: Callable[[], None]  # chooses each display's drivers anew
    tell: Callable[[str, Event], None]  # the display of this id, if it is there
    log: EventLog = field(default_factory=EventLog)
    plugs: PlugGuard = field(default_factory=PlugGuard)


class Runner:
    """Others may read `display`, but change it only by `send`. It also listens to the desktop's controls."""

    def __init__(self, services: Services, pair: Pair, config: DisplayConfig, inputs: Inputs) -> None:
        store = services.store
        stored = store.backlights.records.get(pair.record_id), store.calibration_for(pair.id)
        learnt = store.monitors.records.get(pair.record_id), store.contrasts.records.get(pair.record_id)
        habits = store.habits.records.get(pair.record_id)
        self.pair = pair
        self.display = Display(
            _hardware(pair, "", ""), config, inputs, *stored, services.now(), *learnt, habits
        )
        wiring = store.wirings.records.get(pair.id, Wiring())
        other_pictures.recall(self.display, wiring, self.display.learnt.record.switched_away)
        self.backlight: Backlight | None = None
        self.baseline: RampBaseline | None = None
        self._services = services
        self._peekable: Peekable | None = None  # the same backlight; to check for a protocol is slow
        self._ramp: Ramp | None = None
        self._frames: Frames | None = None
        self._controls: Controls | None = None
        self._arrival: Future[None] | None = None
        self._timers: dict[Timer, Cancellable] = {}
        self._events: deque[Event] = deque()
        self._picture_watchers: list[Callable[[], None]] = []
        self._ended = self._awaits_drivers = False

    @property
    def settled(self) -> bool:
        settled = self.display.settled and not self._awaits_drivers
        return settled and (self.display.resting or self._watch_arrival() is None)

    def send(self, event: Event) -> None:
        """An event that an effect brings about waits for its turn, so no decision re-enters itself."""
        if self._ended:
            return
        now, announce, statistics = self._services.now(), None, self.display.capture.statistics
        self._events.append(event)
        if len(self._events) > 1:
            return
        try:
            while self._events:
                caused = update(self.display, self._events[0], now)
                self._services.log.add(now.wall_s, self.display, self._events[0], caused)
                for effect in caused:
                    if not isinstance(effect, Announce):
                        self._run(effect)
                    elif announce is not Announce.NEWS:  # only the most urgent, after the last event
                        announce = effect
                self._events.popleft()
        finally:
            self._events.clear()
        if announce:
            self._run(announce)
        if self.display.capture.statistics is not statistics:
            self._tell_of_picture()

    def on_next_picture(self, watcher: Callable[[], None]) -> None:
        """Call it once: when the picture has changed or is lost, or the display has gone."""
        self._picture_watchers.append(watcher)

    def attach(self, pair: Pair, why_no_desktop: Why, plugged: bool) -> None:
        """Take up the drivers that the display has now. Those that are as before stay in use."""
        before, self.pair, output, replaced = self.pair, pair, pair.output or Output(""), Driver(0)
        backlight, self._awaits_drivers = pair.backlight, False
        if (
            backlight is None
            or _route(backlight) != _route(self.backlight)
            or (pair.read_back, pair.tuning) != (before.read_back, before.tuning)
        ):
            self.backlight, replaced = backlight, replaced | Driver.BACKLIGHT
            self._peekable = backlight if isinstance(backlight, Peekable) else None
        if output.ramp is None or output.ramp != self._ramp:
            self.release_ramp()
            self._ramp, replaced = output.ramp, replaced | Driver.RAMP
        if self._frames is None or output.capture != self._frames.capture:
            self._stop_frames()
            self._frames = (
                Frames(self._services.runtime, output.capture, self.send) if output.capture else None
            )
            replaced |= Driver.CAPTURE
        if output.controls is not self._controls:
            self._listen_to(output.controls)
            replaced |= Driver.SLIDER
        why_no_output = why_no_desktop or Problem(
            "the desktop shows nothing on this monitor", kind=Kind.NOT_SHOWN
        )
        hardware = _hardware(pair, self.backlight or pair.why_no_backlight, why_no_output)
        requests = self._controls.requests if self._controls else Requests()
        output_due = plugged and not (pair.output or why_no_desktop)
        self.send(events.Attached(hardware, replaced, requests, plugged, output_due))

    def release_ramp(self) -> None:
        """Put the baseline back. The display learns of that at the next `attach`."""
        baseline, self.baseline, self._ramp = self.baseline, None, None
        if baseline:
            with contextlib.suppress(DriverError):  # a ramp that is gone needs no restoring
                baseline.release()

    def close(self) -> None:
        """End at once and leave the backlight alone, as the display is gone."""
        self._end()
        self.release_ramp()

    def stop(self, done: Callable[[], None]) -> None:
        """Bring the backlight to the ceiling and then the ramp to its baseline, which cannot flash."""
        services, ramp, sharing = self._services, self._ramp, self.display.desktop.sharing
        reachable = self.display.has_backlight and (sharing is None or sharing.may_raise)
        self.send(Notice.SLEEP)  # which takes a boost out of the ramp
        self._end()

        def finish() -> None:
            self.release_ramp()
            once_in_force(ramp, done)

        if self.backlight and reachable:
            where = services.runtime, services.store, self.pair.record_id, self.backlight
            once_in_force(ramp, partial(restore_backlight, *where, finish, trusted=True))
        else:
            finish()

    def leave(self, done: Callable[[], None]) -> None:
        """Stop while the service goes on, so the desktop must be told to take its slider back."""
        controls = self._controls

        def finish() -> None:
            if controls:
                controls.give_back()
            done()

        self.stop(finish)

    def slider_moved(self, share: float, for_all: bool = False) -> None:
        self.send(events.SliderMoved(share, True, for_all))

    def panel_slider_moved(self, share: float) -> None:
        if self.display.hardware.main_panel:
            self.slider_moved(share, for_all=True)

    def slider_followed_room(self, share: float) -> None:
        self.send(events.SliderMoved(share, by_user=False))

    def key_used(self, for_all: bool = False) -> None:
        self.send(Notice.DESKTOP_KEY_FOR_ALL if for_all else Notice.DESKTOP_KEY)

    def requests_changed(self) -> None:
        if self._controls:
            self.send(self._controls.requests)

    def ramp_changed(self) -> None:
        if not self.display.asleep:  # waking has a check of its own
            self.send(Notice.RAMP_DOUBTED)

    def backlight_reset(self) -> None:
        self.send(Notice.DESKTOP_RESETS_BACKLIGHT)

    def monitor_written(self, leads: bool) -> None:
        self.send(Notice.DESKTOP_STEPS_MONITOR if leads else Notice.DESKTOP_OVERWRITES_MONITOR)

    def _run(self, effect: Effect) -> None:
        services, runtime = self._services, self._services.runtime
        match effect:
            case effects.SetTimer(timer, delay_s):
                if pending := self._timers.pop(timer, None):
                    pending.cancel()
                if delay_s is not None:
                    self._timers[timer] = runtime.call_later(max(delay_s, 0.0), partial(self.send, timer))
            case Announce():
                services.announce(effect)
            case LoadRamp() | CheckRamp() | Order.RELOAD_RAMP:
                self._run_on_ramp(effect)
            case Order.PEEK_BACKLIGHT:
                self.send(events.BacklightPeeked(self._peekable.peek() if self._peekable else None))
            case Order.READ_BACKLIGHT | effects.WriteBacklight():
                if self.backlight:
                    self._run_on_backlight(effect, self.backlight)
            case effects.StoreBacklight(record, saving):
                if isinstance(record, Wiring):
                    services.store.wirings.records[self.pair.id] = record
                elif isinstance(record, MonitorRecord):
                    services.store.monitors.records[self.pair.record_id] = record
                elif isinstance(record, HabitRecord):
                    services.store.habits.records[self.pair.record_id] = record
                else:
                    services.store.backlights.records[self.pair.record_id] = record
                if saving is not Saving.WITH_THE_NEXT:
                    services.saving.flush() if saving is Saving.NOW else services.saving.soon()
            case effects.StoreChoice(change, taught):
                services.store.choose(self.pair.id, change)
                services.store.teach(self.pair.id, taught)
                services.saving.now_if_free()
            case effects.StoreTaste(offset, revision):
                services.store.offsets.records[self.pair.id] = offset
                if revision is not None:
                    services.store.keep_corrections(revision.of(services.store.corrected()))
                    runtime.call_later(0, services.tell_all)
                services.saving.soon()
            case effects.Lead(follow):
                services.lead(self.pair.id, follow)
            case effects.TellKin(standing):
                for display_id in standing.bonds:
                    services.tell(display_id, standing)
            case effects.Watch(look):
                if self._frames:
                    self._frames.watch(look)
            case effects.MoveSlider() | Order.GIVE_SLIDER_BACK:
                if self._controls and isinstance(effect, effects.MoveSlider):
                    share, turned = effect.backlight_share, isinstance(self.backlight, Backwards)
                    self._controls.show(effect.share, 1 - share if turned else share)
                elif self._controls:
                    self._controls.give_back()
            case effects.ReadSensor(path):
                file = Path(sensor_path(services.store.devices, self.pair.id + ROOM_SENSOR, str(path)))
                runtime.submit(
                    str(path), partial(read_number, file), lambda got: self.send(events.SensorRead(path, got))
                )
            case Order.ASK_IDLE_TIME:
                self.send(events.IdleTime(services.idle_s()))
            case Order.CHOOSE_DRIVERS:
                self._awaits_drivers = True
                runtime.call_later(0, services.rearrange)
            case Order.AWAIT_USER:
                services.await_user(self._on_user)
            case effects.Notify():
                from lumad.display.shell import notices  # only now, as it loads the user's language

                services.notify(*notices.of(effect, self.display))
            case _:
                assert_never(effect)

    def _run_on_backlight(self, effect: Effect, backlight: Backlight) -> None:
        """The answer of a backlight that has been replaced meanwhile is dropped."""
        arrival, display, shown = self._watch_arrival(), self.display, self.display.backlight.shown
        may_ask, wanted = other_pictures.may_ask_input(display), other_pictures.wants_input(display)
        expected, usual, asked, named = display.code, shown.named, False, None

        def write(code: int) -> int:
            if arrival:
                arrival.result()
            return backlight.write(code)

        def written(result: int | DriverError) -> None:
            if backlight is self.backlight:
                self.send(events.BacklightWritten(result))

        def read(change: ControlChange) -> Reading:
            nonlocal asked, named
            reading = change.read()
            # The input matters before an automatic write, and when somebody has moved the backlight.
            if asked := may_ask and (wanted or reading.code != expected):
                named = named_input(backlight, usual)
            if named and usual and named != usual:  # the code may be from before that switch
                return replace(reading, code=backlight.read().code)
            return reading

        def answered(change: ControlChange, result: Reading | DriverError) -> None:
            if backlight is self.backlight:
                for event in change.store_it(result) if isinstance(result, Reading) else ():
                    self.send(event)
                self.send(
                    events.BacklightRead(result, backlight.control, self._services.idle_s(), asked, named)
                )

        submit, guarded = self._services.runtime.submit, self._services.plugs.guarded
        if isinstance(effect, effects.WriteBacklight):
            submit(backlight.device, guarded(self.display, partial(write, effect.code)), written)
        else:
            change = ControlChange(self._services.store, self.pair, backlight)
            submit(backlight.device, guarded(self.display, partial(read, change)), partial(answered, change))

    def _run_on_ramp(self, effect: Effect) -> None:
        ramp, seen = self._ramp, None
        try:
            if ramp and isinstance(effect, CheckRamp) and effect.afresh and not self.baseline:
                self.baseline = RampBaseline(ramp, self._services.store.baselines)
            if self.baseline and isinstance(effect, CheckRamp):
                seen = self.baseline.look(effect.recipe, effect.afresh)
            elif self.baseline and isinstance(effect, LoadRamp):
                seen = self.baseline.load(effect.gains, effect.recipe)
            elif self.baseline:
                with contextlib.suppress(DriverError):  # the next check will meet the fault too
                    self.baseline.reload()
        except DriverError as error:
            self.release_ramp()
            self._ramp = ramp  # `resume` tries it again
            self.send(events.RampSeen(error))
            return
        if seen or isinstance(effect, CheckRamp):
            self.send(events.RampSeen(seen))
        # A driver leaves out a table that changes nothing.
        if self._watch_arrival() and isinstance(effect, LoadRamp):
            self.send(Notice.RAMP_SENT)

    def _watch_arrival(self) -> Future[None] | None:
        """Return the arrival of the table that is on its way, if any. The driver may have sent it unasked."""
        arrival = self._ramp.arrival.pending if self._ramp and self.baseline else None
        if arrival and arrival is not self._arrival:
            self._arrival = arrival
            arrival.add_done_callback(self._on_arrival)
        return arrival

    def _on_arrival(self, _arrival: Future[None]) -> None:
        """The desktop may have refused the table, or have been given another program's meanwhile."""
        self.send(Notice.RAMP_DOUBTED)
        self._services.announce(Announce.NEWS)

    def _on_user(self, active: bool) -> None:
        self.send(events.UserNews(active))

    def _listen_to(self, controls: Controls | None) -> None:
        if self._controls:
            self._controls.listen(None)
        self._controls = controls
        if controls:
            controls.listen(self)

    def _stop_frames(self) -> None:
        if self._frames:
            self._frames.watch(Look.NONE)

    def _tell_of_picture(self) -> None:
        while self._picture_watchers:
            self._picture_watchers.pop()()

    def _end(self) -> None:
        self._ended = True
        self._tell_of_picture()
        self._listen_to(None)
        self._stop_frames()
        while self._timers:
            self._timers.popitem()[1].cancel()


def _route(backlight: Backlight | None) -> tuple[type, str] | None:
    """Each look at the machine makes new drivers, so they are compared by this."""
    return (type(unturned(backlight)), backlight.device) if backlight else None


def _hardware(pair: Pair, backlight: Backlight | Why, why_no_output: Why) -> Hardware:
    output = pair.output or Output("", why_no_capture=why_no_output, why_no_ramp=why_no_output)
    ramp, capture = output.ramp, output.capture
    return Hardware(
        *(pair.id, pair.connector, pair.name, output.name or None, pair.edid, pair.internal, pair.hdr),
        backlight=backlight
        if isinstance(backlight, Why)
        else BacklightKind(
            backlight.control, backlight.wears, pair.read_back and isinstance(backlight, Peekable)
        ),
        ramp=RampKind(ramp.method, ramp.polled, ramp.most_loads_per_s) if ramp else output.why_no_ramp,
        capture=CaptureKind(capture.method) if capture else output.why_no_capture,
        capture_refused=output.refused,
        sharing=output.sharing,
        dims_after_s=output.dims_after_s,
        has_ddc=pair.ddc is not None,
        second_panel=bool(pair.monitor and pair.monitor.second_panel),
        saves_power=bool(pair.monitor and pair.monitor.power_saving),
        kin=pair.kin,
    )

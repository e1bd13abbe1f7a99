"""Feeds one display its events, one at a time, and carries out its effects."""

from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import assert_never

from lumad.config.keys import DisplayConfig
from lumad.display import effects, events, other_pictures
from lumad.display.effects import Announce, CheckRamp, Effect, LoadRamp, Order, Saving
from lumad.display.events import Event, Inputs, Notice, Timer
from lumad.display.hardware import BacklightKind, CaptureKind, Driver, Hardware, RampKind
from lumad.display.shell.backlight_line import BacklightLine
from lumad.display.shell.controls_line import ControlsLine
from lumad.display.shell.frames import Frames
from lumad.display.shell.pair import Pair
from lumad.display.shell.ramp_baseline import RampBaseline
from lumad.display.shell.ramp_line import RampLine
from lumad.display.shell.restore import once_in_force, restore_backlight
from lumad.display.shell.services import Services
from lumad.display.state import Display
from lumad.display.update import update
from lumad.modes.wish import Look
from lumad.store.devices import ROOM_SENSOR, place_meant, remember
from lumad.store.habits import HabitRecord
from lumad.store.records import MonitorRecord
from lumad.store.wiring import Wiring
from lumadrivers.alarm import Cancellable
from lumadrivers.backlight import Backlight, Peekable
from lumadrivers.backlight.backwards import Backwards
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Requests
from lumadrivers.errors import DriverError
from lumadrivers.problems import Kind, Problem, Why
from lumadrivers.sensors import places
from lumadrivers.sensors.file import read_number


class Runner:
    """Others may read `display`, but change it only by `send`."""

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
        self._services = services
        self._backlight = BacklightLine(services, self.display, self.send)
        self._ramp = RampLine(services, self.send)
        self._controls = ControlsLine(self.display, self.send)
        self._frames: Frames | None = None
        self._timers: dict[Timer, Cancellable] = {}
        self._events: deque[Event] = deque()
        self._picture_watchers: list[Callable[[], None]] = []
        self._ended = self._awaits_drivers = False

    @property
    def backlight(self) -> Backlight | None:
        return self._backlight.driver

    @property
    def baseline(self) -> RampBaseline | None:
        return self._ramp.baseline

    @property
    def settled(self) -> bool:
        settled = self.display.settled and not self._awaits_drivers
        return settled and (self.display.resting or self._ramp.watch_arrival() is None)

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
        self._awaits_drivers = False
        if self._backlight.take(pair, before):
            replaced |= Driver.BACKLIGHT
        if self._ramp.take(output.ramp):
            replaced |= Driver.RAMP
        if self._frames is None or output.capture != self._frames.capture:
            self._stop_frames()
            self._frames = (
                Frames(self._services.runtime, output.capture, self.send) if output.capture else None
            )
            replaced |= Driver.CAPTURE
        if self._controls.take(output.controls):
            replaced |= Driver.SLIDER
        why_no_output = why_no_desktop or Problem(
            "the desktop shows nothing on this monitor", kind=Kind.NOT_SHOWN
        )
        hardware = _hardware(pair, self.backlight or pair.why_no_backlight, why_no_output)
        requests = output.controls.requests if output.controls else Requests()
        output_due = plugged and not (pair.output or why_no_desktop)
        self.send(events.Attached(hardware, replaced, requests, plugged, output_due))

    def release_ramp(self) -> None:
        """Put the baseline back. The display learns of that at the next `attach`."""
        self._ramp.release()

    def close(self) -> None:
        """End at once and leave the backlight alone, as the display is gone."""
        self._end()
        self.release_ramp()

    def stop(self, done: Callable[[], None]) -> None:
        """Bring the backlight to the ceiling and then the ramp to its baseline, which cannot flash."""
        services, ramp, sharing = self._services, self._ramp.driver, self.display.desktop.sharing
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
        controls = self._controls.driver

        def finish() -> None:
            if controls:
                controls.give_back()
            done()

        self.stop(finish)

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
                self._ramp.run(effect)
            case Order.PEEK_BACKLIGHT:
                self._backlight.peek()
            case Order.READ_BACKLIGHT | effects.WriteBacklight():
                if backlight := self.backlight:
                    arrival = self._ramp.watch_arrival()
                    if isinstance(effect, effects.WriteBacklight):
                        self._backlight.write(backlight, effect.code, after=arrival)
                    else:
                        self._backlight.read(backlight, self.pair)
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
                controls = self._controls.driver
                if controls and isinstance(effect, effects.MoveSlider):
                    share, turned = effect.backlight_share, isinstance(self.backlight, Backwards)
                    controls.show(effect.share, 1 - share if turned else share)
                elif controls:
                    controls.give_back()
            case effects.ReadSensor(path):
                self._read_sensor(path)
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

    def _read_sensor(self, path: Path) -> None:
        """The kernel may have given it another number. To find that takes as long as to read it."""
        devices, key, name = self._services.store.devices, self.pair.id + ROOM_SENSOR, str(path)
        meant = place_meant(devices.records.get(key), name)

        def read() -> tuple[str, float]:
            present = places.present_path(name, meant)
            return meant or places.place_of(present), read_number(Path(present))

        def answered(result: tuple[str, float] | DriverError) -> None:
            if isinstance(result, DriverError):
                self.send(events.SensorRead(path, result))
            else:
                remember(devices, key, name, result[0])
                self.send(events.SensorRead(path, result[1]))

        self._services.runtime.submit(name, read, answered)

    def _on_user(self, active: bool) -> None:
        self.send(events.UserNews(active))

    def _stop_frames(self) -> None:
        if self._frames:
            self._frames.watch(Look.NONE)

    def _tell_of_picture(self) -> None:
        while self._picture_watchers:
            self._picture_watchers.pop()()

    def _end(self) -> None:
        self._ended = True
        self._tell_of_picture()
        self._controls.take(None)
        self._stop_frames()
        while self._timers:
            self._timers.popitem()[1].cancel()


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

"""Plays a scene to the service's core in simulated time, and notes every change of the device's own light."""

import math
from concurrent.futures import Future
from functools import partial

import numpy as np

from lumactl.simulated_runtime import SimulatedRuntime
from lumadrivers.alarm import Alarm
from lumadrivers.desktop import FRAME_INTERVAL_S, Output, are_alike
from lumadrivers.desktop.kde.ramp import ProfileRamp
from lumadrivers.sim.desktop import SimulatedCapture, SimulatedRamp
from rig.simulation import Simulation
from scenes.light import CEILING_NITS, GAMMA, Light
from scenes.script import RATE

DISPLAYS = ("laptop", "ddc", "laptop on kwin", "ddc on kwin")

_LEAD_IN_S = 20  # on the first picture, which is enough for any mode to come to rest
_TINY_INTERVAL_S = 2.0  # X11's capture is in no hurry with a letter
_KWIN_DRAWS_S, _KWIN_SAME = 0.1, 24
_SRGB_SHARES = np.array([0.2126, 0.7152, 0.0722])


class _Capture(SimulatedCapture):
    """Gives a sample when the picture has changed, as soon as the last one is an interval old."""

    def __init__(self, runtime, tiny_interval_s):
        super().__init__(runtime.call_later)
        self.samples = 0
        self._runtime, self._tiny_interval_s = runtime, tiny_interval_s
        self._alarm, self._frame = Alarm(runtime, self._deliver), None
        self._sampled_s, self._due_s = -math.inf, math.inf

    def show(self, frame):
        self._frame = frame
        self._sample_after(max(self.interval_s, self._tiny_interval_s * frame.tiny))

    def start(self, on_frame, on_failure, interval_s=FRAME_INTERVAL_S):
        self._on_frame, self.interval_s = on_frame, interval_s
        self._sample_after(interval_s)

    def brightest(self):
        return self._frame.brightest

    def _sample_after(self, interval_s):
        if self._on_frame and self._sampled_s + interval_s < self._due_s:
            self._due_s = self._sampled_s + interval_s
            self._alarm.set(self._due_s - self._runtime.now().steady_s)

    def _deliver(self):
        self._due_s = math.inf
        if self._on_frame:
            self._sampled_s, self.samples = self._runtime.now().steady_s, self.samples + 1
            self._on_frame(self._frame.sample)


class _Ramp(SimulatedRamp):
    """Tells `on_screen` of each table as it comes into force."""

    def __init__(self, key, on_screen):
        super().__init__(key, 256)
        self.loads = 0
        self._on_screen, self._sent = on_screen, self.table

    def load(self, table):
        super().load(table)
        self._send(table)

    def release(self, baseline):
        super().release(baseline)
        self._send(baseline)

    def _send(self, table):
        self.loads += 1
        self._on_screen(table)


class _Waiting(Exception):
    """A job waits for a table to arrive."""


class _Arrival(Future):
    def result(self, timeout=None):
        if not self.done():
            raise _Waiting(self)


class _KWinRamp(_Ramp):
    """Each table that differs rewrites KWin's settings, and is drawn a little later."""

    polled, most_loads_per_s = ProfileRamp.polled, ProfileRamp.most_loads_per_s

    def __init__(self, key, on_screen, runtime):
        super().__init__(key, on_screen)
        self._runtime = runtime

    def _send(self, table):
        if not are_alike(table, self._sent, _KWIN_SAME):
            self._sent, self.loads = table, self.loads + 1
            self.arrival.pending = self.arrival.pending or _Arrival()
            self._runtime.call_later(_KWIN_DRAWS_S, partial(self._draw, table, self.loads))

    def _draw(self, table, number):
        self._on_screen(table)
        if number == self.loads:
            arrived, self.arrival.pending = self.arrival.pending, None
            arrived.set_result(None)


class _Runtime(SimulatedRuntime):
    """A job runs ahead of the clock, so `in_job` is called at each of its sleeps and at its end.

    A worker's thread blocks until a table has arrived. Here the job begins again then.
    """

    def __init__(self, in_job):
        super().__init__()
        self._in_job = in_job

    def sleep(self, seconds):
        self._in_job()
        super().sleep(seconds)

    def submit(self, device, job, done):
        def attempt():
            try:
                return job()
            except _Waiting as waiting:
                return waiting
            finally:
                self._in_job()

        def ended(result):
            if isinstance(result, _Waiting):
                result.args[0].add_done_callback(lambda _: self.submit(device, job, done))
            else:
                done(result)

        super().submit(device, attempt, ended)


class Player:
    """One of DISPLAYS, at rest at the ceiling in mode `fixed`. It plays one scene."""

    def __init__(self, display, config="", **screen):
        self._backlights, self._tables = [], []
        self.simulation = simulation = Simulation(f'mode = "fixed"\n{config}')
        self._runtime = simulation.runtime = runtime = _Runtime(self._note_backlight)
        laptop, kwin = display.startswith("laptop"), display.endswith("kwin")
        self.screen = screen = simulation.add("eDP-1" if laptop else "DP-1", laptop=laptop, **screen)
        screen.capture = _Capture(runtime, 0 if kwin else _TINY_INTERVAL_S)
        where = screen.connector, self._note_table
        screen.ramp = _KWinRamp(*where, runtime) if kwin else _Ramp(*where)
        screen.output = Output(screen.connector, capture=screen.capture, ramp=screen.ramp)
        self._note_table(screen.ramp.table)
        self._note_backlight()

    def play(self, scene, mode):
        """The mode is at rest on the first picture when the scene begins, at time 0."""
        self.begin(scene.shots[0], mode)
        return self.record(lambda: self._show(scene))

    def begin(self, frame, mode, ceiling_nits=CEILING_NITS):
        self.screen.capture.show(frame)
        self.simulation.start()
        self.simulation.set_max(ceiling_nits)
        self._runtime.run_for(5)
        self.simulation.set_mode(mode)
        self._runtime.run_for(_LEAD_IN_S)

    def record(self, doing):
        """Return the light for as long as `doing` lets time pass."""
        capture, ramp = self.screen.capture, self.screen.ramp
        zero_s, loads, samples = self._runtime.now().steady_s, ramp.loads, capture.samples
        doing()
        backlights, tables = (
            [(time_s - zero_s, value) for time_s, value in notes]
            for notes in (self._backlights, self._tables)
        )
        duration_s = round(self._runtime.now().steady_s - zero_s, 6)
        return Light(backlights, tables, duration_s, ramp.loads - loads, capture.samples - samples)

    def _show(self, scene):
        simulation, capture = self.simulation, self.screen.capture
        ends = [*scene.starts[1:], scene.duration_s * RATE]
        for number, (frame, start, end) in enumerate(zip(scene.shots, scene.starts, ends, strict=True)):
            if number:
                capture.show(frame)
            # In steps of a second at most, for the idle time to grow.
            for step in np.arange(start, end, RATE).tolist():
                simulation.idle_s = scene.idle_s(step / RATE)
                self._runtime.run_for(min(end - step, RATE) / RATE)

    def _note_backlight(self):
        nits = self.screen.monitor.light_nits()
        if not self._backlights or nits != self._backlights[-1][1]:
            self._backlights.append((self._runtime.monotonic(), nits))

    def _note_table(self, table):
        """A tinted table counts as the grey one that gives as much light."""
        grey = table[1].copy() if (table == table[1]).all() else (_SRGB_SHARES @ table**GAMMA) ** (1 / GAMMA)
        self._tables.append((self._runtime.now().steady_s, grey))

"""A seeded life of a desk in simulated time, and all that its devices receive.

To see what a seed's devices get, as before and after a change: python -m rig.recording SEED
To write the record anew, after a change of behaviour that is meant: python -m rig.recording
"""

import hashlib
import os
import random
import sys
import tempfile
import time
from dataclasses import asdict, replace
from pathlib import Path
from unittest import mock

import numpy as np

from lumad.automation.rules import Facts
from lumad.desk.commands import Commands
from lumad.display import events
from lumad.display.events import Notice, Shutdown
from lumad.light.calibration import Calibration
from lumad.settings import CURVE, MODE, TEMPERATURE
from lumad.store.records import Calibrations
from lumad.values import parse_ceiling
from lumadrivers import edid
from lumadrivers.desktop.controls import Requests, Sharing
from lumadrivers.sim.faults import Fault
from rig.common import CHECKOUT
from rig.simulation import Simulation

RECORD = CHECKOUT / "tests/unit/desk/record.txt"
SEEDS, EVENTS = 300, 25

_MODES = ("zones", "zones", "zones", "fixed", "fixed", "average", "saver", "comfort", "oled")
_CONFIGS = (
    '[[rule]]\non_battery = true\npreset = "night"\n',
    '[[rule]]\non_battery = true\ndisplay = "DP-1"\npause = true\n',
    "[ambient]\ntime_constant = 0.5\n",
    '[[schedule]]\nat = "06:01"\nmax = 80\ntemperature = 4000\ntransition = "1m"\n'
    '[[schedule]]\nat = "06:04"\nmax = "auto"\ntemperature = "native"\ntransition = "1m"\n',
)
_MONITORS = (
    *[({}, "")] * 6,
    ({"true_codes": (0, 31), "code": 20}, ""),
    ({"true_codes": (23, 100)}, ""),
    ({"faults": [Fault.READS_LATE]}, ""),
    ({"faults": [Fault.READS_50]}, "read_back = false"),
    ({"faults": [Fault.STEPS_OF_10]}, ""),
    ({"faults": [Fault.RESTARTS_ON_GET]}, ""),
    ({"faults": [Fault.RESTARTS_ON_SET]}, ""),
    ({}, 'outside_changes = "undo"'),
    ({}, "backlight_codes = [10, 90]"),
)
_STATUS_KEYS = (
    *("control", "max", "luminance", "estimated", "backlight", "mode", "curve", "temperature", "paused"),
    *(
        "asleep",
        "reason",
        "writes_today",
        "preset",
        "set_by",
        "wish",
        "obstacle",
        "learnt",
        "hints",
        "problems",
    ),
)
_FAULTS = (Fault.DEAD, Fault.BAD_CHECKSUM, Fault.SLOW, Fault.LOCKED, Fault.REVERTS, Fault.OFF_AT_0, Fault.HDR)


class _Desktop:
    """A desktop's end of one output."""

    def __init__(self, note):
        self.requests, self.listener, self._note = Requests(), None, note

    def listen(self, listener):
        self.listener = listener

    def show(self, share, backlight_share):
        self._note(f"slider {share:.3f} {backlight_share:.3f}")

    def give_back(self):
        self._note("slider given back")


class Recording:
    """`lines` has what happens to the desk, what each device then gets, and what the status says."""

    def __init__(self, seed, folder):
        self.lines, self._chance, self._folder = [], (chance := random.Random(seed)), folder
        monitor, own_config = chance.choice(_MONITORS)
        self._sensed, self._sensed_nits = chance.random() < 0.1, None
        own_config += f'\nsensor = "{folder}/sensor"' * self._sensed
        config = f"wear.writes_per_day = {chance.choice([2, 6, 25])}\n[display.DP-1]\n{own_config}\n"
        config += "".join(each for each in _CONFIGS if chance.random() < 0.2)
        self._simulation = Simulation(config, folder / "state")
        self._runtime, self._desktops = self._simulation.runtime, {}
        kinds = chance.choice([["DP-1"], ["DP-1"], ["eDP-1"], ["eDP-1", "DP-1"]])
        for connector in kinds:
            settings = {"laptop": True} if connector == "eDP-1" else {**monitor}
            self._tap(self._simulation.add(connector, has_ramp=chance.random() < 0.8, **settings))
        self._start()
        if self._sensed and "DP-1" in kinds:
            calibration = Calibration(0, [[0, 44], [100, 440]], sensor=[0.2, -20])
            calibrations = self._simulation.store.calibrations
            calibrations.save_or_refuse(
                edid.parse(self._simulation.screens[-1].edid).identity, Calibrations(asdict(calibration))
            )
            self.crash(None)
        self._simulation.set_mode(chance.choice(_MODES))

    def live(self):
        chance, simulation = self._chance, self._simulation
        weights = {
            **{self.scene: 14, self.set_max: 8, self.command: 5, self.move_backlight: 6, self.desktop: 6},
            **{self.situation: 3, self.sleep: 2, self.plug: 2, self.fault: 2, self.crash: 1, self.hold: 1},
            **{self.rival_ramp: 1, self.notice: 2, self.part: 1, self.reload: 1},
        }
        for _ in range(EVENTS):
            (event,) = chance.choices(list(weights), list(weights.values()))
            self._note("*", event.__name__)
            event(chance.choice(simulation.screens))
            self._run(chance.choice([0.01, 0.05, 0.2, 0.7, 2, 2, 5, 35]))
            for runner in simulation.desk.runners.values():
                status = simulation.desk.display_status(runner)
                self._note(status["connector"], [status[key] for key in _STATUS_KEYS])
        simulation.desk.stop(lambda: None)
        self._run(6)
        return self.lines

    def scene(self, screen):
        screen.show(self._chance.choice([10, 80, 128, 250]))

    def set_max(self, screen):
        value = self._chance.choice(["5", "45", "120", "125", "300", "400", "+10%", "-10%", "-30", "60%"])
        self._commands(screen).set_max(parse_ceiling(value))

    def command(self, screen):
        commands, chance = self._commands(screen), self._chance
        chance.choice(
            [
                lambda: commands.set(MODE, chance.choice(_MODES)),
                lambda: commands.set(TEMPERATURE, chance.choice([0, 3400, 7500])),
                lambda: commands.set(CURVE, chance.choice(["native", "native", "srgb", "gsdf"])),
                lambda: commands.set_preset(chance.choice(["night", "office"])),
                lambda: commands.pause(chance.choice([0, 10])),
                *(commands.resume, commands.resume, commands.reset),
            ]
        )()

    def move_backlight(self, screen):
        """By a monitor's menu, a laptop's key, another program or an idle dimmer."""
        chance, device = self._chance, screen.monitor
        share = chance.choice([0, 0.1, 0.3, 0.62, 1, device.code / device.max_code - 0.004])
        device.code = max(round(share * device.max_code), 0)
        if screen.connector == "eDP-1":
            self._simulation.idle_s = chance.choice([0, 0, 60])
            self._simulation.desk.backlight_event(device.device, by_key=chance.random() < 0.4)

    def desktop(self, screen):
        chance, desktop = self._chance, self._desktops.get(screen)
        if not (desktop and (listener := desktop.listener)):
            return
        change = chance.choice(
            [
                {"dimming": chance.choice([0.3, 1.0])},
                {"night_kelvin": chance.choice([0, 4000])},
                {"room_lux": chance.choice([None, 5.0, 3000.0])},
                {"dims_backlight": chance.random() < 0.5},
                *(lambda: listener.slider_moved(chance.choice([0.1, 0.5, 1.0])), listener.key_used),
                *(lambda: listener.slider_followed_room(chance.random()), listener.backlight_reset),
            ]
        )
        if callable(change):
            change()
        else:
            desktop.requests = replace(desktop.requests, **change)
            listener.requests_changed()

    def situation(self, _screen):
        tracker, chance = self._simulation.desk.tracker, self._chance
        self._simulation.idle_s = 0
        tracker.see(Facts(on_battery=chance.random() < 0.5))
        tracker.see_lux(chance.choice([None, 2.0, 200.0, 2000.0]))

    def sleep(self, _screen):
        self._simulation.set_awake(False)
        self._run(self._chance.choice([0.1, 8]))
        self._simulation.set_awake(True, self._chance.choice([0, 2]), forgetful=self._chance.random() < 0.3)

    def plug(self, screen):
        if screen.connector == "DP-1":
            for screen.plugged in (False, True):
                self._simulation.arrange()
                self._run(self._chance.choice([0.5, 8]), follows_restarts=False)

    def fault(self, screen):
        if screen.connector == "DP-1":
            screen.monitor.faults = [] if screen.monitor.faults else [self._chance.choice(_FAULTS)]

    def crash(self, _screen):
        self._simulation.crash()
        self._start()

    def hold(self, screen):
        for runner in self._runners(screen):
            hold = events.Hold("client", had_backlight=True)
            for step in (hold, replace(hold, code=30), replace(hold, code=60, nits=50.0), None):
                runner.send(events.Held(step))
                self._run(1)

    def rival_ramp(self, screen):
        tint = np.array([[1], [0.9], [self._chance.choice([0.6, 0.9])]])
        screen.ramp.table = (np.linspace(0, 65535, 256) * tint).astype(np.uint16)

    def notice(self, screen):
        notices = Notice.REFRESH, Notice.MAYBE_POWER_CYCLED, Notice.NEW_DEVICE_NODE, Notice.SEAT_TAKEN
        notice = self._chance.choice([*notices, Notice.INPUT_SWITCH_DUE])
        for runner in self._runners(screen):
            runner.send(notice)
            if notice is Notice.INPUT_SWITCH_DUE:
                self._run(1)
                runner.send(events.InputAndVolume(0x0F, switched=True))

    def reload(self, _screen):
        self._simulation.desk.reconfigure(self._simulation.config)

    def part(self, _screen):
        self._simulation.desk.prepare_for(self._chance.choice(list(Shutdown)))
        self._run(2)
        self._simulation.desk.prepare_for(None)

    def _start(self):
        self._simulation.start(0)
        self._run(3)

    def _runners(self, screen):
        runners = self._simulation.desk.runners.values()
        return [each for each in runners if each.pair.connector == screen.connector]

    def _commands(self, screen):
        alone = self._chance.random() < 0.3 and self._runners(screen)
        return Commands(self._simulation.desk, alone[0].pair.id) if alone else self._simulation.commands

    def _run(self, seconds, follows_restarts=True):
        """A monitor is unplugged for as long as it restarts."""
        screen = self._simulation.screens[-1]
        faults = getattr(screen.monitor, "faults", ())
        if follows_restarts and {Fault.RESTARTS_ON_GET, Fault.RESTARTS_ON_SET} & set(faults):
            self._simulation.run_through_restarts(seconds)
        else:
            self._runtime.run_for(seconds, self._sense)

    def _sense(self):
        if self._sensed and (nits := self._simulation.screens[-1].monitor.light_nits()) != self._sensed_nits:
            (self._folder / "sensor").write_text(f"{100 + 5 * nits:.1f}")
            self._sensed_nits = nits

    def _note(self, device, what):
        self.lines.append(f"{self._runtime.monotonic():.3f} {device} {what}".replace(str(self._folder), ""))

    def _tap(self, screen):
        def tap(owner, name, describe):
            real = getattr(owner, name)

            def tapped(*arguments):
                self._note(screen.connector, describe(*arguments))
                return real(*arguments)

            setattr(owner, name, tapped)

        def greys(table):
            return f"ramp {(table[:, [0, 64, 128, 192, 255]] >> 4).tolist()}"

        chance, is_laptop = self._chance, screen.connector == "eDP-1"
        tap(screen.ramp, "load", greys)
        tap(screen.ramp, "release", greys)
        tap(screen.capture, "start", lambda *arguments: "capture starts")
        tap(screen.capture, "stop", lambda: "capture stops")
        if is_laptop:
            tap(screen.monitor, "write", lambda code: f"write {code}")
            tap(screen.monitor, "read", lambda: "read")
        else:
            tap(screen.monitor, "write", lambda address, data: f"{address:x} {data.hex()}")
        if chance.random() < 0.6:
            self._desktops[screen] = _Desktop(lambda what: self._note(screen.connector, what))
            flags = (chance.random() < share for share in (0.3, 0.8, 0.5))
            sharing = Sharing("shared", *flags) if chance.random() < (0.5 if is_laptop else 0.1) else None
            screen.output = replace(screen.output, controls=self._desktops[screen], sharing=sharing)


def lines_of(seed):
    try:
        with (
            tempfile.TemporaryDirectory(dir="/dev/shm") as folder,
            mock.patch.dict(os.environ, TZ="UTC"),
        ):
            return Recording(seed, Path(folder)).live()
    finally:
        time.tzset()


def summary_of(seed):
    """The seed, the count of the lines, and their digest."""
    lines = lines_of(seed)
    return f"{seed} {len(lines)} {hashlib.sha256(repr(lines).encode()).hexdigest()[:16]}"


if __name__ == "__main__":
    if sys.argv[1:]:
        print("\n".join(lines_of(int(sys.argv[1]))))
    else:
        RECORD.write_text("".join(f"{summary_of(seed)}\n" for seed in range(SEEDS)))

"""A simulated user's days with the service's core. They judge the light that the device gives."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lumad.automation.rules import Facts
from people.person import LEAST_NITS, MOST_NITS, TICK_S
from rig.simulation import Runtime, Simulation

_MIDNIGHT_S = 20_000 * 86_400  # at Greenwich, which must be the time zone
_REST_TICKS = 600 // TICK_S  # after a correction, in which the user makes no other
_HAND = 0.06  # by which a correction misses the wish, in the logarithm
_CHANGE = math.log(1.05)
_SHOT_S = 5


@dataclass(frozen=True)
class Score:
    corrections: np.ndarray  # on each day
    changes_an_hour: float  # of over 5 % from one tick to the next, which the user has not made
    writes_a_day: float  # that the service has made to the monitor by itself


def live(person, mode):
    return _Days(person, mode).score()


class _Days(Simulation):
    def __init__(self, person, mode):
        super().__init__(f'mode = "{mode}"\n' + "[ambient]" * person.world.sensor)
        self.runtime, self.person = Runtime(_MIDNIGHT_S), person
        self.laptop, self.monitor = self.add("eDP-1", laptop=True), self.add(code=30)
        for screen in self.screens:
            screen.ramp.polled = False
        self.awake, self.screen, self.level = False, self.monitor, None
        self.start(0)

    def score(self):
        person, corrections, changes, writes = self.person, np.zeros(self.person.days), 0, {}
        off_ticks, rested_tick, last_nits = 0, 0, None
        for tick in range(person.ticks):
            if tick == 0 or person.sitting[tick] != person.sitting[tick - 1]:
                self._sit_down(tick)
                last_nits = None
            self._pass(tick)
            nits = self.screen.light_nits
            changes += last_nits is not None and abs(math.log(nits / last_nits)) > _CHANGE
            is_off = abs(math.log(max(nits, LEAST_NITS) / person.wanted_nits[tick])) > person.tolerance
            off_ticks = off_ticks + 1 if is_off else 0
            if person.slip[tick]:
                self._set_by_hand(nits * math.exp(person.slip[tick]))
            elif off_ticks >= person.patience_ticks and tick >= rested_tick:
                self._set_by_hand(person.wanted_nits[tick] * math.exp(person.chance.normal(0, _HAND)))
                corrections[person.day[tick]] += 1
                off_ticks, rested_tick = 0, tick + _REST_TICKS
            elif person.dimmer[tick] and self.screen is self.laptop:
                self._dim_and_put_back()
            last_nits = self.screen.light_nits
            if self.screen is self.monitor and tick % 120 == 119:
                writes[person.day[tick]] = self.status()["writes_today"]
        return Score(corrections, changes * 3600 / (person.ticks * TICK_S), np.mean(list(writes.values())))

    def _sit_down(self, tick):
        person = self.person
        self.set_awake(False)
        self._run_until(tick, -TICK_S)
        self.screen = self.laptop if person.on_laptop[tick] else self.monitor
        for screen in self.screens:
            screen.plugged = screen is self.screen
        self.desk.tracker.see(Facts(bool(person.on_battery[tick]), (), False, 0))
        self.desk.tracker.see_lux(float(person.sensed_lux[tick]))
        self.level = None
        self.set_awake(True)

    def _pass(self, tick):
        """Until two thirds of this tick are over."""
        person = self.person
        self._run_until(tick, 0)
        self.desk.tracker.see_lux(float(person.sensed_lux[tick]))
        if person.in_film[tick]:
            self._play_film(self.runtime.now().steady_s + TICK_S - 0.5)
        elif person.level[tick] != self.level:
            self.level = int(person.level[tick])
            self.screen.show(self.level)
        self._run_until(tick, 2 * TICK_S / 3)

    def _play_film(self, end_s):
        chance, capture, self.level = self.person.chance, self.screen.capture, None
        while (now_s := self.runtime.now().steady_s) < end_s:
            mean = np.random.default_rng(int(now_s // _SHOT_S)).integers(35, 125)
            capture.show(chance.integers(mean - 30, mean + 30, (18, 32, 1), np.uint8).repeat(3, 2))
            self.runtime.run_for(min(capture.interval_s, end_s - now_s + 1e-3))

    def _set_by_hand(self, nits):
        """With the laptop's keys, or with a key that is bound to a step."""
        nits, now_nits = min(max(nits, LEAST_NITS), MOST_NITS), self.screen.light_nits
        if self.screen is self.laptop:
            self.laptop.press_keys(nits / now_nits)
        else:
            self.set_max(f"{self.status()['brightness'] * (nits / now_nits - 1):+.2f}")
        self.runtime.run_for(1.2)

    def _dim_and_put_back(self):
        panel = self.laptop.monitor
        before = replace(panel)
        self.laptop.press_keys(0.3, by_key=False)
        self.runtime.run_for(1)
        panel.code = before.code
        self.desk.backlight_event(panel.device, by_key=False)
        self.runtime.run_for(1)

    def _run_until(self, tick, after_s):
        time_s = 3600 * float(self.person.time_h[tick]) + after_s
        self.runtime.run_for(max(time_s - self.runtime.now().steady_s, 0))

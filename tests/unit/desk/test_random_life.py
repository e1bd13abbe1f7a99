"""Runs of random events in simulated time, judged by what the simulated monitors report."""

import random
from collections import Counter

import pytest

from lumad.desk.commands import Commands
from lumad.desk.join import join
from lumad.display.shell import restore
from lumad.modes import MODES
from lumad.settings import MODE, TEMPERATURE
from lumad.store.store import Store
from lumadrivers.sim.faults import Fault
from lumadrivers.sim.monitor import pixel_share
from rig.seeds import seeds
from rig.simulation import Simulation

BUDGET = 6  # small, so that it binds
LEVELS = {10: 0.5, 128: 0.75, 250: 1.0}
WIRE_FAULTS = [Fault.DEAD, Fault.BAD_CHECKSUM, Fault.ZEROS, Fault.CORRUPT_FRAMES, Fault.SLOW, Fault.ONLY_HEAD]
WIRE_FAULTS += [Fault.EVERY_CHECKSUM_WRONG, Fault.ONE_REPLY_BEHIND, Fault.OFF_AT_0]
SLACK = 1.005
STAY_S = 1000  # for which a low light must last to be worth a write


class Life:
    """Keeps its own account of what the user asked for, and of what was not the service's doing."""

    def __init__(self, seed, folder, modes):
        self.random, self.modes = random.Random(seed), modes
        self.simulation = Simulation(f"wear.writes_per_day = {BUDGET}", folder)
        self.screens = [self.simulation.add("DP-1"), self.simulation.add("DP-2", max_code=30, code=15)]
        self.ceiling, self.mode, self.paused = 220, "zones", False
        self.levels = dict.fromkeys(self.screens, 250)
        self.allowed = dict.fromkeys(self.screens, 220)  # the ceiling, or a higher light that we inherited
        self.unasked = Counter()  # writes by day and screen, with no command, plug, waking or fault lately
        self.disturbed_s = dict.fromkeys(self.screens, 0)
        self.code_before_reset = {}
        self.lit_s = dict.fromkeys(self.screens, 0)
        self.sets = dict.fromkeys(self.screens, 0)
        self.simulation.start()

    @property
    def now(self):
        return self.simulation.runtime.now()

    def wish(self, screen):
        """The least and the most. oled's narrower range takes up to 20 levels off white."""
        level = self.levels[screen]
        eased = 1 - 0.5 * max(level - 64, 0) / 191
        shares = {"zones": LEVELS[level], "average": max(level / 255, 0.3), "comfort": eased, "oled": eased}
        shares["auto"] = {10: 1.0, 128: 0.9, 250: 0.8}[level]
        nits = max(self.ceiling * (1 if self.paused else shares.get(self.mode, 1)), 2)
        return nits * (235 / 255) ** (2.2 * (self.mode == "oled")), nits

    def happen(self):
        weights = {
            self.scene: 50,
            self.command: 15,
            self.plug: 7,
            self.sleep: 6,
            self.fault: 8,
            self.crash: 4,
            self.leave_or_return: 4,
        }
        (event,) = self.random.choices(list(weights), list(weights.values()))
        event(self.random.choice(self.screens))
        if event != self.scene:
            self.inherit()
        self.run(self.random.choice([0.01, 0.05, 0.2, 0.7, 2, 10, 40, 100, 300, STAY_S]))

    def run(self, seconds):
        self.watch()
        self.simulation.runtime.run_for(seconds, self.watch)
        self.watch()

    def answers(self, screen):
        displays = self.simulation.desk.runners.values()
        return any(
            each.pair.connector == screen.connector and each.display.has_backlight for each in displays
        )

    def light_by_our_doing(self, screen):
        """A monitor that has reset itself, and has not answered since, counts as it was before."""
        if self.answers(screen):
            self.code_before_reset.pop(screen, None)
        code = self.code_before_reset.get(screen, screen.monitor.code)
        return (40 + 360 * code / screen.monitor.max_code) * pixel_share(screen.ramp.white_drive, 2.2)

    def inherit(self):
        """A higher light is allowed until it has come down: after a lower ceiling, a plug or a restore."""
        for screen in self.screens:
            self.disturbed_s[screen] = self.now.steady_s
            self.allowed[screen] = max(
                self.allowed[screen], screen.light_nits, self.light_by_our_doing(screen)
            )

    def watch(self):
        for screen in self.screens:
            unheard = screen in self.code_before_reset
            light, sets = self.light_by_our_doing(screen), len(screen.monitor.sets)
            if unheard and screen not in self.code_before_reset:
                self.allowed[screen] = max(self.allowed[screen], light)
            if screen.plugged and self.simulation.awake:
                assert light <= max(self.allowed[screen], self.ceiling) * SLACK, "it passed the ceiling"
            if light >= 1.99 or screen.monitor.faults or not (screen.plugged and self.simulation.awake):
                self.lit_s[screen] = self.now.steady_s
            assert self.now.steady_s - self.lit_s[screen] < 3, "it stuck dark"
            self.allowed[screen] = max(self.ceiling, light if light <= self.ceiling else self.allowed[screen])
            if not self.answers(screen):
                self.disturbed_s[screen] = self.now.steady_s
            if self.now.steady_s - self.disturbed_s[screen] > 3:
                self.unasked[self.now.day, screen] += sets - self.sets[screen]
            self.sets[screen] = sets

    def scene(self, screen):
        self.levels[screen] = self.random.choice(list(LEVELS))
        screen.show(self.levels[screen])

    def leave_or_return(self, _screen):
        self.simulation.idle_s = 0 if self.simulation.idle_s else STAY_S

    def command(self, _screen):
        desk, kind = self.simulation.desk, self.random.randrange(6)
        if kind < 3:
            self.ceiling = self.random.choice([2, 20, 45, 100, 220, 250])
            self.simulation.set_max(self.ceiling)
        elif kind == 3:
            Commands(desk).set(TEMPERATURE, self.random.choice([0, 4000, 6500, 9000]))
        elif kind == 4:
            self.mode = self.random.choice(self.modes)
            Commands(desk).set(MODE, self.mode)
        else:
            self.paused = self.random.random() < 0.2
            Commands(desk).pause(0) if self.paused else Commands(desk).resume()

    def plug(self, screen):
        screen.plugged = not screen.plugged or self.random.random() < 0.5
        if screen.plugged and screen.monitor.asleep and self.simulation.awake:
            self.code_before_reset.setdefault(screen, screen.monitor.code)
            screen.monitor.wake(self.random.choice([0, 1, 30]), self.random.random() < 0.5)
        screen.monitor.asleep |= not screen.plugged
        self.simulation.arrange()

    def sleep(self, _screen):
        if not self.simulation.awake or self.random.random() < 0.3:
            awake = not self.simulation.awake
            for screen in self.screens:
                self.code_before_reset.setdefault(screen, screen.monitor.code)
            self.simulation.set_awake(awake, self.random.choice([0, 1, 30]), self.random.random() < 0.5)

    def fault(self, screen):
        screen.monitor.faults = [] if screen.monitor.faults else [self.random.choice(WIRE_FAULTS)]

    def crash(self, _screen):
        simulation = self.simulation
        simulation.run(0.06)  # choices are saved within this time
        simulation.crash()
        if self.random.random() < 0.5:
            state, plugged = Store(simulation.folder), [each for each in self.screens if each.plugged]
            for pair in join([each.as_found() for each in plugged], [each.output for each in plugged]):
                restore.restore_display(simulation.runtime, state, pair, lambda: None)
            simulation.run(5)
        simulation.start(0)

    def spend_the_budget(self):
        """Lights stay while the user is away, under a ceiling that leaves the backlight room to fall."""
        self.ceiling, self.paused, self.simulation.idle_s = 250, False, STAY_S
        self.simulation.set_max(self.ceiling)
        self.simulation.commands.resume()
        self.mode = "zones"
        self.simulation.set_mode(self.mode)
        self.inherit()
        for level in (250, 10, 250, 10, 128) * 3:
            for screen in self.screens:
                self.levels[screen] = level
                screen.show(level)
            self.run(STAY_S)

    def calm_down(self):
        """Every fault passes, and nobody gives a command."""
        for screen in self.screens:
            screen.monitor.faults = []
            if not screen.plugged:
                self.plug(screen)
        if not self.simulation.awake:
            self.simulation.set_awake(True)
        self.inherit()
        self.run(700)
        for screen in self.screens:
            least, most = self.wish(screen)
            assert least / SLACK <= screen.light_nits <= most * SLACK, "it is not at the wish"


@pytest.mark.parametrize("seed", seeds(64), ids="seed{}".format)
def test_random_events(tmp_path, seed):
    """One seed in four uses every mode. The second half begins with what the first has stored and learnt."""
    life = Life(seed, tmp_path, ["zones", "zones", "zones", "fixed"] if seed % 4 else MODES)
    for half in range(2):
        for _ in range(50):
            life.happen()
        life.calm_down()
        if seed % 2 and not half:  # chance alone seldom lets a light stay
            life.simulation.runtime.set_clock(86_400)  # to a day with its whole budget
            life.spend_the_budget()
    assert seed % 2 <= max(life.unasked.values()) <= BUDGET


def test_the_budget_binds_in_a_long_run_and_is_kept_over_midnight(tmp_path):
    life = Life(4, tmp_path, ["zones"])
    for _ in range(2):
        for _ in range(150):
            life.happen()
        life.calm_down()
        life.run(86_400)
        life.spend_the_budget()
    assert len({day for (day, _), writes in life.unasked.items() if writes}) > 1
    assert BUDGET - 1 <= max(life.unasked.values()) <= BUDGET  # a dimming keeps writes in hand


@pytest.mark.parametrize("seed", seeds(12), ids="seed{}".format)
def test_no_move_leaves_its_span_while_the_user_is_there(seed):
    """Only the day's last write may dip, as it goes to the ceiling whatever the wish."""
    chance, mode = random.Random(seed), ("zones", "comfort", "oled", "average")[seed % 4]
    simulation = Simulation(f'mode = "{mode}"')
    screen = simulation.add(max_code=chance.choice([50, 100]), code=30)
    simulation.start()
    simulation.set_max(chance.choice([300, 350, 400]))
    simulation.run(40)
    screen.monitor.sets.clear()
    for _ in range(30):
        screen.show(chance.choice([10, 60, 128, 180, 250]))
        seen = simulation.run(20)
        if simulation.status()["writes_today"] < 25:
            assert 0.95 * min(seen[0], seen[-1]) <= min(seen) <= max(seen) <= 1.05 * max(seen[0], seen[-1])
        simulation.idle_s = chance.choice([0, STAY_S])
        seen = simulation.run(chance.choice([2, STAY_S, STAY_S]))
        assert simulation.idle_s or 0.95 * seen[0] <= min(seen) <= max(seen) <= 1.05 * seen[0]
        simulation.idle_s = 0
        simulation.run(2)
    assert 2 <= len(screen.monitor.sets) <= 25

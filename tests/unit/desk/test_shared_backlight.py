"""A laptop's backlight that GNOME Shell writes too, in simulated time."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from lumadrivers.desktop.controls import Requests, Sharing
from rig.simulation import Simulation

MOST_CODE = 19200
DUSK_KELVINS = range(6400, 2999, -100)


class Shell:
    """It reads each write of another's, and `echo_s()` later writes that back, short by one code."""

    def __init__(self, echo_s=lambda: 0.01):
        self.requests, self.listener, self.echo_s = Requests(), None, echo_s
        self.simulation = Simulation("mode = 'fixed'")
        self.screen = self.simulation.add("eDP-1", laptop=True, max_code=MOST_CODE)
        self.panel = self.screen.monitor
        self._write, self.panel.write = self.panel.write, self._hear
        self._share()
        self.simulation.start()

    def listen(self, listener):
        self.listener = listener

    def show(self, share, backlight_share):
        pass

    def give_back(self):
        pass

    def put(self, code):
        self.panel.code = code
        self._tell()

    def night_light(self, kelvin):
        was_night, self.requests = bool(self.requests.night_kelvin), Requests(night_kelvin=kelvin)
        self.listener.requests_changed()
        if was_night != bool(kelvin):
            self._share()
            self.simulation.runtime.call_later(0.1, self.simulation.arrange)

    def fade(self, kelvins, step_s=lambda: 0.15):
        for kelvin in kelvins:
            self.night_light(kelvin)
            self.simulation.run(step_s())

    def set_max(self, nits, then_s=3):
        self.simulation.set_max(nits)
        self.simulation.run(then_s)

    def _share(self):
        sharing = Sharing("shared", False, may_raise=True, may_lower=bool(self.requests.night_kelvin))
        self.screen.output = replace(self.screen.output, controls=self, sharing=sharing)

    def _tell(self):
        self.simulation.desk.backlight_event(self.panel.device, by_key=False)

    def _hear(self, code):
        written, later = self._write(code), self.simulation.runtime.call_later
        later(0.005, self._tell)
        if delay_s := self.echo_s():
            later(delay_s, lambda: self.put(code - 1))
        return written


@pytest.mark.parametrize("echo_s", [0.01, 2])
def test_an_echo_is_no_idle_dimming_so_night_light_ends_at_the_ceiling(echo_s):
    shell = Shell(lambda: echo_s)
    shell.set_max(100)
    shell.fade([3000], lambda: 5)
    shell.simulation.idle_s = 60
    shell.fade([4000, 0], lambda: 5)
    assert shell.screen.light_nits == approx(100, rel=0.005)
    assert shell.screen.ramp.white_drive == approx([shell.screen.ramp.white_drive[0]] * 3)


def test_idle_dimming_in_small_steps_is_still_yielded_to():
    shell = Shell()
    shell.set_max(300)
    shell.simulation.idle_s, writes = 60, shell.panel.writes
    for code in range(shell.panel.code, 5000, -100):
        shell.put(code)
        shell.simulation.run(0.2)
    assert shell.screen.light_nits < 115
    assert (shell.panel.writes, shell.simulation.status("eDP-1")["max"]) == (writes, 300)


def test_a_step_of_night_light_that_comes_during_a_write_gets_its_own():
    shell = Shell()
    shell.set_max(150)
    shell.fade([6000], lambda: 5)
    writes = shell.panel.writes
    shell.night_light(5000)
    while shell.panel.writes == writes:
        shell.simulation.run(0.001)
    shell.fade([3000], lambda: 5)
    assert shell.screen.light_nits == approx(150, rel=0.005)


def test_an_echo_that_lands_on_a_later_write_is_undone():
    shell = Shell(iter([0.4, 0, 0]).__next__)
    shell.set_max(250, then_s=0.3)
    shell.set_max(350)
    assert shell.screen.light_nits == approx(350, rel=0.005)


def test_a_desktop_that_undoes_every_write_is_not_fought():
    shell = Shell()
    shell.set_max(250)
    held, writes = shell.panel.code, shell.panel.writes
    shell.put = lambda _code: Shell.put(shell, held)
    shell.set_max(350, then_s=60)
    assert shell.panel.writes - writes <= 2


@pytest.mark.parametrize("seed", range(20))
def test_whenever_the_echoes_come_the_light_ends_at_the_ceiling(seed):
    dice = random.Random(seed)
    shell = Shell(lambda: dice.choice([0, 0, 0.004, dice.uniform(0.004, 0.4)]))
    for _ in range(3):
        shell.simulation.idle_s = dice.choice([0, 60])
        for kelvins in (DUSK_KELVINS, [*reversed(DUSK_KELVINS), 0]):
            shell.set_max(nits := dice.randrange(20, 200), then_s=dice.choice([0.002, 0.05, 1]))
            shell.fade(kelvins[:: dice.choice([1, 5, 17])], lambda: dice.choice([0.002, 0.03, 0.15]))
            shell.fade(kelvins[-1:], lambda: 5)
            writes = shell.panel.writes
            shell.simulation.run(60)
            assert shell.screen.light_nits == approx(nits, rel=0.005)
            assert (shell.simulation.status("eDP-1")["max"], shell.panel.writes) == (nits, writes)

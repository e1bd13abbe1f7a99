"""A ramp that X11's colour daemon loads too. The daemon does what csd-color's source says."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from lumad.display.shell.restore import restore_ramp
from lumad.settings import CURVE, TEMPERATURE
from lumad.store.store import Store
from lumadrivers.desktop.controls import Requests
from lumadrivers.desktop.xdesktops.shared_ramp import ColourDaemon
from rig.simulation import Simulation

LEVELS = np.linspace(0, 1, 256)
PLAIN = np.tile(LEVELS, (3, 1))
BLUISH = PLAIN * [[0.697], [0.797], [0.996]]  # the table in colord's Bluish.icc
MEASURED = np.array([0.96 * LEVELS**1.02, LEVELS, 0.9 * LEVELS**0.98])
# Green and blue in colord's table of the black body.
WHITES = {1500: (0.4232, 0), 3000: (0.7198, 0.4286), 4000: (0.8285, 0.6482), 5000: (0.902, 0.8147)}
WHITES |= {5500: (0.9385, 0.8813), 6000: (0.9711, 0.9431), 6500: (1, 1)}
DUSK = (6000, 5500, 5000, 4000, 3000)


class Session(Simulation):
    def __init__(self, folder=None, profile=PLAIN, kelvin=6500, **screen):
        super().__init__('mode = "fixed"', folder)
        self.screen, self.profile, self.kelvin = self.add(**screen), profile, kelvin
        self.controls, self.reads = self.screen.add_slider(), 0
        self.screen.ramp.read = self._read
        self.load()
        self.connect()

    def connect(self):
        self.daemon = ColourDaemon(self.runtime, lambda: self.controls.listener.ramp_changed())
        self.daemon.runs, self.daemon.kelvin = True, self.kelvin % 6500
        self.controls.requests = Requests(night_kelvin=self.daemon.kelvin)
        (shared,) = self.daemon.share([self.screen.ramp]).values()
        self.screen.output = replace(self.screen.output, ramp=shared)

    def begin(self, nits):
        self.start(0)
        self.set_max(nits)
        self.run(10)
        return self

    @property
    def theirs(self):
        return (65535 * self.profile * np.array([1, *WHITES[self.kelvin]])[:, None]).astype(np.uint16)

    def load(self):
        self.screen.ramp.table = self.theirs

    def fade(self, *kelvins):
        """Return the light 10 ms after each of the daemon's tables."""
        lights = []
        for self.kelvin in kelvins:
            self.daemon.step(self.kelvin % 6500)
            self.controls.requests = Requests(night_kelvin=self.daemon.kelvin)
            self.controls.listener.requests_changed()
            self.run(0.015)
            self.load()
            lights.append(self.run(0.01)[-1])
            self.run(0.025)
        self.run(20)
        return lights

    def reload(self, profile=None, after_s=0.3):
        """As after a change of layout or of profile, or a wake. Then a second passes."""
        self.profile = self.profile if profile is None else profile
        self.daemon.expect()
        self.run(after_s)
        self.load()
        return self.run(1)

    def holds(self, nits, kelvin=None):
        status = self.status(self.screen.connector)
        assert (self.screen.light_nits, status["luminance"]) == approx((nits, nits), rel=0.02)
        assert status["problems"] == [] and kelvin in (None, status["temperature"])

    def _read(self):
        self.reads += 1
        return self.screen.ramp.table


def blue_share(session):
    red, _, blue = session.screen.ramp.white_drive
    return blue / red


@pytest.mark.parametrize("profile", [PLAIN, BLUISH, MEASURED], ids=["plain", "bluish", "measured"])
@pytest.mark.parametrize(("nits", "screen"), [(20, {}), (100, {}), (100, {"laptop": True})])
def test_the_ceiling_is_true_from_dusk_to_dawn(profile, nits, screen):
    session = Session(profile=profile, connector="eDP-1" if screen else "DP-1", **screen).begin(nits)
    by_day = blue_share(session)
    session.holds(nits, 0)
    session.fade(*DUSK)
    session.holds(nits, 3000)
    assert blue_share(session) == approx(0.43 * by_day, rel=0.03)
    session.fade(*DUSK[::-1], 6500)
    session.holds(nits, 0)
    assert blue_share(session) == approx(by_day, rel=0.02)


def test_no_step_of_a_fade_leaves_the_dimming_off_for_a_frame():
    assert max(Session().begin(10).fade(*DUSK)) < 10.3


@pytest.mark.parametrize("profile", [PLAIN, BLUISH], ids=["plain", "bluish"])
@pytest.mark.parametrize("kelvin", [3000, 1500])
@pytest.mark.parametrize("end", ["stop", "crash", "dawn"])
def test_a_start_at_night_finds_the_profile_and_any_end_leaves_the_desktops_table(
    tmp_path, profile, kelvin, end
):
    session = Session(tmp_path, profile, kelvin).begin(20)
    session.holds(20, kelvin)
    if end == "dawn":
        session.fade(5000, 6500)
        session.holds(20, 0)
    if end == "crash":
        session.crash()
        session.connect()
        pair = replace(next(iter(session.desk.runners.values())).pair, output=session.screen.output)
        restore_ramp(Store(tmp_path), pair, lambda: None)
    else:
        session.desk.stop(lambda: None)
    session.run(5)
    assert session.screen.ramp.table == approx(session.theirs, abs=2)


def test_a_start_in_the_middle_of_a_fade_takes_no_tint_for_a_profile():
    session = Session(profile=MEASURED, kelvin=6000)
    session.kelvin = 5500  # which it has told, but not yet loaded
    session.connect()
    session.start(0.01)
    session.set_max(30)
    session.fade(5000, 4000, 3000)
    session.holds(30, 3000)
    assert blue_share(session) == approx(0.43 * 0.9 / 0.96, rel=0.03)


@pytest.mark.parametrize(("setting", "value"), [(TEMPERATURE, 6500), (CURVE, "gsdf")])
def test_a_white_of_the_users_own_stays(setting, value):
    session = Session().begin(220)
    session.commands.set(setting, value)
    session.fade(*DUSK)
    session.holds(220)
    assert blue_share(session) == approx(1, abs=0.01)


@pytest.mark.parametrize("kelvin", [6500, 3000])
def test_its_tables_are_answered_within_a_second_and_make_no_rival(kelvin):
    session = Session(kelvin=kelvin).begin(20)
    for after_s in (0.1, 0.3, 0.1, 2, 4, 0.2, 0.3):
        session.reload(after_s=after_s)
        session.holds(20)


@pytest.mark.parametrize("kelvin", [6500, 3000])
def test_a_new_profile_is_built_on_within_a_second_and_its_loss_of_white_is_made_up(kelvin):
    session = Session(kelvin=kelvin).begin(120)
    plain = blue_share(session)
    for profile, blue in [(BLUISH, 0.996 / 0.697), (PLAIN, 1)] * 3:
        session.reload(profile)
        assert blue_share(session) == approx(plain * blue, rel=0.02)
        assert max(session.run(10)) < 120 * 1.02
        session.holds(120)


def test_a_profile_is_counted_though_lumad_has_no_table_loaded():
    session = Session().begin(220)  # which is the very light of the monitor's first code
    session.reload(BLUISH)
    session.run(5)
    session.holds(220)


def test_a_profile_changes_no_backlight_before_a_ceiling_is_chosen():
    session = Session(profile=BLUISH)
    session.start()
    session.holds(220 * 0.6)
    assert session.screen.monitor.sets == []


@pytest.mark.parametrize("kelvin", [6500, 3000])
@pytest.mark.parametrize("afresh", [False, True], ids=["redshift", "redshift -P"])
def test_redshift_is_still_a_rival_though_it_starts_when_the_daemon_is_due(kelvin, afresh):
    session = Session(kelvin=kelvin).begin(20)
    found = session.screen.ramp.table
    redshifts = ((65535 * PLAIN if afresh else found) * np.array([[1], [0.8], [0.6]])).astype(np.uint16)
    session.daemon.expect()
    for _ in range(12):
        session.screen.ramp.table = redshifts
        session.run(5)
    assert "another program keeps rewriting it" in session.status()["problems"][0]
    assert session.screen.ramp.table is redshifts
    session.screen.ramp.table = found
    session.run(30)
    session.holds(20)


@pytest.mark.parametrize("white", [[[0.6]] * 3, [[1], [0.7198], [0.4286]]], ids=["xrandr", "redshift"])
def test_what_the_user_darkens_by_hand_is_not_made_up(white):
    session = Session().begin(100)
    code = session.screen.monitor.code
    session.screen.ramp.table = (65535 * PLAIN * white).astype(np.uint16)
    session.run(60)
    assert session.screen.monitor.code == code


def test_nothing_is_read_while_nothing_happens():
    session = Session().begin(220)
    session.reload()
    session.run(5)
    before = session.reads
    session.run(3600)
    assert session.reads == before


def test_the_bend_of_kwins_tint_is_no_profile():
    session = Session(kelvin=3000)
    session.daemon.is_kwin = True
    session.screen.ramp.table = (
        65535 * np.array([LEVELS, 0.719 * LEVELS**1.03, 0.426 * LEVELS**1.2])
    ).astype(np.uint16)
    table = session.begin(20).screen.ramp.table
    assert table / table[:, -1:] == approx(PLAIN, abs=0.001)

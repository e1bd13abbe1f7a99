"""A laptop and a monitor beside the power managers of X11's desktops, in simulated time.

Each manager here writes what its source does. The light is each device's own.
"""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.display.events import Notice
from lumadrivers.desktop.controls import Power, Requests, Turn
from lumadrivers.desktop.xdesktops.power import lxqt
from lumadrivers.desktop.xdesktops.power.mate_dimming import MateDimming
from lumadrivers.desktop.xdesktops.power.mate_settings import MateSettings
from lumadrivers.desktop.xdesktops.power.turns import Turns, soonest_s
from rig.simulation import Simulation

EDITOR, PAGE = 30, 250
TOP = 1000


class Desk(Simulation):
    """The panel gives 5 + 0.395 cd/m² a code, so a key's twentieth of the range is 19.75 cd/m²."""

    def __init__(self, folder, mode, nits=250, delay_s=10, imposes=False):
        super().__init__(f'mode = "{mode}"', folder)
        self.laptop, self.monitor = self.add("eDP-1", laptop=True), self.add()
        self.panel, self.controls = self.laptop.monitor, self.laptop.add_slider()
        self.laptop.output = replace(self.laptop.output, dims_after_s=soonest_s(delay_s))
        self.delay_s, self.imposes, self.power = delay_s, imposes, Power()
        self.turns = Turns(self.runtime, self.tell)
        self.full = PAGE if mode == "zones" else EDITOR  # the picture that gets the whole ceiling
        self.tell()
        self.show(self.full)
        self.start()
        self.set_max(nits)
        self.run(10)

    def tell(self, **power):
        self.power = replace(self.power, turn=self.turns.now(self.imposes), **power)
        self.controls.requests = Requests(power=self.power)
        if self.controls.listener:
            self.controls.listener.requests_changed()

    def show(self, level):
        for screen in self.screens:
            screen.show(level)
        self.runtime.run_for(10)

    def leave(self):
        self.idle_s = self.delay_s
        self.turns.see_user(away=True)
        self.tell()

    def come_back(self, **power):
        self.idle_s = 0
        self.turns.see_user(away=False)
        self.tell(**power)

    def write(self, code, then_s=0.15):
        self.panel.code = code
        self.desk.backlight_event(self.panel.device, by_key=False)
        self.run(then_s)

    def press(self, step):
        """The helper writes some time after it has read."""
        code = self.panel.code
        self.run(0.1)
        self.write(min(code + step, TOP))

    def restart(self):
        self.desk.stop(lambda: None)
        self.run(2)
        self.start()

    def lights(self):
        self.run(10)
        return [each.light_nits for each in self.screens]

    def is_untaught(self, nits=250):
        self.show(self.full)
        assert self.lights() == approx([nits, nits], rel=0.01)
        assert self.status("eDP-1")["max"] == approx(nits)
        assert not self.store.corrected()


def cinnamon(code):
    """What each dims to, and what it then puts back."""
    return 300, TOP * round(100 * code / TOP) // 100


def xfce(code):
    return 200, code


def lxqt_(code):
    return code // 2, code


@pytest.fixture(params=["auto", "zones"])
def mode(request):
    return request.param


@pytest.mark.parametrize(("manager", "delay_s"), [(cinnamon, 5), (xfce, 10), (lxqt_, 1)])
def test_idle_dimming_is_left_alone_and_leaves_no_trace(tmp_path, mode, manager, delay_s):
    desk = Desk(tmp_path, mode, delay_s=delay_s)
    dimmed, restored = manager(desk.panel.code)
    desk.leave()
    desk.write(dimmed)
    assert desk.lights() == approx([5 + 0.395 * dimmed, 250], rel=0.01)
    desk.come_back()
    desk.write(restored)
    desk.is_untaught()


def test_a_dim_to_the_same_percent_is_no_change(tmp_path):
    desk = Desk(tmp_path, "auto", nits=122)
    desk.leave()
    desk.write(300)
    desk.come_back()
    desk.is_untaught(122)


@pytest.mark.parametrize("manager", [cinnamon, xfce])
def test_a_command_while_it_is_dimmed_outlasts_the_dimmers_return(tmp_path, mode, manager):
    desk = Desk(tmp_path, mode)
    dimmed, restored = manager(desk.panel.code)
    desk.leave()
    desk.write(dimmed)
    desk.set_max(180)
    desk.run(10)
    desk.come_back()
    desk.write(restored)
    desk.is_untaught(180)


@pytest.mark.parametrize("how", ["restart", "crash"])
def test_the_service_may_start_anew_while_it_is_dimmed(tmp_path, mode, how):
    desk = Desk(tmp_path, mode)
    desk.show(EDITOR + PAGE - desk.full)
    dimmed, restored = xfce(desk.panel.code)
    desk.leave()
    desk.write(dimmed)
    desk.show(desk.full)
    if how == "restart":
        desk.restart()
    else:
        desk.crash()
        desk.turns.see_user(away=True)
        desk.start()
    desk.show(desk.full)
    desk.come_back()
    desk.write(restored)
    desk.is_untaught()


def test_a_dimmer_that_has_read_the_backlight_in_a_fade_teaches_nothing(tmp_path):
    desk = Desk(tmp_path, "zones")
    desk.leave()
    desk.laptop.show(EDITOR)
    while desk.panel.code > 560:
        desk.run(0.01)
    dimmed, restored = xfce(desk.panel.code)
    desk.run(0.1)
    desk.write(dimmed, then_s=10)
    desk.come_back()
    desk.write(restored)
    desk.is_untaught()


@pytest.mark.parametrize("order", ["after the undimming", "together with it", "in its place"])
@pytest.mark.parametrize("step", [50, -100])
def test_a_key_at_the_users_return_steps_from_the_light_before_the_dim(tmp_path, mode, order, step):
    desk = Desk(tmp_path, mode)
    dimmed, restored = xfce(desk.panel.code)
    desk.leave()
    desk.write(dimmed, then_s=10)
    desk.come_back()
    if order == "after the undimming":
        desk.write(restored)
    desk.write((dimmed if order == "in its place" else restored) + step)
    assert desk.lights() == approx([250 + 0.395 * step] * 2, rel=0.015)
    assert len(desk.store.corrected()) == (mode == "auto")


@pytest.mark.parametrize(("code", "nits"), [(650, 261.75), (1000, 250)])
def test_as_the_screen_wakes_a_keys_step_counts_and_a_reset_does_not(tmp_path, code, nits):
    desk = Desk(tmp_path, "auto")
    desk.leave()
    desk.come_back()
    desk.desk.runners[desk.status("eDP-1")["id"]].send(Notice.MAYBE_POWER_CYCLED)
    desk.run(0.5)
    desk.write(code)
    assert desk.lights() == approx([nits, nits], rel=0.01)


def test_a_key_up_and_a_key_down_at_the_return_both_count(tmp_path):
    desk = Desk(tmp_path, "auto")
    desk.leave()
    desk.write(200, then_s=10)
    desk.come_back()
    for step in (100, -100):
        desk.write(desk.panel.code + step, then_s=0.8)
    assert desk.lights() == approx([250, 250], rel=0.015)


@pytest.mark.parametrize("restarted", [False, True])
def test_a_slider_counts_once_the_dimmer_has_had_its_turn(tmp_path, restarted):
    desk = Desk(tmp_path, "auto")
    desk.leave()
    if restarted:
        desk.restart()
    desk.come_back()
    desk.run(4 * restarted)
    desk.write(400)
    assert desk.lights() == approx([163, 163], rel=0.015)


def test_mates_own_percents_are_undone(tmp_path, mode):
    desk = Desk(tmp_path, mode, nits=120, imposes=True)
    desk.turns.expect(Turn.IMPOSING)
    desk.tell(on_battery=True)
    desk.write(500)
    desk.is_untaught(120)
    desk.leave()
    desk.write(150)
    assert desk.lights() == approx([64.25, 120], rel=0.01)
    desk.come_back()
    desk.write(500)
    desk.is_untaught(120)
    desk.leave()
    desk.write(1000)  # on mains, once it has noticed lumad's write
    desk.is_untaught(120)


def test_a_key_counts_while_lumad_is_undoing_mates_percent(tmp_path):
    desk = Desk(tmp_path, "auto", nits=120, imposes=True)
    desk.leave()
    desk.write(150, then_s=10)
    desk.come_back()
    desk.write(500)
    desk.press(50)
    assert desk.lights() == approx([139.75] * 2, rel=0.015)


def test_lumad_dims_the_panel_alone_in_mates_place(tmp_path, mode):
    desk = Desk(tmp_path, mode)
    desk.tell(on_battery=True, battery_share=0.5)
    assert desk.lights() == approx([125, 250], rel=0.01)
    assert "50 % on battery" in desk.status("eDP-1")["reason"]
    desk.leave()
    desk.tell(idle_share=0.3)
    assert desk.lights() == approx([37.5, 250], rel=0.01)
    assert desk.status("eDP-1")["luminance"] == approx(37.5, rel=0.01)
    desk.come_back(on_battery=False, battery_share=1.0, idle_share=1.0)
    desk.is_untaught()


@pytest.mark.parametrize("after_s", [0, 0.1, 0.2, 1])
def test_a_key_that_ends_lumads_own_dim_is_one_step(tmp_path, after_s):
    desk = Desk(tmp_path, "auto")
    desk.leave()
    desk.tell(on_battery=True, battery_share=0.5, idle_share=0.3)
    desk.run(10)
    desk.come_back(idle_share=1.0)
    desk.run(after_s)
    desk.press(50)
    assert desk.lights() == approx([144.75, 289.5], rel=0.015)


@pytest.mark.parametrize(("unplugged_s", "nits"), [(0.2, 202.5), (5, 101.25)])
def test_a_first_start_on_battery_does_not_halve_what_mate_has_halved(unplugged_s, nits):
    simulation = Simulation('mode = "auto"')
    laptop = simulation.add("eDP-1", laptop=True)
    controls = laptop.add_slider()
    laptop.show(EDITOR)
    simulation.start(unplugged_s)
    controls.requests = Requests(power=Power(on_battery=True, battery_share=0.5))
    controls.listener.requests_changed()
    assert simulation.run(10)[-1] == approx(nits, rel=0.015)


def test_the_keys_reach_the_most_light_on_battery(tmp_path, mode):
    desk = Desk(tmp_path, mode)
    desk.tell(on_battery=True, battery_share=0.5)
    for _ in range(15):
        desk.run(1)
        desk.press(50)
    assert desk.lights()[0] == approx(400, rel=0.01)


def test_a_profile_for_the_battery_holds_until_the_laptop_is_plugged_in(tmp_path, mode):
    desk = Desk(tmp_path, mode)
    desk.turns.expect(Turn.SAVING)
    desk.tell(on_battery=True)
    desk.write(300)
    assert desk.lights() == approx([123.5, 250], rel=0.01)
    desk.turns.expect(Turn.IMPOSING)
    desk.tell(on_battery=False)
    desk.write(1000)
    desk.is_untaught()


def mate_on_battery(taken_over=True, **values):
    mate = MateDimming()
    mate.configure(MateSettings.parse({"backlight-enable": "false", **values}), taken_over)
    mate.on_battery = True
    return mate


def shares(mate, idle_s, now_s=0):
    mate.see_user(idle_s, now_s)
    return mate.battery_share, mate.idle_share


def test_the_shares_are_those_of_mates_settings():
    assert shares(mate_on_battery(), 9) == (0.5, 1)
    assert shares(mate_on_battery(), 10) == (0.5, 0.3)
    own = {"brightness-dim-battery": "25", "idle-brightness": "10", "idle-dim-time": "60"}
    assert [shares(mate_on_battery(**own), idle_s) for idle_s in (59, 60)] == [(0.75, 1), (0.75, 0.1)]
    off = {"backlight-battery-reduce": "false", "idle-dim-battery": "false"}
    assert shares(mate_on_battery(**off), 999) == (1, 1)
    assert shares(mate_on_battery(**{"idle-dim-time": "0"}), 999) == (0.5, 1)
    assert shares(mate_on_battery(**{"backlight-enable": "true"}), 999) == (1, 1)
    assert shares(mate_on_battery(taken_over=False), 999) == (1, 1)


def test_the_delay_doubles_for_a_reader_and_is_back_after_a_long_pause():
    mate = mate_on_battery()
    for idle_s, now_s, delay_s in (
        (10, 10, 10),
        (0, 12, 20),
        (20, 32, 20),
        (0, 60, 20),
        (20, 80, 20),
        (0, 300, 10),
    ):
        mate.see_user(idle_s, now_s)
        assert mate.delay_s == delay_s


_KEYS = st.sampled_from(["brightness-dim-battery", "idle-brightness", "idle-dim-time", "brightness-ac"])


@given(st.dictionaries(_KEYS, st.text() | st.floats().map(str) | st.integers().map(str)))
def test_any_settings_of_mate_give_shares(values):
    found = MateSettings.parse(values)
    assert all(0 <= each <= 1 for each in (found.battery_share, found.idle_share, found.slider_share))


@given(st.text())
def test_any_settings_of_lxqt_give_a_delay(time):
    assert lxqt.delay_in(f"enableIdlenessBacklightWatcher=true\nidlenessTime=@Variant({time})") >= 1


def test_lxqts_delay_is_read_as_qt_writes_it(tmp_path):
    qt = pytest.importorskip("PySide6.QtCore")
    settings = qt.QSettings(str(tmp_path / "power.conf"), qt.QSettings.Format.IniFormat)
    assert lxqt.delay_in("") == 0
    settings.setValue("enableIdlenessBacklightWatcher", True)
    for seconds in range(1, 130):
        settings.setValue("idlenessTime", qt.QTime(0, *divmod(seconds, 60)))
        settings.sync()
        assert lxqt.delay_in((tmp_path / "power.conf").read_text("latin-1")) == seconds

"""lumad as KWin's brightness device, after `lumactl install`."""

import signal
import time

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually, stopped
from rig.desk import DARK, MONITOR, PANEL, WHITE, page
from rig.plasma import KEY_BRIGHTNESS_DOWN
from rig.screens.window import Window


def slider_is_at(desk, *shares):
    eventually(lambda: sorted(desk.sliders()) == approx(sorted(shares), abs=0.005))


@pytest.mark.main_job
def test_the_main_job_with_the_slider_and_the_keys_in_step(desk):
    monitor = desk.devices[MONITOR]
    desk.begin()
    assert [desk.status()[key] for key in ("control", "ramp", "capture", "problems")] == [
        "ddc",
        "kwin-icc",
        "kwin",
        [],
    ]
    slider_is_at(desk, 220 / 400)
    assert monitor.sets == []
    desk.set_max(300)
    assert desk.light() == approx(300, rel=0.03)  # no lag
    for level, nits in ((DARK, 150), (WHITE, 300)) * 2:
        desk.pages[MONITOR].show(page(level))
        desk.is_true(nits)
        slider_is_at(desk, 0.75)
    desk.press(KEY_BRIGHTNESS_DOWN)
    desk.is_true(280)
    desk.drag_slider(0.3)  # with no input, as a script would
    desk.is_true(120)
    assert desk.status()["max"] == 120
    desk.drag_slider(0)
    desk.is_true(2, within=0.05)
    assert desk.faults() == []


def test_a_held_key_moves_the_light_and_no_change_flashes(desk):
    monitor = desk.devices[MONITOR]
    desk.begin()
    for nits in range(100, 260, 20):
        desk.session.ctl("set-max", str(nits))
        time.sleep(0.3)
    assert len(monitor.sets) >= 3
    desk.set_max(200)
    with desk.never_over(204):
        for temperature in ("3000", "native", "2000", "native"):
            desk.session.ctl("set-temp", temperature, "--wait")
            desk.is_true(200 if temperature != "2000" else 160, within=0.2 if temperature == "2000" else 0.01)


def test_equal_monitors_each_get_their_own_value(bare_desk):
    desk, other = bare_desk, "HDMI-A-2"
    for connector, bus in ((MONITOR, 4), (other, 5)):
        desk.add_monitor(connector, bus=bus, edid=make_edid())
    desk.begin()
    desk.set_max(100, "-d", MONITOR)
    desk.set_max(300, "-d", other)
    desk.is_true(100, MONITOR)
    desk.is_true(300, other)
    slider_is_at(desk, 0.25, 0.75)
    desk.drag_slider(0.5, number=desk.sliders().index(approx(0.75, abs=0.005)))
    desk.is_true(200, other)
    desk.is_true(100, MONITOR)


@pytest.mark.parametrize("install", [True, False])
def test_kwins_software_dimming_is_no_backlight(bare_desk, install):
    desk = bare_desk
    desk.add_monitor(code=100, faults=["dead"])
    desk.begin(install=install)
    for nits in (400, 200, 40):
        desk.set_max(nits)
        desk.is_true(nits)
    assert [desk.status()[key] for key in ("control", "backlight")] == ["none", None]
    desk.drag_slider(0.3)
    desk.is_true(120)
    assert any("no backlight control" in text for text in desk.faults())


def test_the_dimming_of_a_monitor_with_no_edid_is_marked_as_not_counted(bare_desk):
    desk = bare_desk
    desk.add_monitor(edid=bytes(16), code=100, faults=["dead"])
    desk.begin()
    desk.configure(monitor="backlight = false")  # or the unread backlight alone makes it an estimate
    desk.session.ctl("reload")
    desk.set_max(200)
    desk.is_true(200)
    assert [desk.status()[key] for key in ("control", "estimated")] == ["none", False]
    desk.drag_slider(0.5)
    eventually(lambda: desk.status()["estimated"] and "not counted" in desk.status()["reason"])


def test_a_change_in_the_monitors_own_menu_becomes_the_ceiling_and_moves_the_slider(desk):
    desk.begin()
    desk.devices[MONITOR].set(code=90)
    desk.is_true(364)
    slider_is_at(desk, 364 / 400)


def test_a_slider_that_dimmed_in_software_is_taken_over_at_its_light_and_given_back_by_uninstall(desk):
    desk.configure()
    desk.install()
    desk.log_in()
    desk.show_pages()
    desk.start_power_devil()
    desk.drag_slider(0.3)
    software_nits = 220 * (5 + 195 * 0.3) / 200
    desk.settles_at(software_nits)
    desk.session.start()
    desk.is_true(software_nits)
    desk.set_max(200)
    desk.drag_slider(0.3)
    desk.is_true(120)
    assert "from your next login" in desk.session.ctl("uninstall").stdout
    desk.log_out()
    desk.log_in()
    desk.start_power_devil(POWERDEVIL_NO_DDCUTIL="1")
    eventually(lambda: len(desk.sliders()) == 1)
    assert not list(desk.session.folder.rglob("lumad-uninstall.sh"))


def test_idle_dimming_passes_and_costs_the_monitor_no_write(laptop):
    desk, monitor = laptop, laptop.add_monitor()
    desk.dim_when_idle(12)
    desk.begin()
    desk.set_max(200)
    sets = monitor.sets
    for connector in desk.devices:
        desk.is_true(60, connector)
    assert "dimmed while you are idle" in desk.status(MONITOR)["reason"]
    desk.press()
    for connector in desk.devices:
        desk.is_true(200, connector)
    assert (monitor.sets, desk.status(MONITOR)["max"]) == (sets, 200)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_laptop_fades_with_no_rewrite_of_the_settings_and_goes_back_to_power_devil(laptop, number):
    desk = laptop
    desk.begin()
    desk.set_max(300)
    slider_is_at(desk, 0.75)
    time.sleep(1.5)
    written = desk.settings_file.stat().st_mtime_ns
    desk.pages[PANEL].show(page(DARK))
    desk.is_true(150)
    assert (desk.status()["control"], desk.devices[PANEL].light_nits()) == (
        "backlight",
        approx(150, rel=0.01),
    )
    assert desk.settings_file.stat().st_mtime_ns == written
    desk.session.stop(number)
    assert desk.session.run("lumad", "--restore").returncode == 0
    desk.settles_at(300, for_s=1)
    desk.drag_slider(0.5)
    desk.settles_at(202.5)


def test_kwins_automatic_brightness_counts_as_ambient_light(laptop):
    desk = laptop
    if desk.version < (6, 6):
        pytest.skip("it came with Plasma 6.6")

    def light_the_room(lux):
        for number in range(12):
            desk.sensor.set_lux(lux + number % 2)
            time.sleep(0.3)

    desk.add_sensor()
    desk.begin()
    desk.change(PANEL, "autoBrightness.enable")
    light_the_room(2000.0)
    desk.drag_slider(0.8)
    desk.is_true(320)
    light_the_room(10.0)
    desk.set_max(100)  # which KWin learns as it would from its slider
    slider_is_at(desk, 0.25)
    assert desk.status()["set_by"]["max"] == "command"
    light_the_room(2000.0)
    eventually(lambda: desk.light() > 250)
    eventually(lambda: desk.light() == approx(400 * desk.sliders()[0], rel=0.01))
    assert desk.status()["set_by"]["max"] == "ambient"
    assert '"ceiling_nits": 100' in (desk.session.state_folder / "choices.json").read_text()


def test_white_stays_true_while_kwin_takes_headroom_for_an_hdr_picture(laptop):
    desk, panel = laptop, laptop.devices[PANEL]
    desk.begin('mode = "fixed"')
    desk.set_max(120)
    slider_is_at(desk, 0.3)
    film = Window(desk, "mpv", hdr=True)
    film.show(200, 210)
    eventually(lambda: panel.light_nits() > 200)
    time.sleep(3)
    desk.is_true(120, within=0.03)
    film.close()
    desk.pages[PANEL].show(page(250), page(251))  # KWin gives headroom up a little with each frame
    eventually(lambda: panel.light_nits() == approx(120, rel=0.01))
    desk.is_true(120)
    assert desk.status()["max"] == 120


def test_screens_that_are_switched_off_are_asleep(desk):
    monitor = desk.devices[MONITOR]
    desk.begin()
    desk.switch_screens_off()
    eventually(lambda: desk.status()["asleep"])
    transfers = monitor.transfers_at_rest()
    result = desk.session.run("lumactl", "set-max", "30", "--wait")
    assert (result.returncode, "asleep" in result.stderr, monitor.transfers) == (1, True, transfers)
    desk.press()
    desk.is_true(30)


def test_a_kwin_that_hangs_holds_up_neither_the_bus_nor_the_backlight(desk):
    session = desk.session
    desk.begin("[[rule]]\nfullscreen = false\npause = true\n")
    with stopped(desk.pid):
        desk.card.plug(MONITOR, True)  # which makes the service look at everything
        session.ctl("set-max", "310")
        assert desk.session.slowest_answer_s(4) < 1
        eventually(lambda: desk.devices[MONITOR].code == 75)
    desk.is_true(310)
    slider_is_at(desk, 310 / 400)


def test_a_new_login_under_a_service_that_stays(desk):
    desk.begin()
    desk.set_max(30)
    desk.log_out()
    eventually(lambda: desk.status()["ramp"] == "none")
    desk.log_in()
    desk.show_pages(DARK)
    desk.start_power_devil()
    desk.is_true(15)
    desk.drag_slider(0.5)
    desk.is_true(100)
    desk.session.stop()
    assert desk.profile() == ("", "sRGB")

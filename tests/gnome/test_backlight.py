"""With the extension: the backlight has one writer, and GNOME's controls are inputs to lumad."""

import signal
import time

import pytest
from pytest import approx

from rig.common import eventually
from rig.desk import DARK, MONITOR, PANEL, WHITE
from rig.gnome import KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP, POWER_SETTINGS


@pytest.mark.main_job
def test_the_keys_step_from_the_ceiling_and_the_slider_follows_it(desk):
    desk.begin()
    desk.set_max(100)
    eventually(lambda: desk.slider() == approx(0.25, abs=0.01))
    assert desk.js("return popUps") == 0
    desk.press(KEY_BRIGHTNESS_DOWN)
    desk.settles_at(80)
    assert desk.js("return popUps") > 0
    desk.pages[PANEL].show(DARK)
    desk.settles_at(40)
    assert desk.slider() == approx(0.2, abs=0.01)
    desk.js(f"for (let n = 0; n < 8; n++) {{ press({KEY_BRIGHTNESS_UP}); await pause(30); }}")
    desk.settles_at(120, for_s=1)
    assert (desk.status()["max"], desk.writes_by_gnome()) == (approx(240), 0)


def test_gnomes_slider_sets_the_ceiling_and_never_leaves_the_screen_dark(desk):
    desk.begin("mode = 'fixed'")
    desk.js("shown(); await click(gnomeSlider(), 0.5)")
    desk.settles_at(200, within=0.03)
    desk.js("gnomeSlider().value = 0")
    desk.settles_at(2, within=0.02)
    assert desk.devices[PANEL].code >= 192  # GNOME's own lowest
    assert desk.writes_by_gnome() == 0


def test_no_ceiling_drifts(desk):
    desk.begin()
    for nits in range(110, 350, 20):
        desk.set_max(nits)
        desk.settles_at(nits, for_s=0.4)
    for level, nits in ((DARK, 165), (WHITE, 330)) * 2:
        desk.pages[PANEL].show(level)
        desk.settles_at(nits, for_s=1)
    assert (desk.status()["max"], desk.writes_by_gnome()) == (330, 0)


def test_a_change_of_layout_keeps_the_light(docked):
    docked.begin("mode = 'fixed'")
    docked.set_max(200)
    docked.lay_out()
    docked.settles_at(200, for_s=2)
    docked.card.plug(MONITOR, False)
    eventually(lambda: docked.js("return Main.layoutManager.monitors.length") == 1)
    docked.settles_at(200, for_s=2)
    assert (docked.slider(), docked.writes_by_gnome()) == (approx(0.5, abs=0.01), 0)
    docked.card.plug(MONITOR, True)
    eventually(lambda: docked.session.displays().get(MONITOR, {}).get("ramp") == "mutter")
    docked.set_max(20)
    docked.settles_at(20, MONITOR)


def test_under_automatic_brightness_a_command_holds_until_the_room_changes(desk):
    desk.add_sensor()
    desk.begin()
    desk.light_the_room(300, readings=4)
    for nits in (100, 300, 200):
        writes = len(desk.logind.calls)
        desk.set_max(nits)
        desk.light_the_room(300, readings=8)
        desk.settles_at(nits, for_s=0.5)
        assert len({value for _, value in desk.logind.calls[writes:]}) <= 16  # one fade
    desk.pages[PANEL].show(DARK)
    desk.settles_at(100)
    desk.pages[PANEL].show(WHITE)
    desk.light_the_room(30, readings=30)
    # GNOME 48 goes to a tenth of its percent. lumad's curve has 140 cd/m² at 300 lux, and 70 at 30.
    assert desk.light() == approx(27 if desk.version == 48 else 100, rel=0.25)
    assert desk.status()["luminance"] == approx(desk.light(), rel=0.06)
    assert desk.status()["set_by"]["max"] == "ambient"
    desk.light_the_room(300, readings=28)
    assert desk.light() == approx(200, rel=0.2)
    assert desk.version == 48 or desk.writes_by_gnome() == 0


def test_a_shut_lid_keeps_automatic_brightness_from_dimming_the_monitor(docked):
    docked.add_sensor()
    docked.begin()
    docked.light_the_room(300, readings=4)
    docked.set_max(200)
    docked.settles_at(200, MONITOR)
    docked.logind.close_lid(True)
    docked.light_the_room(0.03, readings=22)
    docked.settles_at(200, MONITOR)


def test_neither_a_key_nor_a_blank_screen_makes_automatic_brightness_drift(desk):
    """gsd-power normalises anew after a key, and drops its target while the screen is blank."""
    desk.add_sensor()
    desk.begin()
    desk.light_the_room(300, readings=4)
    desk.light_the_room(60, readings=36)
    desk.set_max(120)
    desk.press(KEY_BRIGHTNESS_DOWN)
    desk.settles_at(100)
    desk.light_the_room(60)
    desk.settles_at(100)
    desk.light_the_room(600, readings=36)
    light = desk.light()
    assert light > 150
    desk.call("org.gnome.ScreenSaver", "SetActive", "b", True)
    eventually(lambda: desk.status()["asleep"])
    desk.call("org.gnome.ScreenSaver", "SetActive", "b", False)
    desk.light_the_room(600, readings=12)
    assert desk.light() == approx(light, rel=0.1)


def test_lumads_own_ambient_light_replaces_gnomes(desk):
    desk.add_sensor()
    desk.begin("[ambient]\ncurve = [[100, 150], [300, 180]]\ntime_constant = 0.2\n")
    desk.light_the_room(300, readings=4)
    desk.settles_at(180, within=0.02)
    desk.light_the_room(100)
    desk.settles_at(150, within=0.02)


def test_idle_dimming_passes_and_never_becomes_the_ceiling(docked):
    docked.begin()
    docked.set_max(300)
    docked.dim_when_idle(12)
    sets = len(docked.devices[MONITOR].sets)
    docked.press()
    eventually(lambda: docked.light() < 130)
    time.sleep(1)
    status = docked.status()
    assert (status["max"], status["luminance"]) == (300, approx(docked.light(), rel=0.01))
    if docked.version > 48:  # which dims the laptop's panel alone
        docked.settles_at(90, MONITOR)
    docked.press()
    docked.settles_at(300, for_s=3)
    docked.settles_at(300, MONITOR)
    assert len(docked.devices[MONITOR].sets) == sets


@pytest.mark.parametrize("end", [signal.SIGTERM, signal.SIGKILL])
def test_gnome_has_its_backlight_back_when_the_service_ends(desk, end):
    desk.begin()
    desk.set_max(200)
    desk.pages[PANEL].show(DARK)
    desk.settles_at(100)
    desk.session.stop(end)
    if desk.version == 48 or end == signal.SIGTERM:  # later shells need no help after a crash
        desk.session.run("lumad", "--restore")
    desk.settles_at(200)
    assert desk.js("return labelled('Adapt light') === undefined")
    time.sleep(1)  # Mutter takes the late news of its own write for another's, and goes back to it
    desk.press(KEY_BRIGHTNESS_DOWN)
    desk.settles_at(180, within=0.02)
    assert desk.writes_by_gnome() > 0


def test_an_end_under_automatic_brightness_leaves_the_ceiling(desk):
    desk.add_sensor()
    desk.begin()
    desk.light_the_room(300, readings=4)
    desk.set_max(200)
    desk.session.stop(signal.SIGKILL)
    desk.session.run("lumad", "--restore")
    desk.light_the_room(300, readings=6)
    assert desk.light() == approx(200, rel=0.05)


def test_automatic_brightness_can_be_switched_at_any_time(desk):
    desk.add_sensor()
    desk.set(POWER_SETTINGS, "ambient-enabled", "false")
    desk.begin()
    desk.set(POWER_SETTINGS, "ambient-enabled", "true")
    desk.light_the_room(300, readings=4)
    desk.set_max(150)
    desk.light_the_room(300, readings=6)
    desk.settles_at(150)
    desk.set(POWER_SETTINGS, "ambient-enabled", "false")
    desk.pages[PANEL].show(DARK)
    eventually(lambda: desk.devices[PANEL].light_nits() == approx(75, rel=0.01))


def test_a_backlight_that_the_config_turns_off_stays_gnomes(desk):
    desk.configure(panel="backlight = false")
    desk.install()
    desk.log_in()
    desk.session.start()
    desk.press(KEY_BRIGHTNESS_DOWN)
    eventually(lambda: desk.devices[PANEL].light_nits() == approx(380, rel=0.01))


def test_with_no_laptop_panel_the_keys_move_the_monitors(bare_desk):
    bare_desk.add_monitor()
    bare_desk.begin()
    bare_desk.set_max(200)
    bare_desk.press(KEY_BRIGHTNESS_UP)
    bare_desk.settles_at(220, MONITOR)
    assert bare_desk.js("return popUps") == 1


def test_the_keys_work_on_the_lock_screen(desk):
    desk.begin("mode = 'fixed'")
    desk.set_max(100)
    desk.logind.lock(True)
    eventually(lambda: desk.js("return Main.sessionMode.isLocked"))
    eventually(lambda: desk.press() or not desk.status()["asleep"])
    desk.press(KEY_BRIGHTNESS_UP)
    desk.settles_at(120, for_s=1)

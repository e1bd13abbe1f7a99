"""Before the first login, with extensions off, or on an unknown shell: lumad yields, and never fights."""

import re
import time

import pytest
from pytest import approx

from rig.common import eventually
from rig.desk import DARK, PANEL, WHITE
from rig.gnome import KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP
from rig.root import on_desktops
from rig.screens.window import Window


def test_brightness_down_gives_less_light_and_up_gives_more(desk):
    desk.begin(extension=False)
    desk.set_max(100)
    for key, lowest, highest in (
        (KEY_BRIGHTNESS_DOWN, 75, 97),
        (KEY_BRIGHTNESS_UP, 98, 102),
        (KEY_BRIGHTNESS_UP, 110, 125),
    ):
        time.sleep(1)
        desk.press(key)
        eventually(lambda low=lowest, high=highest: low < desk.light() < high)
    eventually(lambda: desk.status()["max"] == approx(desk.light(), rel=0.01))


def test_echoes_are_not_taken_for_the_user(bare_desk):
    desk = bare_desk
    desk.add_panel(code=1000)
    desk.begin(extension=False)
    for nits in range(110, 350, 20):
        writes = len(desk.logind.calls)
        desk.set_max(nits)
        desk.settles_at(nits, for_s=0.7)
        assert desk.status()["max"] == nits
        assert desk.version == 48 or len(desk.logind.calls) - writes <= 2


def test_a_code_that_is_held_for_a_meter_is_not_fought_over(desk):
    desk.begin(extension=False)
    session, display = desk.session, desk.status()["id"]
    options = {"interface": "org.lumad.Internal.Calibration"}
    session.call("Hold", "ss", display, session.bus.connection.unique_name, **options)
    # The shell turns a code into a fraction and back, and cuts the decimals off.
    code = next(code for code in range(4800, 19200) if int(192 + 19008 * ((code - 192) / 19008)) != code)
    session.call("ShowRaw", "sd", display, code / 192, **options)
    time.sleep(2)
    assert desk.devices[PANEL].code == approx(code, abs=1)
    assert desk.version == 48 or len(desk.logind.calls) == 2


def test_a_change_of_layout_keeps_the_light(bare_desk):
    desk = bare_desk
    desk.add_panel(code=4800)
    desk.begin(extension=False)
    desk.press(KEY_BRIGHTNESS_DOWN)
    for nits in (200, 50):
        time.sleep(3)
        desk.set_max(nits)
        desk.lay_out()
        time.sleep(1)
        desk.settles_at(nits, for_s=2)
        assert desk.status()["max"] == nits


def test_it_yields_to_automatic_brightness_and_says_so(desk):
    desk.add_sensor()
    desk.begin(extension=False)
    desk.light_the_room(300, readings=4)
    for nits in (100, 200):
        writes = len(desk.logind.calls)
        desk.set_max(nits)
        desk.settles_at(nits, for_s=1.5)
        assert len(desk.logind.calls) - writes <= 1
        desk.light_the_room(300, readings=6)
        desk.settles_at(nits)
    desk.light_the_room(100, readings=30)  # GNOME takes about 24 to come to rest
    assert 50 < desk.light() < 150
    assert desk.writes_by_gnome() == len(desk.logind.calls)
    assert desk.status()["luminance"] == approx(desk.light(), rel=0.03)
    (check,) = (each for each in desk.doctor() if "ambient-enabled false" in each["fix"])
    assert check["result"] == ("note" if desk.version == 48 else "fault")
    if desk.version > 48:
        result = desk.session.run("lumactl", "set-max", "400", "--wait")
        assert (result.returncode, "automatic brightness" in result.stderr) == (1, True)
        result = desk.session.run("lumactl", "calibrate", "--meter", "manual")
        assert (result.returncode, "automatic brightness" in result.stderr) == (1, True)
        before = desk.devices[PANEL].code
        desk.session.stop()
        assert desk.devices[PANEL].code == before


def test_a_key_that_automatic_brightness_swallows_gives_no_more_light(desk):
    desk.add_sensor()
    desk.begin(extension=False)
    desk.light_the_room(300, readings=4)
    desk.set_max(100)
    time.sleep(1)
    desk.press(KEY_BRIGHTNESS_DOWN)
    time.sleep(1.5)
    assert desk.light() <= 101


def test_idle_dimming_is_yielded_to(desk):
    desk.begin(extension=False)
    desk.set_max(300)
    desk.dim_when_idle(12)
    desk.press()
    eventually(lambda: desk.light() < 130)
    time.sleep(1)
    assert desk.status()["max"] == 300
    desk.press()
    desk.settles_at(300, for_s=3)


def test_extensions_can_be_switched_off_and_on_while_it_runs(desk):
    desk.begin()
    desk.set_max(200)
    desk.pages[PANEL].show(DARK)
    desk.settles_at(100)
    desk.set("org.gnome.shell", "disable-user-extensions", "true")
    eventually(lambda: desk.status()["capture"] == "none")
    desk.settles_at(200, for_s=1)
    assert any("all extensions are switched off" in check["text"] for check in desk.doctor())
    desk.set("org.gnome.shell", "disable-user-extensions", "false")
    desk.settles_at(100)
    assert desk.status()["max"] == 200


def test_a_shell_whose_insides_have_changed_is_yielded_to(desk):
    desk.configure()
    desk.install()
    desk.log_in()
    desk.js("delete Main.brightnessManager?._dimmingTarget")
    desk.js("Main.shellDBusService._emitAcceleratorActivated = null")
    Window(desk, fullscreen_on=PANEL)
    desk.session.start()
    desk.set_max(100)
    desk.settles_at(100, for_s=1)
    status = desk.status()
    assert status["capture"] == "gnome-shell"
    assert desk.version == 48 or "does not know this shell" in status["problems"][0]


@pytest.mark.parametrize("bare_desk", on_desktops(["forky"]), indirect=True)
def test_the_backlight_is_left_to_a_shell_whose_slider_is_no_bias(desk):
    """GNOME 50 goes by the version 49.1 here."""
    folder, config = desk.session.folder, "/org/gnome/shell/misc/config.js"
    desk.configure("mode = 'fixed'")
    desk.install()
    desk.log_in()
    text = desk.js(f"return new TextDecoder().decode(Gio.resources_lookup_data('{config}', 0).toArray())")
    (folder / "config.js").write_text(re.sub(r"PACKAGE_VERSION = .*", "PACKAGE_VERSION = '49.1';", text))
    desk.log_out()
    desk.set("org.gnome.shell", "disable-extension-version-validation", "true")
    desk.session.environment["G_RESOURCE_OVERLAYS"] = f"{config}={folder}/config.js"
    desk.log_in()
    desk.session.start()
    desk.set_max(100)
    desk.settles_at(100)
    assert ["does not know this shell" in each for each in desk.status()["problems"]] == [True]


def test_the_portal_gives_the_frames_and_asks_once(desk):
    desk.configure("portal = true")
    desk.log_in_with_portal()
    desk.session.start()
    desk.allow_sharing()
    page = Window(desk, fullscreen_on=PANEL)
    for _ in range(2):
        desk.set_max(300)
        for level, nits in ((DARK, 150), (WHITE, 300)):
            page.show(level)
            desk.settles_at(nits)
        assert desk.status()["capture"] == "portal"
        desk.session.stop()
        desk.session.start()

"""The ramp as the vcgt of a profile, beside the user's own profile and Night Light."""

import signal
import subprocess
import time

import numpy as np
import pytest
from pytest import approx

from lumadrivers import icc
from rig.common import eventually, real_data
from rig.desk import MONITOR, page
from rig.hardware.meter import CardMeter, holds_the_gsdf
from rig.screens.tester import finds_the_panel_uneven, sees_the_pattern

_P3 = ((0.68, 0.32), (0.265, 0.69), (0.15, 0.06), (0.3127, 0.329))
_RED = np.full((1, 1, 3), (200, 40, 40), np.uint8)
_SHARE = 20 / 43.6  # that the ramp leaves at a ceiling of 20, with the backlight at code 1


def own_profile(desk):
    """For a wide gamut, with a calibration that takes a tenth of the blue drive."""
    path = desk.session.folder / "my profiles/büro 100%.icc"
    path.parent.mkdir()
    table = np.rint(np.outer((65535, 65535, 0.9 * 65535), np.linspace(0, 1, 256))).astype(np.uint16)
    path.write_bytes(icc.with_tags(icc.for_primaries(_P3), {b"vcgt": icc.ramp_tag(table)}))
    return path


def cable_for_red(desk):
    desk.pages[MONITOR].show(_RED)
    time.sleep(1)
    return desk.white() ** (1 / 2.2)


def test_a_profile_is_set_only_while_the_table_is_not_plain(desk):
    desk.begin('mode = "fixed"')
    assert desk.profile() == ("", "sRGB")
    plain = cable_for_red(desk)
    desk.set_max(20)
    assert desk.profile()[1] == "ICC"
    assert cable_for_red(desk) == approx(plain * _SHARE ** (1 / 2.2), abs=0.5 / 255)
    desk.pages[MONITOR].show(0)
    eventually(lambda: desk.white().max() ** (1 / 2.2) < 0.1 / 255)
    desk.pages[MONITOR].show(255)
    desk.is_true(20)
    desk.set_max(130)
    eventually(lambda: desk.profile() == ("", "sRGB"))
    assert not (desk.session.folder / "lumad-profiles").exists()


@pytest.mark.parametrize("end", ["stop", "crash", "power cut"])
def test_the_users_profile_keeps_its_colours_and_comes_back(desk, end):
    session, path = desk.session, own_profile(desk)
    desk.begin('mode = "fixed"')
    desk.set_max(20)
    desk.change(MONITOR, f"iccprofile.{path}", "colorProfileSource.ICC")
    share = _SHARE / (1 - 0.0722 * (1 - 0.9**2.2))  # the light that the profile takes from blue is made up
    eventually(lambda: desk.white() == approx(np.array([1, 1, 0.9**2.2]) * share, abs=0.003))
    dimmed = cable_for_red(desk)
    session.stop(signal.SIGTERM if end == "stop" else signal.SIGKILL)
    if end == "crash":
        assert session.run("lumad", "--restore").returncode == 0
    elif end == "power cut":
        desk.log_out()
        subprocess.run(["rm", "-r", session.folder / "lumad-profiles"], check=True)
        desk.log_in()
        desk.show_pages()
        session.start()
        assert cable_for_red(desk) == approx(dimmed, abs=0.5 / 255)
        session.stop()
    eventually(lambda: desk.profile() == (str(path), "ICC"))
    theirs = cable_for_red(desk)
    assert dimmed == approx(theirs * share ** (1 / 2.2), abs=0.5 / 255)
    assert theirs[1] > 50 / 255  # an sRGB red is paler in this gamut


def test_the_colours_of_the_edid_are_kept_too(bare_desk):
    desk = bare_desk
    desk.add_monitor(edid=bytes.fromhex(real_data("edid/monitor-oled-asus-pg27aqdm.hex").read_text()))
    desk.begin('mode = "fixed"')
    desk.change(MONITOR, "colorProfileSource.EDID")
    theirs = cable_for_red(desk)
    assert theirs[1] > 50 / 255
    desk.set_max(20)
    assert cable_for_red(desk) == approx(theirs * _SHARE ** (1 / 2.2), abs=1 / 255)
    desk.session.stop()
    assert desk.profile() == ("", "EDID")


@pytest.mark.parametrize("profile", ["none", "wide, by a shader"])
@pytest.mark.main_job
def test_night_light_is_counted_and_gives_way_to_a_temperature_of_ours(desk, profile):
    session = desk.session
    desk.switch_night_light(3000)
    desk.begin('mode = "fixed"')
    if profile != "none":
        path = own_profile(desk)
        path.write_bytes(icc.for_primaries(_P3))
        desk.change(
            MONITOR, f"iccprofile.{path}", "colorProfileSource.ICC", "colorPowerTradeoff.preferAccuracy"
        )
    desk.set_max(200)
    desk.is_true(200, within=0.02)
    assert desk.white() / desk.white()[0] == approx([1, 0.48, 0.155], abs=0.02)
    assert (desk.status()["temperature"], desk.faults()) == (3000, [])
    session.ctl("set-temp", "6500", "--wait")
    desk.is_true(200, within=0.02)
    assert desk.white() / desk.white()[0] == approx([1, 1, 1], abs=0.02)
    session.ctl("set-temp", "native", "--wait")
    for kelvin in (0, 4300):
        desk.switch_night_light(kelvin)
        eventually(lambda kelvin=kelvin: desk.status()["temperature"] == kelvin)
        desk.is_true(200, within=0.02)
    session.stop()
    eventually(lambda: desk.white()[2] < 0.6)


def test_a_film_loads_the_profile_twice_a_second_at_most(desk):
    desk.begin('mode = "average"')
    desk.set_max(30)
    desk.pages[MONITOR].show(*[page(level) for level in (20, 250) for _ in range(36)])
    assert 10 < desk.rewrites_in(15) <= (24 + 2 * 16) * 1.2


@pytest.mark.timeout(600)
def test_a_whole_calibration_and_verification_at_night_with_nobody_at_the_keys(desk, closing):
    session = desk.session
    desk.switch_night_light(3000)
    desk.dim_when_idle(15)
    desk.begin()
    meter = closing(CardMeter(session, desk.card, MONITOR, desk.devices[MONITOR]))
    run = session.spawn("lumactl", "calibrate", stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    _, errors = run.communicate(timeout=400)
    assert run.returncode == 0, errors
    assert desk.status()["source"] == "measured"
    session.ctl("set-curve", "gsdf")
    assert finds_the_panel_uneven(session, meter)["passed"]
    desk.switch_night_light(0)
    eventually(lambda: desk.night_kelvin() == 6500)
    holds_the_gsdf(session, meter)


def test_a_pattern_is_exact_at_any_scale(desk):
    desk.begin('mode = "fixed"')
    for scale in (1, 1.5):
        desk.change(MONITOR, f"scale.{scale}")
        sees_the_pattern(desk.session, lambda: desk.card.frame(MONITOR))

"""An output in HDR: its SDR white carries the ceiling, and neither the backlight nor the ramp is touched."""

import time

import numpy as np
import pytest
from pytest import approx

from rig.common import eventually
from rig.desk import DARK, HDR_EDID, MONITOR, PANEL, WHITE, page


@pytest.fixture
def hdr_desk(bare_desk):
    bare_desk.add_monitor(edid=HDR_EDID)
    return bare_desk


@pytest.mark.parametrize("extension", [True, False])
def test_sdr_white_carries_the_ceiling_into_hdr_and_out_again(hdr_desk, extension):
    desk, monitor = hdr_desk, hdr_desk.devices[MONITOR]
    desk.begin(extension=extension)
    desk.set_max(30)
    assert desk.status(MONITOR)["hdr"] is False
    desk.lay_out(hdr=["HDMI-1"])
    eventually(lambda: desk.signal_nits() == approx(30, rel=0.05))
    sets = len(monitor.sets)
    for nits in (120, 300, 286):
        desk.set_max(nits)
        eventually(lambda nits=nits: desk.signal_nits() == approx(nits, rel=0.03))
    status = desk.status(MONITOR)
    assert [status[key] for key in ("hdr", "source", "control", "ramp")] == [
        True,
        "signal",
        "sdr-white",
        "none",
    ]
    assert status["luminance"] == approx(desk.signal_nits(), rel=0.03)
    tinted = desk.session.run("lumactl", "set-temp", "4000", "--wait")
    assert (tinted.returncode, "has no ramp" in tinted.stderr) == (1, True)
    assert desk.card.table(MONITOR) == approx(np.tile(np.linspace(0, 1, 1024), (3, 1)), abs=0.001)
    assert len(monitor.sets) == sets
    desk.session.ctl("set-temp", "native")
    desk.lay_out()
    desk.settles_at(286, MONITOR)


def test_modes_act_in_hdr_and_the_first_ceiling_is_kept(hdr_desk):
    desk = hdr_desk
    desk.begin()
    desk.lay_out(hdr=["HDMI-1"])
    for level, nits in ((WHITE, 220), (DARK, 110), (WHITE, 220)):
        desk.pages[MONITOR].show(page(level))
        eventually(lambda nits=nits: desk.signal_nits() == approx(nits, rel=0.03))
        time.sleep(1)
    desk.switch_night_light(True)
    eventually(lambda: desk.status(MONITOR)["estimated"])


def test_a_laptops_backlight_is_left_at_the_ceiling_when_hdr_comes_on(bare_desk):
    panel = bare_desk.add_panel(edid=HDR_EDID)
    bare_desk.begin()
    bare_desk.set_max(300)
    bare_desk.pages[PANEL].show(DARK)
    bare_desk.settles_at(150)
    bare_desk.lay_out(hdr=[PANEL])
    eventually(lambda: bare_desk.status()["control"] == "sdr-white")
    eventually(lambda: panel.light_nits() == approx(300, rel=0.01))

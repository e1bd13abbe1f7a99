"""An output in HDR: its SDR white carries the ceiling, and neither the backlight nor the ramp is touched."""

import time

import numpy as np
import pytest
from colour.models import eotf_ST2084
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.gnome.desk import DARK, MONITOR, PANEL, WHITE

# CTA-861: a colorimetry block with BT.2020 RGB, and HDR static metadata with PQ and up to 800 cd/m².
_EXTENSION = bytes((2, 3, 15, 0, 0xE3, 5, 0x80, 0, 0xE6, 6, 0b101, 1, 128, 128, 0)).ljust(127, b"\0")


EDID = make_edid(white_nits=800)[:128] + _EXTENSION + bytes((-sum(_EXTENSION) % 256,))


@pytest.fixture
def hdr_desk(bare_desk):
    bare_desk.add_monitor(edid=EDID)
    return bare_desk


def signal_nits(desk):
    """Of a white corner of the page, by SMPTE ST 2084."""
    assert desk.card.state(MONITOR)["hdr"]
    return float(eotf_ST2084(desk.card.drive(MONITOR, desk.card.frame(MONITOR)[2, 2])[1]))


def page(level):
    pixels = np.full((600, 960, 3), level, np.uint8)
    pixels[:5, :5] = WHITE
    return pixels


@pytest.mark.parametrize("extension", [True, False])
def test_sdr_white_carries_the_ceiling_into_hdr_and_out_again(hdr_desk, extension):
    desk, monitor = hdr_desk, hdr_desk.devices[MONITOR]
    desk.begin(extension=extension)
    desk.set_max(30)
    assert desk.status(MONITOR)["hdr"] is False
    desk.lay_out(hdr=["HDMI-1"])
    eventually(lambda: signal_nits(desk) == approx(30, rel=0.05))
    sets = len(monitor.sets)
    for nits in (120, 300, 286):
        desk.set_max(nits)
        eventually(lambda nits=nits: signal_nits(desk) == approx(nits, rel=0.03))
    status = desk.status(MONITOR)
    assert [status[key] for key in ("hdr", "source", "control", "ramp")] == [
        True,
        "signal",
        "sdr-white",
        "none",
    ]
    assert status["luminance"] == approx(signal_nits(desk), rel=0.03)
    assert "has no ramp" in desk.session.ctl("set-temp", "4000", "--wait").stderr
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
        eventually(lambda nits=nits: signal_nits(desk) == approx(nits, rel=0.03))
        time.sleep(1)
    desk.switch_night_light(True)
    eventually(lambda: desk.status(MONITOR)["estimated"])


def test_a_laptops_backlight_is_left_at_the_ceiling_when_hdr_comes_on(bare_desk):
    panel = bare_desk.add_panel(edid=EDID)
    bare_desk.begin()
    bare_desk.set_max(300)
    bare_desk.pages[PANEL].show(DARK)
    bare_desk.settles_at(150)
    bare_desk.lay_out(hdr=[PANEL])
    eventually(lambda: bare_desk.status()["control"] == "sdr-white")
    eventually(lambda: panel.light_nits() == approx(300, rel=0.01))

"""An output in HDR: KWin's SDR white carries the ceiling, and the monitor gets no write."""

import time

import pytest
from pytest import approx

from rig.common import eventually, eventually_passes
from rig.desk import DARK, HDR_EDID, MONITOR, PANEL, WHITE, page


def signal_is(desk, nits, connector=MONITOR):
    def check():
        said = desk.status(connector)["luminance"]
        assert [desk.signal_nits(connector), said] == approx([nits] * 2, rel=0.03)

    eventually_passes(check)


@pytest.mark.parametrize("install", [True, False])
def test_sdr_white_carries_the_ceiling_into_hdr_and_out_again(bare_desk, install):
    desk, monitor = bare_desk, bare_desk.add_monitor(edid=HDR_EDID)
    desk.begin(install=install)
    desk.set_max(30)
    desk.change(MONITOR, "hdr.enable", "wcg.enable", "sdr-brightness.250")
    signal_is(desk, 30)
    sets = monitor.sets
    for nits in (120, 40, 400, 200):
        desk.set_max(nits)
        signal_is(desk, nits)
    assert [desk.status()[key] for key in ("hdr", "source", "control", "ramp")] == [
        True,
        "signal",
        "sdr-white",
        "none",
    ]
    tinted = desk.session.run("lumactl", "set-temp", "4000", "--wait")
    assert (tinted.returncode, "has no ramp" in tinted.stderr) == (1, True)
    desk.session.ctl("set-temp", "native")
    desk.drag_slider(0.25)
    time.sleep(1)
    desk.pages[MONITOR].show(WHITE)  # as the applet would; Plasma 6.3 waits for something to draw
    signal_is(desk, 5 + 395 * 0.25)
    desk.set_max(286)
    assert (monitor.sets, desk.profile()[0]) == (sets, "")
    desk.change(MONITOR, "hdr.disable", "wcg.disable")
    desk.is_true(286)


def test_modes_and_idle_dimming_act_in_hdr_with_a_laptops_backlight_at_full(bare_desk):
    desk, panel = bare_desk, bare_desk.add_panel(code=9600, edid=HDR_EDID)
    desk.dim_when_idle(25)
    desk.begin()
    desk.set_max(200)
    desk.change(PANEL, "hdr.enable", "wcg.enable")
    for level, nits in ((WHITE, 200), (DARK, 100), (WHITE, 200)):
        desk.press()
        desk.pages[PANEL].show(page(level))
        signal_is(desk, nits, PANEL)
    assert panel.code == 19200
    eventually(lambda: desk.signal_nits(PANEL) < 100, 40)
    signal_is(desk, 5 + 195 * 0.3, PANEL)
    desk.press()
    signal_is(desk, 200, PANEL)
    desk.change(PANEL, "hdr.disable", "wcg.disable")
    desk.is_true(200)
    assert desk.status()["control"] == "backlight"

"""What only Hyprland does: its permissions, its shader, and HDR with no graphics card."""

import numpy as np
import pytest
from colour.models import eotf_ST2084
from PIL import Image
from pytest import approx

from rig.common import eventually
from rig.desk import HDR_EDID, MONITOR, SIZE

_DENY = """hl.config({ecosystem = {enforce_permissions = true}})
hl.permission({binary = ".*", type = "screencopy", mode = "deny"})
"""


def test_a_denied_capture_is_a_missing_ability_and_no_dark_picture(hyprland):
    desk, monitor = hyprland, hyprland.add_monitor()
    desk.session.copy_interpreter()
    desk.begin(settings=_DENY)
    eventually(lambda: "Hyprland denies it" in str(desk.status()["problems"]))
    desk.pages[MONITOR].show(254)
    desk.settles_at(220, for_s=3)
    assert (desk.status()["capture"], monitor.sets) == ("none", [])
    assert any("Hyprland denies it" in text for text in desk.faults())


def test_the_printed_command_turns_the_shader_on(hyprland):
    desk, session, (y, x) = hyprland, hyprland.session, np.mgrid[: SIZE[1], : SIZE[0]]
    desk.add_monitor()
    desk.begin('mode = "fixed"')
    picture = np.dstack([x * 255 // SIZE[0], y * 255 // SIZE[1], (x + y) // 8 % 256]).astype(np.uint8)
    Image.fromarray(picture).save(session.folder / "in.png")
    session.ctl("halftone", "in.png", "out.png")
    said = session.ctl("shader", "--for", "hyprland", "-o", 'it\'s "ü".frag').stdout
    assert session.run("sh", "-c", said).stdout.strip() == "ok"
    desk.pages[MONITOR].show(picture)
    expected = np.array(Image.open(session.folder / "out.png"))
    eventually(lambda: (np.abs(desk.card.frame(MONITOR) - expected) <= 2).mean() > 0.99)


@pytest.mark.parametrize("white", ["sdr_max_luminance = 80", "sdr_max_luminance = 250, sdrbrightness = 1.1"])
def test_in_hdr_a_ramp_for_pq_carries_the_ceiling_and_the_temperature(hyprland, white):
    desk, monitor = hyprland, hyprland.add_monitor(edid=HDR_EDID)
    desk.begin()
    desk.set_max(30)
    sets = monitor.sets
    desk.set_monitor(f'bitdepth = 10, cm = "hdr", {white}')
    eventually(lambda: desk.status()["hdr"])
    for nits in (30, 120, 400):
        desk.set_max(nits)
        eventually(lambda nits=nits: desk.signal_nits() == approx(nits, rel=0.03))
    assert [desk.status()[key] for key in ("source", "control", "capture")] == ["signal", "sdr-white", "none"]
    desk.session.ctl("set-temp", "4000", "--wait")
    channels = eotf_ST2084(desk.card.drive(MONITOR, desk.card.frame(MONITOR)[2, 2]))
    assert channels @ (0.2627, 0.678, 0.0593) == approx(400, rel=0.03)  # by ITU-R BT.2020
    assert (channels[2] / channels[0] < 0.5, monitor.sets) == (True, sets)
    desk.session.ctl("set-temp", "native")
    desk.set_max(286)
    desk.set_monitor('bitdepth = 8, cm = "srgb", sdrbrightness = 1')
    desk.is_true(286)

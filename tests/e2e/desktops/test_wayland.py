"""The installed service on a small protocol server, for what no real compositor does here."""

import numpy as np
import pytest
from colour.models import eotf_inverse_ST2084, eotf_ST2084
from pytest import approx

from rig.common import eventually
from rig.screens.compositor import COLOUR, GAMMA, IMAGE_COPY, Compositor


@pytest.fixture
def server(session, closing):
    session.environment["WAYLAND_DISPLAY"] = "wayland-1"
    return closing(Compositor(session.folder / "wayland-1", GAMMA, COLOUR, *IMAGE_COPY, output="HDMI-A-1"))


def signal_nits(server, nits):
    """What becomes of this light in a PQ signal."""
    ramp = np.array([[0, 65535]] * 3) if server.ramp is None else server.ramp
    steps = np.linspace(0, 1, ramp.shape[1])
    return eotf_ST2084([np.interp(eotf_inverse_ST2084(nits), steps, row) / 65535 for row in ramp])


def test_in_hdr_the_ramp_is_made_for_pq_and_the_monitor_gets_no_write(session, server, monitor):
    """As on sway, whose HDR needs Vulkan on a real card."""
    session.start()
    session.ctl("set-max", "20", "--wait")
    sets = monitor.sets
    server.switch_hdr(True)
    for nits in (20, 120, 400):
        session.ctl("set-max", str(nits), "--wait")
        eventually(lambda nits=nits: signal_nits(server, 203) == approx([nits] * 3, rel=0.01))
        for light in (10, 1000):  # a shadow and a highlight keep their places beside white
            assert signal_nits(server, light) == approx([light * nits / 203] * 3, rel=0.01)
    assert [session.display()[key] for key in ("hdr", "source", "capture")] == [True, "signal", "none"]
    assert monitor.sets == sets
    session.ctl("set-max", "30", "--wait")
    server.switch_hdr(False)
    eventually(
        lambda: (
            server.ramp is not None
            and monitor.light_nits((server.ramp[:, -1] / 65535).tolist()) == approx(30, rel=0.01)
        )
    )


def test_a_ramp_that_a_newer_owner_takes_is_not_fought_for(session, server):
    """wlroots did that before 0.17."""
    session.start()
    session.ctl("set-temp", "4000", "--wait")
    assert server.ramp[2, -1] < server.ramp[0, -1]
    asked = server.controls_asked
    server.revoke()
    eventually(lambda: "taken it back" in str(session.display()["problems"]))
    assert session.run("lumactl", "set-temp", "3000", "--wait").returncode == 1
    assert server.controls_asked == asked

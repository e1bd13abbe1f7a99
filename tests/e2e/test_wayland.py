"""The installed service on a small protocol server, which has the ramps and idleness that sway lacks here."""

import signal
import time

import numpy as np
import pytest
from pytest import approx

from rig.common import eventually
from rig.compositor import GAMMA, IDLE, IMAGE_COPY, SCREENCOPY, Compositor
from rig.stand_in import StandIn


@pytest.fixture(params=[IMAGE_COPY])
def server(request, session, closing):
    session.environment["WAYLAND_DISPLAY"] = "wayland-1"
    return closing(Compositor(session.folder / "wayland-1", GAMMA, IDLE, *request.param, form="XR30"))


def has_the_ramp(session):
    """A compositor that takes over half a second to answer is picked up after the start."""
    eventually(lambda: session.display()["ramp"] == "wlr-gamma-control")


def dimmed_by_half(server):
    expected = np.tile(np.linspace(0, 65535, 1024), (3, 1)) * 0.5 ** (1 / 2.2)
    eventually(lambda: server.ramp is not None and server.ramp == approx(expected, abs=2))


@pytest.mark.parametrize("server", [IMAGE_COPY, SCREENCOPY], indirect=True, ids=["ext", "wlr"])
def test_a_dark_picture_dims_the_ramp_and_the_damage_of_a_load_starts_no_loop(session, server):
    session.start()
    has_the_ramp(session)
    server.paint(10)
    dimmed_by_half(server)
    session.call("Wait")
    time.sleep(1.5)
    before = server.loads, len(server.copy_times_s)
    time.sleep(2)
    assert (server.loads, len(server.copy_times_s)) == before
    session.stop(signal.SIGKILL)
    eventually(lambda: server.ramp is None)
    session.start()
    dimmed_by_half(server)


def test_doctor_and_restore_leave_the_service_its_ramp(session, server):
    server.paint(10)
    session.start()
    dimmed_by_half(server)
    asked = server.controls_asked
    said = session.run("lumactl", "doctor").stdout
    assert "ramp by wlr-gamma-control" in said and "capture by ext-image-copy-capture" in said
    session.run("lumad", "--restore")
    assert server.controls_asked == asked
    dimmed_by_half(server)


def test_with_the_ramp_taken_the_backlight_does_the_work_until_resume(session, server, devices):
    panel = devices.add_laptop()
    session.start()
    has_the_ramp(session)
    session.ctl("set-temp", "4000", "--wait")
    assert server.ramp[2, -1] < server.ramp[0, -1]
    server.ramp_taken = True
    server.revoke()
    eventually(lambda: "taken it back" in str(session.display()["problems"]))
    server.paint(10)
    eventually(lambda: panel.light_nits() == approx(152.5 / 2, abs=0.3))
    session.ctl("resume")
    display = session.display()
    assert (display["ramp"], "gammastep" in str(display["problems"])) == ("none", True)
    server.ramp_taken = False
    session.ctl("resume")
    eventually(lambda: server.ramp is not None and server.ramp[2, -1] < server.ramp[0, -1])


def test_an_output_that_was_off_for_long_is_captured_and_dimmed_again(session, server):
    server.paint(10)
    session.start()
    dimmed_by_half(server)
    server.lit = False
    server.revoke()
    server.paint(10)
    eventually(lambda: "may be off" in str(session.display()["problems"]))
    time.sleep(8)  # the service's own retries run out
    server.lit = True
    dimmed_by_half(server)


def test_a_rule_when_idle_ends_with_the_next_input(session, server):
    session.configure('[[rule]]\nidle = "3s"\npause = true\n')
    session.start()
    eventually(lambda: len(server.all("notification")) == 2)
    for idle_s, paused in ((3, True), (0, False)):
        server.be_idle(idle_s)
        eventually(lambda paused=paused: session.display()["paused"] == paused)


def test_a_compositor_with_a_part_of_mutters_interface_is_not_gnome(session, server, closing):
    """niri owns the name, and has no GetResources."""
    closing(StandIn(session.bus.address, "org.gnome.Mutter.DisplayConfig", {}))
    session.start()
    has_the_ramp(session)
    server.paint(10)
    dimmed_by_half(server)
    assert "GNOME" not in session.run("lumactl", "doctor").stdout

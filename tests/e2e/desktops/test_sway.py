"""The installed service, and its driver, on the real sway."""

import signal

import numpy as np
import pytest
from pytest import approx

from rig.common import end, eventually, wake_ups
from rig.screens.sway import Sway
from rig.screens.wayland_client import Client

CORNERS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [90, 90, 90]]], dtype=np.uint8)


@pytest.fixture
def sway(closing):
    return closing(Sway())


@pytest.fixture
def panel(devices):
    return devices.add_laptop()


def sees(session, zone):
    eventually(lambda: session.display()["zone"] == zone)


def test_the_wallpaper_moves_the_backlight_through_the_zones(session, sway, panel):
    sway.serve(session)
    session.start()
    session.ctl("set-max", "200", "--wait")
    # With red and blue swapped, the last two would be dark and middle.
    for colour, nits in ((128, 150), (10, 100), (250, 200), ((255, 55, 0), 150), ((0, 55, 255), 100)):
        sway.paint(colour)
        eventually(lambda nits=nits: panel.light_nits() == approx(nits, abs=0.3))
    display = session.display()
    assert [display[key] for key in ("capture", "ramp", "control")] == ["wlr-screencopy", "none", "backlight"]
    assert "the compositor has none for this output" in str(display["problems"])
    assert "capture by wlr-screencopy" in session.run("lumactl", "doctor").stdout
    session.stop()
    assert panel.light_nits() == approx(200, abs=0.3)


def test_a_still_screen_causes_no_capture_and_no_wake_up(session, closing, panel):
    sway = closing(Sway(traced=True))
    sway.serve(session)
    screenshots = sway.trace.count(".ready(")
    session.start()
    sway.paint(10)
    sees(session, "dark")
    eventually(lambda: wake_ups(session.service, 2) == 0)
    trace = sway.trace
    assert trace.count(".ready(") > screenshots
    assert wake_ups(session.service, 4) <= 1
    assert sway.trace == trace
    sway.paint(250)
    sees(session, "bright")


def test_the_sample_is_upright_at_every_rotation_scale_and_mode(sway, closing):
    sway.hang(CORNERS.repeat(50, axis=0).repeat(50, axis=1))
    client = closing(Client(sway.socket))
    client.capture()
    capture = client.output.capture
    turns = ("90", "180", "270", "flipped", "flipped-90", "flipped-180", "flipped-270", "normal")
    cases = [(f"transform {turn}", (360, 640) if turn[-2:] in ("90", "70") else (640, 360)) for turn in turns]
    for change, size in (*cases, ("scale 2", (320, 180)), ("scale 1.25 mode 1000x1500", (800, 1200))):
        sway.command(f"output HEADLESS-1 {change}")
        client.run(0.5)
        shape = (127, 73, 3) if size[1] > size[0] else (73, 127, 3)
        client.until(
            lambda shape=shape, size=size: (
                client.output.place == (0, 0, *size)
                and client.frames[-1].shape == shape
                and np.array_equal(client.frames[-1][[9, -9]][:, [9, -9]], CORNERS)
            )
        )
    assert (client.output.capture, client.failures) == (capture, [])


def test_a_close_look_finds_a_speck_that_the_sample_misses(sway, closing):
    picture = np.full((360, 640, 3), 30, dtype=np.uint8)
    picture[201, 333, 2] = 222
    sway.hang(picture)
    client = closing(Client(sway.socket))
    client.capture()
    client.until(lambda: client.frames[-1].max() == client.frames[-1].min() == 30)
    assert client.output.capture.brightest() == 222


def test_outputs_come_and_go_and_each_has_its_own_picture(session, sway, closing):
    def zones():
        return sorted(str(display["zone"]) for display in session.displays().values())

    nested = closing(Sway(host=sway))
    nested.serve(session)
    session.start()
    for colour, zone in ((10, "dark"), (128, "middle")):
        nested.command("create_output")
        (name,) = eventually(lambda: session.displays().keys() - {"WL-1"} or False)
        nested.paint(colour, name)
        eventually(lambda zone=zone: zones() == ["bright", zone])
        sway.command(f'[title="{name}"] kill')
        eventually(lambda: zones() == ["bright"])


def test_a_sway_that_restarts_is_picked_up_again(session, sway, panel):
    sway.serve(session)
    session.start()
    for _ in range(2):
        sway.paint(10)
        eventually(lambda: panel.code < 300)
        sway.stop()
        eventually(lambda: panel.code == 500)
        assert "the compositor is gone" in session.ctl("status").stdout
        sway.start()
        sees(session, "bright")


def test_a_sway_that_hangs_leaves_the_service_answering(session, sway, panel):
    sway.serve(session)
    session.start()
    sway.process.send_signal(signal.SIGSTOP)
    try:
        session.ctl("resume")  # which asks for the ramp again
        session.ctl("set-max", "100", "--wait")
        assert panel.light_nits() == approx(100, abs=0.3)
    finally:
        sway.process.send_signal(signal.SIGCONT)
    sway.paint(10)
    sees(session, "dark")


def test_rules_follow_the_focus_and_xwayland_is_not_trusted(session, closing, panel):
    sway = closing(Sway(xwayland=True))
    sway.serve(session)
    name = session.environment["DISPLAY"] = sway.x_display()
    session.configure(
        '[[rule]]\nfullscreen = true\npause = true\n[[rule]]\napplication = "gimp*"\npreset = "sRGB"'
    )
    session.start()
    eventually(lambda: [session.display()[key] for key in ("capture", "ramp")] == ["wlr-screencopy", "none"])

    def shows(preset, paused):
        eventually(lambda: [session.display()[key] for key in ("preset", "paused")] == [preset, paused])

    editor = sway.open("xterm", "-class", "Gimp-2.10", "-e", "cat", DISPLAY=name)
    shows("sRGB", False)
    player = sway.open("xterm", "-class", "mpv", "-e", "cat", DISPLAY=name)
    shows(None, False)
    for change, paused in (("enable", True), ("disable", False)):
        sway.command(f"fullscreen {change}")
        shows(None, paused)
    end(player)
    shows("sRGB", False)
    end(editor)
    shows(None, False)


def test_an_idle_rule_begins_and_ends(session, sway, panel):
    sway.serve(session)
    session.configure('[[rule]]\nidle = "6s"\npause = true')
    session.start()
    for _ in range(2):
        eventually(lambda: session.display()["paused"])
        sway.open("wtype", "a")
        eventually(lambda: not session.display()["paused"])

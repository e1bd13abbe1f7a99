"""A webcam as the room's sensor, on umockdev's device nodes."""

import json
import signal
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from rig.common import eventually
from rig.hardware.camera import HEIGHT, WIDTH

_ONE_READING = """
import json, sys
from lumadrivers.errors import DriverError
from lumadrivers.sensors.camera.shot import Shot
try:
    print(Shot(sys.argv[1]).read_lux())
except DriverError as error:
    print(json.dumps(str(error)))
"""


def run(devices, *command):
    return subprocess.run(command, env=devices.environment, capture_output=True, check=True).stdout


def reading(devices, named=""):
    """The installed driver's lux, or its error."""
    return json.loads(run(devices, sys.executable, "-c", _ONE_READING, named))


@pytest.mark.parametrize("kind", ["yuyv422", "mjpeg"])
def test_ffmpeg_takes_the_simulation_for_a_camera(devices, kind):
    camera = devices.add_camera()
    source = f"/usr/bin/ffmpeg -nostdin -v error -f v4l2 -input_format {kind} -i /dev/video0"
    frame = run(devices, *f"{source} -frames:v 1 -pix_fmt gray -f rawvideo -".split())
    assert np.frombuffer(frame, np.uint8).reshape(HEIGHT, WIDTH)[HEIGHT // 2 :] == approx(0.46 * 255, abs=2)
    assert camera.streams == 1


@pytest.mark.parametrize("formats", [["MJPG", "YUYV"], ["MJPG"]])
def test_it_reads_from_a_dark_room_to_daylight_and_leaves_the_camera_as_it_was(devices, formats):
    camera = devices.add_camera(formats=formats)
    before = camera.settings
    for lux in (0.5, 15, 300, 50_000):
        camera.set(lux=lux)
        assert reading(devices) == approx(lux, rel=0.04, abs=0.1)
        assert (camera.settings, camera.streaming) == (before, False)


def test_the_colour_camera_is_found_among_the_other_nodes_and_another_can_be_named(devices):
    others = [
        devices.add_camera(0, parent="/devices/virtual", lux=5),
        devices.add_camera(1, formats=["GREY"], lux=20),
        devices.add_camera(2, formats=[]),
        devices.add_camera(3, card="Integrated IR Camera", lux=5),
        devices.add_camera(4, card="HDMI grabber", manual=False),
        devices.add_camera(10, lux=5),
    ]
    devices.add_camera(5, lux=400)
    assert reading(devices) == approx(400, rel=0.03)
    assert [each.streams for each in others] == [0] * len(others)
    assert reading(devices, "/dev/video1") == approx(20, rel=0.03)
    assert "gives no picture" in reading(devices, "/dev/video2")


def test_each_camera_that_cannot_tell_the_light_is_explained_and_left_as_it_was(devices):
    assert "there is no camera" in reading(devices)
    cases = [
        ({"manual": False}, "has no manual exposure", 0),
        ({"shutter": 1}, "shutter is closed", 0),
        ({"lux": 0.01}, "uncover its lens", 1),
        ({"adapts": True}, "does not follow its exposure", 1),
        ({"frames_left": 3}, "input/output error", 1),
    ]
    for number, (settings, words, streams) in enumerate(cases):
        camera = devices.add_camera(number, **settings)
        before = camera.settings
        assert words in reading(devices, camera.node)
        assert (camera.settings, camera.streaming, camera.streams) == (before, False, streams)
    devices.call("deny", camera.node, 100)
    assert "usermod -aG video" in reading(devices, camera.node)


def test_a_camera_that_another_program_has_is_not_touched(devices):
    camera = devices.add_camera()
    with (devices.root / "dev/video0").open("rb"):
        assert "another program" in reading(devices)
    assert camera.requests == []
    camera.set(in_a_call=True)
    assert "another program" in reading(devices)
    assert not {"s_ctrl", "streamon"} & {*camera.requests}


def test_the_camera_waits_for_the_opt_in_the_unlocking_and_the_lid(session, room, devices, logind):
    camera = devices.add_camera(lux=1000)
    room.start("auto")
    room.says("neither iio-sensor-proxy nor IIO")
    session.stop()
    logind.set_session("LockedHint", True)
    room.start(" Camera")
    session.call("Wait")
    logind.close_lid(True)
    logind.set_session("LockedHint", False)
    room.says("the lid is shut")
    logind.set_session("IdleHint", True)
    logind.close_lid(False)
    assert room.status()["lux"] is None
    assert camera.requests == []
    logind.set_session("IdleHint", False)
    room.comes_to(300)
    assert (camera.streams, room.status()["problems"]) == (1, [])


def test_a_lock_a_stop_and_a_kill_in_mid_reading_give_the_camera_back(session, room, devices, logind):
    camera = devices.add_camera(stalls=True)
    before = camera.settings

    def is_given_back():
        return not camera.streaming and camera.settings == before

    room.start("/dev/video0")
    eventually(lambda: camera.streaming)
    logind.set_session("LockedHint", True)
    eventually(is_given_back)
    logind.set_session("LockedHint", False)
    eventually(lambda: camera.streaming)  # at once, which it would not be after a reading that had timed out
    assert session.stop() == 0
    eventually(is_given_back)
    room.start("camera")
    eventually(lambda: camera.streaming)
    session.stop(signal.SIGKILL)
    eventually(is_given_back)

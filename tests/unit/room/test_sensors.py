"""When the camera looks and how the light follows it, and a meter that falls silent, in simulated time."""

import asyncio
import ctypes
import itertools
import os
import subprocess

import pytest
from pytest import approx

from lumad.desk.room import camera
from lumad.desk.room.meter import Meter
from lumad.desk.room.sensor import Presence
from lumadrivers.errors import Busy, NoAnswer
from lumadrivers.sensors.camera import v4l2
from rig.common import program
from rig.simulation import Runtime, Simulation

HERE, AWAY = Presence(awake=True), Presence(awake=True, at_desk=False)


class Desk:
    """A laptop whose camera sees `scene`, which is lux or an error."""

    def __init__(self, monkeypatch, mode="fixed"):
        self.scene, self.looks, self.problem = 30.0, 0, ""
        self.simulation = Simulation(
            f'mode = "{mode}"\n[ambient]\nsensor = "camera"\ncurve = [[0, 30], [30, 70], [1000, 220]]'
        )
        self.screen, self.run = self.simulation.add("eDP-1", laptop=True), self.simulation.run
        self.simulation.start()
        monkeypatch.setattr(camera, "Shot", lambda named: self)
        self.sensor = camera.CameraSensor(self.simulation.runtime, "camera", self._report, lambda: None)
        self.sensor.follow(HERE)
        self.run(5)

    @property
    def lux(self):
        return self.simulation.desk.tracker.lux

    def read_lux(self):
        self.looks += 1
        if isinstance(self.scene, Exception):
            raise self.scene
        return self.scene

    def _report(self, lux, why):
        self.problem = str(why)
        self.simulation.desk.tracker.see_lux(lux)


@pytest.fixture
def desk(monkeypatch):
    return Desk(monkeypatch)


def test_it_looks_every_two_minutes_and_only_while_the_user_is_there(desk):
    desk.run(600)
    assert desk.looks == 6
    for presence in (AWAY, HERE) * 5:  # which brings no further looks
        desk.sensor.follow(presence)
        desk.run(1)
    desk.sensor.follow(AWAY)
    desk.run(3600)
    assert (desk.looks, desk.lux) == (6, 30)
    desk.scene = 300.0
    desk.sensor.follow(HERE)
    desk.run(5)
    assert desk.looks == 7 and desk.lux > 30


@pytest.mark.parametrize(("lux", "nits"), [(1000.0, 220), (0.0, 30)])
@pytest.mark.parametrize("mode", ["fixed", "auto"])
def test_the_light_creeps_to_a_new_reading(monkeypatch, mode, lux, nits):
    desk = Desk(monkeypatch, mode)
    desk.scene = lux
    seen = [desk.run(2)[-1] for _ in range(120)]
    assert (seen[0], seen[-1]) == approx((70, nits), rel=0.02)
    assert max(max(a / b, b / a) for a, b in itertools.pairwise(seen)) < 1.03**2 + 0.01  # and a code
    assert seen == sorted(seen, reverse=nits < 70)


def test_one_odd_reading_moves_nothing(desk):
    desk.scene = 3.0
    seen = desk.run(120)
    desk.scene = 32.0
    seen += desk.run(300)
    assert min(seen) == max(seen)


def test_a_call_keeps_the_last_reading_however_long(desk):
    desk.scene = Busy("another program has the camera")
    seen = desk.run(7200)
    assert (desk.lux, desk.problem, min(seen)) == (30, "", max(seen))


def test_a_blind_camera_is_said_at_once_and_lost_later_but_never_a_dark_room(desk):
    desk.scene = NoAnswer("the camera sees only black")
    desk.run(120)
    assert (desk.lux, "black" in desk.problem) == (30, True)
    desk.run(240)
    assert (desk.lux, desk.looks) == (None, 4)
    desk.scene = 500.0
    desk.sensor.follow(HERE)
    desk.run(125)
    assert (desk.lux, desk.problem) == (500, "")


@pytest.mark.parametrize("serial", [True, False])
def test_a_silent_port_is_lost_but_a_pipes_last_value_holds(tmp_path, serial):
    async def scene():
        runtime, reports = Runtime(), asyncio.Queue()
        os.mkfifo(tmp_path / "pipe")
        ends = os.openpty() if serial else [os.open(tmp_path / "pipe", os.O_RDWR)]
        path = os.ttyname(ends[1]) if serial else str(tmp_path / "pipe")
        meter = Meter(runtime, path, 9600, lambda lux, why: reports.put_nowait(lux))
        runtime.run_for(1)
        os.write(ends[0], b"80\n")
        assert await reports.get() == 80
        runtime.run_for(110)
        assert reports.empty()
        runtime.run_for(20)
        assert reports.get_nowait() is None if serial else reports.empty()
        os.write(ends[0], b"90\n")
        assert await reports.get() == 90
        meter.close()
        for each in ends:
            os.close(each)

    asyncio.run(scene())


def test_the_requests_and_their_fields_are_those_of_the_kernels_header():
    structs = {
        v4l2.Capability: "capability",
        v4l2.FmtDesc: "fmtdesc",
        v4l2.PixFormat: "pix_format",
        v4l2.Format: "format",
        v4l2.StreamParm: "streamparm",
        v4l2.RequestBuffers: "requestbuffers",
        v4l2.Buffer: "buffer",
        v4l2.QueryCtrl: "queryctrl",
        v4l2.Control: "control",
    }
    assert {*structs} == {
        each for each in ctypes.Structure.__subclasses__() if each.__module__ == v4l2.__name__
    }
    facts = {
        f"offsetof(struct v4l2_{name}, {field})": getattr(struct, field).offset
        for struct, name in structs.items()
        for field, _ in struct._fields_
    }
    for name, value in vars(v4l2).items():
        if name.isupper() and isinstance(value, int):
            facts[f"{'VIDIOC' if value >> 8 & 255 == ord('V') else 'V4L2'}_{name}"] = value
    source = "#include <stddef.h>\n#include <linux/videodev2.h>\n"
    source += "".join(f'_Static_assert({name} == {value}u, "{name}");\n' for name, value in facts.items())
    subprocess.run([program("cc"), "-fsyntax-only", "-xc", "-"], input=source, text=True, check=True)

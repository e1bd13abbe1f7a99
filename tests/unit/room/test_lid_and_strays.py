"""A docked laptop with a light sensor and a monitor, in simulated time. The light is read on the monitor."""

import asyncio
import os
import random

import pytest
from pytest import approx

from lumad.desk.commands import Commands
from lumad.desk.room import open_sensor
from lumad.desk.room.meter import Meter
from lumad.desk.room.sensor import COVERED, Presence
from lumad.values import parse_ceiling
from lumadrivers.desktop.controls import Requests
from lumadrivers.sensors import ambient, lid
from rig.seeds import seeds
from rig.simulation import Runtime, Simulation

BLACK, GLARE = 0.03, 65535.0
KINDS = ["polled", "on change", "desktop's"]


class Dock(Simulation):
    """By the manual's curve, 30, 300 and 1000 lux give 70, 140 and 220 cd/m²."""

    def __init__(self, folder, kind="polled", mode="auto", shut=False, in_lid="true"):
        self.file, self.kind, self.shut = folder / "lux", kind, shut
        own = f'[ambient]\nsensor = "{self.file}"\nin_lid = {in_lid}' * (kind != "desktop's")
        super().__init__(f'mode = "{mode}"\n{own}', folder)
        self.monitor, self.laptop = self.add(), self.add("eDP-1", laptop=True)
        self.controls = self.monitor.add_slider()
        self.lux = BLACK if shut else 1000.0
        self.boot()

    def boot(self):
        self.start(0)
        for screen in self.screens:
            screen.show(20)
        self.run(1)
        self.sense(self.lux, 0)
        if self.kind == "polled":
            self.sensor = open_sensor_of_file(self)
            self.sensor.follow(Presence(awake=True, lid_closed=None))
            self.run(0.2)
            self.sensor.follow(Presence(awake=True, lid_closed=self.shut))
        self.run(30)

    def sense(self, lux, seconds):
        self.lux = lux
        if self.kind == "polled":
            self.file.write_text(str(lux))
        elif self.kind == "on change":
            self.desk.tracker.see_lux(None if self.shut else lux, covered=self.shut)
        else:
            self.controls.requests = Requests(room_lux=lux, room_covered=self.shut)
            self.controls.listener.requests_changed()
        return self.run(seconds)

    def switch(self, shut, seconds):
        self.shut = shut
        if self.kind == "polled":
            self.sensor.follow(Presence(awake=True, lid_closed=shut))
        return self.sense(self.lux, seconds)

    def close_lid(self, seconds=2):
        seen = [x for lux in (800.0, 300.0, 40.0, BLACK) for x in self.sense(lux, seconds / 4)]
        return seen + self.switch(True, 60)

    def open_lid(self, lux):
        return self.switch(False, 0.5) + self.sense(lux / 5, 0.5) + self.sense(lux, 30)

    def correct(self, step):
        Commands(self.desk, self.status()["id"]).set_max(parse_ceiling(step))

    def other_window_and_back(self):
        for level in (250, 20):
            self.monitor.show(level)
            self.run(20)
        return self.monitor.light_nits


def open_sensor_of_file(dock):
    async def opened():
        def report(lux, why):
            dock.desk.tracker.see_lux(lux, covered=why == COVERED)

        sensor = open_sensor(dock.runtime, dock.config.automation.ambient, report, lambda: None)
        dock.run(0.1)  # in which it is found to be a plain file, and needs the loop no more
        return sensor

    return asyncio.run(opened())


def is_steady(seen, nits=220):
    return (min(seen), max(seen)) == approx((nits, nits), rel=0.01)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("stray", [BLACK, 300.0, GLARE])
def test_strays_move_no_display_and_teach_nothing(tmp_path, kind, stray):
    dock = Dock(tmp_path, kind)
    writes, seen = (len(dock.monitor.monitor.sets), dock.laptop.monitor.writes), []
    for stray_s, true_s in [(0.1, 9), (2, 9), (3.4, 9), *[(0.8, 0.8)] * 20]:
        seen += dock.sense(stray, stray_s) + dock.sense(1000.0, true_s)
    assert is_steady(seen + dock.run(30))
    assert (len(dock.monitor.monitor.sets), dock.laptop.monitor.writes) == writes
    assert dock.desk.status()["lessons"] == 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("lux", "nits"), [(30.0, 70), (BLACK, 30)])
def test_a_lamp_that_is_switched_off_is_followed_promptly(tmp_path, kind, lux, nits):
    assert Dock(tmp_path, kind).sense(lux, 10)[-1] == approx(nits, rel=0.1)


@pytest.mark.parametrize(
    ("start", "lux", "stray", "nits"),
    [(30, 1000, BLACK, 220), (1000, 30, GLARE, 70), (1000, 300, BLACK, 140)],
)
def test_a_true_change_is_followed_among_strays(tmp_path, start, lux, stray, nits):
    dock = Dock(tmp_path, "on change")
    seen = dock.sense(start, 30)[-1:]
    for _ in range(8):
        seen += dock.sense(lux, 3) + dock.sense(stray, 0.7)
    assert seen[-1] == approx(nits, rel=0.02)
    assert 0.98 * min(seen[0], nits) < min(seen) <= max(seen) < 1.02 * max(seen[0], nits)


@pytest.mark.parametrize("kind", KINDS)
def test_a_shut_lid_holds_the_light_and_an_opened_one_shows_the_room(tmp_path, kind):
    dock = Dock(tmp_path, kind)
    assert is_steady(dock.close_lid() + dock.run(600) + dock.open_lid(1000.0) + dock.close_lid())
    seen = dock.open_lid(300.0)
    assert (min(seen), seen[-1]) == approx((140, 140), rel=0.02)


@pytest.mark.parametrize("kind", KINDS)
def test_the_shadow_of_a_slow_lid_is_taken_back_but_not_an_earlier_lamp(tmp_path, kind):
    dock = Dock(tmp_path, kind)
    assert dock.close_lid(7)[-1] == approx(220, rel=0.01)
    dock.open_lid(30.0)
    assert is_steady(dock.sense(BLACK, 1) + dock.switch(True, 60), 70)


@pytest.mark.parametrize(("lux", "nits"), [(30.0, 70), (BLACK, 220)])
def test_a_wake_takes_the_new_room_at_once_unless_the_sensor_says_black(tmp_path, lux, nits):
    dock = Dock(tmp_path, "on change")
    dock.set_awake(False)
    dock.run(600)
    dock.set_awake(True)
    assert dock.sense(lux, 3.5)[-1] == approx(nits, rel=0.1)


def test_a_lid_beats_no_preset(tmp_path):
    dock = Dock(tmp_path)
    dock.commands.set_preset("sRGB")
    dock.run(5)
    dock.close_lid(7)
    dock.open_lid(1000.0)
    assert (dock.status()["max"], dock.status()["set_by"]["max"]) == (80, "command")


@pytest.mark.parametrize("kind", KINDS[:2])
def test_a_restart_under_the_lid_or_on_a_stray_keeps_the_last_room(tmp_path, kind):
    dock = Dock(tmp_path, kind)
    dock.close_lid()
    dock.crash()
    dock.boot()
    assert (dock.monitor.light_nits, dock.desk.tracker.lux) == (approx(220, rel=0.01), 1000)
    dock.crash()
    dock.start()
    dock.kind, dock.shut = "on change", False
    assert is_steady(dock.sense(BLACK, 2) + dock.sense(1000.0, 20))


@pytest.mark.parametrize("kind", KINDS)
def test_a_first_start_under_the_lid_knows_no_room(tmp_path, kind):
    dock = Dock(tmp_path, kind, shut=True)
    assert (dock.monitor.light_nits, dock.desk.tracker.lux) == (approx(220, rel=0.01), None)
    assert is_steady(dock.open_lid(1000.0))


@pytest.mark.parametrize("mode", ["auto", "fixed"])
@pytest.mark.parametrize("step", ["-120", "100"])
def test_a_correction_under_the_lid_holds_and_is_filed_under_no_room(tmp_path, mode, step):
    dock = Dock(tmp_path, mode=mode)
    dock.close_lid()
    dock.correct(step)
    dock.run(600)
    assert dock.other_window_and_back() == approx(100, rel=0.02)
    assert [each for each in dock.store.corrected() if each.occasion.lux is not None] == []
    assert not any(each.points for each in dock.store.lessons["ambient"].records.values())
    assert dock.open_lid(30.0)[-1] == approx(70, rel=0.1)
    assert dock.sense(1000.0, 30)[-1] == approx(220, rel=0.1)


@pytest.mark.parametrize("then_lux", [30.0, 1000.0])
def test_a_correction_holds_that_is_made_before_a_lamp_is_told_from_a_stray(tmp_path, then_lux):
    dock = Dock(tmp_path, "on change")
    dock.sense(30.0, 2)
    dock.correct("-120")
    dock.run(1)
    assert dock.sense(then_lux, 30)[-1] == approx(100, rel=0.02)
    assert dock.other_window_and_back() == approx(100, rel=0.02)
    assert [each.occasion.lux for each in dock.store.corrected()] == [None]


def test_a_sensor_that_is_not_under_the_lid_goes_on(tmp_path):
    dock = Dock(tmp_path, in_lid="false")
    dock.switch(True, 10)
    assert dock.sense(30.0, 20)[-1] == approx(70, rel=0.01)


@pytest.mark.parametrize(
    ("path", "removable", "sensor_covered", "camera_covered"),
    [
        ("pci0/ish", {}, True, True),
        ("pci0/usb1/1-3", {"1-3": "fixed"}, True, True),
        ("pci0/usb1/1-3", {"1-3": "removable"}, False, False),
        ("pci0/usb1/1-3", {"1-3": "unknown"}, False, True),
        ("pci0/usb1/1-3/1-3.2", {"1-3": "unknown", "1-3.2": "fixed"}, False, False),  # a monitor's hub
        ("pci0/dock/usb5/5-1", {"dock": "removable", "5-1": "fixed"}, False, False),  # Thunderbolt
        ("pci0/i2c-1/1-0044", {}, True, True),
    ],
)
def test_the_kernel_tells_what_is_built_in(
    tmp_path_factory, monkeypatch, path, removable, sensor_covered, camera_covered
):
    root = tmp_path_factory.mktemp("root") / "sys"
    device = root / "devices" / path / "video0"
    device.mkdir(parents=True)
    (device / "in_illuminance_raw").write_text("1")
    for parent in device.parents:
        if parent.name in removable:
            (parent / "removable").write_text(f"{removable[parent.name]}\n")
    (root / "class").mkdir()
    (root / "class/video0").symlink_to(device)
    monkeypatch.setattr(ambient, "_IIO", root / "class")
    monkeypatch.setattr(ambient, "_PLATFORM", root)
    monkeypatch.setattr(lid, "_CAMERAS", root / "class")
    assert lid.covers_sensors() == lid.covers_file(root / "class/video0/in_illuminance_raw") == sensor_covered
    assert lid.covers_camera("") == lid.covers_camera("/dev/video0") == camera_covered
    assert not lid.covers_file(root / "lux")


def test_a_slow_meters_stray_stands_no_longer_than_a_polled_one():
    async def scene():
        runtime, reports, (meter_end, port) = Runtime(), [], os.openpty()
        meter = Meter(
            runtime, os.ttyname(port), 9600, lambda lux, _: reports.append((runtime.monotonic(), lux))
        )
        runtime.run_for(1)
        for lux in (900, 900, 0, 900):
            os.write(meter_end, b"%d\n" % lux)
            while meter._line_s != runtime.monotonic():
                await asyncio.sleep(0)
            runtime.run_for(10)
        meter.close()
        os.close(meter_end)
        os.close(port)
        return reports

    assert asyncio.run(scene()) == [(1, 900), (11, 900), (29, 0), (31, 900)]


@pytest.mark.parametrize("seed", seeds(6), ids="seed{}".format)
def test_in_any_life_the_light_is_that_of_the_last_room_seen(seed, tmp_path):
    chance, dock, curve = (
        random.Random(seed),
        Dock(tmp_path, KINDS[seed % 3]),
        {30.0: 70, 300.0: 140, 1000.0: 220},
    )
    lux = 1000.0
    for _ in range(25):
        event, seen = chance.choice(["lamp", "stray", "stray", "lid"]), []
        if dock.shut or event == "lamp":
            lux = chance.choice(list(curve))
            seen = (dock.open_lid(lux) if dock.shut else dock.sense(lux, 30))[-1:]
        elif event == "lid":
            seen = dock.sense(BLACK, chance.uniform(0, 3.4)) + dock.switch(True, 60)
        else:
            seen = dock.sense(chance.choice([BLACK, GLARE]), chance.uniform(0, 3.4)) + dock.sense(lux, 9)
        assert is_steady(seen, curve[lux])
    assert dock.desk.status()["lessons"] == 0

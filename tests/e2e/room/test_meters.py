"""Pipes and serial meters, through the installed service. A pty stands in for the port."""

import json
import os
import select
import termios

from rig.hardware.devices import CHIPSET


def write(pipe, text):
    """As `echo` does, but a pipe with no reader is an error."""
    descriptor = os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
    os.write(descriptor, text.encode())
    os.close(descriptor)


def test_a_pipe_is_followed_through_its_writers_a_flood_and_its_own_replacement(session, room):
    pipe = session.folder / "later/lux"
    room.start("~/later/lux")
    room.says("no such file")
    pipe.parent.mkdir()
    os.mkfifo(pipe)
    room.says("gives no line of lux")
    for text, nits in (("100\n", 100), ("1000", 300), ("hello\r\n0,0 lx\r\n", 50)):
        write(pipe, text)
        room.comes_to(nits)
    assert room.status()["problems"] == []
    with pipe.open("wb", buffering=0) as writer:
        writer.write(b"9" * 200_000 + b"\n" + b"7\n" * 50_000 + b"100\n")
    room.comes_to(100)
    pipe.unlink()
    room.says("no such file")
    os.mkfifo(pipe)
    room.says("gives no line of lux")
    write(pipe, "1000\n")
    room.comes_to(300)


def test_a_serial_meter_is_read_raw_at_its_baud_rate_also_after_a_replug(session, room):
    link = session.folder / "meter"

    def plug():
        meter, port = os.openpty()
        link.symlink_to(os.ttyname(port))
        os.close(port)
        return meter

    meter = plug()
    room.start(link, "baud = 115200")
    assert "115200 baud" in room.says("gives no line of lux")
    assert termios.tcgetattr(meter)[4:6] == [termios.B115200] * 2
    for part in (b"\xfe\x03\x04 booting\r\n", b"Light: 10", b"0.00 lx\r", b"\n"):
        os.write(meter, part)
    room.comes_to(100)
    assert select.select([meter], [], [], 0)[0] == []  # no echo
    link.unlink()
    os.close(meter)
    assert "plug the meter in" in room.says(str(link.name))
    assert room.status()["lux"] is None
    meter = plug()
    room.says("gives no line of lux")
    os.write(meter, b"1000\r")
    room.comes_to(300)
    assert session.stop() == 0
    assert termios.tcgetattr(meter)[3] & termios.ECHO
    os.close(meter)


def test_doctor_offers_a_live_sensor_that_is_unused_and_never_a_camera(session, devices):
    def offers():
        checks = json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]
        return [each["fix"].splitlines()[1:] for each in checks if each["topic"] == "sensor"]

    camera = devices.add_camera()
    devices.add(path := f"{CHIPSET}/iio:device0", "iio", {"name": "acpi-als", "in_illuminance_input": 0})
    link = devices.root / "sys/bus/iio/devices/iio:device0"
    if not link.exists():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(f"../../..{path}")
    assert offers() == []
    devices.set_attribute(path, "in_illuminance_input", 80)
    assert offers() == [["[ambient]"]]
    session.configure("[ambient]\nenabled = false\n")
    assert offers() == []
    assert camera.requests == []

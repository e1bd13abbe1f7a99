"""The D-Bus API and lumactl, against the installed service."""

import json
import math
import signal
import subprocess
import time
import xml.etree.ElementTree as ET
from collections import deque

from jeepney import HeaderFields, MatchRule, MessageType, message_bus
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import PATIENCE_S
from rig.session import NAME, PATH

DISPLAY = "org.lumad.Display1"
SETTERS = {"SetMax": "d", "SetTemperature": "u", "SetMode": "s", "SetCurve": "s", "Pause": "u", "Resume": ""}
SETTERS |= {"SetInput": "s", "SetVolume": "u", "StepVolume": "i", "SetMute": "b", "ToggleMute": ""}


def objects(session):
    return session.call("GetManagedObjects", interface="org.freedesktop.DBus.ObjectManager").body[0]


def test_both_interfaces_have_the_setters(session, monitor):
    session.start()
    (display_path,) = objects(session)
    for path, interface in ((PATH, NAME), (display_path, DISPLAY)):
        reply = session.call("Introspect", path=path, interface="org.freedesktop.DBus.Introspectable")
        methods = ET.fromstring(reply.body[0]).findall(f"interface[@name='{interface}']/method")
        signatures = {each.get("name"): "".join(arg.get("type") for arg in each) for each in methods}
        assert SETTERS.items() <= signatures.items()


def test_status_json_has_the_promised_keys(session, monitor, xvfb):
    session.start()
    report = json.loads(session.ctl("status", "--json").stdout)
    assert report["paused"] is False
    (display,) = report["displays"]
    assert display["id"].startswith("Simulated-")
    assert display["reason"]
    expected = {
        **{"connector": "HDMI-A-1", "name": "Simulated", "control": "ddc", "max": 220, "luminance": 220},
        **{"range": [40, 400], "source": "declared", "mode": "zones", "curve": "native", "temperature": 0},
        **{"zone": "bright", "flag": 0, "writes_today": 0},
    }
    assert {key: display[key] for key in expected} == expected


def test_properties_are_typed_and_signal_their_changes(session, monitor):
    session.start()
    (path,) = objects(session)
    rule = MatchRule(type="signal", member="PropertiesChanged", path=path)
    connection = session.bus.connection
    connection.send_and_get_reply(message_bus.AddMatch(rule))
    with connection.filter(rule, queue=deque()) as signals:
        session.call("SetMax", "d", 123.0, path=path, interface=DISPLAY)
        interface, changed, _ = connection.recv_until_filtered(signals, timeout=10).body
    assert (interface, changed["Max"]) == (DISPLAY, ("d", 123))
    assert "Name" not in changed


def test_bad_values_give_a_named_error_and_change_nothing(session, monitor):
    session.start()
    before = session.display()
    calls = [("SetMax", "d", value) for value in (0.0, -5.0, math.nan, math.inf, 1e9)]
    calls += [("SetTemperature", "u", 999), ("SetMode", "s", "disco\n"), ("SetCurve", "s", "wavy")]
    calls += [("StepMax", "d", math.nan), ("SetMaxPercent", "d", 101.0)]
    for call in calls:
        reply = session.call(*call)
        assert reply.header.fields.get(HeaderFields.error_name) == "org.lumad.Error.InvalidValue", call
        assert "\n" not in reply.body[0]
    for command, choices in (
        *((("set-max", value), "2 to 10000") for value in ("0", "nan", "1e9", "bright", "-", "0%")),
        (("set-temp", "100"), "1000 to 25000"),
        (("set-mode", "disco"), "zones, average, saver"),
        (("pause", "soon"), "30m"),
        (("set-max", "100", "-d", "DP-9"), "HDMI-A-1"),
        (("status", "-d", "DP-9"), "HDMI-A-1"),
        (("set-maximum", "100"), "set-max"),
    ):
        result = session.run("lumactl", *command)
        assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1), command
        assert choices in result.stderr
    assert (session.display(), monitor.sets) == (before, [])


def test_a_thousand_rapid_calls_end_on_the_last_value_with_few_writes(session, monitor, light):
    session.start()
    connection = session.bus.connection
    started_s = time.monotonic()
    for number in range(1000):
        connection.send(session.message("SetMax", "d", 50.0 + number * 7 % 340 if number < 999 else 300.0))
    assert session.call("Wait").header.message_type is MessageType.method_return
    assert light() == approx(300, rel=0.005)
    assert len(monitor.sets) <= 2 + (
        time.monotonic() - started_s
    )  # one a second, whatever the machine's speed
    assert session.display()["max"] == 300


def test_the_connection_outlives_a_full_send_buffer(session, monitor):
    """While the bus is stopped it reads nothing, so the replies to these calls pile up."""
    session.start()
    session.service.send_signal(signal.SIGSTOP)
    for _ in range(1000):
        session.bus.connection.send(
            session.message("Introspect", interface="org.freedesktop.DBus.Introspectable")
        )
    assert session.bus.has_owner(NAME)
    session.bus.process.send_signal(signal.SIGSTOP)
    session.service.send_signal(signal.SIGCONT)
    time.sleep(2)
    session.bus.process.send_signal(signal.SIGCONT)
    assert session.call("Wait").header.message_type is MessageType.method_return
    assert session.service.poll() is None


def test_a_command_waits_for_a_bus_that_is_slow_to_let_it_in(session, monitor):
    session.start()
    session.bus.process.send_signal(signal.SIGSTOP)
    command = session.spawn("lumactl", "set-max", "400", "--wait")
    time.sleep(3)
    session.bus.process.send_signal(signal.SIGCONT)
    assert (command.wait(PATIENCE_S), monitor.code) == (0, 100)


def test_one_display_is_chosen_by_connector_id_or_name(session, devices):
    left = devices.add_monitor("DP-1", 5, edid=make_edid("Left"))
    right = devices.add_monitor("DP-2", 6, edid=make_edid("Right"))
    session.start()
    for name, nits, code in (("dp-1", 300, 100), (session.displays()["DP-1"]["id"], 30, 0), ("Left", 84, 20)):
        session.ctl("set-max", str(nits), "-d", name, "--wait")
        assert (left.code, right.code) == (code, 50)
    session.ctl("set-max", "246", "--wait")
    assert (left.code, right.code) == (80, 80)


def test_watch_prints_each_change_and_ends_with_the_service(session, monitor):
    session.start()
    people = session.spawn("lumactl", "watch", stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    programs = session.spawn("lumactl", "watch", "--json", stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert "220 of 220 cd/m²" in people.stdout.readline()
    assert json.loads(programs.stdout.readline())["displays"][0]["max"] == 220
    session.ctl("set-max", "400", "--wait")
    assert "of 400 cd/m²" in people.stdout.readline()
    assert json.loads(programs.stdout.readline())["displays"][0]["max"] == 400
    session.stop()
    assert (people.wait(10), programs.wait(10)) == (3, 3)


def test_with_no_service_lumactl_exits_3(session):
    for command in (("status",), ("watch",), ("set-max", "300")):
        result = session.run("lumactl", *command)
        assert (result.returncode, result.stderr.count("\n")) == (3, 1)
        assert "not running" in result.stderr


def test_a_monitor_s_name_stays_text(session, devices):
    devices.add_monitor(edid=make_edid("\x1b[2J$(x)%s"))
    session.start()
    text = session.ctl("status").stdout
    assert "?[2J$(x)%s" in text
    assert "\x1b" not in text + session.log


def test_the_demo_needs_no_x_server_bus_or_device(session):
    session.environment["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={session.folder}/nothing"
    text = session.ctl("demo").stdout
    for part in (
        *("light  300.0", "light  270.0", "light  240.0", "hold band", "light   20.0"),
        "light  240.0 cd/m² = backlight 73 % x ramp 79.3 %  (no DDC/CI write)",
        "less light on bright pictures than on dark ones",
    ):
        assert part in text
    taught, later = (
        float(text.partition(scene)[2].partition("light  ")[2].split()[0])
        for scene in ("too bright", "hour later")
    )
    assert later == approx(taught, rel=0.05) and taught == approx(120, rel=0.01)


def test_a_property_is_up_to_date_right_behind_the_command_that_changes_it(session, monitor):
    session.start()
    get = session.message("Get", "ss", NAME, "Paused", interface="org.freedesktop.DBus.Properties")
    connection, serials = session.bus.connection, range(9001, 9004)
    messages = zip((get, session.message("Pause", "u", 0), get), serials, strict=True)
    connection.sock.sendall(b"".join(message.serialise(serial) for message, serial in messages))
    replies = {}
    while not replies.keys() >= set(serials):
        reply = connection.receive(timeout=20)
        replies[reply.header.fields.get(HeaderFields.reply_serial)] = reply.body
    assert [replies[serial] for serial in serials] == [(("b", False),), (), (("b", True),)]

"""What `lumactl doctor` gives away, with secrets planted all around the installed service."""

import json
import re
import signal
import subprocess
import time

import pytest
from Xlib import X

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.hardware import usb_models
from rig.hardware.devices import USB

CONFIG = """# zqcomment 48.13743
mode = "zones"  # zqtrailer
[zones]
levels = [
    0.5,  # zqinside
    0.8, 1,
]
[location]
latitude = 48.13743
longitude = 11.57549
[preset.zqpreset]
max = 300
[[rule]]
application = ["XTerm", "zqapplication"]
preset = "zqpreset"
[display."zqsection-20240817"]
backlight = "zqdevice"
[display."HDMI-A-1"]
min_luminance = 40
max_luminance = 400
sensor = "~/zqfolder/luminance"
inputs = { zqinput = 0x1b }
"""
SECRETS = re.compile(r"(?i)zq|13743|57549|48\D{1,2}13|11\D{1,2}57|20240817|87654321|xterm|Simulated-")


def said(session):
    """The report, and all that `doctor` prints in both its forms."""
    printed = session.run("lumactl", "doctor", "--report", "report.txt").stdout
    as_json = json.loads(session.run("lumactl", "doctor", "--json").stdout)
    return (session.folder / "report.txt").read_text(), printed + json.dumps(as_json, ensure_ascii=False)


def section(report, title):
    return report.partition(f"== {title}")[2].partition("\n")[2].partition("\n==")[0]


def assert_keeps_secrets(session, text):
    assert [line for line in text.splitlines() if SECRETS.search(line) or str(session.folder) in line] == []


@pytest.mark.parametrize("running", [False, True])
def test_a_report_has_what_a_bug_needs_and_nothing_private(session, devices, xvfb, running):
    devices.add_monitor(edid=make_edid(serial="ZQSERIAL", serial_number=87654321))
    devices.add_bus(9, "bridge ZQ87654321", "/devices/platform/zqboard")
    session.environment.update(USER="zquser", HOSTNAME="zqhost", XDG_CURRENT_DESKTOP="zqdesktop:XFCE")
    session.use_default_mode()
    session.configure(CONFIG)
    session.state_folder.mkdir(parents=True)
    (session.state_folder / "portal.json").write_text('{"format": 1, "records": {"*": {"zq": "zqtoken"}}}')
    if running:
        xvfb.start("openbox", "--sm-disable", HOME=str(session.folder))
        eventually(lambda: xvfb.display.get_selection_owner(xvfb.display.get_atom("WM_S0")) != X.NONE)
        session.start()
        xvfb.start("xterm", "-geometry", "2x1", "-T", "zqtitle")
        eventually(lambda: session.displays()["HDMI-A-1"]["set_by"]["max"] == "rule")
        assert_keeps_secrets(session, said(session)[0])
        session.ctl("set-max", "400", "--wait", "-d", "HDMI-A-1")
        assert session.displays()["HDMI-A-1"]["luminance"] == 400
        xvfb.paint(20)
        eventually(lambda: session.displays()["HDMI-A-1"]["luminance"] == 200)
        session.ctl("preset", "zqpreset")
    report, printed = said(session)
    edid = bytes.fromhex(section(report, "EDIDs").partition("-- HDMI-A-1")[2].partition("--")[0])
    decoded = subprocess.run(["edid-decode"], input=edid, capture_output=True).stdout.decode()
    assert "'Simulated'" in decoded and "should be" not in decoded
    assert_keeps_secrets(session, report + printed + decoded)
    assert "/dev/i2c-4 (ddc)" in report and "desktop: …:XFCE" in report
    config = re.sub(r"  # line \d+", "", section(report, "Config"))
    assert config.startswith(
        '-- ~/.config/lumad/config.toml\nmode = "zones"\n[zones]\nlevels = [0.5, 0.8, 1]'
    )
    assert (
        '[preset."name 1"]\nmax = 300\n[[rule]]\napplication = ["name 2", "name 3"]\npreset = "name 1"'
        in config
    )
    assert '[display."HDMI-A-1"]\nmin_luminance = 40\n' in config
    events = section(report, "Events")
    if running:
        assert re.search(r"(?s)Command\(.*WriteBacklight\(code=100\).*Frame\(.*\d+.*\) -> ", events)
        assert "HDMI-A-1 max: 300" in report and "HDMI-A-1 control: ddc" in report
    else:
        assert "not running" in events


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("[location]\nlat = 48.13743\nlon = 11.57549", 'unknown key "lat"'),
        (
            "[location]\nlatitude = 148.13743\nlongitude = 11.57549",
            'latitude: "…" is not a number from -90 to 90',
        ),
        ("[location]\nlatitude = 48,13743  # zqhome", "(at line 2, column 14)"),
        ("[location]\nlatitude = '48° 13\" 11,57 \"zq'", "is not a number"),
        ('[[rule]]\napplication = "zq" "xterm"', "is not valid TOML"),
        ('[preset.zqmine]\nmax = 9\n[[rule]]\nidle = true\npreset = "zqtypo"', "unknown preset"),
    ],
)
def test_a_config_that_is_refused_is_not_quoted(session, monitor, config, cause):
    session.start()
    session.configure(config)
    assert session.run("lumactl", "reload").returncode == 2
    report, printed = said(session)
    assert_keeps_secrets(session, report + printed)
    assert section(report, "Checks").count(cause) == 2  # by the doctor, and by the service


def test_no_serial_number_comes_in_by_usb_or_by_the_stored_state(session, devices):
    usb_models.add_eizo(devices, serial="87654321")
    usb_models.add_generic(devices, None, port=4)
    devices.set_attribute(f"{USB}/1-4", "product", "Monitor ZQ87654321")
    devices.add_monitor(edid=make_edid(serial="ZQSERIAL"))
    session.state_folder.mkdir(parents=True)
    damaged = {"format": 1, "records": {"Simulated-0a1b2c": {"ceiling_nits": "zq"}}}
    (session.state_folder / "choices.json").write_text(json.dumps(damaged))
    session.start()
    report, printed = said(session)
    assert_keeps_secrets(session, report + printed)
    assert [each["id"] for each in session.displays().values() if each["id"] in report] == []
    assert "choices.json" in report and "(hid): 100 of 200" in report


def test_nothing_tells_when_the_sun_has_set(session, devices, xvfb):
    """Whenever this runs, one of the two fades is under way, and each of its steps tells of the place."""
    devices.add_laptop()
    entry = '[[schedule]]\nat = "{}"\nmax = {}\ntemperature = {}\ntransition = "12h"\n'
    place = "[location]\nlatitude = 0.13743\nlongitude = 11.57549\n"
    session.configure(place + entry.format("sunrise", 290, 6500) + entry.format("sunset", 20, 2000))
    session.start()
    status = session.display()
    report, printed = said(session)
    assert status["set_by"]["max"] == "schedule" and "'max': 'schedule'" in report
    for key in ("max", "asked", "wish", "luminance", "temperature", "backlight"):
        assert f"eDP-1 {key}: …" in report
    assert re.findall(r"\(backlight\): (\S+) of 1000", report + printed) == ["…"] * 3
    events = section(report, "Events")
    assert "LoadRamp" in events and not re.search(r"gains=|\bcode=|_nits=|kelvin=", events)
    assert not re.search(rf"\b{str(time.time())[:4]}\d{{6}}|\d\d:\d\d", report)
    assert_keeps_secrets(session, report + printed)


def test_the_log_has_no_place_home_or_serial_number(session, monitor):
    session.environment["JOURNAL_STREAM"] = "8:1"
    session.configure('[display."Simulated-0a1b2c"]\nmode = "fixed"\n[display.ZQ87654321]\nmode = "fixed"')
    session.start()
    refused = ("latitude = 148.13", "latitude = 48,13", "[place]\nnorth = 48,13743")
    for count, line in enumerate(refused, 1):
        session.configure(f"[location]\n{line}")
        session.service.send_signal(signal.SIGHUP)
        eventually(lambda count=count: session.log.count("the running config stays") == count)
    session.stop()
    log = session.log + session.run("lumad").stderr
    assert log.count("~/.config/lumad/config.toml") == 4 and log.count("matches no display") == 2
    assert not re.search(rf"48[.,]13|0a1b2c|87654321|{session.folder}", log)


def test_a_report_names_the_line_of_a_broken_config(session):
    session.configure("\nmode = zönes\x1b[2J\r\n".encode("utf-16"))
    assert session.run("lumactl", "doctor", "--report", "report.txt").returncode == 1
    assert "\nmode = (not valid TOML)  # line 2\n" in (session.folder / "report.txt").read_text()


@pytest.mark.parametrize("name", ["missing/report.txt", ".config/lumad/config.toml"])
def test_a_report_is_refused_where_it_cannot_be_written_or_would_replace_the_config(session, name):
    session.configure('mode = "fixed"\n')
    refused = session.run("lumactl", "doctor", "--report", name)
    assert (refused.returncode > 0, refused.stdout, refused.stderr.count("\n")) == (True, "", 1)
    assert session.config_path.read_text() == 'mode = "fixed"\n'

"""`set-night`, through the installed service."""

import json
import re
import time

from pytest import approx

from rig.common import eventually
from rig.services.stand_in import StandIn

# Near the equator, with their longitudes.
ZONES = {"Africa/Accra": 0, "Asia/Colombo": 80, "Pacific/Nauru": 167, "America/Guayaquil": -80}


def zone_at(hour):
    """The zone whose sun is nearest to that hour now, which is within four hours."""
    utc_hour = time.time() / 3600
    return min(ZONES, key=lambda name: abs((utc_hour + ZONES[name] / 15 - hour + 12) % 24 - 12))


def night(session):
    return json.loads(session.ctl("status", "--json").stdout)["night"]


def is_warm(xvfb):
    red, _, blue = xvfb.white_drive()
    return blue < 0.7 * red


def test_it_follows_the_time_zone_outlasts_a_restart_and_tells_a_report_no_place(session, light, xvfb):
    def move_to(zone):
        (session.folder / "new").symlink_to(f"/usr/share/zoneinfo/{zone}")
        (session.folder / "new").replace(session.folder / "localtime")

    move_to(zone := zone_at(0))
    session.environment["TZ"] = f":{session.folder}/localtime"
    session.start()
    session.ctl("set-max", "150", "--wait")
    assert (
        night(session).items() >= {"on": False, "place": "time_zone", "zone": zone, "desktop": False}.items()
    )
    # Nauru's clocks are 52 minutes ahead of its sun, and the seasons move a sunset by a quarter of an hour.
    assert re.search(rf"sunset is at (17:[3-5]|18:\d|19:[0-2])\d.*{zone}", session.ctl("status").stdout)
    assert "3000 K from sunset to sunrise" in session.ctl("set-night", "3000K", "--wait").stdout
    assert is_warm(xvfb) and light() == approx(150, rel=0.02)
    session.stop()
    session.start()
    assert is_warm(xvfb)
    session.run("lumactl", "doctor", "--report", "report.txt")
    report = (session.folder / "report.txt").read_text()
    assert "HDMI-A-1 night: 3000" in report and "HDMI-A-1 temperature: …" in report
    assert not re.search(rf"{zone.replace('/', '|')}|\d\d:\d\d", report)
    move_to(zone_at(12))
    eventually(lambda: not is_warm(xvfb))
    refused = session.run("lumactl", "set-night", "9000")
    assert (refused.returncode, refused.stderr.count("\n"), night(session)["temperature"]) == (2, 1, 3000)


def test_on_x11_too_the_colour_is_left_to_kdes_night_light(session, monitor, xvfb, closing):
    interface = "org.kde.KWin.NightLight"
    kwin = closing(StandIn(session.bus.address, "org.kde.KWin", {(interface, "enabled"): ("b", True)}))
    session.environment["TZ"] = zone_at(0)
    session.start()
    assert "Night Light is on" in session.ctl("set-night", "3000", "--wait").stderr
    assert not is_warm(xvfb)
    kwin.change("/org/kde/KWin/NightLight", interface, "enabled", False)
    eventually(lambda: is_warm(xvfb))


def test_a_schedule_that_never_ends_and_a_zone_with_no_place_are_told_of(session, monitor):
    session.start()
    session.configure('[[schedule]]\nat = "sunset"\ntemperature = 3400\n')
    note = "the schedule's temperature never ends"
    assert note in session.ctl("reload").stderr
    status = session.ctl("status").stdout
    assert note in status and "the time zone names no place" in status
    assert session.run("lumactl", "doctor").stdout.count(note) == 1
    session.stop()
    assert session.run("lumactl", "doctor").stdout.count(note) == 1

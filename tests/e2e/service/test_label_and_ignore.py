"""`label` and `ignore`, through the installed service."""

import numpy as np
from pytest import approx

from rig.common import eventually

LABEL = "Links <b>&Ü"


def refusal(session, *arguments):
    result = session.run("lumactl", *arguments)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1), result.stderr
    return result.stderr


def test_a_label_is_shown_and_taken_but_stays_out_of_a_report(session, devices):
    left, right = devices.add_monitor("DP-1", 4), devices.add_monitor("DP-2", 5)
    session.configure(f'[display.DP-1]\nlabel = "{LABEL}"\n')
    session.start()
    session.ctl("set-contrast", "60", "-d", f" {LABEL.lower()} ")
    assert (left.contrast, right.contrast) == (60, 75)
    assert f"{LABEL} (DP-1): " in session.ctl("status").stdout
    assert f"{LABEL} (DP-1)" in session.run("lumactl", "doctor", "--report", "report.txt").stdout
    assert "Links" not in (session.folder / "report.txt").read_text()
    session.configure('[display.DP-1]\nlabel = "Desk"\n[display.DP-2]\nlabel = "desk"\n')
    assert "DP-1 and DP-2 have the same label" in session.ctl("reload").stderr
    assert "name one by its connector" in refusal(session, "pause", "-d", "desk")
    session.configure('[display.DP-1]\nlabel = "dp-2"\n')
    assert "is a name of DP-2" in session.ctl("reload").stderr
    session.ctl("set-contrast", "50", "-d", "dp-2")
    assert (left.contrast, right.contrast) == (60, 50)


def test_an_ignored_display_is_restored_and_then_hears_nothing(session, monitor, xvfb, light):
    xvfb.load_ramp(
        np.array([np.linspace(0, 1, 256) ** power * 65535 for power in (1, 1.05, 1.1)]).astype(int)
    )
    declared, found = session.config_path.read_text(), xvfb.ramp().tolist()
    session.start()
    session.ctl("set-max", "300", "--wait")
    xvfb.paint(10)
    eventually(lambda: light() < 160)
    session.configure(declared + "ignore = true\n")
    session.ctl("reload")
    eventually(lambda: xvfb.ramp().tolist() == found and not session.displays())
    assert light() == approx(300, rel=0.02)
    transfers = monitor.transfers
    assert "HDMI-A-1 is ignored" in refusal(session, "set-max", "100", "-d", "hdmi-a-1")
    lines = [each for each in session.run("lumactl", "doctor").stdout.split("\n") if "HDMI-A-1" in each]
    assert [each.split()[0] for each in lines] == ["ok"]
    session.stop()
    session.run("lumad", "--restore")
    session.start()
    assert (monitor.transfers, xvfb.ramp().tolist()) == (transfers, found)
    session.configure(declared)
    session.ctl("reload")
    eventually(lambda: light() < 160)
    xvfb.paint(255)
    eventually(lambda: light() == approx(300, rel=0.02))

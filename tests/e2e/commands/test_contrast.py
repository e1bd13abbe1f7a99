"""`set-contrast`, and what it means for a calibration. The light is read on the monitor's side."""

import json
import shlex

from pytest import approx

from rig.common import eventually

# The simulated monitor as it is made, at contrast 75.
MEASURED = "backlight,level,luminance\n0,255,40\n50,255,220\n100,255,400\n" + "".join(
    f"100,{level},{0.4 + 399.6 * (level / 255) ** 2.2:.3f}\n" for level in range(0, 255, 15)
)


def calibrate(session):
    (session.folder / "measured.csv").write_text(MEASURED)
    session.ctl("calibrate", "import", "measured.csv", "--wait")


def state(session):
    display = session.display()
    return display["contrast"], display["calibrated_contrast"], display["estimated"]


def test_another_contrast_makes_an_estimate_until_the_way_back_is_taken(session, monitor, xvfb, light):
    session.start()
    calibrate(session)
    session.ctl("set-max", "200", "--wait")
    assert (state(session), light()) == ((75, 75, False), approx(200, rel=0.02))
    assert {code for code, _ in monitor.sets} <= {0x10}
    way_back = session.ctl("set-contrast", "-15").stderr.split("`")[1]
    assert (monitor.contrast, way_back) == (60, "lumactl set-contrast 75 -d HDMI-A-1")
    assert light() < 180
    session.stop()
    session.start()
    assert way_back in session.ctl("status").stdout
    assert state(session) == (60, 75, True)
    assert session.ctl(*shlex.split(way_back)[1:]).stderr == ""
    assert (state(session), light()) == ((75, 75, False), approx(200, rel=0.02))
    monitor.set(contrast=90)  # in its menu
    eventually(lambda: state(session) == (90, 75, True))
    conditions = session.call(
        "Describe", "s", session.display()["id"], interface="org.lumad.Internal.Calibration"
    )
    assert json.loads(conditions.body[0])["conditions"]["contrast"] == 90
    assert "contrast" not in (session.state_folder / "calibrations.json").read_text()


def test_a_calibration_with_no_contrast_takes_the_one_from_before_the_first_change(session, monitor, xvfb):
    monitor.set(contrast=200, max_contrast=255)
    session.start()
    calibrate(session)
    session.stop()
    (session.state_folder / "contrasts.json").unlink()  # as release 0.1.0 leaves it
    session.start()
    way_back = session.ctl("set-contrast", "30").stderr.split("`")[1]
    assert monitor.contrast == approx(0.3 * 255, abs=1)
    session.stop()
    session.start()
    session.ctl(*shlex.split(way_back)[1:])
    assert (monitor.contrast, session.display()["estimated"]) == (approx(200, abs=1), False)


def test_a_change_of_contrast_ends_a_measurement(session, monitor, xvfb):
    session.start()
    who, internal = (
        (session.display()["id"], session.bus.connection.unique_name),
        "org.lumad.Internal.Calibration",
    )
    session.call("Hold", "ss", *who, interface=internal)
    assert session.display()["held"]
    monitor.set(contrast=50)
    made = json.dumps({"made_s": 5.0, "whites": [[0, 40], [100, 400]]})
    assert (
        "contrast has changed"
        in session.call("KeepCalibration", "sss", *who, made, interface=internal).body[0]
    )
    assert session.display()["source"] == "declared"

"""A monitor with no serial number gets an equal neighbour while the machine is off."""

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid

MEASUREMENT = "backlight,level,luminance\n0,255,50\n100,255,450\n"


@pytest.fixture
def calibrated(session, devices):
    monitor = devices.add_monitor("DP-2", bus=5, edid=make_edid(), low_nits=50, high_nits=450)
    session.start()
    (session.folder / "m.csv").write_text(MEASUREMENT)
    session.ctl("calibrate", "import", "m.csv")
    session.ctl("set-max", "130", "-d", "DP-2", "--wait")
    session.stop()
    monitor.set(code=77)
    return monitor


def test_the_calibration_and_the_ceiling_stay_with_the_monitor_that_had_them(session, devices, calibrated):
    twin = devices.add_monitor("DP-1", bus=4, edid=make_edid())
    assert session.run("lumad", "--restore").returncode == 0
    for _ in range(2):
        session.start()
        assert [each["source"] for each in session.displays().values()] == ["assumed", "measured"]
        assert (calibrated.light_nits(), twin.sets) == (approx(130, abs=2), [])
        session.stop()


def test_where_the_state_names_no_port_both_have_the_calibration_and_status_says_so(
    session, devices, calibrated
):
    (session.state_folder / "ports.json").unlink(missing_ok=True)  # as cd86a56 leaves its state
    devices.add_monitor("DP-1", bus=4, edid=make_edid())
    session.start()
    assert calibrated.light_nits() == approx(130, abs=2)
    assert session.ctl("status").stdout.count("which of the equal monitors") == 2
    (session.folder / "twin.csv").write_text(MEASUREMENT.replace("450", "400"))
    session.ctl("calibrate", "import", "twin.csv", "-d", "DP-1")
    assert "which of the equal monitors" not in session.ctl("status").stdout

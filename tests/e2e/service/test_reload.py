"""A config that changes while a display is being measured."""

import json

from pytest import approx

from rig.common import eventually
from rig.screens.tester import PIPES


def test_a_config_that_changes_during_a_measurement_is_loaded_afterwards(session, light):
    session.start()
    process = session.spawn("lumactl", "calibrate", "--meter", "manual", **PIPES)
    eventually(lambda: session.display()["reason"] == "being measured")
    before = session.config_path.read_text()
    session.configure(before + "max_luminanse = 800\n")
    assert session.run("lumactl", "reload").returncode == 2
    session.configure(before.replace("400", "760"))
    session.ctl("reload")
    assert session.display()["range"] == [40, 400]
    assert "once the measurement is over" in session.ctl("status").stdout
    process.kill()
    eventually(lambda: session.display()["range"] == [40, 760])
    session.ctl("set-max", "760", "--wait")
    assert light() == approx(400, rel=0.01)
    assert json.loads(session.ctl("status", "--json").stdout)["problems"] == []

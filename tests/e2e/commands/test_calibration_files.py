"""Import, export, curves, the sensor and `verify --from`, through the installed service."""

import json
import re

import numpy as np
import pytest
from jeepney import new_method_return
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig import oracles
from rig.common import eventually, real_data
from rig.hardware import true_panel
from rig.hardware.meter import Sensor
from rig.services.stand_in import StandIn


def imported(session, text, *options):
    (session.folder / "measured.csv").write_text(text)
    return session.ctl("calibrate", "import", "measured.csv", "--wait", *options)


def test_every_real_file_imports_or_is_refused_for_a_true_reason(session, monitor, xvfb):
    refusals = {
        "colorhug_factory.ti3": "0.776 0.100",  # its red lies outside the colours that exist
        "spyder3_3patch.ti3": "no grey between levels 15.938 and 255",
    }
    whites = {"dell_up2516d.ti3": 115.02, "monitor_i1d3.ti3": 116.99, "dcmtk_monitor.lut": 115.95}
    paths = sorted(path for path in real_data("measurements").iterdir() if path.suffix != ".md")
    assert len(paths) == 10
    session.start()
    for path in paths:
        result = session.run("lumactl", "calibrate", "import", str(path), "--backlight", "100")
        assert result.returncode == (2 if path.name in refusals else 0), result.stderr
        assert refusals.get(path.name, "") in result.stderr
        if path.name in whites:
            assert session.display()["range"][1] == approx(whites[path.name], rel=0.001)


def test_a_session_s_profile_imported_after_its_measurement_changes_nothing(session, monitor, xvfb):
    session.start()
    session.ctl("calibrate", "import", str(real_data("field/session.ti3")), "--wait")
    session.ctl("set-max", "100", "--wait")
    before = monitor.code, xvfb.ramp().tolist(), (session.state_folder / "calibrations.json").read_text()
    result = session.ctl("calibrate", "import", str(real_data("field/session.icm")), "--wait")
    assert "nothing changes" in result.stdout
    after = monitor.code, xvfb.ramp().tolist(), (session.state_folder / "calibrations.json").read_text()
    assert after == before
    other = session.ctl("calibrate", "import", str(real_data("field/adobe-gamma.icm")), "--wait")
    assert "replaces the measurement" in other.stderr


def test_one_low_white_among_four_is_left_out_with_a_warning(session, monitor, xvfb):
    session.start()
    path = real_data("field/first-white-low.ti3")
    result = session.ctl("calibrate", "import", str(path), "--backlight", "100")
    assert re.search(r"249\.8.* left out", result.stderr)
    assert session.display()["range"][1] == approx(277, abs=0.5)


def test_adobe_gamma_s_mislabelled_ramp_is_loaded(session, monitor, xvfb):
    session.start()
    session.ctl("calibrate", "import", str(real_data("field/adobe-gamma.icm")), "--wait")
    assert xvfb.ramp()[:, 128].tolist() == [48896, 20480, 38144]


@pytest.mark.parametrize(
    "text",
    [
        "Level;Luminance\n-;cd/m²\n0;0,22\n127,5;48\n255;220\n",
        "Measure;0;1;2\n% White;0;50;100\nX;0.21;45.6;209\nY;0.22;48;220\nZ;0.24;52.3;239.6\n",
    ],
    ids=["units", "hcfr"],
)
def test_a_row_of_units_and_a_table_on_its_side_give_true_light(session, monitor, light, text):
    session.configure('display.HDMI-A-1 = { min_luminance = 20, max_luminance = 200 }\nmode = "fixed"')
    session.start()
    imported(session, text)
    session.ctl("set-max", "300", "--wait")
    assert light() == approx(300, rel=0.01)


def test_a_cal_file_is_the_baseline_until_the_stop_and_exports_as_it_came(session, monitor, xvfb):
    def rows(path):
        return np.loadtxt(path.read_text().partition("BEGIN_DATA\n")[2].partition("END_DATA")[0].splitlines())

    path = real_data("measurements/dell_up2516d.cal")
    session.start()
    session.ctl("calibrate", "import", str(path), "--wait")
    assert xvfb.ramp() == approx(65535 * rows(path)[:, 1:].T, abs=1)
    session.ctl("calibrate", "export", "out.cal")
    assert rows(session.folder / "out.cal") == approx(rows(path), abs=2e-5)
    session.stop()
    assert xvfb.white_drive() == [1, 1, 1]


def test_one_setting_is_taken_as_the_present_and_a_dcmtk_file_gives_dcmdspfn_s_curve(session, monitor, xvfb):
    path = real_data("measurements/dcmtk_monitor.lut")
    _, characteristic, wanted, _ = oracles.dcmdspfn("+Im", path).T  # with its 1 cd/m² of ambient light
    session.start()
    assert "backlight 50 %" in session.ctl("calibrate", "import", str(path)).stdout
    assert session.ctl("set-curve", "gsdf", "--wait").stderr == ""
    assert (session.display()["max"], monitor.sets) == (115.95, [])
    assert np.interp(xvfb.ramp()[1] / 257, range(256), characteristic) == approx(wanted, rel=0.003)
    session.ctl("calibrate", "export", "out.lut")
    assert oracles.dcmdspfn("+Im", session.folder / "out.lut")[:, 1] == approx(characteristic, rel=0.003)


def test_a_calibration_follows_its_monitor_and_outlives_a_restart_a_bad_file_and_an_export(session, devices):
    devices.add_monitor("DP-1", 4, edid=make_edid("A"))
    session.start()
    imported(session, true_panel.as_csv())
    session.stop()
    devices.plug("DP-1", False)
    devices.add_monitor("DP-2", 5, edid=make_edid("A"))
    session.start()
    (session.folder / "cut.csv").write_text("\n".join(true_panel.as_csv().splitlines()[:20]))
    refused = session.run("lumactl", "calibrate", "import", "cut.csv")
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "cut.csv: line 20: " in refused.stderr
    assert session.display()["range"] == [45, 450]
    session.ctl("calibrate", "export", "out.csv")
    imported(session, "backlight;level;luminance\n0;255;10\n100;255;200\n")
    assert session.display()["range"] == [10, 200]
    session.ctl("calibrate", "undo")
    assert session.display()["range"] == [45, 450]
    session.ctl("calibrate", "import", "out.csv")
    assert session.display()["range"] == [45, 450]


def test_gsdf_on_an_estimate_warns_stops_adaptation_and_is_rebuilt_with_the_ceiling(
    session, monitor, xvfb, light
):
    xvfb.paint(10)
    session.start()
    assert "estimate" in session.ctl("set-curve", "gsdf", "--wait").stderr
    display = session.display()
    assert (display["curve"], light()) == ("gsdf", approx(220, rel=0.005))
    assert "nothing automatic alters the picture" in display["reason"]
    first = xvfb.ramp()
    session.ctl("set-max", "400", "--wait")
    assert xvfb.ramp()[0, 128] < first[0, 128] - 500
    session.ctl("set-curve", "gamma:2.4", "--wait")
    assert xvfb.ramp()[0, 128] / xvfb.ramp()[0, 255] == approx((128 / 255) ** (2.4 / 2.2), rel=1e-3)
    assert light() == approx(200, rel=0.005)


class Notifications(StandIn):
    def __init__(self, address):
        self.shown = []
        super().__init__(address, "org.freedesktop.Notifications", {})

    def answer(self, call, member):
        self.shown.append(call.body[3:5])
        return new_method_return(call, "u", (1,))


def test_a_sensor_takes_ageing_out_and_tells_when_the_ceiling_is_out_of_reach(
    session, devices, xvfb, closing
):
    monitor = devices.add_monitor(edid=make_edid("<b>A&B"))
    sensor = closing(Sensor(session.folder / "lux", monitor))
    notifications = closing(Notifications(session.bus.address))
    session.configure('[display."HDMI-A-1"]\nsensor = "~/lux"\n')
    session.start()
    assert "not calibrated with it" in session.display()["problems"][0]
    imported(session, true_panel.as_csv(sensor=True))
    sensor.ageing = 0.82
    session.call("SetMax", "d", 300.0)
    eventually(
        lambda: 0.82 * true_panel.xyz(monitor.code / 100, xvfb.white_drive())[1] == approx(300, rel=0.01), 10
    )
    assert (session.display()["problems"], notifications.shown) == ([], [])
    session.ctl("set-max", "420", "--wait")
    assert "ceiling out of reach: the display has dimmed to at most 369" in session.ctl("status").stdout
    ((summary, body),) = notifications.shown
    assert ("no longer reach" in summary, body[:17]) == (True, "&lt;b&gt;A&amp;B ")
    session.stop()


def test_verify_from_a_file_and_its_report(session, devices):
    def write(name, nits):
        rows = (
            f"{level};{value:.4f}".replace(".", ",")
            for level, value in zip(range(0, 256, 15), nits, strict=True)
        )
        (session.folder / name).write_text("\n".join(("Level;Luminance (cd/m²)", *rows)))

    nits = oracles.dcmdspfn("+Il", 1, 350, "+Cd", 18)[:, 1]
    write("good.csv", nits)
    nits[9] *= 1.04
    write("off.csv", nits)
    good = json.loads(session.ctl("verify", "--from", "good.csv", "--json").stdout)  # with no service
    assert [good[key] for key in ("white", "black", "ratio")] == approx([350, 1, 350], rel=1e-3)
    assert good["contrast_error"] < 0.001
    devices.add_monitor(edid=make_edid("<script>"))
    session.start()
    off = session.run("lumactl", "verify", "--from", "off.csv", "-d", "HDMI-A-1", "--json")
    assert (off.returncode, json.loads(off.stdout)["contrast_error"]) == (
        1,
        approx(oracles.worst_gsdf_error(nits), abs=1e-3),
    )
    session.ctl("verify", "--from", "off.csv", "-d", "HDMI-A-1", "--limit", "20", "--report", "report.html")
    page = (session.folder / "report.html").read_text()
    assert page.count("<svg") == 4
    for words in ("not a certification", "fail at 10%", "&lt;script&gt;"):
        assert words in page
    assert not any(words in page for words in ("<script", "src=", 'href="http', "@import"))
    assert (
        "ambient light is over"
        in session.run("lumactl", "verify", "--from", "good.csv", "--ambient", "1").stderr
    )


@pytest.mark.parametrize(
    "command", [("set-curve", "gamma:9"), ("verify", "--limit", "x"), ("calibrate", "export", "x.doc")]
)
def test_bad_values_exit_2(session, command):
    result = session.run("lumactl", *command)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)


def test_the_config_s_ambient_light_and_ratio_shape_the_curve(session, devices, xvfb):
    monitor = devices.add_monitor()
    session.configure('curve = "gsdf"\nambient_luminance = 0.3\nluminance_ratio = 250\n')
    session.start()
    imported(session, true_panel.as_csv())
    session.ctl("set-max", "300", "--wait")
    nits = [true_panel.xyz(monitor.code / 100, drives)[1] + 0.3 for drives in xvfb.ramp().T[::15] / 65535]
    assert nits[-1] / nits[0] == approx(250, rel=0.01)
    assert oracles.worst_gsdf_error(nits) < 0.02


def test_a_measurement_made_before_ddc_worked_is_of_the_setting_then_found(session, monitor, light):
    monitor.set(faults=["dead"])
    session.start()
    assert "its present setting" in imported(session, "level,luminance\n255,220\n").stdout
    monitor.set(faults=[])
    eventually(lambda: session.display()["control"] == "ddc")
    session.ctl("set-max", "150", "--wait")
    assert light() == approx(150, rel=0.005)

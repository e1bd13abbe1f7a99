"""`calibrate export FILE.icc`, as Little CMS and colord read it, against the light of the panel."""

import json
import subprocess

import numpy as np
import pytest
from colour.adaptation import matrix_chromatic_adaptation_VonKries
from pytest import approx

from rig.common import program
from rig.hardware import true_panel
from rig.hardware.meter import XMeter

D50 = (0.9642, 1.0, 0.8249)
COLOURS = [
    (255, 255, 255),
    (255, 0, 0),
    (0, 255, 0),
    (0, 0, 255),
    (128, 128, 128),
    (64, 64, 64),
    (200, 140, 90),
]
COLORD = """
import gi, json, sys
gi.require_version("Colord", "1.0")
from gi.repository import Colord, Gio
icc = Colord.Icc.new()
icc.load_file(Gio.File.new_for_path(sys.argv[1]), Colord.IccLoadFlags.ALL, None)
warnings = [Colord.profile_warning_to_string(each) for each in icc.get_warnings()]
print(json.dumps([icc.get_kind() == Colord.ProfileKind.DISPLAY_DEVICE, icc.get_description(""), warnings]))
"""


@pytest.mark.parametrize(("curve", "kelvin", "nits"), [("gsdf", "6500", 300), ("srgb", "native", 30)])
def test_the_profile_tells_the_light_of_each_colour(session, devices, xvfb, closing, curve, kelvin, nits):
    meter, path = closing(XMeter(session, xvfb, devices.add_monitor())), session.folder / "out.icc"
    (session.folder / "true.csv").write_text(true_panel.as_csv())
    session.configure('mode = "fixed"')
    session.start()
    assert "no measured greys" in session.run("lumactl", "calibrate", "export", "out.icc").stderr
    for command in (
        ("calibrate", "import", "true.csv"),
        ("set-curve", curve),
        ("set-temp", kelvin),
        ("set-max", str(nits)),
    ):
        session.ctl(*command, "--wait")
    session.ctl("calibrate", "export", "out.icc")
    truth = np.array([meter.true_xyz(each) for each in COLOURS])
    adapted = (
        truth / truth[0, 1] @ matrix_chromatic_adaptation_VonKries(truth[0] / truth[0, 1], D50, "Bradford").T
    )
    said = subprocess.check_output(
        [program("transicc"), "-n", "-t1", f"-i{path}", "-o*XYZ"],
        input="".join("{} {} {}\n".format(*each) for each in COLOURS),
        text=True,
    )
    assert np.loadtxt(said.splitlines()) / 100 == approx(adapted, abs=0.006)
    data = path.read_bytes()
    offset = int.from_bytes(data[data.index(b"lumi") + 4 :][:4], "big")
    assert int.from_bytes(data[offset + 12 : offset + 16], "big") / 65536 == approx(truth[0, 1], rel=0.01)
    is_display, name, warnings = json.loads(subprocess.check_output(["/usr/bin/python3", "-c", COLORD, path]))
    assert (is_display, f"{nits} cd/m²" in name, warnings) == (True, True, [])

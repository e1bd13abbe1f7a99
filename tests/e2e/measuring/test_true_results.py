"""A result names its conditions, and is stored or counted only under them. No measurement is lost."""

import json
import os
import re
import time

import numpy as np
import pytest
from pytest import approx

from lumactl.calibration import argyll
from rig import oracles
from rig.common import PATIENCE_S, eventually
from rig.hardware import true_panel
from rig.hardware.meter import XMeter
from rig.screens.tester import PIPES
from rig.small_disk import SmallDisk

DISPLAY = ("-d", "HDMI-A-1")
FROM = ("verify", "--from", "greys.csv")


def write_greys(session, black=1.1, white=400, bend=1.0):
    nits = oracles.dcmdspfn("+Il", black, white, "+Cd", 18)[:, 1]
    nits[9] *= bend
    rows = (f"{15 * number},{each}" for number, each in enumerate(nits))
    (session.folder / "greys.csv").write_text("\n".join(("level,luminance", *rows)))


def stored(session):
    path = session.state_folder / "calibrations.json"
    return next(iter(json.loads(path.read_text())["records"].values())) if path.exists() else {}


def hints(session):
    return "\n".join(session.display()["hints"])


def words_of(path):
    return " ".join(re.sub(r"(?s)<svg.*?</svg>|<style>.*?</style>|<[^>]*>", " ", path.read_text()).split())


@pytest.fixture
def disk(session, closing):
    return closing(SmallDisk(session.state_folder))


@pytest.fixture
def meter(session, devices, xvfb, closing):
    """On a display that is calibrated, and has never been tested."""
    meter = closing(XMeter(session, xvfb, devices.add_monitor()))
    (session.folder / "true.csv").write_text(true_panel.as_csv())
    session.configure('verify_every = "year"')
    session.start()
    session.ctl("calibrate", "import", "true.csv")
    return meter


def test_verify_tests_and_names_the_curve_in_force_and_counts_only_for_that(session, meter):
    for curve, options, cause in (("native", (), "no target"), ("srgb", ("--class", "review"), "the GSDF")):
        session.ctl("set-curve", curve)
        refused = session.run("lumactl", "verify", *options)
        assert (refused.returncode, refused.stderr.count("\n"), meter.readings) == (2, 1, 0)
        assert cause in refused.stderr
    session.ctl("set-max", "200")
    session.ctl("set-temp", "6500")
    result = json.loads(session.ctl("verify", "--json", "--report", "r.html").stdout)
    assert [result[key] for key in ("passed", "curve", "ceiling", "temperature")] == [True, "srgb", 200, 6500]
    # IEC 61966-2-1 has 18.78 % of white for the level 120.
    black, white = result["black"], result["white"]
    assert (result["targets"][8] - black) / (white - black) == approx(0.1878, abs=1e-4)
    page = words_of(session.folder / "r.html")
    assert "against sRGB: pass" in page and "curve srgb, ceiling 200 cd/m², colour temperature 6500 K" in page
    assert "DICOM" not in page and hints(session) == ""
    (session.folder / "other.csv").write_text("level,luminance\n255,220\n")
    for change, back in (
        ("set-curve gsdf", "set-curve srgb"),
        ("calibrate import other.csv", "calibrate undo"),
    ):
        session.ctl(*change.split())
        assert "not been tested as it is now set" in hints(session)
        session.ctl(*back.split())
        assert hints(session) == ""


@pytest.mark.parametrize("change", ["set-curve srgb", "set-max 100", "calibrate undo", "menu", "restart"])
def test_a_test_whose_display_changes_at_its_last_reading_is_not_stored(session, meter, change):
    def happen():
        if change == "menu":
            meter.monitor.set(code=80)
        elif change == "restart":
            session.stop()
            session.start()
        else:
            session.ctl(*change.split())

    session.ctl("set-curve", "gsdf")
    meter.mishaps = {20: happen}
    result = session.run("lumactl", "verify", "--report", "r.html")
    assert (result.returncode != 0, result.stdout, meter.readings >= 20) == (True, "", True)
    assert "nothing is stored" in result.stderr.splitlines()[-1]
    assert (stored(session)["verifications"], (session.folder / "r.html").exists()) == ([], False)


def test_a_match_is_not_stored_after_a_restart_of_the_service(session, row):
    row.add("DP-1")
    row.add("DP-2", declared=False)
    session.start()
    process = session.spawn("lumactl", "match", "-d", "DP-2", "--to", "DP-1", **PIPES)
    for _ in range(2):
        assert process.stdout.readline(), process.stderr.read()
        print(file=process.stdin, flush=True)
    assert "Level 3" in process.stdout.readline()
    session.stop()
    session.start()
    said = process.communicate("\n", PATIENCE_S)[1]
    assert (process.returncode != 0, said.count("\n"), stored(session)) == (True, 1, {})


@pytest.mark.parametrize(
    ("config", "options", "words"),
    [
        ("", ("--limit", "60"), "contrast 60% in place of 10%"),
        ("[class.diagnostic]\ncontrast = 60\nwhite = 100", (), "white 100 in place of 350"),
    ],
)
def test_a_loosened_limit_is_no_pass_of_the_class_and_hides_no_failure(
    session, monitor, config, options, words
):
    session.configure(config)
    session.start()
    write_greys(session, bend=1.1)
    assert session.run("lumactl", *FROM, *DISPLAY).returncode == 1
    options = (*FROM, *DISPLAY, "--class", "diagnostic", *options)
    text = session.ctl(*options, "--report", "r.html").stdout
    result, page = json.loads(session.ctl(*options, "--json").stdout), words_of(session.folder / "r.html")
    assert (result["class"], words in result["loosened"]) == ("diagnostic (loosened)", True)
    for said in (text, page):
        assert words in said and re.findall(r"(\w+) pass\b", said) == ["no"]
    assert "has failed its test" in hints(session)


def test_only_a_file_with_its_display_is_stored_and_a_failure_shows_until_a_pass(session, monitor):
    session.configure('verify_every = "year"')
    session.start()
    write_greys(session, bend=1.1)
    result = session.run("lumactl", *FROM, "--report", "r.html")
    assert (result.returncode, "not stored" in result.stdout, stored(session)) == (1, True, {})
    assert "never been tested" in hints(session) and "HDMI" not in words_of(session.folder / "r.html")
    session.run("lumactl", *FROM, *DISPLAY)
    assert re.search("has failed its test of .*: the contrast", session.ctl("status").stdout)
    write_greys(session)
    session.ctl(*FROM, *DISPLAY)
    assert hints(session) == ""


def test_a_class_has_a_least_black_and_a_note_on_ambient_light(session):
    write_greys(session, black=0.1)
    result = session.run("lumactl", *FROM, "--class", "diagnostic")
    assert (result.returncode, "black is 0.100 cd/m², and must be at least 1" in result.stderr) == (1, True)
    write_greys(session)
    for nits, noted in (("0.2", False), ("0.3", True)):
        said = session.run("lumactl", *FROM, "--class", "review", "--ambient", nits).stdout
        assert ("a quarter of black" in said) == noted


def test_no_test_is_dropped_and_the_release_s_claim_no_more_than_is_known(session, monitor):
    session.configure('verify_every = "year"')
    session.start()
    key = session.display()["id"]
    session.stop()
    old = {"passed": True, "limit": 0.1, "contrast_error": 0.01, "white": 400, "black": 1}
    tests = [{**old, "made_s": 1e9 + day * 86_400} for day in range(398)]
    tests += [{**old, "made_s": 1.1e9, "class": "diagnostic", "limit": 0.6, "contrast_error": 0.526}]
    tests += [{**old, "made_s": time.time() - 60, "limit": 0.2, "ceiling": 200}]  # a calibration's check
    document = {"format": 1, "records": {key: {"verifications": tests}}}
    (session.state_folder / "calibrations.json").write_text(json.dumps(document))
    session.start()
    assert "it was due on 2005" in hints(session)
    write_greys(session)
    session.ctl(*FROM, *DISPLAY, "--report", "r.html")
    page = words_of(session.folder / "r.html")
    assert page.count("curve was not recorded") == 400
    assert "diagnostic (loosened) within loosened limits 52.6%" in page and "not counted" in page


def test_an_import_that_changes_nothing_leaves_undo_as_it_was(session, meter):
    for name, power in (("a.cal", 1.1), ("b.cal", 1.2)):
        table = np.tile(np.rint(65535 * np.linspace(0, 1, 256) ** power), (3, 1))
        (session.folder / name).write_text(argyll.cal_text(table, "today"))
    (session.folder / "white.csv").write_text("level,luminance\n255,220\n")
    session.ctl("calibrate", "export", "out.csv")
    assert "nothing changes" in session.ctl("calibrate", "import", "out.csv").stdout
    for names in (("a.cal", "a.cal"), ("white.csv", "white.csv"), ("a.cal", "b.cal")):
        for name, nits in zip(names, ("100", "150"), strict=True):
            session.ctl("set-max", nits, "--wait")
            session.ctl("calibrate", "import", name)
        session.ctl("calibrate", "undo")
        assert session.display()["range"] == [45, 450]


def test_on_a_full_disk_nothing_is_measured_in_vain(session, disk, meter):
    session.ctl("set-curve", "gsdf", "--wait")
    write_greys(session)
    disk.fill()
    for words in (("calibrate",), ("verify",), ("pattern", "check")):
        result = session.run("lumactl", *words)
        assert (result.returncode, result.stderr.count("\n"), meter.readings) == (1, 1, 0)
        assert "no space left" in result.stderr
    for number, words in enumerate((("verify",), (*FROM, *DISPLAY))):
        result = session.run("lumactl", *words, "--report", f"{number}.html")
        assert (result.returncode, "not stored" in result.stderr.splitlines()[-1]) == (1, True)
        assert "pass" in result.stdout and "GSDF: pass" in words_of(session.folder / f"{number}.html")


def test_a_disk_that_fills_during_a_calibration_leaves_its_readings_elsewhere(session, disk, meter):
    session.ctl("calibrate", "undo")
    meter.mishaps = {50: disk.fill}
    process = session.spawn("lumactl", "calibrate", "--quick", **PIPES)
    path = re.search(r"no space left.* readings are in (\S+),", process.communicate(timeout=120)[1])[1]
    disk.free()
    session.ctl("calibrate", "import", path)
    assert session.display()["range"] == approx([45, 450], rel=0.01)


def test_no_output_overwrites_the_readings_or_the_state(session, meter):
    write_greys(session)
    readings, state = session.folder / "greys.csv", session.state_folder / "calibrations.json"
    before = readings.read_text(), state.read_text()
    (session.folder / "soft.html").symlink_to(readings)
    os.link(readings, session.folder / "hard.html")
    for words in (
        *((*FROM, "--report", name) for name in ("greys.csv", "soft.html", "hard.html")),
        ("verify", "--correction", "greys.csv", "--report", "greys.csv"),
        ("calibrate", "export", str(state), "--format", "csv"),
    ):
        result = session.run("lumactl", *words)
        assert (result.returncode, "would overwrite" in result.stderr) == (2, True)
    assert (readings.read_text(), state.read_text()) == before


def test_no_profile_is_exported_of_a_display_that_is_being_measured(session, meter):
    session.spawn("lumactl", "calibrate", "--meter", "manual", **PIPES)
    eventually(lambda: session.display()["reason"] == "being measured")
    assert "being measured" in session.run("lumactl", "calibrate", "export", "p.icc").stderr

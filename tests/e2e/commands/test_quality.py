"""Routine tests of a display: classes, uniformity, patterns, the visual check and due dates."""

import json
import re
import time

import numpy as np
import pytest
from colour import xy_to_Luv_uv
from pytest import approx
from Xlib import X

from rig import oracles
from rig.common import PATIENCE_S, eventually
from rig.hardware import true_panel
from rig.hardware.meter import XMeter
from rig.screens.row import HEIGHT, WIDTH
from rig.screens.tester import PIPES, finds_the_panel_uneven, sees_the_pattern
from rig.services.mocks import Notifications

D65 = (0.3127, 0.3290)


def verify(session, black, white, *options, colours=None, bend=1.0):
    """From a file with dcmdspfn's curve, in which one grey may be bent."""
    nits = oracles.dcmdspfn("+Il", black, white, "+Cd", 18)[:, 1]
    nits[[0, -1]] = black, white  # which it gives only roughly
    nits[9] *= bend
    rows = [[15 * number, each, *(colours(each) if colours else ())] for number, each in enumerate(nits)]
    lines = ["level,luminance" + ",x,y" * bool(colours), *(",".join(map(str, row)) for row in rows)]
    (session.folder / "greys.csv").write_text("\n".join(lines))
    return session.run("lumactl", "verify", "--from", "greys.csv", *options)


def stored(session, kind):
    return re.findall(rf'"{kind}": ([^,}}\n]+)', (session.state_folder / "calibrations.json").read_text())


@pytest.mark.parametrize(
    ("black", "white", "bend", "passes", "cause"),
    [
        (0.5, 170, 1, [], "white is 170.0 cd/m²"),
        (1, 300, 1, ["review"], "white is 300.0 cd/m²"),
        (1, 400, 1, ["diagnostic", "review"], "must be at least 420"),
        (0.9, 450, 1, ["review"], "black is 0.900 cd/m²"),
        (2, 450, 1, [], "the luminance ratio is 225"),
        (1.2, 450, 1.04, ["review"], "the contrast from level"),
    ],
)
def test_each_class_has_its_limits(session, black, white, bend, passes, cause):
    for name in ("diagnostic", "mammography", "review"):
        result = verify(session, black, white, "--class", name.title(), bend=bend)
        assert (result.returncode, cause in result.stderr) == ((0, False) if name in passes else (1, True))
        assert "not a certification" in result.stdout
    assert verify(session, black, white, bend=bend).returncode == int(bend != 1)


def test_only_the_colour_of_greys_over_5_nits_counts(session):
    for tint, status in (((0.3180, 0.3340), 0), ((0.3300, 0.3450), 1)):

        def colours(nits, tint=tint):
            return (0.26, 0.26) if nits < 5 else tint if nits < 30 else D65

        result = verify(session, 1, 400, "--class", "diagnostic", "--json", colours=colours)
        distance = np.linalg.norm(xy_to_Luv_uv(tint) - xy_to_Luv_uv(D65))
        assert (result.returncode, json.loads(result.stdout)["colour_error"]) == (
            status,
            approx(distance, abs=1e-5),
        )


def test_a_site_has_its_own_class_and_its_displays_are_compared(session, row):
    row.add("DP-1")
    row.add("DP-2")
    row.configure("[class.dental]\nwhite = 200\ncontrast = 15\nbetween = 10\n")
    session.start()
    assert (
        "diagnostic, mammography, review, dental"
        in verify(session, 1, 210, "--class", "x", "-d", "DP-1").stderr
    )
    assert verify(session, 1, 210, "--class", "dental", "-d", "DP-1", bend=1.02).returncode == 0
    assert verify(session, 1, 220, "--class", "dental", "-d", "DP-2").returncode == 0
    assert (
        "differs from that of DP-1 by 14.3%"
        in verify(session, 1, 240, "--class", "dental", "-d", "DP-2").stderr
    )


def test_a_class_tests_every_display_in_one_run(session, row):
    for connector, nits in (("DP-1", 360), ("DP-2", 400)):
        row.add(connector, high_nits=nits)
    row.configure('curve = "gsdf"\n')
    session.start()
    typed = [oracles.dcmdspfn("+Il", 1, white, "+Cd", 18)[:, 1] for white in (360, 400)]
    process = session.spawn(
        "lumactl", "verify", "--class", "diagnostic", "--meter", "manual", "--json", **PIPES
    )
    shown, prompt = [], ""
    while letter := process.stderr.read(1):
        prompt += letter
        if asked := re.search(r"Grey (\d+)( again)?, in .*:$", prompt):
            level, prompt = int(asked[1]), ""
            shown.append(
                next(
                    n
                    for n, each in enumerate(row.devices)
                    if row.pixel(each) == [level] * 3 and (level < 255 or not shown or n == shown[-1])
                )
            )
            print(typed[shown[-1]][level // 15], file=process.stdin, flush=True)
    result = json.loads(process.stdout.read())
    assert [each["white"] for each in result["displays"]] == approx([360, 400], rel=1e-3)
    assert result["failures"] == [
        "DP-1: white differs from that of DP-2 by 11.1%",
        "DP-2: white differs from that of DP-1 by 11.1%",
    ]


def test_a_run_that_is_stopped_keeps_the_displays_that_it_has_tested(session, row):
    row.add("DP-1", high_nits=360)
    row.add("DP-2")
    row.configure('curve = "gsdf"\n')
    session.start()
    typed = oracles.dcmdspfn("+Il", 1, 360, "+Cd", 18)[:, 1]
    process = session.spawn(
        "lumactl", "verify", "--class", "diagnostic", "--meter", "manual", "--json", **PIPES
    )
    prompt = ""
    while letter := process.stderr.read(1):
        prompt += letter
        if asked := re.search(r"Grey (\d+)( again)?, in .*:$", prompt):
            level, prompt = int(asked[1]), ""
            if level < 255 and row.pixel("DP-2") == [level] * 3:
                process.stdin.close()
            elif not process.stdin.closed:
                print(typed[level // 15], file=process.stdin, flush=True)
    result = json.loads(process.stdout.read())
    assert [(each["display"], each["passed"]) for each in result["displays"]] == [("DP-1", True)]
    assert (process.wait(), result["passed"]) == (1, False)
    assert "DP-2 was not tested: the input has ended" in prompt
    assert stored(session, "class") == ['"diagnostic"']


def test_nine_places_of_an_uneven_panel_are_mapped(session, devices, xvfb, closing):
    meter = closing(XMeter(session, xvfb, devices.add_monitor()))
    (session.folder / "true.csv").write_text(true_panel.as_csv())
    session.configure('curve = "gsdf"\nmin_black = 1.1\n[class.diagnostic]\nuniformity = 15')
    session.start()
    session.ctl("calibrate", "import", "true.csv")
    session.ctl("set-max", "400", "--wait")
    result = finds_the_panel_uneven(session, meter, "9", "--class", "diagnostic", "--report", "report.html")
    for field in result["uniformity"]:
        assert len(field["luminances"]) == 9
        assert field["luminances"]["centre"] == approx(meter.true_xyz([field["level"]] * 3)[1], rel=0.01)
    assert [each.partition(" by ")[0] for each in result["failures"]] == [
        "grey 26 spreads",
        "grey 204 spreads",
    ]
    assert (session.folder / "report.html").read_text().count('class="map"') == 2


def test_a_pattern_is_exact_and_undimmed_on_the_chosen_display(session, row):
    def frame():
        image = row.server.root.get_image(WIDTH, 0, WIDTH, HEIGHT, X.ZPixmap, 0xFFFFFFFF)
        return np.frombuffer(image.data, np.uint8).reshape(HEIGHT, WIDTH, 4)[..., 2::-1]

    row.add("DP-1")
    row.add("DP-2")
    session.start()
    session.ctl("set-max", "300", "--wait")
    sees_the_pattern(session, frame, "-d", "DP-2")
    process = session.spawn("lumactl", "pattern", "greys", "-d", "DP-2", **PIPES)
    for level in range(0, 256, 15):
        process.stdout.readline()
        assert (row.pixel("DP-2"), row.pixel("DP-1")) == ([level] * 3, [255] * 3)
        assert row.light("DP-2") == approx(300, rel=0.01)
        print(file=process.stdin, flush=True)
    assert process.wait(PATIENCE_S) == 0
    assert "unknown pattern" in session.run("lumactl", "pattern", "TG18-QC").stderr


def test_the_report_has_a_visual_check_and_the_results_of_the_first_release(session, monitor, xvfb):
    session.start()
    verify(session, 1, 333, "-d", "HDMI-A-1")
    session.stop()
    path = session.state_folder / "calibrations.json"
    path.write_text(re.sub(r'(?s),\s*"curve": .*?}', "", path.read_text()))
    session.start()
    for answers, status, kept in (("y\ny\n", 1, 0), ("y\nN\nwhat\n" + "yes\n" * 5, 1, 1)):
        process = session.spawn("lumactl", "pattern", "check", **PIPES)
        process.communicate(answers, timeout=PATIENCE_S)
        assert (process.returncode, stored(session, "five_percent")) == (status, ["false"] * kept)
    verify(session, 1, 400, "-d", "HDMI-A-1", "--class", "diagnostic", "--report", "report.html")
    page = (session.folder / "report.html").read_text()
    for words in (">333.0<", ">400.0<", "the 5 % patch cannot be seen", "White over time", "curve native"):
        assert words in page


def test_an_overdue_test_has_a_line_and_one_notification(session, monitor, closing):
    notifications = closing(Notifications(session))
    session.configure('[display."HDMI-A-1"]\nverify_every = "2 weeks"')
    session.start()
    eventually(lambda: len(notifications.summaries()) == 1)
    assert "never been tested" in session.ctl("status").stdout
    verify(session, 1, 400, "-d", "HDMI-A-1")
    assert session.display()["verify_due"] == approx(time.time() + 14 * 86_400, abs=120)
    assert "overdue" not in session.ctl("status").stdout
    session.stop()
    path = session.state_folder / "calibrations.json"
    path.write_text(path.read_text().replace(stored(session, "made_s")[0], str(time.time() - 15 * 86_400)))
    for _ in range(2):
        session.start()
        eventually(lambda: len(notifications.summaries()) == 2)
        assert "its test is overdue, as it was due on" in session.ctl("status").stdout
        session.stop()
    assert notifications.summaries() == ["A display's test is overdue"] * 2

"""A person who makes a display's routine tests, on any desktop."""

import json
import re
import subprocess

import numpy as np
from pytest import approx

from lumactl.qa import patterns
from rig.common import PATIENCE_S, eventually, eventually_passes
from rig.hardware import true_panel

_POINTER_SIDE = 32
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def place_in(words):
    """The middle of the ninth of the screen that these words name."""
    name = re.search(r"in the square at the ([a-z ]+)", words)[1]
    return (3 + 2 * ("right" in name) - 2 * ("left" in name)) / 6, (
        3 + 2 * ("bottom" in name) - 2 * ("top" in name)
    ) / 6


def verifies(session, meter, *options):
    """Moves the meter wherever it is asked for. Gives the exit status and what was printed."""
    process = session.spawn("lumactl", "verify", *options, **PIPES)
    for line in process.stderr:
        if "press Enter" in line:
            meter.place = place_in(line)
            print(file=process.stdin, flush=True)
    meter.place = (0.5, 0.5)
    output, _ = process.communicate(timeout=PATIENCE_S)
    return process.returncode, output


def finds_the_panel_uneven(session, meter, *options):
    """Gives the whole result."""
    result = json.loads(verifies(session, meter, "--json", "--uniformity", *options)[1])
    assert [each["level"] for each in result["uniformity"]] == [26, 204]
    for field in result["uniformity"]:
        centre = field["luminances"]["centre"]
        assert field["luminances"]["top right"] == approx(
            centre * true_panel.share_at(5 / 6, 1 / 6), rel=0.01
        )
        assert field["spread"] == approx(2 * (1 - 0.84) / (1 + 0.84), abs=0.01)
    return result


def sees_the_pattern(session, frame, *options, leave=None):
    """Pixel for pixel, in what `frame` gives. Enter ends it, in the terminal unless `leave` presses that."""
    process = session.spawn("lumactl", "pattern", "overall", *options, **PIPES)
    assert (said := process.stdout.readline()), process.stderr.read()
    rows, columns, _ = frame().shape
    assert f"{columns} x {rows}" in said
    wanted = patterns.draw("overall", (columns, rows), 0)

    def differing():
        return np.argwhere((np.rint(frame()) != wanted).any(axis=2))

    def is_exact():
        """But for the pointer, which no client can hide where the seat has no mouse."""
        places = differing()
        assert not len(places) or np.ptp(places, axis=0).max() < _POINTER_SIDE

    eventually_passes(is_exact)
    leave() if leave else print(file=process.stdin, flush=True)
    assert process.wait(PATIENCE_S) == 0
    eventually(lambda: len(differing()) > rows * columns / 2)

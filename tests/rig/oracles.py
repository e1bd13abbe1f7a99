"""Expected values from other programs."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from rig.common import program


def dcmdspfn(*options):
    """Its table: the level first, and the GSDF's luminance last but one or last."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [program("dcmdspfn"), *map(str, options), "+Og", f"{folder}/out"], check=True, capture_output=True
        )
        lines = Path(folder, "out").read_text().splitlines()
    return np.array([line.split() for line in lines if line[:1].isdigit()], float)


def worst_gsdf_error(nits):
    """Of 18 greys, against dcmdspfn's curve between the same ends."""
    nits, targets = np.asarray(nits), dcmdspfn("+Il", nits[0], nits[-1], "+Cd", 18)[:, 1]
    measured, wanted = (np.diff(each) / (each[1:] + each[:-1]) for each in (nits, targets))
    return np.abs(measured / wanted - 1).max()


# CIE daylight, in u', v'.
WHITE_POINTS = {5000: (0.2092, 0.4881), 6500: (0.1978, 0.4683), 7500: (0.1935, 0.4585)}

"""`lumactl analyze`: a picture's histogram, and what each mode would make of it."""

import json
import sys
from argparse import Namespace
from typing import Any

import numpy as np
from PIL import Image

from lumactl.media import image as images
from lumactl.parser import max_nits
from lumactl.table import aligned
from lumad import modes
from lumad.config import keys
from lumad.light import LEAST_WHITE_NITS
from lumad.modes.wish import Settings, Wish
from lumad.picture import bars
from lumad.picture.statistics import WHITE, Statistics, dark_and_bright_means
from lumadrivers.desktop.sampling import sample_size

_COLUMNS, _ROWS = 64, 8


def analyze(arguments: Namespace) -> None:
    settings = Settings(max_nits(arguments), keys.load(arguments.config).for_display(()).modes)
    image = images.load(arguments.image)
    statistics = Statistics(lambda: images.strips(image))
    picture = _without_bars(image) or statistics
    in_film = modes.create("saver").step(picture, settings, 0)
    picture.still_peak = picture.peak
    # A mode's filters start at their first frame, so one step gives where they would come to rest.
    wishes = {name: modes.create(name).step(picture, settings, 0) for name in modes.MODES}
    dark, bright = dark_and_bright_means(statistics.mean, statistics.mean_square)
    report: dict[str, Any] = {
        "width": image.width,
        "height": image.height,
        "apl": round(statistics.mean, 2),
        "apl_dark": round(dark, 2),
        "apl_bright": round(bright, 2),
        "histogram_mode": statistics.mode,
        "histogram_mode_share": round(statistics.mode_share, 4),
        "zone": wishes["zones"].zone,
        "max": settings.ceiling_nits,
        "modes": {name: _outcome(wish, settings) for name, wish in wishes.items()},
        "histogram": statistics.histogram.tolist(),
    }
    report["modes"]["saver"]["share_in_film"] = _outcome(in_film, settings)["share"]
    print(json.dumps(report) if arguments.json else "\n".join(_for_people(report)))


def _without_bars(image: Image.Image) -> Statistics | None:
    """The modes judge the picture between a film's bars, which the service finds in a sample."""
    columns, rows = sample_size(*image.size)
    sample = np.concatenate([*images.strips(image.resize((columns, rows), Image.Resampling.NEAREST))])
    if (crop := bars.find(sample)) == bars.NO_BARS:
        return None
    across, down = image.width / columns, image.height / rows
    box = crop.left * across, crop.top * down, (columns - crop.right) * across, (rows - crop.bottom) * down
    inside = image.crop(box)
    return Statistics(lambda: images.strips(inside), crop)


def _outcome(wish: Wish, settings: Settings) -> dict[str, Any]:
    white_nits = max(wish.white_nits, LEAST_WHITE_NITS)
    return {
        "share": round(white_nits / settings.ceiling_nits, 4),
        "luminance": round(white_nits * wish.tone.white_share(settings.display.gamma), 2),
        "levels": [round(wish.tone.black * WHITE, 2), round(wish.tone.white * WHITE, 2)],
        "slope": round(wish.tone.slope, 3),
        "reason": "; ".join(filter(None, (wish.reason, wish.evidence))),
    }


def _for_people(report: dict[str, Any]) -> list[str]:
    rows = [(name, f"{each['luminance']:.0f}", each["reason"]) for name, each in report["modes"].items()]
    return [
        f"{report['width']} x {report['height']} pixels. Luma, with heights by the square root of the count:",
        "",
        *_bars(report["histogram"]),
        f"{0:<16}{64:<16}{128:<16}{192:<13}{WHITE}",
        "",
        f"Mean level (APL) {report['apl']:.1f}: {report['apl_dark']:.1f} of the dark parts,"
        f" {report['apl_bright']:.1f} of the bright.",
        f"Most frequent level {report['histogram_mode']},"
        f" in {report['histogram_mode_share'] * 100:.1f} % of the pixels.",
        "",
        *aligned([("MODE", "WHITE", "WHY"), *rows]),
        "",
        f"White is in cd/m², under a ceiling of {report['max']:g}. In a film, saver would take the backlight"
        f" to {report['modes']['saver']['share_in_film'] * 100:.0f} %.",
    ]


def _bars(histogram: list[int]) -> list[str]:
    blocks = " ▁▂▃▄▅▆▇█" if "utf" in (sys.stdout.encoding or "").lower() else " ...:::##"
    counts = np.reshape(histogram, (_COLUMNS, -1)).sum(axis=1)
    eighths = np.ceil(np.sqrt(counts / counts.max()) * 8 * _ROWS).astype(int)
    return [
        "".join(blocks[part] for part in np.clip(eighths - 8 * row, 0, 8)).rstrip()
        for row in reversed(range(_ROWS))
    ]

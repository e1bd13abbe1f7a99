"""`lumactl simulate`: what a mode does to a film, by the service's own pipeline."""

import json
import warnings
from argparse import Namespace
from typing import Any

from tqdm import tqdm

from lumactl import files
from lumactl.commands.simulate.stage import Stage
from lumactl.commands.simulate.tally import GREY, Tally
from lumactl.errors import complain
from lumactl.media.video import Video
from lumactl.parser import max_nits
from lumactl.table import aligned
from lumad.config import keys
from lumad.settings import MODE
from lumad.wording import printable

_MONITORS = {"ddc": "DDC/CI monitor", "laptop": "laptop", "oled": "OLED laptop"}


def simulate(arguments: Namespace) -> None:
    config, asked_nits = keys.load(arguments.config), max_nits(arguments)
    mode = (
        MODE.among(config.for_display(()).settings) if arguments.mode is None else MODE.parse(arguments.mode)
    )
    if arguments.plot:
        files.require_plot(arguments.plot, "--plot")
        files.require_apart([arguments.plot], [arguments.video, arguments.config])
    video = Video(arguments.video)
    stage = Stage(arguments.monitor, config, asked_nits)
    if stage.ceiling_nits < asked_nits:
        complain(f"the simulated display gives at most {stage.ceiling_nits:g} cd/m²")
    tally, rate = Tally(stage), float(video.rate)
    total = round(video.duration_s * rate) or None
    with tqdm(video.frames(), total=total, unit=" frames", leave=False, disable=None) as frames:
        for shown in stage.play(mode, frames, rate):
            tally.add(shown)
    report = {"mode": mode, "monitor": arguments.monitor, "max": stage.ceiling_nits, **tally.figures(rate)}
    report["reason"] = stage.reason
    title = f"{mode} on a simulated {_MONITORS[arguments.monitor]}, at {stage.ceiling_nits:g} cd/m²"
    title = printable(f"{arguments.video.name}: {title}")
    if arguments.plot:
        from lumactl.commands.simulate import plot  # matplotlib takes a second to load

        with warnings.catch_warnings(action="ignore"):  # of letters in the title that the font lacks
            data = plot.draw(tally, report, title, files.kind(arguments.plot))
        files.write_atomically(arguments.plot, data)
    print(json.dumps(report, indent=2) if arguments.json else "\n".join([title, "", *_for_people(report)]))


def _for_people(report: dict[str, Any]) -> list[str]:
    def both(key: str, form: str, scale: int = 1) -> str:
        white, grey = (form.format(report[level][key] * scale) for level in ("white", "grey"))
        return f"{white} at white, {grey} at grey {GREY}"

    saved = report["backlight_saved"]
    error = "none"
    if report["psnr"] is not None:
        error = f"PSNR {report['psnr']:.1f} dB as seen, {report['worst_psnr']:.1f} dB in the worst frame"
    at_cuts = []
    if report["cuts"]:
        at_cuts = [
            (
                "slowest arrival after a cut",
                f"{report['slowest_arrival']:.2f} s, to within 10 % of the final light",
            ),
            ("worst excursion at a cut", f"{report['worst_excursion'] * 100:.1f} % out of the move's span"),
        ]
    rows = [
        ("length", f"{report['duration']:.1f} s, in {report['frames']} frames"),
        ("backlight saved", "there is none" if saved is None else f"{saved * 100:.1f} %"),
        ("picture's light saved", f"{report['light_saved'] * 100:.1f} %"),
        ("picture's error", error),
        ("least slope", f"{report['least_slope']:.2f}, for 99 % of the pixels"),
        ("brightness writes", str(report["writes"])),
        ("cuts", str(report["cuts"])),
        *at_cuts,
        ("fastest drift between cuts", f"{report['fastest_drift'] * 100:.1f} % in a second"),
        ("largest change in a frame", both("largest_change", "{:.1f} %", 100)),
        ("most changes in a second", both("most_changes_in_a_second", "{}")),
        ("reversals a second", both("reversals_per_second", "{:.2f}")),
        ("at the end", report["reason"]),
    ]
    return [*aligned(rows), "", "Savings are light output in a model, not measured watts."]

"""What each mode saves and costs, on real films and desktops. Prints the tables of docs/figures.md.

Every figure is light output in a model of a laptop's panel, not measured watts.
With a file's name as its argument, it also draws the plot of docs/modes.md.
"""

import itertools
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from lumactl.commands.simulate.stage import Stage
from lumactl.commands.simulate.tally import Tally
from lumactl.media.video import Video
from lumad.config.keys import Config
from lumad.modes import MODES
from rig.common import footage
from rig.pictures import cuts
from rig.screens.programs import PROGRAMS, Desktop
from tables import table

CEILING_NITS = 300
CLIPS = ("bigbuckbunny", "bikes", "carphone_pristine")
ADAPTIVE = [mode for mode in MODES if mode != "fixed"]
AGEING_EXPONENT = 1.7


def play(mode, frames, rate):
    stage = Stage("laptop", Config(), CEILING_NITS)
    tally = Tally(stage)
    for shown in stage.play(mode, frames, rate):
        tally.add(shown)
    return tally.figures(rate)


def at_rest(mode, picture):
    """The figures of a still picture, once the light has arrived."""
    stage = Stage("laptop", Config(), CEILING_NITS)
    *_, shown = stage.play(mode, [picture] * 4, 1)
    tally = Tally(stage)
    tally.add(shown)
    return tally.figures(1)


def deepest_saving(frames):
    """Each whole frame clipped on its own at 35 dB, by trying every level."""
    levels = np.arange(256)
    errors = np.maximum(levels - levels[:, None], 0) ** 2
    clips = [
        np.argmax(errors @ np.bincount(frame.ravel(), minlength=256) / frame.size <= 255**2 / 10**3.5)
        for frame in frames
    ]
    return 1 - np.mean((np.array(clips) / 255) ** 2.2)


def cost(figures):
    psnr = "exact" if figures["psnr"] is None else f"{figures['psnr']:.1f} dB"
    return f"{figures['backlight_saved'] * 100:.0f} %, {psnr}"


def flicker(figures):
    white = figures["white"]
    return f"{white['reversals_per_second']:.2f}, {white['largest_change'] * 100:.0f} %"


def films():
    videos = [Video(footage(f"{name}.mp4")) for name in CLIPS]
    found = {mode: [play(mode, video.frames(), float(video.rate)) for video in videos] for mode in ADAPTIVE}
    rows = [[f"`{mode}`", *map(cost, found[mode])] for mode in ADAPTIVE]
    table("Backlight saved, and PSNR as seen", ["mode", *CLIPS], rows)
    bounds = [deepest_saving(video.frames()) for video in videos]
    saved = [each["backlight_saved"] for each in found["saver"]]
    rows = [
        ["each frame clipped at 35 dB", *(f"{bound * 100:.1f} %" for bound in bounds)],
        ["`saver`", *(f"{each * 100:.1f} %" for each in saved)],
        ["its share of that", *(f"{a / b * 100:.0f} %" for a, b in zip(saved, bounds, strict=True))],
    ]
    table("saver against its bound", ["backlight saved", *CLIPS], rows)
    made = {"strobe, 4 Hz": 3, "cuts, 0.6 s": 15, "cuts, 1.2 s": 30}
    for mode in ADAPTIVE:
        found[mode] += [play(mode, cuts(length, length, 750), 25) for length in made.values()]
    rows = [[f"`{mode}`", *map(flicker, found[mode])] for mode in ADAPTIVE]
    table("Reversals of white a second, and its largest change in a frame", ["mode", *CLIPS, *made], rows)


def screenshots():
    for name in PROGRAMS:
        desktop = Desktop()
        try:
            desktop.open(name)
            yield name, desktop.screenshot()
        finally:
            desktop.close()


def desktops(shots):
    rows = []
    for mode in ADAPTIVE:
        tour = play(mode, (shot for shot in [*shots.values()] * 2 for _ in range(75)), 25)
        rows.append([f"`{mode}`", *(cost(at_rest(mode, shot)) for shot in shots.values()), flicker(tour)])
    table("Still desktops at 4K", ["mode", *shots, "flicker, switching every 3 s"], rows)


def burn_in(mode, picture, level):
    """The wear of white less that of this level, in each minute of an hour in which the picture stands."""
    shown = Stage("oled", Config(), CEILING_NITS).play(mode, [picture] * 60, 1 / 60)
    wear = (np.array([each.levels_nits for each in shown]) / CEILING_NITS) ** AGEING_EXPONENT
    return wear[:, 255] - wear[:, level]


def ageing():
    rows = []
    for name, level, share in (
        ("fiftieth, on black", 0, 0.02),
        ("tenth, on black", 0, 0.1),
        ("tenth, on 40", 40, 0.1),
        ("half, on 40", 40, 0.5),
    ):
        picture = np.full((720, 1280, 3), level, np.uint8)
        picture[: round(720 * share)] = 255
        without, with_mode = burn_in("fixed", picture, level).mean(), burn_in("oled", picture, level)
        wear = without, with_mode[1], with_mode[-1], with_mode.mean()
        rows.append([name, *(f"{each:.2f}" for each in wear), f"{(1 - wear[-1] / without) * 100:.0f} %"])
    heads = ["bar", "`fixed`", "`oled`, fresh", "`oled`, at rest", "`oled`, over an hour", "less by"]
    table("Wear of a white bar less that of its surround", heads, rows)


def plot(shots, path):
    film = list(Video(footage("bikes.mp4")).frames())
    parts = {
        "spreadsheet": [shots["spreadsheet"]] * 150,
        "code editor": [shots["editor"]] * 150,
        "film": film,
    }
    parts["spreadsheet "] = parts["spreadsheet"]
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    for mode in ADAPTIVE:
        shown = Stage("laptop", Config(), CEILING_NITS).play(mode, itertools.chain(*parts.values()), 25)
        times_s, nits = zip(*((each.time_s, each.levels_nits[255]) for each in shown), strict=True)
        axes.plot(times_s, nits, "--" if mode == "oled" else "-", label=mode)
    start_s = 0
    for name, frames in parts.items():
        axes.axvline(start_s, color="0.8", linewidth=1, zorder=0)
        axes.text(start_s + len(frames) / 50, 322, name, ha="center")
        start_s += len(frames) / 25
    axes.set(xlabel="seconds", ylabel="white, in cd/m² (simulated)", ylim=(0, 350), xlim=(0, start_s))
    axes.legend(loc="lower center", ncols=5, frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    print(__doc__.splitlines()[2])
    films()
    desktops(shots := dict(screenshots()))
    ageing()
    for name in sys.argv[1:]:
        plot(shots, Path(name))

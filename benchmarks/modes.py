"""What each mode saves and costs, on real films and desktops. Prints the tables of docs/figures.md.

Every figure is light output in a model of a laptop's panel, not measured watts.
"""

import argparse
import itertools
import re
import statistics
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import scenes
from lumactl.commands.simulate.stage import Stage
from lumactl.commands.simulate.tally import Tally
from lumactl.media.video import Video
from lumad.config.keys import Config
from lumad.modes import MODES
from rig.common import CHECKOUT, footage
from rig.pictures import cuts
from rig.screens.programs import PROGRAMS, Desktop
from scenes import DISPLAYS, desk, figures, film
from scenes.player import Player
from tables import table

CEILING_NITS = 300
CLIPS = ("bigbuckbunny", "bikes", "carphone_pristine")
ADAPTIVE = [mode for mode in MODES if mode != "fixed"]
AGEING_EXPONENT = 1.7
QUICK = ("zones", "comfort", "oled")
COLOURS = {mode: f"C{number}" for number, mode in enumerate(ADAPTIVE)}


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


def cost(found):
    psnr = "exact" if found["psnr"] is None else f"{found['psnr']:.1f} dB"
    return f"{found['backlight_saved'] * 100:.0f} %, {psnr}"


def flicker(found):
    white = found["white"]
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
    parts = {
        "spreadsheet": [shots["spreadsheet"]] * 150,
        "code editor": [shots["editor"]] * 150,
        "film": list(Video(footage("bikes.mp4")).frames()),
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
    axes.legend(loc="lower center", ncols=len(ADAPTIVE), frameon=False)
    figure.savefig(path, dpi=100)


def worst(figure, names, modes):
    """For each display, over these scenes and modes."""
    found = {display: [] for display in DISPLAYS}
    for name, mode in itertools.product(names, modes):
        for display in figures.displays_for(mode):
            found[display].append(figure(name, mode, display))
    return [max(each, default=None) for each in found.values()]


def targets():
    def row(title, target, form, values):
        return [
            title,
            target,
            *("" if each is None else form.format(each).replace("%", " %") for each in values),
        ]

    def median_s(display):
        cases = itertools.product(desk.SWITCHES, QUICK)
        return statistics.median(itertools.chain(*(figures.arrivals_s(*case, display) for case in cases)))

    def flat(name, _mode, display):
        return figures.saver_in(name, display)[2]

    def reversals(name, mode, display):
        return scenes.play(name, mode, display).reversals()

    def writes(display):
        days = (Player(display).play(desk.working_day(hours=8), mode) for mode in ("zones", "comfort"))
        return None if display in figures.LAPTOPS else max(len(day.writes_s) for day in days)

    def loads(display):
        light = Player(display).play(film.cuts(rounds=4), "comfort")
        return light.loads * 3600 / light.duration_s if display.endswith("kwin") else None

    bars = [name for name in film.BARRED if "subtitles" not in name]
    rows = [
        row(
            "another window: to within 10 % of its light",
            "0.3 s",
            "{:.2f} s",
            worst(figures.slowest_arrival_s, desk.SWITCHES, QUICK),
        ),
        row("the median of those times", "0.2 s on X11", "{:.2f} s", map(median_s, DISPLAYS)),
        row(
            "scrolling, dragging, typing: white's move in a second",
            "3 %",
            "{:.1%}",
            worst(figures.fastest_creep, desk.HANDWORK, [*QUICK, "saver"]),
        ),
        row(
            "the light that text loses meanwhile in `saver`",
            "10 %",
            "{:.0%}",
            worst(figures.text_lost, desk.HANDWORK, ["saver"]),
        ),
        row(
            "white out of a move's span",
            "5 %",
            "{:.1%}",
            worst(figures.wrong_way, desk.SWITCHES | desk.HANDWORK | film.FILMS, ADAPTIVE),
        ),
        row("reversals in 10 s of strobe", "", "{}", worst(reversals, film.STROBES, ADAPTIVE)),
        row("the light's change by black bars", "4 %", "{:.1%}", worst(figures.bars_shift, bars, ADAPTIVE)),
        row(
            "a film's pixels at a slope under a quarter in `saver`",
            "1 %",
            "{:.1%}",
            worst(flat, CLIPS, ["saver"]),
        ),
        row("writes in 8 hours, with another window each minute", "23", "{}", map(writes, DISPLAYS)),
        row("ramps in an hour of film in `comfort`", "", "{:,.0f}", map(loads, DISPLAYS)),
    ]
    table(
        "The worst of the scenes",
        ["figure", "target", "laptop", "DDC/CI", "laptop, KWin", "DDC/CI, KWin"],
        rows,
    )


def under_pictures(scene, panels, count, size):
    """A figure with a strip of the scene's pictures, and these many axes of light under it."""
    figure = Figure(figsize=size, layout="constrained")
    strip, *lights = figure.subplots(
        1 + panels, sharex=True, height_ratios=[0.23 * panels**0.8, *[1] * panels]
    )
    width_s = scene.duration_s / count
    for start_s in np.arange(count) * width_s:
        picture = Image.fromarray(scene.frame_at(start_s + width_s / 2).paint()).reduce(5)
        strip.imshow(picture, extent=(start_s, start_s + width_s, 0, 1), aspect="auto")
        strip.axvline(start_s, color="0.6", linewidth=0.8)
    strip.set(yticks=[])
    strip.tick_params(bottom=False)
    for axes in lights:
        for span in scene.spans_of("scrolling", "dragging", "typing"):
            axes.axvspan(span.start_s, span.end_s, color="0.92", linewidth=0)
        for change in scene.changes:
            axes.axvline(change.end_s, color="0.6", linewidth=0.8, linestyle=":")
        axes.set(xlim=(0, scene.duration_s), ylim=(0, 1.15 * CEILING_NITS))
    lights[-1].set(xlabel="seconds")
    return figure, strip, lights


def draw_white(axes, name, mode, display, **style):
    light = scenes.play(name, mode, display)
    axes.stairs(light.white, [*light.times_s, light.duration_s], baseline=None, color=COLOURS[mode], **style)


def plot_scene(name, path):
    figure, strip, lights = under_pictures(scenes.scene(name), len(DISPLAYS), 12, (10, 6))
    strip.set_title(f"{name}: white, in cd/m²")
    for axes, display in zip(lights, DISPLAYS, strict=True):
        for mode in ADAPTIVE:
            if display in figures.displays_for(mode):
                draw_white(axes, name, mode, display, label=mode, linewidth=1.2)
        axes.set(ylabel=display)
    lights[0].legend(loc="lower center", ncols=len(ADAPTIVE), frameon=False, borderpad=0, borderaxespad=0.1)
    figure.savefig(path, dpi=100)


def plot_desk_work(path):
    scene = scenes.scene(name := "a minute of desk work")
    figure, _, (axes,) = under_pictures(scene, 1, 12, (10, 3.1))
    for mode, label, width in (
        ("auto", "auto, the default, before any lesson", 3.5),
        ("comfort", "comfort dims bright pages more", 1.2),
    ):
        draw_white(axes, name, mode, "laptop", label=label, linewidth=width)
    for span in scene.spans_of("scrolling", "typing"):
        axes.text((span.start_s + span.end_s) / 2, 322, span.kind, ha="center", va="center", color="0.3")
    axes.set(ylabel="white, cd/m² (simulated)")
    axes.legend(loc="lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--targets", action="store_true", help="print the table of the scenes alone")
    only.add_argument("--images", action="store_true", help="draw the plots of the README and docs/modes.md")
    only.add_argument("--scenes", type=Path, metavar="FOLDER", help="plot each scene into this folder")
    parser.add_argument(
        "--named", default="", metavar="TEXT", help="with --scenes: those with this in their name"
    )
    arguments = parser.parse_args()
    if arguments.scenes:
        arguments.scenes.mkdir(parents=True, exist_ok=True)
        for name in scenes.SCENES:
            if arguments.named in name:
                plot_scene(name, arguments.scenes / ("-".join(re.findall(r"\w+", name)) + ".png"))
    elif arguments.images:
        plot_desk_work(CHECKOUT / "docs/images/desk-work.png")
        plot(dict(screenshots()), CHECKOUT / "docs/images/modes.png")
    elif arguments.targets:
        targets()
    else:
        print(__doc__.splitlines()[2])
        targets()
        films()
        desktops(dict(screenshots()))
        ageing()


if __name__ == "__main__":
    main()

"""What the targets ask of a scene, as one figure each. The tests hold them, and a benchmark prints them."""

import itertools

import numpy as np

from scenes import DISPLAYS, play, scene
from scenes.light import CEILING_NITS, GAMMA
from scenes.script import RATE

LAPTOPS = [display for display in DISPLAYS if display.startswith("laptop")]
MOVE_S = 0.5  # after a change of window, by which its move has ended

_LEVELS = np.arange(256)


def displays_for(mode):
    """`saver` leaves a monitor with a write budget at the ceiling."""
    return LAPTOPS if mode == "saver" else DISPLAYS


def over(limit, figure, name, mode, displays=None):
    """The displays on which a figure is over its limit, each with that figure."""
    found = {display: figure(name, mode, display) for display in displays or displays_for(mode)}
    return {display: round(float(value), 4) for display, value in found.items() if value > limit + 1e-6}


def stays(name):
    """Each change of window, with the time until which that window stays."""
    return [(change, scene(name).stay_ends_s(change)) for change in scene(name).changes]


def arrivals_s(name, mode, display):
    """From each new picture to within 10 % of its final light."""
    return [play(name, mode, display).arrival_s(change.end_s, end_s) for change, end_s in stays(name)]


def slowest_arrival_s(name, mode, display):
    return max(arrivals_s(name, mode, display))


def off_the_method(name, mode, display, time_s):
    """By what share white misses what the mode's method gives a plainly dark or bright picture."""
    mean = scene(name).frame_at(time_s).sample.mean(axis=(0, 1)) @ (0.299, 0.587, 0.114)
    assert not 64 < mean < 190
    most = (0.5 if mean <= 64 else 1) if mode == "zones" else 1 - 0.5 * max(mean - 64, 0) / 191
    least = most * (235 / 255) ** GAMMA if mode == "oled" else most  # it takes up to 20 levels off white
    share = play(name, mode, display).at(time_s) / CEILING_NITS
    return max(1 - share / least, share / most - 1)


def turns_in_a_move(name, mode, display):
    light = play(name, mode, display)
    return sum(light.reversals(each.start_s, each.end_s + MOVE_S, 0.05) for each in scene(name).changes)


def fastest_creep(name, mode, display, start_s=0.0):
    """The most that white moves in a second, away from the changes of window."""
    moves_s = itertools.chain(*((each.start_s - 1e-3, each.end_s + MOVE_S) for each in scene(name).changes))
    ends_s = [start_s, *moves_s, scene(name).duration_s]
    return max(map(play(name, mode, display).fastest, ends_s[::2], ends_s[1::2]))


def wrong_way(name, mode, display):
    """The most that white leaves the span of a move: of that to another window, or in a blink at any time."""
    light = play(name, mode, display)
    # On KWin, `average` follows its filter in steps half a second apart. Each may be the last before a turn,
    # and one that was sent before the new picture was sampled is still drawn.
    stepped = mode == "average" and display.endswith("kwin")
    blink, late_s = (light.blink(within_s=0.5), 0.2) if stepped else (light.blink(), -1e-3)
    return max([blink, *(light.excursion(each.start_s + late_s, end_s) for each, end_s in stays(name))])


def text_lost(name, mode, display):
    """The most that a picture's white text, or its white paper, falls short of its light at the ceiling."""
    return 1 - float(play(name, mode, display).white.min()) / CEILING_NITS


def bars_shift(name, mode, display):
    """By what share the mean of white differs from that under the same film with no bars."""
    lights = play(name, mode, display), play("film with cuts", mode, display)
    barred, plain = (light.mean(light.white, 2) for light in lights)
    return abs(barred / plain - 1)


def saver_in(name, display):
    """In a film's second half: the backlight saved, the PSNR, and the share of values at a slope under ¼."""
    film, light, errors, flat = scene(name), play(name, "saver", display), [], []
    for time_s in np.arange(film.duration_s / 2, film.duration_s, 2 / RATE) + 0.25 / RATE:
        values = film.frame_at(time_s).sample.ravel()
        shares = np.bincount(values, minlength=256) / values.size
        seen = 255 * (light.levels_at(time_s) / CEILING_NITS) ** (1 / GAMMA)  # the level that looks the same
        errors.append(shares @ (seen - _LEVELS) ** 2)
        flat.append(shares[1:] @ (np.diff(seen) < 0.245))  # the table's rounding is worth 0.004
    saved = 1 - light.mean(light.backlight, film.duration_s / 2) / CEILING_NITS
    return saved, float(10 * np.log10(255**2 / np.mean(errors))), float(np.mean(flat))

"""Scenes of film, and strobes."""

import itertools
from functools import partial

import numpy as np

from scenes.desk import editor, page
from scenes.pictures import CLIPS, HEIGHT, WIDTH, browser, clip, flat, pasted, scaled, subtitle
from scenes.script import RATE, Frame, Scene

_SHOT_S = 2.48
# The clip, its first frame, and the gamma by which it is graded darker or brighter.
_SHOTS = (
    ("bigbuckbunny", 0, 1.0),
    ("bikes", 76, 2.0),
    ("carphone_pristine", 0, 0.4),
    ("bikes", 140, 1.0),
    ("bigbuckbunny", 66, 2.4),
    ("bikes", 0, 0.6),
)
_BLACK = flat(0)


def _graded(name, number, gamma=1.0, gain=1.0):
    levels = np.rint(255 * gain * (np.arange(256) / 255) ** gamma).astype(np.uint8)
    return levels.take(clip(name)[number % len(clip(name))])


def _with_cuts(gain=lambda progress: 1.0):
    """Small pictures of a film with a cut every 2.5 s. `gain` is asked at each point of a shot."""
    count = round(_SHOT_S * RATE)
    return [
        partial(_graded, name, first + n, gamma, gain(n / count))
        for name, first, gamma in _SHOTS
        for n in range(count)
    ]


def _whole(name):
    return [partial(_graded, name, number) for number in range(len(clip(name)))]


def _full_screen(pictures):
    return [Frame(lambda picture: scaled(picture()), each) for each in pictures]


def _played(frames):
    return Scene(frames[0]).during("film", frames[1:])


def whole_clip(name):
    """Twice, so that the second time is the middle of a film."""
    return _played(_full_screen(_whole(name)) * 2)


def cuts(rounds=1):
    return _played(_full_screen(_with_cuts()) * rounds)


def fades():
    """Each shot comes out of black in half a second, and goes back into it."""
    return _played(_full_screen(_with_cuts(lambda at: np.clip(6 * min(at, 1 - at) - 0.2, 0, 1))))


def slow_fade():
    """One shot goes from night to a bright day in 12 s."""
    gammas = np.geomspace(3.5, 0.3, 12 * RATE)
    there_and_back = itertools.cycle([*range(119), *range(119, 0, -1)])
    return _played(_full_screen(map(partial(partial, _graded, "carphone_pristine"), there_and_back, gammas)))


def ending(shots, then):
    """The film is closed, and a window is left."""
    return _played(_full_screen(_with_cuts()[: round(shots * _SHOT_S * RATE) - 20])).change(then()).hold(5)


def in_a_window(theme):
    def paint(picture):
        return pasted(browser(theme), scaled(picture(), 854, 480), 60, 110)

    return _played([Frame(paint, each) for each in _with_cuts()])


def barred(sides, share, subtitles=False):
    """The film of `cuts`, squeezed so that black bars take this share of the screen."""
    across, down = {"top and bottom": (0, 1), "left and right": (1, 0), "right and bottom": (0.5, 0.5)}[sides]
    width, height = round(WIDTH * (1 - share) ** across), round(HEIGHT * (1 - share) ** down)
    x, y = (0, 0) if across == down else ((WIDTH - width) // 2, (HEIGHT - height) // 2)

    def paint(number, picture):
        frame = pasted(_BLACK, scaled(picture(), width, height), x, y)
        line, age = divmod(number, 45)
        if subtitles and age >= 10:
            frame[-66:-22][subtitle(line)] = 255
        return frame

    return _played([Frame(paint, *each) for each in enumerate(_with_cuts())])


def strobe(frames_each, noisy):
    def paint(low, high, seed):
        if not noisy:
            return flat((low + high) // 2)
        return scaled(
            np.random.default_rng(seed).integers(low, high + 1, (72, 128, 1), np.uint8).repeat(3, 2)
        )

    dark, bright = (
        [Frame(paint, *levels, seed) for seed in range(frames_each)]
        if noisy
        else [Frame(paint, *levels, 0)] * frames_each
        for levels in ((5, 70), (170, 255))
    )
    flashes = itertools.islice(itertools.cycle(bright + dark), 10 * RATE)
    return Scene(dark[-1]).hold(1).during("strobe", flashes)


STROBES = {
    f"{'noisy' if noisy else 'flat'} strobe, {RATE / 2 / frames:.2g} Hz": partial(strobe, frames, noisy)
    for frames, noisy in ((2, False), (3, False), (3, True), (6, False), (6, True), (15, False), (15, True))
}
FILMS = {
    **{name: partial(whole_clip, name) for name in CLIPS},
    "film with cuts": cuts,
    "film with fades": fades,
    "film with a slow fade": slow_fade,
    "film in a light window": partial(in_a_window, "light"),
    "film in a dark window": partial(in_a_window, "dark"),
    "film ends on a page": partial(ending, 2, page),
    "film ends on an editor": partial(ending, 3, editor),
}
BARRED = {
    **{
        f"bars {sides}, {share:.0%}": partial(barred, sides, share)
        for sides in ("top and bottom", "left and right", "right and bottom")
        for share in (0.25, 0.43)
    },
    "bars with subtitles": partial(barred, "top and bottom", 0.25, subtitles=True),
}

"""Scenes of desk work."""

import itertools
from functools import partial

import numpy as np

from scenes.pictures import (
    CHROME_ROWS,
    HEIGHT,
    PAGE_ROWS,
    WIDTH,
    blended,
    browser,
    clip,
    flat,
    pasted,
    photograph,
    scaled,
    window,
)
from scenes.script import RATE, Frame, Scene

_HOLD_S = 3
_ANIMATION = (0.2, 0.4, 0.6, 0.8)  # the frames between two windows, which with the last take 0.2 s
_LAST_TOP = PAGE_ROWS - HEIGHT
_LINE_ROWS, _LETTER_COLUMNS = 17, 8


def editor():
    return Frame(window, "code")


def spreadsheet():
    return Frame(window, "spreadsheet")


def page(theme="light", **layout):
    return Frame(browser, theme, **layout)


def _tour():
    """Dark and bright windows in turn."""
    return [editor(), page(), Frame(window, "terminal"), spreadsheet(), page("dark"), page()]


def _fade(old, new, share):
    return blended(old.paint(), new.paint(), share)


def _zoom(old, new, share):
    width, height = round(WIDTH * share), round(HEIGHT * share)
    return pasted(
        old.paint(), scaled(new.paint(), width, height), (WIDTH - width) // 2, (HEIGHT - height) // 2
    )


def _slide(old, new, share):
    columns = round(WIDTH * share)
    return np.concatenate([old.paint()[:, columns:], new.paint()[:, :columns]], axis=1)


def _animated(effect):
    return lambda old, new: [Frame(effect, old, new, share) for share in _ANIMATION]


def _top_first(old, new):
    return [Frame(lambda: pasted(old.paint(), new.paint()[: HEIGHT // 2], 0, 0)), None, None, None]


def _blank_first(_old, new):
    """The window comes in its background colour, and its contents follow."""
    return [Frame(lambda: flat(np.median(new.sample, axis=(0, 1)))), None, None, None]


def switching(between=lambda old, new: [], hold_s=_HOLD_S, rounds=1):
    windows = _tour() * rounds
    scene = Scene(windows[0]).hold(1)
    for old, new in itertools.pairwise(windows):
        scene.change(*between(old, new), new).hold(hold_s)
    return scene


def typed(seconds, first=0):
    """Some eight letters a second appear in the editor's last lines."""

    def paint(letters):
        frame = window("code").copy()
        lines, column = divmod(letters, 60)
        top, background = (32 + lines) * _LINE_ROWS, frame[HEIGHT // 2, -20].copy()
        frame[top + _LINE_ROWS :] = frame[top : top + _LINE_ROWS, (column + 4) * _LETTER_COLUMNS :] = (
            background
        )
        frame[top : top + _LINE_ROWS, (column + 4) * _LETTER_COLUMNS :][:, :_LETTER_COLUMNS] = (
            255  # the cursor
        )
        return frame

    return [None if n % 3 else Frame(paint, first + n // 3, tiny=True) for n in range(round(seconds * RATE))]


def _whole(frame):
    """A frame of typing, when it comes as another window."""
    return Frame(frame.paint)


def scrolled(tops, view):
    """A frame of `view` for each of these places in the page."""
    frames = {top: Frame(view, top=top) for top in tops}
    return [frames[top] for top in tops]


def _smooth(seconds, start=0, rows_per_s=300):
    return [start + round(n * rows_per_s / RATE) for n in range(1, round(seconds * RATE) + 1)]


def _pushes(rows, frames, pauses_s, start=0):
    """Each push moves the page by so many rows, fast at first, and a pause follows it."""
    tops, top = [], start
    for distance, pause_s in zip(rows, itertools.cycle(pauses_s)):
        tops += [top + round(distance * (1 - (1 - n / frames) ** 2)) for n in range(1, frames + 1)]
        top += distance
        tops += [top] * round(pause_s * RATE)
    assert 0 <= min(tops) <= max(tops) <= _LAST_TOP
    return tops


_WAYS = {
    "smooth": _smooth(12),
    "wheel": _pushes([120] * 24, 3, (0.04, 0.04, 0.8, 0.2, 1.6)),
    "flicks": _pushes([900, 1300, 1100, -1700, 1500, -2400], 12, (1.2, 0.5, 2)),
    "page down": _pushes([560] * 6, 4, (1.6, 2.4)),
    "page down, at once": _pushes([560] * 6, 1, (1.6, 2.4)),
}


def _beside_editor(top=0, split=WIDTH // 2, photographs="large"):
    return pasted(window("code"), browser("light", photographs, top, WIDTH - split), split, 0)


def scrolling(way, view):
    return Scene(Frame(view, top=0)).hold(1).during("scrolling", scrolled(_WAYS[way], view)).hold(_HOLD_S)


def after_typing():
    scene = Scene(typed(0.04)[0]).hold(1)
    for number, (pause_s, other) in enumerate([(0, page()), (0.08, spreadsheet()), (0.32, page())]):
        scene.during("typing", letters := typed(2, 17 * number)).hold(pause_s).change(other).hold(_HOLD_S)
        scene.change(_whole([each for each in letters if each][-1])).hold(2)
    return scene


def after_scrolling():
    view, top = partial(browser, "light"), 0
    scene = Scene(page()).hold(1)
    for pause_s in (0, 0.12, 0.4):
        tops = _smooth(2, top)
        scene.during("scrolling", scrolled(tops, view)).hold(pause_s).change(editor()).hold(_HOLD_S)
        scene.change(page(top=(top := tops[-1]))).hold(2)
    return scene


def beside_a_film():
    """A film plays in a corner, over every window."""

    def paint(behind, number):
        return pasted(behind.paint(), scaled(clip("bikes")[number % 250], 384, 216), 876, 484)

    windows, numbers = [editor(), page(), editor(), spreadsheet()], itertools.count()
    scene = Scene(Frame(paint, windows[0], 0))
    for behind in windows:
        if behind is not windows[0]:
            scene.change(Frame(paint, behind, next(numbers)))
        scene.show(Frame(paint, behind, next(numbers)) for _ in range(_HOLD_S * RATE + 1))
    return scene


def staying():
    """Each window stays for long enough that a backlight which wears may follow."""
    scene = Scene(editor()).hold(1)
    for shown, hold_s in ((page(), 40), (editor(), 40), (spreadsheet(), 100), (editor(), 100), (page(), 5)):
        scene.change(shown).hold(hold_s)
    return scene


def reading_and_writing():
    """Long stays in which the user does a little, beginning on the page."""
    scene, view = Scene(page()).hold(40), partial(browser, "light")
    scene.change(_whole(typed(0.04)[0])).hold(35).during("typing", typed(4)).hold(5).change(page()).hold(35)
    scene.during("scrolling", scrolled(_pushes([120] * 2, 3, (2,)), view)).hold(5)
    return scene.change(editor()).hold(5)


def _path(*places, seconds):
    """From each place to the next in this time, as a hand moves."""
    count = round(seconds * RATE)
    for start, end in itertools.pairwise(np.array(places)):
        for n in range(1, count + 1):
            yield np.rint(start + (end - start) * (1 - np.cos(np.pi * n / count)) / 2).astype(int).tolist()


def moving_split(*places, seconds, hold_s):
    def paint(split):
        return pasted(window("code"), window("spreadsheet"), split, 0)

    scene = Scene(Frame(paint, places[0])).hold(1)
    for start, end in itertools.pairwise(places):
        scene.during("dragging", [Frame(paint, x) for x in _path(start, end, seconds=seconds)]).hold(hold_s)
    return scene


def dragging(behind, dragged, *places, seconds):
    def paint(x, y):
        return pasted(behind(), dragged()[:560, :900], x, y)

    scene = Scene(Frame(paint, *places[0])).hold(1)
    for start, end in itertools.pairwise(places):
        scene.during("dragging", [Frame(paint, *at) for at in _path(start, end, seconds=seconds)]).hold(1.2)
    return scene.hold(2)


def typing():
    letters = typed(12)
    return Scene(letters[0]).hold(1).during("typing", letters).hold(_HOLD_S)


def a_minute():
    """A little of everything."""
    view = partial(browser, "light", "large")
    scene = Scene(typed(0.04)[0]).hold(1).during("typing", typed(7)).hold(1)
    scene.change(Frame(view)).hold(2)
    scene.during("scrolling", scrolled(_pushes([120] * 28, 3, (0.04, 0.04, 1.2, 0.2, 1.4)), view)).hold(0.5)
    scene.change(editor()).hold(2).during("typing", typed(6, 60)).hold(0.5)
    scene.change(spreadsheet()).hold(7).change(Frame(_beside_editor)).hold(1)
    scene.during("scrolling", scrolled(_smooth(6), _beside_editor)).hold(1).change(editor())
    return scene.hold(60 - scene.duration_s)


def working_day(hours):
    """Another window each minute. After 40 s the user scrolls the page a little, or types a word."""
    letters = [each for each in typed(0.5) if each]
    stays = [("scrolling", page(), page(top=40)), ("typing", _whole(letters[0]), letters[-1])]
    scene = Scene(editor()).hold(60)
    for kind, first, second in itertools.islice(itertools.cycle(stays), hours * 60 - 1):
        scene.change(first).hold(40).during(kind, [second]).hold(20 - 2 / RATE)
    return scene


def _wallpaper():
    return photograph("hubble_deep_field", WIDTH, HEIGHT)


_SHEET, _CODE = partial(window, "spreadsheet"), partial(window, "code")
_LIGHT, _DARK = partial(browser, "light", "large"), partial(browser, "dark", "large")

SWITCHES = {
    "switching": switching,
    "switching fast": partial(switching, hold_s=1.6),
    "switching for a minute": partial(switching, rounds=4),
    "switching with a fade": partial(switching, _animated(_fade)),
    "switching with a zoom": partial(switching, _animated(_zoom)),
    "switching with a slide": partial(switching, _animated(_slide)),
    "switching, top half first": partial(switching, _top_first),
    "switching, blank first": partial(switching, _blank_first),
    "switching after typing": after_typing,
    "switching after scrolling": after_scrolling,
    "switching beside a film": beside_a_film,
    "switching after a long stay": staying,
    "switching after reading": reading_and_writing,
}
HANDWORK = {
    "smooth, light, small photographs": partial(scrolling, "smooth", partial(browser, "light")),
    "smooth, dark, full width": partial(scrolling, "smooth", partial(_DARK, margins=False)),
    "smooth, beside an editor": partial(scrolling, "smooth", _beside_editor),
    "wheel, light, full width": partial(scrolling, "wheel", partial(_LIGHT, margins=False)),
    "wheel, dark": partial(scrolling, "wheel", _DARK),
    "wheel, beside an editor": partial(
        scrolling, "wheel", partial(_beside_editor, split=540, photographs="small")
    ),
    "flicks, light": partial(scrolling, "flicks", _LIGHT),
    "flicks, dark, full width": partial(scrolling, "flicks", partial(_DARK, margins=False)),
    "page down, light": partial(scrolling, "page down", _LIGHT),
    "page down at once, dark": partial(scrolling, "page down, at once", partial(_DARK, margins=False)),
    "page down at once, light": partial(scrolling, "page down, at once", _LIGHT),
    "moving a split": partial(moving_split, 640, 690, 590, 900, 300, 640, seconds=0.8, hold_s=1.6),
    "moving a split for good": partial(moving_split, 1200, 60, seconds=2.5, hold_s=60),
    "dragging a window": partial(dragging, _wallpaper, _SHEET, (20, 20), (360, 140), (60, 100), seconds=1),
    "dragging off the screen": partial(
        dragging, _CODE, _SHEET, (190, CHROME_ROWS), (1180, 200), (190, 80), (-700, 400), seconds=0.8
    ),
    "typing": typing,
}
OTHERS = {"a minute of desk work": a_minute}

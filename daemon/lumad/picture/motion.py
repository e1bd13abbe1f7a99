"""Tells another picture from one that is scrolled, dragged or typed on, and a film from both."""

import math

import numpy as np

from lumad.picture import scrolling
from lumad.picture.change import Change
from lumad.picture.statistics import Statistics

REST_S = 0.6  # with no movement, after which the picture stands still
_ANIMATION_S = 0.5  # in which a window has faded in, or has been painted
_FILM_STEPS = 3

# Shares of the pixels that change.
_MOVEMENT, _FILM, _WINDOW = 0.02, 0.06, 0.12
# Distances between two histograms, in levels.
_SLIGHT, _CLEAR, _LARGE, _SURE = 6, 12, 25, 40
_ABRUPT = 3  # times the distance of the step before

_BLACK = 16  # a film has black of its own, so up to this level there is no paper
_PAPER, _WHOLE_PAPER, _BLANK = 0.15, 0.4, 0.985  # of the pixels


class Motion:
    def __init__(self) -> None:
        self.film = False
        self._scrolled = False
        self._last: Statistics | None = None
        self._still: Statistics | None = None  # the picture from before this movement, while that is young
        self._replaced = False  # this movement has brought another picture
        self._film_steps = 0
        self._distance = 0.0
        self._began_s = self._moved_s = self._abrupt_s = self._cut_s = -math.inf

    @property
    def rest_due_s(self) -> float:
        """When `rest` has something to tell, unless the picture moves again."""
        has_news = self._ends_abruptly or (self.film and not self._is_black)
        return self._moved_s + REST_S if has_news else math.inf

    def see(self, frame: Statistics, now_s: float) -> Change:
        last, self._last = self._last, frame
        if last is None or last.whole.shape != frame.whole.shape:
            self._cut_s = now_s
            return self._cut()
        before, after = _comparable(last, frame)
        if not _changes(before, after, _MOVEMENT):
            return self._no_cut()
        # A film that has faded to black is not over.
        starts = now_s - self._moved_s >= REST_S and not self.film
        self._moved_s, self._distance, former = now_s, after.distance(before), self._distance
        if starts:
            self._still, self._began_s, self._replaced, self._film_steps = last, now_s, False, 0
        elif now_s - self._began_s > _ANIMATION_S:
            self._still = None

        abrupt = not starts and self._distance >= max(_CLEAR, _ABRUPT * former)
        abrupt |= self.film and self._distance >= _SURE
        if self._is_cut(before, after, starts, abrupt):
            self._cut_s = now_s
            return self._cut()
        self._scrolled = True
        if not self.film:
            self._film_steps = self._film_steps + 1 if _is_like_film(before, after) else 0
            # A picture with no paper that moves from its very first frame needs no more proof.
            plain = now_s - self._cut_s < REST_S and after.mode_share < _PAPER
            self.film = self._film_steps >= (1 if plain else _FILM_STEPS)
        large = abrupt or (self._distance >= _SURE and not starts)
        if (abrupt and self.film) or (large and not _goes_on(before, after)):
            self._abrupt_s = now_s
            return self._no_cut(film_cut=True)
        return self._no_cut()

    def rest(self) -> Change:
        """A film that stops on another picture has ended. One that stops on its own is paused."""
        if self._ends_abruptly:
            return self._cut()
        self.film = False
        return self._no_cut()

    @property
    def _is_black(self) -> bool:
        return self._last is not None and self._last.mean < _SLIGHT

    @property
    def _ends_abruptly(self) -> bool:
        return self._moved_s - self._abrupt_s < REST_S and not (self.film and self._is_black)

    def _is_cut(self, before: Statistics, after: Statistics, first: bool, abrupt: bool) -> bool:
        if first or (self._still and self._replaced):
            large = self._distance >= _SLIGHT and _changes(before, after, _WINDOW)
            return large and not _is_scrolled(before, after)
        if self._still and self._last:  # no step of an animation need be large
            still, now = _comparable(self._still, self._last)
            if now.distance(still) >= _SURE and _has_other_paper(still, now, _WHOLE_PAPER, 1):
                return not scrolling.is_shifted(before.levels, after.levels)
        if abrupt and _has_other_paper(before, after, _PAPER, _BLANK):
            return not scrolling.is_shifted(before.levels, after.levels)
        return False

    def _cut(self) -> Change:
        self.film, self._film_steps, self._scrolled = False, 0, False
        self._replaced, self._abrupt_s = True, -math.inf
        return Change()

    def _no_cut(self, film_cut: bool = False) -> Change:
        return Change(False, film_cut, self.film, self._scrolled)


def _comparable(before: Statistics, after: Statistics) -> tuple[Statistics, Statistics]:
    return (before, after) if before.crop == after.crop else (before.whole, after.whole)


def _changes(before: Statistics, after: Statistics, share: float) -> bool:
    """Whether at least this share of the pixels has another level."""
    if after.surely_differs(before, share):
        return True
    return int(np.count_nonzero(before.levels != after.levels)) / after.levels.size >= share


def _is_scrolled(before: Statistics, after: Statistics) -> bool:
    """Page Down leaves nothing to shift, but it leaves the paper and the margins."""
    levels = before.levels, after.levels
    if scrolling.keeps_its_paper(*levels) and (
        after.distance(before) < _LARGE or scrolling.has_margins(*levels)
    ):
        return True
    return scrolling.is_shifted(*levels)


def _goes_on(before: Statistics, after: Statistics) -> bool:
    """Whether a picture that is moving already may be the same one."""
    shared = np.minimum(before.histogram, after.histogram).max() / after.levels.size
    return bool(shared >= _PAPER) or scrolling.is_shifted(before.levels, after.levels)


def _is_like_film(before: Statistics, after: Statistics) -> bool:
    levels = before.levels, after.levels
    return _changes(before, after, _FILM) and not (
        scrolling.moves_on_paper(*levels) or scrolling.is_shifted(*levels)
    )


def _has_other_paper(before: Statistics, after: Statistics, least: float, most: float) -> bool:
    """Whether a paper has come or gone. With `most` under 1, a flash that fills the frame is none."""
    if max(before.mode_share, after.mode_share) < least:
        return False
    old, new = (each.histogram[_BLACK + 1 :] / each.levels.size for each in (before, after))
    more, less = np.maximum(old, new), np.minimum(old, new)
    return bool(((more - less >= least) & (less < more / 4) & (more <= most)).any())

"""Mode `saver`: less backlight and brighter pixels, so that only the highlights show a difference."""

import bisect
import math
from collections.abc import Callable
from itertools import accumulate

from lumad.light.tone import KNEE_SLOPE
from lumad.modes.calm import BAND, Creep, step_time_s
from lumad.modes.filters import CALM_S
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent, without_picture
from lumad.picture.change import Change
from lumad.picture.statistics import WHITE, Statistics

_TEXT_SHARE, _LEAST_TEXT_SHARE = 0.92, 0.905  # of its light that the brightest thing on a page keeps
_SLACK_DB = 0.65  # that a film's error may grow by before the light rises, or grain would make it twitch
_LEAST_MOVE, _LEAST_FALL_IN_FILM = 0.015, 0.03
_FILM_STEP_S = 0.55
_PAINTING_S = 0.6  # by which a second close look has come
_ANSWER_S = 2.0  # after a cut, by which GNOME's and KWin's close look is of the new picture
_FLAT_SHARE, _MOST_FLAT_SHARE = 0.0075, 0.0095  # of the pixels that may lie over the knee's top
_TOP_ROOM = 1  # levels, by which a top may be needlessly high, as each change of it costs a ramp


class Saver:
    def __init__(self) -> None:
        self._share: _Envelope | None = None
        self._top = 0

    def look(self, display: Abilities) -> Look:
        return Look.NONE if _hindrance(display) else Look.CLOSE

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if why_not := _hindrance(settings.display):
            return Wish(settings.ceiling_nits, f"at the ceiling, as {why_not}", hindrance=why_not)
        if statistics is None:
            return without_picture(settings)
        own, gamma, peak = settings.modes.saver, settings.display.gamma, statistics.still_peak
        top = self._top = self._knee_top(statistics) if peak is None else peak
        clip, bearable = knee_whites(statistics, top, (own.psnr, own.psnr - _SLACK_DB))
        text = ((peak or 0) / WHITE) ** gamma
        need = max((clip / WHITE) ** gamma, _TEXT_SHARE * text, own.floor)
        # A page can wait for a little more light, and a film cannot.
        least = (
            (bearable / WHITE) ** gamma if peak is None else max(need * (1 - BAND), _LEAST_TEXT_SHARE * text)
        )
        envelope = self._share = self._share or _Envelope(need)
        share = envelope.step(need, least, statistics.change, peak is None, settings.display, now_s)
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=f"backlight at {percent(share)}" + ", and the pixels raised to match" * (share < 0.995),
            evidence=f"levels over {clip:.0f} may lose light"
            + f", but a still keeps its level {peak}" * (need == _TEXT_SHARE * text),
            compensate=True,
            knee_top=top / WHITE if (top / WHITE) ** gamma > share else 0.0,
            rest_s=envelope.due_s - now_s,
        )

    def _knee_top(self, statistics: Statistics) -> int:
        wanted, least = (statistics.level_over(share) for share in (_FLAT_SHARE, _MOST_FLAT_SHARE))
        return self._top if least <= self._top <= wanted + _TOP_ROOM else wanted


class _Envelope:
    """Rises at once when it must, falls at a cut, and else creeps.

    A rise cannot wait, so it is the falls that are spaced, to make at most one turn a second.
    """

    def __init__(self, share: float) -> None:
        self._creep = Creep(share)
        self._change: Change | None = None
        self._in_film = False
        self._fall_owed = False
        self._fall_from_s = self._painted_s = self._answer_by_s = -math.inf
        self._fell_s = -math.inf  # when the last fall began, be it a jump or a creep

    @property
    def due_s(self) -> float:
        return min(self._creep.due_s, self._fall_due_s if self._fall_owed else math.inf)

    @property
    def _fall_due_s(self) -> float:
        return self._fall_from_s if self._in_film else max(self._fall_from_s, self._painted_s)

    def step(
        self, need: float, least: float, change: Change, in_film: bool, display: Abilities, now_s: float
    ) -> float:
        creep, low = self._creep, need < self._creep.value * (1 - _LEAST_MOVE)
        # A film's first frames pass for a still picture, so it begins with a cut of its own.
        film_cut = in_film and (change.film_cut or not self._in_film)
        cut = change is not self._change and (change.cut or film_cut)
        self._change, self._in_film = change, in_film
        leaps = need > creep.value * (1 + BAND)
        if least > creep.value or (cut and need > creep.value * (1 + _LEAST_MOVE)):
            # A film's need soon falls again, so the light stops a little short of it.
            creep.jump(need if cut or not in_film else least + 0.75 * (need - least))
        too_soon = cut and low and not self._fall_owed and now_s < self._fall_from_s
        if leaps or too_soon or (self._fall_owed and not low):  # as in a strobe
            self._fall_from_s = max(self._fall_from_s, now_s + CALM_S)
        if cut and not in_film:  # a window may come blank, and get its text a moment later
            self._painted_s = now_s + _PAINTING_S
        if cut or change.scrolled or in_film:
            self._answer_by_s = now_s + _ANSWER_S if cut and not in_film else -math.inf
        self._fall_owed = low and (cut or self._fall_owed or now_s < self._answer_by_s)
        if self._fall_owed and now_s >= self._fall_due_s - 1e-3:
            creep.jump(need)
            self._fall_owed, self._fall_from_s, self._fell_s = False, now_s + 2 * CALM_S, now_s
        if in_film:
            before, rested = creep.value, creep.value == creep.heading
            dwell_s = max(CALM_S, self._fell_s + 2 * CALM_S - now_s)
            creep.step(min(need, before), _FILM_STEP_S, now_s, _LEAST_FALL_IN_FILM, dwell_s)
            self._fell_s = now_s if rested and creep.value < before else self._fell_s
        elif need > creep.value or change.scrolled:  # what has scrolled away may come back
            creep.step(max(need, creep.value), step_time_s(display, change), now_s, _LEAST_MOVE)
        else:
            creep.step(need, step_time_s(display, change), now_s)
        return creep.value


def knee_whites(statistics: Statistics, top: int, psnrs_db: tuple[float, ...]) -> list[float]:
    """For each PSNR, the lowest level whose light may be white's, under a knee that ends at level `top`.

    From the knee's start up to `top`, a level loses 1 - KNEE_SLOPE of what it has over that start. The
    levels over `top` are cut off.
    """
    # From white down, three running sums weigh the values k levels up by k (k + 1) / 2. Two in a row give k².
    # The search needs only a few of the errors, so lists are quicker here than arrays.
    counts = list(accumulate(reversed(statistics.channel_histogram.tolist())))
    excess = [0, *accumulate(counts)]
    triangles = [0, *accumulate(excess)]
    loss, at_top = 1 - KNEE_SLOPE, WHITE - top

    def of_cut(depth: int) -> float:
        """The error of a cut so many levels under white."""
        return float(triangles[depth] + triangles[depth + 1])

    per_level, flat = 2 * loss * KNEE_SLOPE * excess[at_top], (1 - loss**2) * of_cut(at_top)

    def of_knee(depth: int) -> float:
        """That of a knee that starts so many levels under `top`."""
        return float(loss**2 * of_cut(at_top + depth) + per_level * depth + flat)

    whites = []
    for psnr_db in psnrs_db:
        allowed = counts[-1] * WHITE**2 / 10 ** (psnr_db / 10)
        if of_knee(0) > allowed:  # the levels over `top` cannot all be cut off
            whites.append(WHITE - _depth_at(allowed, of_cut, WHITE))
        else:
            whites.append(top - loss * _depth_at(allowed, of_knee, top))
    return whites


def _depth_at(allowed: float, error: Callable[[int], float], most: int) -> float:
    """Where a rising error passes this value, between two levels."""
    depth = bisect.bisect(range(most + 1), allowed, key=error) - 1
    if depth == most:
        return most
    return depth + (allowed - error(depth)) / (error(depth + 1) - error(depth))


def _hindrance(display: Abilities) -> str:
    if display.oled:
        return "an OLED has no backlight to save"
    if display.saves_power:
        return "AMD's panel power saving lowers the backlight already"
    if not display.has_backlight:
        return "saver needs a backlight"
    if display.wears:
        return "saver needs a backlight with no write budget, such as a laptop's"
    return "" if display.has_ramp else "saver needs a ramp"

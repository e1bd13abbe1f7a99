"""Mode `saver`: less backlight and brighter pixels, so that only the highlights show a difference."""

import math

from lumad.modes.filters import CALM_S
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent, without_picture
from lumad.picture.motion import STILL_S
from lumad.picture.statistics import WHITE, Statistics

_TEXT_SHARE = 0.92  # of its light that the brightest thing on a still picture keeps
_SLACK_DB = 1.0  # that a film's error may grow by before the light rises, or grain would make it twitch
_TURNING_SLACK_DB = 5.0  # the same in the first second of a fall, which a rise would turn too soon
_FALL_PER_S = 0.35  # of the ceiling
_LEAST_FALL, _LEAST_FALL_IN_FILM = 0.015, 0.03


class Saver:
    def __init__(self) -> None:
        self._share: _Envelope | None = None
        self._guessing_until_s = -math.inf  # a first frame passes for a still picture

    def look(self, display: Abilities) -> Look:
        return Look.NONE if _hindrance(display) else Look.CLOSE

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if why_not := _hindrance(settings.display):
            return Wish(settings.ceiling_nits, f"at the ceiling, as {why_not}", hindrance=why_not)
        if statistics is None:
            return without_picture(settings)
        own, gamma, peak = settings.modes.saver, settings.display.gamma, statistics.still_peak
        slack_db = _TURNING_SLACK_DB if self._share and self._share.just_turned(now_s) else _SLACK_DB
        clip, bearable = clip_levels(statistics, (own.psnr, own.psnr - slack_db * (peak is None)))
        text = _TEXT_SHARE * ((peak or 0) / WHITE) ** gamma
        need, least = (max((level / WHITE) ** gamma, text, own.floor) for level in (clip, bearable))
        if self._share is None or (peak is None and now_s < self._guessing_until_s):
            self._share = _Envelope(need, now_s)
            self._guessing_until_s = -math.inf if peak is None else now_s + STILL_S
        share = self._share.step(need, least, _LEAST_FALL_IN_FILM if peak is None else _LEAST_FALL, now_s)
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=f"backlight at {percent(share)}" + ", and the pixels raised to match" * (share < 0.995),
            evidence=f"levels over {clip} may clip"
            + f", but a still keeps its level {peak}" * (need == text),
            compensate=True,
            unfinished=self._share.unfinished,
        )


class _Envelope:
    """Rises at once and falls slowly.

    A rise cannot wait, so it is the falls that are spaced, to make at most one turn a second.
    """

    def __init__(self, share: float, now_s: float) -> None:
        self.unfinished = False  # a fall is under way, or is waiting for its time
        self._share = self._goal = share
        self._then_s = now_s
        self._falling = False  # is the last thing that it did
        self._fall_from_s = self._turned_s = -math.inf  # the next fall's earliest start, and the last one's

    def just_turned(self, now_s: float) -> bool:
        return self._falling and now_s - self._turned_s < CALM_S

    def step(self, need: float, least: float, least_fall: float, now_s: float) -> float:
        start_s, self._then_s = max(self._then_s, self._fall_from_s), now_s
        if self._goal < self._share and now_s > start_s:
            if not self._falling:
                self._falling, self._turned_s = True, start_s
            self._share = max(self._share - _FALL_PER_S * (now_s - start_s), self._goal)
        under_way = self._falling and self._goal < self._share
        low = need < self._share * (1 if under_way else 1 - least_fall)
        rises = least > self._share
        # A picture that is back before its fall began is a strobe, which puts the fall off again.
        if (rises and self._falling) or (self.unfinished and not self._falling and not low):
            self._fall_from_s = max(now_s + CALM_S, self._turned_s + 2 * CALM_S)
        if rises:
            self._share, self._falling = need, False
        self._goal, self.unfinished = need if low else self._share, low
        return self._share


def clip_levels(statistics: Statistics, psnrs_db: tuple[float, ...]) -> list[int]:
    """For each PSNR, the lowest level at which the channels can be cut off."""
    counts = statistics.channel_histogram
    # From white down, three running sums weigh the values k levels up by k (k + 1) / 2. Two in a row give k².
    sums = counts[::-1].cumsum()
    triangles = sums.cumsum().cumsum()
    errors = triangles[:-1].copy()  # of a cut at 254, 253 and so on
    errors[1:] += triangles[:-2]
    allowed = [int(sums[-1]) * WHITE**2 / 10 ** (psnr_db / 10) for psnr_db in psnrs_db]
    return [WHITE - count for count in errors.searchsorted(allowed, side="right").tolist()]


def _hindrance(display: Abilities) -> str:
    if display.oled:
        return "an OLED has no backlight to save"
    if not display.has_backlight:
        return "saver needs a backlight"
    if display.wears:
        return "saver needs a backlight with no write budget, such as a laptop's"
    return "" if display.has_ramp else "saver needs a ramp"

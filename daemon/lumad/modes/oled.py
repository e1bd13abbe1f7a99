"""Mode `oled`: comfort's lower peak, and a narrower range, so that bright and dark pixels age more alike.

A bright shape that stands still for minutes slowly loses light as well.
"""

import bisect

from lumad.light import LEAST_WHITE_NITS, gsdf
from lumad.light.tone import UNCHANGED, Tone
from lumad.modes.calm import Calm, Creep, step_time_s
from lumad.modes.comfort import peak_reason, peak_share
from lumad.modes.settings import OledSettings
from lumad.modes.standing import Limit, Standing
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent, without_picture
from lumad.picture.bars import NO_BARS
from lumad.picture.statistics import WHITE, Statistics, dark_and_bright_means

_MOST_FALL = 20  # levels, of white
_HALF = 127
_DARK_STEPS = (32, 64, 96, 128)  # of APLd; at each, black rises by a quarter of the most
_BRIGHT_STEPS = (128, 160, 192, 243)  # of APLb; at each, white falls by a quarter less
_HYSTERESIS = 3  # levels
_LEAST_STANDING = 0.5  # of the ceiling, whatever the floor
_CREEP_OF_BLACK = 0.5 / WHITE  # with each step of a white that creeps


class Oled:
    def __init__(self) -> None:
        self._dark, self._bright = _Stairs(_DARK_STEPS), _Stairs(_BRIGHT_STEPS)
        self._standing: Standing | None = None
        self._limit = Creep(1.0)  # of the ceiling, for a picture that stands
        # The peak and the fall of white can pull against each other, so this has their product.
        self._calm = Calm()
        self._white, self._mean = 1.0, 0.0
        self._rise = self._fall = 0.0

    def look(self, display: Abilities) -> Look:
        return Look.CUTS

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return without_picture(settings)
        ceiling_nits, display, calm = settings.ceiling_nits, settings.display, self._calm
        dark, bright = dark_and_bright_means(statistics.mean, statistics.mean_square)
        peak = peak_share(statistics.mean, settings.modes.oled)
        scale = alpha(ceiling_nits * peak, ceiling_nits) / WHITE * display.has_ramp
        rise, fall = (scale * levels for levels in self._margins(dark, bright, settings.modes.oled))
        goal = peak * (1 - fall) ** display.gamma
        # White is at its highest on a dark picture with a little of a bright one, as when a page slides in.
        doubtful, self._mean = goal > self._white and statistics.mean > self._mean, statistics.mean
        white = calm.step(goal, statistics.change, display, now_s, doubtful)
        if calm.jumped:
            self._rise, self._fall = rise, fall
        elif white != self._white:
            self._rise = min(max(rise, self._rise - _CREEP_OF_BLACK), self._rise + _CREEP_OF_BLACK)
        if statistics.change.film or statistics.crop != NO_BARS:  # whose black must be black
            self._rise = 0.0
        self._white = white
        self._fall = min(self._fall, 1 - white ** (1 / display.gamma))

        kept = (1 - self._fall) ** display.gamma
        standing = self._standing_limit(statistics, settings, now_s)
        share = min(white / kept, self._limit.value)
        least_white = min(LEAST_WHITE_NITS / (ceiling_nits * share), 1) ** (1 / display.gamma)
        tone = Tone(black=self._rise, white=max(1 - self._fall, least_white))
        levels = f"levels {tone.black * WHITE:.0f} to {tone.white * WHITE:.0f}"
        held = "the picture stands still" if share == standing.share else "the light is coming back"
        why = f"{held}: {percent(share)}" if share < min(white / kept, 1) else peak_reason(share)
        return Wish(
            white_nits=ceiling_nits * share,
            reason=f"{why}, {levels if display.has_ramp else 'and the narrower range needs a ramp'}",
            evidence=f"APL {statistics.mean:.0f}, dark {dark:.0f}, bright {bright:.0f}",
            tone=tone if display.has_ramp else UNCHANGED,
            heading_nits=ceiling_nits * (calm.heading / kept),
            at_cut=calm.jumped,
            rest_s=min(standing.rest_s, calm.due_s - now_s, self._limit.due_s - now_s),
            awaits_user=standing.awaits_user,
        )

    def _standing_limit(self, statistics: Statistics, settings: Settings, now_s: float) -> Limit:
        """Return what a standing picture may have, and move `_limit` towards that."""
        display, limit, whole = settings.display, self._limit, statistics.whole
        self._standing = (self._standing or Standing(whole, now_s)).see(whole, now_s)
        if not display.has_ramp and (display.wears or not display.has_backlight):  # so no step can be small
            limit.jump(1.0)
            return Limit()
        goal = self._standing.limit(max(settings.modes.oled.floor, _LEAST_STANDING), settings.user, now_s)
        if goal.share <= limit.value or self._calm.jumped:
            limit.jump(goal.share)
        else:
            limit.step(goal.share, step_time_s(display, statistics.change), now_s, band=0)
        return goal

    def _margins(self, dark: float, bright: float, settings: OledSettings) -> tuple[float, float]:
        """Pmin and Pmax, in levels."""
        if settings.form == "proportional":
            rise, fall = dark / WHITE, 1 - bright / WHITE
        elif settings.form == "half":
            rise, fall = min(dark / _HALF, 1), min((WHITE - bright) / (WHITE - _HALF), 1)
        else:
            rise, fall = self._dark.height(dark), 1 - self._bright.height(bright)
        return settings.black_lift * rise, _MOST_FALL * fall


def alpha(peak_nits: float, ceiling_nits: float) -> float:
    """A dimmer peak has fewer visible steps to give away."""
    return gsdf.index(peak_nits) / gsdf.index(ceiling_nits)


class _Stairs:
    def __init__(self, edges: tuple[int, ...]) -> None:
        self._edges = edges
        self._step: int | None = None

    def height(self, level: float) -> float:
        """From 0 to 1. A step is left only when the level is clear of it."""
        low, own, high = (
            bisect.bisect(self._edges, level + 1e-6 + offset) for offset in (-_HYSTERESIS, 0, _HYSTERESIS)
        )
        if self._step is None or not low <= self._step <= high:
            self._step = own
        return self._step / len(self._edges)

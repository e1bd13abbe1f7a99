"""The light that a display would get in each room, or at each hour. The window draws it."""

import math
from dataclasses import replace
from typing import NamedTuple

from lumad.automation.ambient import Room, ceiling_nits
from lumad.automation.precedence import AMBIENT
from lumad.automation.taste import Occasion
from lumad.control.budget import Moment
from lumad.display.effects import Agenda
from lumad.display.parts.learner import Learner
from lumad.display.state import Display
from lumad.modes.zoning import NAMES
from lumad.values import LEAST_NITS, clamp_ceiling

_ROOMS_LUX = (0, 2, 5, 10, 18, 30, 55, 100, 180, 300, 550, 1000, 1800, 3000, 5000, 10_000)
_HOUR_S, _HOURS = 3600, 24
_NO_ZONE = -1


class Forecast(NamedTuple):
    """A place on its axis is the room's lux if a sensor is read, and else the hours from now."""

    by_room: bool
    curves: list[tuple[float, list[float]]]  # a place, and each zone's cd/m². Outside `auto`, the ceiling's
    lessons: list[tuple[float, float, int]]  # a place, the cd/m², and the zone or -1


def forecast(display: Display, now: Moment) -> Forecast:
    """Rules and the schedule are left out, as they pass."""
    inputs = display.preferences.inputs
    taught = _corrections(display, now) if display.learner.factors else []
    if inputs.room is None or inputs.automation.ambient is None:
        hours = [each / 2 for each in range(2 * _HOURS + 1)]
        moments = [now._replace(wall_s=now.wall_s + hour * _HOUR_S) for hour in hours]
        curves = [(hour, _lights(display, at, None)) for hour, at in zip(hours, moments, strict=True)]
        return Forecast(False, curves, taught)
    named = [lux for lux, _ in inputs.lessons.get(AMBIENT, ())]
    bends = [lux for lux, _ in inputs.automation.ambient.curve]
    rooms = sorted({*map(float, _ROOMS_LUX), *bends, *named, *(each[0] for each in taught), inputs.room.lux})
    lights = {float(lux): _lights(display, now, lux) for lux in rooms}
    taught += [(float(lux), max(lights[lux]), _NO_ZONE) for lux in named]
    return Forecast(True, list(lights.items()), taught)


def _lights(display: Display, at: Moment, lux: float | None) -> list[float]:
    """A learner of its own is asked just as the display's would be, so the two cannot differ."""
    view, high_nits = display.view, display.model.calibrated.high_nits
    inputs = replace(view.inputs, room=None if lux is None else Room(lux, math.inf, lux, lux))
    asked_nits = _room_nits(display, lux) or view.chosen.value
    if lux is None and view.follows_desktop:
        asked_nits = display.preferences.ceiling.value
    if not display.learner.factors:
        return [clamp_ceiling(asked_nits, high_nits)]
    learner = Learner(Agenda(at), display.hardware.id, inputs, is_new=False)
    if claim := learner.claim(view._replace(inputs=inputs)):
        asked_nits = claim.value
    top_nits = clamp_ceiling(asked_nits, high_nits)
    levels = learner.levels(asked_nits, top_nits) if view.sees else [1.0] * len(NAMES)
    return [max(top_nits * level, LEAST_NITS) for level in levels]


def _room_nits(display: Display, lux: float | None) -> float | None:
    inputs = display.preferences.inputs
    if lux is None or (settings := inputs.automation.ambient) is None:
        return None
    return ceiling_nits(settings.curve, inputs.lessons.get(AMBIENT, ()), lux)


def _corrections(display: Display, now: Moment) -> list[tuple[float, float, int]]:
    """Those of a group tell only how two zones differ, and so have no light of their own."""
    inputs, high_nits = display.preferences.inputs, display.model.calibrated.high_nits

    def point(occasion: Occasion, value: float) -> tuple[float, float, int]:
        base_nits = (_room_nits(display, occasion.lux) or inputs.offset.base_nits) * inputs.offset.factor
        place = (occasion.at_s - now.wall_s) / _HOUR_S % _HOURS if occasion.lux is None else occasion.lux
        zone = _NO_ZONE if occasion.zone is None else occasion.zone
        return place, clamp_ceiling(base_nits * math.exp(value), high_nits), zone

    return [
        point(occasion, value)
        for occasion, value in inputs.corrections
        if not occasion.group and (occasion.lux is None) == (inputs.room is None)
    ]

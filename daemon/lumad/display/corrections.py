"""A correction in mode `auto`: the light stays where the user has put it, and becomes a lesson."""

from lumad.display.parts.learner import Correction
from lumad.display.state import Display
from lumad.modes.zoning import NAMES
from lumad.values import MOST_NITS, clamp_ceiling


def light_nits(display: Display) -> float:
    """The light that the user has before them, or has just asked for."""
    wish, settings, zone = display.mode.wish, display.mode.following, _zone(display)
    if wish and settings and settings.chosen == display.view.chosen:
        return wish.white_nits  # which may be creeping
    return display.ceiling_nits * (1 if zone is None else display.levels[zone])


def correct(display: Display, correction: Correction) -> None:
    """While the screen is not read, the lesson waits for one look at it, and the light does not."""
    learner, view, zone = display.learner, display.view, _zone(display)
    from_nits = (learner.unplaced or correction).from_nits
    correction = Correction(from_nits, correction.to_nits, correction.shared or view.inputs.alone)
    if zone is None and view.sees:
        learner.wait_for_picture(view, correction)
    else:
        learner.learn(view, correction, zone)
        display.preferences.note_lessons(learner.lessons)
    _hold(display, correction.to_nits, zone)


def follow(display: Display, ratio: float) -> None:
    """Another display has been corrected by this ratio, for the whole desk. That is no second lesson."""
    nits = light_nits(display) * ratio
    display.learner.follow(display.view)
    _hold(display, nits, _zone(display))


def _hold(display: Display, nits: float, zone: int | None) -> None:
    ceiling_nits = clamp_ceiling(display.learner.ceiling_for(nits, zone), MOST_NITS)
    display.preferences.choose_ceiling(ceiling_nits, teaches=False)
    display.learner.account(display.view.chosen)
    display.resolve()


def _zone(display: Display) -> int | None:
    wish = display.mode.wish
    return NAMES.index(wish.zone) if wish and wish.zone and display.capture.statistics else None

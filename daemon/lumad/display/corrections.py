"""A correction in mode `auto`: the light stays where the user has put it, and becomes a lesson."""

from lumad.display.parts.learner import Correction
from lumad.display.state import Display
from lumad.values import MOST_NITS, clamp_ceiling


def correct(display: Display, correction: Correction, zone: int | None) -> None:
    """While the screen is not read, the lesson waits for one look at it, and the light does not."""
    learner, view = display.learner, display.view
    from_nits = (learner.unplaced or correction).from_nits
    correction = correction._replace(from_nits=from_nits, shared=correction.shared or view.inputs.alone)
    if display.asleep:
        learner.anchor(view)
    elif zone is None and view.sees and correction.undoes_s is None:
        learner.wait_for_picture(view, correction)
    else:
        display.preferences.revise_lessons(learner.learn(view, correction, zone))
    ceiling_nits = clamp_ceiling(correction.to_nits / learner.share(zone), MOST_NITS)
    display.preferences.choose_ceiling(ceiling_nits, learnt_factor=None)
    learner.account(display.view.chosen)
    display.mode.on_correction()
    display.resolve()


def place(display: Display, correction: Correction) -> None:
    """The picture that a correction has waited for has come."""
    followed = display.link.wanted_nits(display.preferences.ceiling)
    correct(display, correction, display.zone)
    if followed:
        display.link.note(display.preferences.ceiling, followed / display.learner.share(display.zone))

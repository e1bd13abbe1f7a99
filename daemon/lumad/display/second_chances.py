"""What lumad has concluded of a monitor may be wrong. A command that it keeps from its light tests it."""

from lumad.display.effects import Order
from lumad.display.parts.habits import Absence
from lumad.display.state import Display

_NEARLY = 0.98
_REST_S = 600.0  # between two tests, as a key may be held. It doubles with each test that restarts a monitor
_MOST_DOUBLINGS = 12


def give(display: Display) -> bool:
    """The user has asked for the present light. Return whether the target must be worked out anew."""
    learnt, backlight, panel = display.learnt, display.backlight, display.model.panel
    if display.config.backlight is False or display.hold or not backlight.target:
        return False
    if learnt.record.harmed:
        tries = display.habits.record.tries
        rest_s = _REST_S * 2 ** min(tries - 1, _MOST_DOUBLINGS) if tries else 0.0
        too_dim = panel.white_nits(backlight.code) < _NEARLY * display.ceiling_nits
        if too_dim and abs(display.agenda.now.wall_s - learnt.record.restart_s) >= rest_s:
            display.habits.count_tries(tries + 1)
            display.habits.leave(Absence.SWITCH)  # the command beats whatever code is found
            learnt.pardon()
            display.agenda.add(Order.CHOOSE_DRIVERS)
        return False
    # Only a write for the most light can look for a higher top with no flash. A laptop would go dark there.
    at_top = backlight.target.white_nits >= _NEARLY * panel.high_nits and not display.config.backlight_codes
    if at_top and backlight.wears and backlight.answers and learnt.forget_top(older_than_s=_REST_S):
        display.commanded = True
        backlight.doubt_code()
        return display.model.limit(learnt.ends(panel.max_code))
    return False

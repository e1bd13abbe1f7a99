"""What ends a client's hold on a display: the user, a change of what is measured, or the client's silence."""

from lumad.display import events
from lumad.display.events import Event, Inputs, Notice, Timer
from lumad.display.state import Display
from lumad.store.contrasts import ContrastRecord

MOVED = "the brightness was changed from outside"
SAVES_POWER = (
    "AMD's panel power saving makes the light unsteady: plug the charger in, or see `lumactl doctor`"
)

# A client may be busy for long with its meter or its fit, but never while it takes the user's light.
_MOST_SILENCE_S, _MOST_DARK_SILENCE_S = 60.0, 10.0


def cause_of_end(display: Display, event: Event) -> str:
    """Why the hold cannot outlast this event. Empty if it can."""
    match event:
        case events.Command() | Notice.INPUT_SWITCH_DUE:
            return "a command has changed the display"
        case Notice.BACKLIGHT_KEY | Notice.DESKTOP_KEY | Notice.DESKTOP_KEY_FOR_ALL:
            return MOVED
        case events.SliderMoved(by_user=True):
            return MOVED
        case ContrastRecord() if display.contrast.value not in (None, event.value):
            return "the monitor's contrast has changed"
        case events.Attached(hardware) if hardware.saves_power:
            return SAVES_POWER
        case events.Calibrated():
            return "the display has been given another calibration"
        case Notice.SLEEP | Inputs(shutdown=events.Shutdown()):
            return "the display has gone to sleep, or its session has left the screen"
        case events.RampSeen(events.Sighting(is_ours=False) | events.Sighting(new_profile=True)) if (
            _shows_the_baseline(display)
        ):
            return "another program has loaded a ramp"
        case Timer.HOLDER_SILENT:
            return "this program was stopped for too long, so the display has been given back"
    return ""


def renew(display: Display) -> None:
    """The holder has given a sign of life."""
    if (hold := display.hold) is None:
        display.agenda.cancel(Timer.HOLDER_SILENT)
        return
    panel = display.model.panel
    dims = hold.code is not None and hold.code < panel.top_code and display.has_backlight
    dark = dims and (hold.nits or panel.white_nits(hold.code or 0)) < display.ceiling_nits
    display.agenda.set(Timer.HOLDER_SILENT, _MOST_DARK_SILENCE_S if dark else _MOST_SILENCE_S)


def break_hold(display: Display, cause: str) -> None:
    """Give the user's light back. The client learns the cause, and can store nothing any more."""
    if hold := display.hold:
        display.hold, display.broken_hold, display.commanded = None, (hold.client, cause), True
        display.agenda.cancel(Timer.HOLDER_SILENT)
        if hold.code is not None:  # a key that moves the backlight from there has not chosen a ceiling
            display.backlight.on_command(names_ceiling=True)
        display.backlight.allow_a_write()
        display.resolve()


def _shows_the_baseline(display: Display) -> bool:
    """A measured response, or a raw patch, takes the place of any other program's table."""
    return not (display.model.panel.response or (display.hold and display.hold.bypasses_calibration))

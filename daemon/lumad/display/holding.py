"""What ends a client's hold on a display: the user, a change of what is measured, or the client's silence."""

from lumad.control.sharing import NOISE
from lumad.display.state import Display


def break_hold(display: Display, cause: str) -> None:
    """Give the user's light back. The client learns the cause, and can store nothing any more."""
    if hold := display.hold:
        display.hold, display.broken_hold, display.commanded = None, (hold.client, cause), True
        if hold.code is not None:  # a key that moves the backlight from there has not chosen a ceiling
            display.outside.on_command(names_ceiling=True)
        display.desktop.shared_backlight.allow_a_write()
        display.resolve()


def on_moved(display: Display, code: int) -> None:
    """The backlight was found at this code. A desktop that shares it may only have rounded our write."""
    loop = display.loop
    if not display.desktop.sharing or abs(code - loop.code) > NOISE * loop.panel.max_code:
        break_hold(display, "the brightness was changed from outside")

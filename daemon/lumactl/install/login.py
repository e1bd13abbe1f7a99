"""What the autostart entry runs: hands the desktop's environment over, and starts the service in it.

Under the Debian package it also does each user's part of the install, once.
"""

import os
import sys
from functools import partial

from lumactl.commands.install import choice, layout, offer, packaged
from lumactl.commands.install.ledger import is_turned_off
from lumactl.commands.install.session import Session
from lumactl.errors import CommandError, complain
from lumadrivers.bus.names import SHELL_NAME
from lumadrivers.desktop.kde import KWIN_NAME


def main() -> int:
    if layout.IS_PACKAGED and packaged.is_system_user():
        return 0
    try:
        session = Session()
        if not session.can_start:
            raise CommandError("this desktop has no session bus: start it under dbus-run-session")
        session.share_environment()
        if layout.IS_PACKAGED:
            _under_the_package(session)
        else:
            session.serve_this_desktop()
    except CommandError as error:
        complain(str(error))
        return error.exit_status
    return 0


def _under_the_package(session: Session) -> None:
    was_serving, moved = session.is_serving, False
    try:
        if not (moved := packaged.take_over(session)):
            packaged.tidy_up()
    except CommandError as error:  # the service can run all the same
        complain(str(error))
    # Who has switched off the entry of their own install means this one too.
    if session.is_masked or (is_turned_off(layout.autostart_path()) and not was_serving):
        return
    session.serve_this_desktop()
    if moved:
        offer.tell("lumad has moved", packaged.MOVED)
    if session.has_owner(SHELL_NAME) and not packaged.has_enabled_extension():
        packaged.enable_extension()
    desktop = next(filter(session.has_owner, (SHELL_NAME, KWIN_NAME)), None)
    # On X11 any program may read the screen, so there is nothing to allow.
    if desktop and os.environ.get("WAYLAND_DISPLAY") and choice.stored() is None:
        _offer_capture(desktop)


def _offer_capture(desktop: str) -> None:
    if offer.ask(desktop, on_shown=partial(packaged.choose, False)):
        packaged.choose(True)
        Session().restart()


if __name__ == "__main__":
    sys.exit(main())

"""What the autostart entry runs: hands the desktop's environment over, and starts the service in it.

Under the Debian package it also does each user's part of the install, once.
"""

import os
import sys

from lumactl.commands.install import choice, gnome, layout, offer, packaged, plasma
from lumactl.commands.install.installed_files import is_turned_off
from lumactl.commands.install.service_manager import ServiceManager
from lumactl.errors import CommandError, complain
from lumadrivers.bus.names import SHELL_NAME
from lumadrivers.desktop.kde import KWIN_NAME


def main() -> int:
    if layout.IS_PACKAGED and packaged.is_system_user():
        return 0
    try:
        manager = ServiceManager()
        if not manager.can_start:
            raise CommandError("this desktop has no session bus: start it under dbus-run-session")
        manager.share_environment()
        if layout.IS_PACKAGED:
            _under_the_package(manager)
        else:
            manager.serve_this_desktop()
    except CommandError as error:
        complain(str(error))
        return error.exit_status
    return 0


def _under_the_package(manager: ServiceManager) -> None:
    was_serving, moved = manager.is_serving, False
    try:
        if not (moved := packaged.take_over(manager)):
            packaged.tidy_up()
        if choice.stored() is False:
            plasma.revoke()
    except CommandError as error:  # the service can run all the same
        complain(str(error))
    # Who has switched off the entry of their own install means this one too.
    if manager.is_masked or (is_turned_off(layout.autostart_path()) and not was_serving):
        return
    manager.serve_this_desktop()
    if moved:
        offer.tell("lumad has moved", packaged.MOVED)
    if manager.has_owner(SHELL_NAME) and not packaged.has_enabled_extension():
        packaged.enable_extension()
    desktop = next(filter(manager.has_owner, (SHELL_NAME, KWIN_NAME)), None)
    # On X11 any program may read the screen, so there is nothing to allow.
    if desktop and os.environ.get("WAYLAND_DISPLAY") and choice.stored() is None:
        _offer_capture(desktop)


def _offer_capture(desktop: str) -> None:
    caveat = plasma.WHO_ELSE_SEES if desktop == KWIN_NAME else gnome.WHAT_ELSE_IS_READ
    if (answer := offer.ask(desktop, caveat, on_shown=_refuse_until_answered)) is not None:
        packaged.choose(answer)
    if answer:
        ServiceManager().restart()


def _refuse_until_answered() -> None:
    if choice.stored() is None:  # a command may have answered while the question waited to be shown
        packaged.choose(False)


if __name__ == "__main__":
    sys.exit(main())

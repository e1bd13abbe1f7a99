"""What the autostart entry runs: hands the desktop's environment over, and starts the service in it.

Under the Debian package it also does each user's part of the install, once.
"""

import os
import sys

from lumactl.commands.install import choice, desktops, layout, offer, packaged
from lumactl.commands.install.desktop_setup import DesktopSetup
from lumactl.commands.install.installed_files import is_turned_off
from lumactl.commands.install.service_manager import ServiceManager
from lumactl.errors import CommandError, complain
from lumad.language import _, translated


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
            _at_any_login(manager, serving=not manager.is_masked)
    except CommandError as error:
        complain(str(error))
        return error.exit_status
    return 0


def _under_the_package(manager: ServiceManager) -> None:
    was_serving, moved = manager.is_serving, False
    try:
        if not (moved := packaged.take_over(manager)):
            for each in desktops.ALL:
                each.tidy_up()
        if choice.stored() is False:
            desktops.revoke()
    except CommandError as error:  # the service can run all the same
        complain(str(error))
    # Who has switched off the entry of their own install means this one too.
    if manager.is_masked or (is_turned_off(layout.autostart_path()) and not was_serving):
        _at_any_login(manager, serving=False)
        return
    manager.serve_this_desktop()
    _at_any_login(manager, serving=True)
    if moved:
        offer.tell(_("lumad has moved"), translated(packaged.MOVED))
    if desktop := next((each for each in desktops.ALL if manager.has_owner(each.bus_name)), None):
        desktop.log_in()
        # On X11 any program may read the screen, so there is nothing to allow.
        if desktop.caveat and os.environ.get("WAYLAND_DISPLAY") and choice.stored() is None:
            _offer_capture(desktop)


def _at_any_login(manager: ServiceManager, serving: bool) -> None:
    try:
        for each in desktops.ALL:
            each.at_any_login(manager, serving)
    except CommandError as error:  # the rest of the login does not depend on it
        complain(str(error))


def _offer_capture(desktop: DesktopSetup) -> None:
    if (answer := offer.ask(desktop.bus_name, desktop.caveat, on_shown=_refuse_until_answered)) is not None:
        packaged.choose(answer)
    if answer:
        ServiceManager().restart()


def _refuse_until_answered() -> None:
    if choice.stored() is None:  # a command may have answered while the question waited to be shown
        packaged.choose(False)


if __name__ == "__main__":
    sys.exit(main())

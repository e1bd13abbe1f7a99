"""`lumactl install` and `lumactl uninstall`."""

import os
import shlex
import shutil
import sys
from argparse import Namespace

from lumactl.commands.install import choice, desktops, layout, packaged, udev
from lumactl.commands.install.installed_files import InstalledFiles
from lumactl.commands.install.service_manager import ServiceManager, desktop_environment
from lumactl.errors import CommandError
from lumactl.gui import own_qt_folder
from lumad.xdg import data_home
from lumadrivers import packages
from lumadrivers.desktop.consent import SAY_YES


def install(arguments: Namespace) -> None:
    _refuse_sudo("install")
    if layout.IS_PACKAGED and packaged.is_system_user():
        raise CommandError("the package does not run lumad for a system user: log in as yourself")
    answer = choice.earlier() if arguments.capture is None else arguments.capture
    if answer is False:
        choice.refuse()  # first, so that it holds even if the rest fails
    elif any(desktop.caveat for desktop in desktops.present()):
        answer = True  # they show the screen only after a yes
    manager = ServiceManager()
    if layout.IS_PACKAGED:
        _install_under_the_package(manager, answer)
    else:
        _install_all(answer)
    _tell_of_answer(answer)
    _start(manager)
    # A shell's profile can name a data folder that the service, which systemd starts, knows nothing of.
    if arguments.capture is not None and (folder := manager.service_data_home()) not in (None, data_home()):
        choice.store(arguments.capture, folder)
    print("Set the brightness as you always do, and lumad learns the light that you like.")


def _install_under_the_package(manager: ServiceManager, answer: bool | None) -> None:
    if packaged.take_over(manager):
        print(packaged.MOVED)
    if answer is not None:
        packaged.choose(answer)
    for desktop in desktops.present():
        desktop.finish_under_package(bool(answer), manager)
    if not desktops.present():
        print("The package has installed all that this desktop needs.")


def _install_all(answer: bool | None) -> None:
    files, capture, present = layout.files(), bool(answer), desktops.present()
    for desktop in present:
        files |= desktop.files(capture)
    InstalledFiles().install(files)
    if capture:
        choice.store(True)
    os.utime(layout.icon_theme())  # a theme's cache counts only while it is newer than this folder
    print("Installed the service, its autostart, the tray, shell completions and man pages.")
    for desktop in present:
        desktop.finish(capture)
    if not present or any(desktop.needs_tray for desktop in present):
        print("The tray starts at each login. To see it now: lumactl tray &")
    print(f"For zsh, put this before compinit: fpath+=({shlex.quote(str(layout.zsh_folder()))})")
    print("External monitors need a udev rule and the i2c-dev module. Run this once:")
    print(f"\n  {udev.INSTALL_RULE_AND_MODULE}\n")


def uninstall(arguments: Namespace) -> None:
    _refuse_sudo("uninstall")
    manager = ServiceManager()
    desktops.revoke()
    choice.withdraw_a_yes()
    manager.stop()
    for desktop in desktops.ALL:
        desktop.forget()
    removed = InstalledFiles().uninstall()
    shutil.rmtree(own_qt_folder(), ignore_errors=True)
    choice.remove_empty_folder()
    manager.reload()
    manager.stop()  # until the reload, any client could start it again
    manager.forget_failures()
    if layout.IS_PACKAGED:
        print("The service is stopped. Your config, choices and calibrations stay.")
        print(f"The package starts it again at your next login. To remove that: {packages.removing_lumad()}")
        print("To keep it from starting for you alone: systemctl --user mask lumad")
        return
    if not removed:
        print("There was nothing to remove.")
        return
    print("Uninstalled. Your config, choices and calibrations stay.")
    if udev.installed_rule() == udev.LOCAL_RULE:
        print(f"To remove the udev rule and i2c-dev too: {udev.REMOVE_RULE_AND_MODULE}")


def _tell_of_answer(answer: bool | None) -> None:
    if answer is False:
        print(f"lumad will not read the screen, so every mode holds the ceiling. To allow it: {SAY_YES}")
        return
    for desktop in desktops.present():
        desktop.tell_of_yes()
    print("lumad reads the screen to adapt the light to it. To refuse that: lumactl install --no-capture")


def _start(manager: ServiceManager) -> None:
    sys.stdout.flush()
    if not manager.can_start:
        print("No user manager or session bus is running: the service is enabled, but not started.")
        print("Log in to a desktop, or run there: systemctl --user start lumad")
        return
    manager.reload()
    # Over ssh, DISPLAY names another machine's screen.
    if "SSH_CONNECTION" not in os.environ and {"DISPLAY", "WAYLAND_DISPLAY"} & desktop_environment().keys():
        manager.share_environment()
    manager.restart()
    if manager.has_manager:
        print("The service is running, and starts at each login.")
    else:
        print("No user manager runs this session, so D-Bus has started the service.")
        print("At login it needs a desktop that runs autostart entries.")


def _refuse_sudo(command: str) -> None:
    if os.geteuid() == 0 and os.environ.get("SUDO_USER", "root") != "root":
        raise CommandError(f"{command} acts on your own home: run it without sudo")

"""`lumactl install` and `lumactl uninstall`."""

import os
import shlex
from argparse import Namespace

from lumactl.commands.doctor import fixes
from lumactl.commands.install import gnome, layout, plasma
from lumactl.commands.install.ledger import Ledger
from lumactl.commands.install.session import Session, desktop_environment
from lumactl.errors import CommandError
from lumad.modes import WHAT_MODES_DIM


def install(arguments: Namespace) -> None:
    _refuse_sudo("install")
    files, capture = layout.files(), not arguments.no_capture
    on_gnome, on_plasma = gnome.is_present(), plasma.is_present()
    if on_gnome:
        files |= gnome.files(capture)
    if on_plasma:
        files |= plasma.files(capture)
    Ledger(layout.ledger_path()).install(files)
    os.utime(layout.icon_theme())  # a theme's cache counts only while it is newer than this folder
    print("Installed the service, its autostart, the tray, shell completions and man pages.")
    if on_gnome:
        _enable_extension(capture)
    if on_plasma:
        _set_plasma_up(capture)
    if on_plasma or not on_gnome:
        print("The tray starts at each login. To see it now: lumactl tray &")
    print(f"For zsh, put this before compinit: fpath+=({shlex.quote(str(layout.zsh_folder()))})")
    print("External monitors need a udev rule and the i2c-dev module. Run this once:")
    print(f"\n  {fixes.INSTALL_RULE_AND_MODULE}\n", flush=True)
    _start()
    print(WHAT_MODES_DIM)


def uninstall(arguments: Namespace) -> None:
    _refuse_sudo("uninstall")
    ledger, session = Ledger(layout.ledger_path()), Session()
    session.stop()
    gnome.forget()
    plasma.forget()
    removed = ledger.uninstall()
    session.reload()
    session.stop()  # until the reload, any client could start it again
    session.forget_failures()
    if not removed:
        print("There was nothing to remove.")
        return
    print("Uninstalled. Your config, choices and calibrations stay.")
    if fixes.installed_rule() == fixes.LOCAL_RULE:
        print(f"To remove the udev rule and i2c-dev too: {fixes.REMOVE_RULE_AND_MODULE}")


def _enable_extension(capture: bool) -> None:
    gnome.enable()
    does = "will read the screen's brightness" if capture else "will not read the screen"
    print(f"On GNOME, lumad {does} through its Shell extension, which starts at your next login.")
    if gnome.are_all_turned_off():
        print(f"All extensions are switched off, so run this first: {gnome.ALLOW_EXTENSIONS}")
    elif not gnome.is_enabled():
        cause = "You have switched it off" if gnome.is_turned_off() else "GNOME's settings are out of reach"
        print(f"{cause}, so run this after that login: {gnome.ENABLE}")


def _set_plasma_up(capture: bool) -> None:
    plasma.set_up(capture)
    if capture:
        print(f"On Plasma, KWin now lets {plasma.grant().program} read the screen, with no dialog.")
    else:
        print("On Plasma, lumad will not read the screen.")
    print("PowerDevil leaves the backlights to lumad from your next login, or once you run:")
    print(f"\n  {plasma.RESTART_POWER_DEVIL}\n")


def _start() -> None:
    session = Session()
    if not session.can_start:
        print("No user manager or session bus is running: the service is enabled, but not started.")
        print("Log in to a desktop, or run there: systemctl --user start lumad")
        return
    session.reload()
    # Over ssh, DISPLAY names another machine's screen.
    if "SSH_CONNECTION" not in os.environ and {"DISPLAY", "WAYLAND_DISPLAY"} & desktop_environment().keys():
        session.share_environment()
    session.restart()
    if session.has_manager:
        print("The service is running, and starts at each login.")
    else:
        print("No user manager runs this session, so D-Bus has started the service.")
        print("At login it needs a desktop that runs autostart entries.")


def _refuse_sudo(command: str) -> None:
    if os.geteuid() == 0 and os.environ.get("SUDO_USER", "root") != "root":
        raise CommandError(f"{command} acts on your own home: run it without sudo")

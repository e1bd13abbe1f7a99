"""What MATE needs: that its power manager stops writing its own percentages to the backlight."""

import contextlib
import subprocess
from pathlib import Path

from lumactl.commands.install import layout, offer, quoting
from lumactl.commands.install.desktop_setup import DesktopSetup
from lumactl.commands.install.installed_files import require_in_home
from lumactl.commands.install.service_manager import ServiceManager
from lumactl.files import failing_as, make_folder, write_atomically
from lumad.language import _, translated
from lumad.xdg import config_home, data_home
from lumadrivers.desktop.gnome import settings
from lumadrivers.desktop.xdesktops import power
from lumadrivers.desktop.xdesktops.power import mate_settings
from lumadrivers.desktop.xdesktops.power.mate_settings import SCHEMA, SWITCH, UNSET, WAS_OFF, WAS_ON
from lumadrivers.problems import translatable

_TURNED_OFF = translatable(
    "MATE's own dimming would overrule the light that you choose, so its setting “backlight-enable” is now "
    "off. lumad dims in its place, on battery and while you are away, as MATE's Power Management says. "
    "“lumactl uninstall” puts the setting back."
)
_PATIENCE_S = 5.0

# A package's removal touches no home, and neither does pipx's. So a login without lumad undoes the change.
_ENTRY = """[Desktop Entry]
Type=Application
Name=lumad: MATE's dimming
Comment=Gives MATE its own dimming back once lumad has been removed
NoDisplay=true
Exec={command}
"""
_UNDO = 'test -e "$1" || {{ gsettings {put_back} && rm -f "$2" "$3"; }}'


class MateSetup(DesktopSetup):
    name, program, bus_name = "MATE", "mate-power-manager", power.MATE

    def finish(self, capture: bool) -> None:
        if _turn_off():
            print(_TURNED_OFF)
        elif is_switched_on():
            print("MATE's settings are out of reach, so its own dimming is turned off at your next login.")

    def finish_under_package(self, capture: bool, manager: ServiceManager) -> None:
        self.finish(capture)

    def at_any_login(self, manager: ServiceManager, serving: bool) -> None:
        """The record marks it as done, so that no login overrules a user who switches it on again."""
        if not serving:
            self.forget()
        elif mate_settings.is_taken_over(data_home()):
            _leave_undo_entry()  # lumad may have moved
        elif not mate_settings.former_switch(data_home()):
            running = power.is_session_of(self.name) or manager.has_owner(self.bus_name)
            if running and _turn_off():
                offer.tell(_("lumad now dims the screen"), translated(_TURNED_OFF), starts_server=True)

    def forget(self) -> None:
        if mate_settings.is_taken_over(data_home()) and settings.get(SCHEMA, SWITCH) == "false":
            if mate_settings.former_switch(data_home()) == UNSET:
                settings.reset(SCHEMA, SWITCH)
            else:
                settings.put(SCHEMA, SWITCH, "true")
            if not is_switched_on():
                _leave_undo_entry(at_once=True)
                print(
                    "MATE's settings are out of reach, so it has its own dimming back from your next login."
                )
                return
            print("MATE has its own dimming back.")
        _remove_record()


def is_switched_on() -> bool:
    return settings.get(SCHEMA, SWITCH) == "true"


def _turn_off() -> bool:
    """Return whether it was on, and is off now. The service reads the record as the setting changes."""
    former, now = mate_settings.former_switch(data_home()), settings.get(SCHEMA, SWITCH)
    if now != "true":
        if now and not former:
            _write(_record(), WAS_OFF + "\n")
        elif mate_settings.is_taken_over(data_home()):
            _leave_undo_entry()
        return False
    _write(_record(), (WAS_ON if _is_set_by_user() else UNSET) + "\n")
    _leave_undo_entry()
    settings.put(SCHEMA, SWITCH, "false")
    if failed := is_switched_on():
        _remove_record()
    return not failed


def _is_set_by_user() -> bool:
    """Only dconf can tell a default from the same value."""
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        command = ["dconf", "read", settings.folder_of(SCHEMA) + SWITCH]
        return bool(subprocess.run(command, capture_output=True, timeout=_PATIENCE_S).stdout.strip())
    return False


def _leave_undo_entry(at_once: bool = False) -> None:
    unset = mate_settings.former_switch(data_home()) == UNSET
    script = _UNDO.format(put_back=f"reset {SCHEMA} {SWITCH}" if unset else f"set {SCHEMA} {SWITCH} true")
    sign_of_lumad = "-" if at_once else str(layout.SHIPPED)
    command = quoting.for_desktop("/bin/sh", "-c", script, "sh", sign_of_lumad, str(_record()), str(_entry()))
    _write(_entry(), _ENTRY.format(command=command))


def _write(path: Path, text: str) -> None:
    require_in_home(path)
    make_folder(path.parent)
    write_atomically(path, text.encode(errors="surrogateescape"))


def _remove_record() -> None:
    for path in (_entry(), _record()):
        if path.is_file():
            with failing_as(path, "written"):
                path.unlink()
            with contextlib.suppress(OSError):  # it has other files in it
                path.parent.rmdir()


def _record() -> Path:
    return mate_settings.record_path(data_home())


def _entry() -> Path:
    return config_home() / "autostart/lumad-mate.desktop"

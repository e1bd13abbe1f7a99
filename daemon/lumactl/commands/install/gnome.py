"""lumad's GNOME Shell extension: its files, and its entry in GNOME's settings."""

import ast
import json
from collections.abc import Set
from pathlib import Path

from jeepney import DBusAddress

from lumactl.commands.install.desktop_setup import DesktopSetup
from lumactl.commands.install.installed_files import InstalledFiles
from lumactl.commands.install.layout import SHIPPED, catalogues
from lumactl.commands.install.service_manager import ServiceManager
from lumad import api
from lumad.xdg import data_home
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.names import SHELL_NAME
from lumadrivers.desktop.gnome import EXTENSION_NAME, EXTENSION_UUID, settings
from lumadrivers.problems import translatable

ENABLE = f"gnome-extensions enable {EXTENSION_UUID}"
ALLOW_EXTENSIONS = "gsettings set org.gnome.shell disable-user-extensions false"

_SHIPPED = SHIPPED / "desktop/gnome"
_CAPTURE_FILES = ("frames.js", "sampler.js")
_SCHEMA = "org.gnome.shell"


class GnomeSetup(DesktopSetup):
    name, program, bus_name = "GNOME", "gnome-shell", SHELL_NAME
    caveat = translatable("For your rules, it then also learns which application has the focus.")
    needs_tray = False

    def files(self, capture: bool) -> dict[Path, bytes]:
        return extension_files(folder())

    def finish(self, capture: bool) -> None:
        _enable()
        _tell_of_extension(capture, is_running=False)

    def finish_under_package(self, capture: bool, manager: ServiceManager) -> None:
        _enable_and_mark()
        _tell_of_extension(capture, is_running=manager.has_owner(EXTENSION_NAME))

    def log_in(self) -> None:
        if not was_once_enabled():
            _enable_and_mark()

    def forget(self) -> None:
        """Take the extension out of the settings. The running shell then unloads it."""
        for key in ("enabled-extensions", "disabled-extensions"):
            if EXTENSION_UUID in (names := _listed(key)):
                settings.put(_SCHEMA, key, str([name for name in names if name != EXTENSION_UUID]))

    def earlier_answer(self, installed: Set[Path]) -> bool | None:
        return (folder() / "frames.js").exists() if folder() / "metadata.json" in installed else None

    def hand_over(self, installed: Set[Path]) -> tuple[dict[Path, bytes], set[Path]]:
        return {_mark(): b""} if folder() / "metadata.json" in installed else {}, _capture_paths()

    def tidy_up(self) -> None:
        installed = InstalledFiles()
        if left := installed.paths & _capture_paths():
            installed.change({}, dropped=left)


def folder() -> Path:
    return data_home() / "gnome-shell/extensions" / EXTENSION_UUID


def extension_files(place: Path) -> dict[Path, bytes]:
    """With the catalogues, which the shell looks for in the extension's own folder."""
    code = {place / path.name: path.read_bytes() for path in sorted(_SHIPPED.iterdir())}
    return code | {place / path.relative_to(SHIPPED): path.read_bytes() for path in catalogues().values()}


def running_version() -> int | None:
    """That of the shell on the session bus, such as 46."""
    shell = DBusAddress("/org/gnome/Shell", SHELL_NAME, SHELL_NAME)
    major = str(BlockingConnection(api.session_bus_address()).get(shell, "ShellVersion")).partition(".")[0]
    return int(major) if major.isdecimal() else None


def listed_versions() -> list[int]:
    return sorted(map(int, json.loads((_SHIPPED / "metadata.json").read_bytes())["shell-version"]))


def why_unlisted(version: int) -> str:
    """Empty if this GNOME loads the extension."""
    listed = listed_versions()
    return f"it is for GNOME {listed[0]} to {listed[-1]}, and this is GNOME {version}" * (
        version not in listed
    )


def is_enabled() -> bool:
    return EXTENSION_UUID in _listed("enabled-extensions") and not is_turned_off()


def is_turned_off() -> bool:
    """True if the user has switched the extension off in GNOME's Extensions."""
    return EXTENSION_UUID in _listed("disabled-extensions")


def are_all_turned_off() -> bool:
    return settings.get(_SCHEMA, "disable-user-extensions") == "true"


def was_once_enabled() -> bool:
    """Whether a login under the package has no more to do for the extension."""
    return _mark().exists()


def _enable() -> None:
    """Enable it in the settings, as the running shell refuses an extension that was not there at login."""
    enabled = _listed("enabled-extensions")
    if EXTENSION_UUID not in enabled and not is_turned_off():
        settings.put(_SCHEMA, "enabled-extensions", str([*enabled, EXTENSION_UUID]))


def _enable_and_mark() -> None:
    """It is marked as done, so that no login undoes a user who switches it off, in whatever way."""
    _enable()
    if is_enabled() or is_turned_off():
        InstalledFiles().change({_mark(): b""})


def _mark() -> Path:
    return data_home() / "lumad/extension-enabled"


def _capture_paths() -> set[Path]:
    """The files that the copy in the running shell may have yet to load, until the next login."""
    return {folder() / name for name in _CAPTURE_FILES}


def _tell_of_extension(capture: bool, is_running: bool) -> None:
    if why := why_unlisted(running_version() or listed_versions()[0]):
        print(f"lumad's GNOME Shell extension cannot run, as {why}. See `lumactl doctor`.")
        return
    does = "will read the screen's brightness" if capture else "will not read the screen"
    when = "" if is_running else ", which starts at your next login"
    print(f"On GNOME, lumad {does} through its Shell extension{when}.")
    if are_all_turned_off():
        print(f"All extensions are switched off, so run this first: {ALLOW_EXTENSIONS}")
    elif not is_enabled():
        cause = "You have switched it off" if is_turned_off() else "GNOME's settings are out of reach"
        print(f"{cause}, so run this after that login: {ENABLE}")


def _listed(key: str) -> list[str]:
    return list(ast.literal_eval(settings.get(_SCHEMA, key).removeprefix("@as ") or "[]"))

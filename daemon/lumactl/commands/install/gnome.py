"""lumad's GNOME Shell extension: its files, and its entry in GNOME's settings."""

import ast
import json
import os
import shutil
from pathlib import Path

from lumactl.commands.install.layout import SHIPPED
from lumad.xdg import data_home
from lumadrivers.desktop.gnome import EXTENSION_UUID, settings

ENABLE = f"gnome-extensions enable {EXTENSION_UUID}"
ALLOW_EXTENSIONS = "gsettings set org.gnome.shell disable-user-extensions false"
WHAT_ELSE_IS_READ = "For your rules, it then also learns which application has the focus."

_SHIPPED = SHIPPED / "desktop/gnome"
_CAPTURE_FILES = ("frames.js", "sampler.js")
_SCHEMA = "org.gnome.shell"


def folder() -> Path:
    return data_home() / "gnome-shell/extensions" / EXTENSION_UUID


def is_present() -> bool:
    """Whether this machine has GNOME Shell, even if another desktop runs now."""
    desktops = os.environ.get("XDG_CURRENT_DESKTOP", "").split(":")
    return "GNOME" in desktops or shutil.which("gnome-shell") is not None


def files() -> dict[Path, bytes]:
    return {folder() / path.name: path.read_bytes() for path in sorted(_SHIPPED.iterdir())}


def capture_paths() -> set[Path]:
    """The files that a running extension may have yet to load."""
    return {folder() / name for name in _CAPTURE_FILES}


def shell_versions() -> list[str]:
    return list(json.loads((_SHIPPED / "metadata.json").read_bytes())["shell-version"])


def is_enabled() -> bool:
    return EXTENSION_UUID in _listed("enabled-extensions") and not is_turned_off()


def is_turned_off() -> bool:
    """True if the user has switched the extension off in GNOME's Extensions."""
    return EXTENSION_UUID in _listed("disabled-extensions")


def are_all_turned_off() -> bool:
    return settings.get(_SCHEMA, "disable-user-extensions") == "true"


def enable() -> None:
    """Enable it in the settings, as the running shell refuses an extension that was not there at login."""
    enabled = _listed("enabled-extensions")
    if EXTENSION_UUID not in enabled and not is_turned_off():
        settings.put(_SCHEMA, "enabled-extensions", str([*enabled, EXTENSION_UUID]))


def forget() -> None:
    """Take the extension out of the settings. The running shell then unloads it."""
    for key in ("enabled-extensions", "disabled-extensions"):
        if EXTENSION_UUID in (names := _listed(key)):
            settings.put(_SCHEMA, key, str([name for name in names if name != EXTENSION_UUID]))


def _listed(key: str) -> list[str]:
    return list(ast.literal_eval(settings.get(_SCHEMA, key).removeprefix("@as ") or "[]"))

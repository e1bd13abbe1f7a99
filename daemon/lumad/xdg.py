"""The user's XDG folders. Internal."""

import os
import re
from pathlib import Path


def xdg_home(variable: str, default: str) -> Path:
    """A relative path in an XDG variable is invalid, and is passed over."""
    path = Path(os.environ.get(variable, ""))
    return path if path.is_absolute() else Path.home() / default


def state_folder() -> Path:
    return xdg_home("XDG_STATE_HOME", ".local/state") / "lumad"


def runtime_folder() -> Path:
    return Path(os.environ.get("XDG_RUNTIME_DIR") or f"/run/user/{os.getuid()}")


def config_home() -> Path:
    return xdg_home("XDG_CONFIG_HOME", ".config")


def data_home() -> Path:
    return xdg_home("XDG_DATA_HOME", ".local/share")


def without_home(text: str) -> str:
    """Write the home folder as `~`, since its name is the user's."""
    return re.sub(rf"(?<![\w/]){re.escape(str(Path.home()))}(?=/)", "~", text)

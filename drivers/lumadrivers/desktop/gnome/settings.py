"""GNOME's settings, through the `gsettings` command: the library behind it would need a compiler."""

import subprocess

POWER_SCHEMA = "org.gnome.settings-daemon.plugins.power"

_PATIENCE_S = 5.0


def get(schema: str, key: str) -> str:
    """The value as GVariant text. It is empty where there is no such setting."""
    return _gsettings("get", schema, key)


def put(schema: str, key: str, value: str) -> None:
    """A failure shows only when the setting is read back."""
    _gsettings("set", schema, key, value)


def _gsettings(*words: str) -> str:
    try:
        done = subprocess.run(["gsettings", *words], capture_output=True, timeout=_PATIENCE_S)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace").strip()

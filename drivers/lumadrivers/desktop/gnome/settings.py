"""GNOME's settings, through the `gsettings` command: the library behind it would need a compiler."""

import subprocess

from jeepney import MatchRule

POWER_SCHEMA = "org.gnome.settings-daemon.plugins.power"

_PATIENCE_S = 5.0


def get(schema: str, key: str) -> str:
    """The value as GVariant text. It is empty where there is no such setting."""
    return _gsettings("get", schema, key)


def get_all(schema: str) -> dict[str, str]:
    lines = (line.split(" ", 2) for line in _gsettings("list-recursively", schema).splitlines())
    return {words[1]: words[2] for words in lines if len(words) == 3}


def change_rule(schema: str) -> MatchRule:
    """For dconf's `Notify`, whose first value is the path of the changed key or folder."""
    rule = MatchRule(type="signal", interface="ca.desrt.dconf.Writer", member="Notify")
    rule.add_arg_condition(0, folder_of(schema), "path")
    return rule


def folder_of(schema: str) -> str:
    return f"/{schema.replace('.', '/')}/"


def reset(schema: str, key: str) -> None:
    _gsettings("reset", schema, key)


def put(schema: str, key: str, value: str) -> None:
    """A failure shows only when the setting is read back."""
    _gsettings("set", schema, key, value)


def _gsettings(*words: str) -> str:
    try:
        done = subprocess.run(["gsettings", *words], capture_output=True, timeout=_PATIENCE_S)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode(errors="replace").strip()

"""Settings and spans of time in a person's words, for the rows and for their forms."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from lumactl.gui.widgets.form import Field, number_or_text
from lumactl.live import words
from lumad import language
from lumad.language import _, ngettext, pgettext
from lumad.settings import CEILING, CURVE, IN_PRESETS, MODE, TEMPERATURE, Setting

AS_IT_IS = _("Leave as it is")
_LABELS = {
    CEILING.name: _("Brightness"),
    TEMPERATURE.name: _("Warmth"),
    MODE.name: _("Mode"),
    CURVE.name: _("Curve of the greys"),
}
_VALUES = {
    CEILING.name: pgettext("what is set", "the brightness to {value}"),
    TEMPERATURE.name: pgettext("what is set", "the warmth to {value}"),
    MODE.name: pgettext("what is set", "the mode to “{value}”"),
    CURVE.name: pgettext("what is set", "the greys to {value}"),
}
_NATIVE = {
    TEMPERATURE.name: pgettext("what is set", "the warmth to neutral"),
    CURVE.name: pgettext("what is set", "the greys to the display's own"),
}


def all_of(parts: Sequence[str]) -> str:
    return _joined(parts, pgettext("list", "{first} and {last}"))


def any_of(parts: Sequence[str]) -> str:
    return _joined(parts, pgettext("list", "{first} or {last}"))


def _joined(parts: Sequence[str], pattern: str) -> str:
    return pattern.format(first=", ".join(parts[:-1]), last=parts[-1]) if len(parts) > 1 else "".join(parts)


def duration(seconds: float) -> str:
    hours, minutes, rest = round(seconds) // 3600, round(seconds) % 3600 // 60, round(seconds) % 60
    parts = (
        (hours, ngettext("{count} hour", "{count} hours", hours)),
        (minutes, ngettext("{count} minute", "{count} minutes", minutes)),
        (rest, ngettext("{count} second", "{count} seconds", rest)),
    )
    return all_of([pattern.format(count=count) for count, pattern in parts if count])


def percent(share: float) -> str:
    return _("{number} %").format(number=language.number(f"{100 * share:.3g}"))


def settings(by_name: Mapping[str, object]) -> str:
    """Such as `the brightness to 40 cd/m² and the warmth to 3400 K`."""
    return all_of([_setting(each, by_name[each.name]) for each in IN_PRESETS if each.name in by_name])


def _setting(setting: Setting[Any], value: object) -> str:
    if setting.name in _NATIVE and value == setting.default:
        return _NATIVE[setting.name]
    return _VALUES.get(setting.name, f"{setting.noun}: {{value}}").format(value=_value(setting, value))


def _value(setting: Setting[Any], value: Any) -> str:
    worders: dict[str, Any] = {
        CEILING.name: language.nits,
        TEMPERATURE.name: words.warmth,
        MODE.name: words.mode,
        CURVE.name: words.curve,
    }
    return str(worders.get(setting.name, setting.spell)(value))


def setting_field(setting: Setting[Any], choices: Mapping[str, object]) -> Field:
    """`choices` come before the values that the setting offers."""
    offers = {_value(setting, value): setting.spell(value) for value in setting.offers}
    read = number_or_text if setting.unit else str if setting.hint else None
    label = _LABELS.get(setting.name, setting.label)
    return Field(setting.key, label, {**choices, **offers}, read, unit=setting.unit)


def read_duration(text: str) -> str:
    """The lists spell their units out, so people type them so too."""
    text = re.sub(r"(?i)(?<![a-z])(?:(m)in|(h)our|(s)e[ck])[a-z]*\.?", r"\1\2\3", text)
    return text.replace(" and ", " ")

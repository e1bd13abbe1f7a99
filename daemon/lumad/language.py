"""The user's language, for the window, the tray and notifications. Commands and logs stay in English."""

import contextlib
import gettext
import itertools
import locale
import os
import re
import string
import struct
import time
from pathlib import Path

from lumad.wording import printable, rounded_nits

FOLDER = Path(__file__).parent / "data/locale"
_SOON_S = 20 * 3600  # within which a time needs no date


def _open() -> tuple[str, gettext.NullTranslations]:
    """English has no catalogue, so gettext would pass it over for a language that the user likes less."""
    names = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "C")
    wanted = list(itertools.takewhile(lambda name: not re.match("en(?![a-z])", name), names.split(":")))
    with contextlib.suppress(OSError, ValueError, LookupError, struct.error):
        if path := gettext.find("lumad", FOLDER, wanted):
            return Path(path).parents[1].name, gettext.translation("lumad", FOLDER, wanted)
    return "en", gettext.NullTranslations()


LANGUAGE, _catalogue = _open()
for _category in (locale.LC_NUMERIC, locale.LC_TIME):
    with contextlib.suppress(locale.Error):  # a locale that is not installed
        locale.setlocale(_category, "")


def translated(text: str) -> str:
    """Call it `_` for a literal, which is then extracted. Any other text was marked as `translatable`."""
    return _checked(text and _catalogue.gettext(text), text)


_ = translated


def pgettext(context: str, text: str) -> str:
    return _checked(_catalogue.pgettext(context, text), text)


def ngettext(one: str, many: str, count: int) -> str:
    return _checked(_catalogue.ngettext(one, many, count), one if count == 1 else many, one, many)


def fields(text: str) -> set[tuple[str | None, ...]] | None:
    """What `format` would fill in, or None if its braces are broken."""
    try:
        return {part[1:] for part in string.Formatter().parse(text) if part[1] is not None}
    except ValueError:
        return None


def _checked(translation: str, english: str, *other_forms: str) -> str:
    """A translation with other fields would lose a fact, or raise an error in `format`."""
    fits = translation == english or fields(translation) in map(fields, (english, *other_forms))
    return translation if fits else english


def number(digits: str) -> str:
    """A number that Python has formatted, with the locale's decimal sign."""
    return digits.replace(".", locale.localeconv()["decimal_point"])


def nits(least: float, most: float | None = None) -> str:
    """Such as `120 cd/m²`, or `80 to 200 cd/m²`."""
    low, high = (number(rounded_nits(each)) for each in (least, least if most is None else most))
    return f"{low} cd/m²" if low == high else _("{low} to {high} cd/m²").format(low=low, high=high)


def clock(seconds: float) -> str:
    """The time of day as the locale writes it, without the seconds."""
    pattern = locale.nl_langinfo(locale.T_FMT).replace("%T", "%H:%M:%S")
    pattern = pattern.replace("%r", locale.nl_langinfo(locale.T_FMT_AMPM) or "%I:%M:%S %p")
    return time.strftime(re.sub(r"[:.]%O?S| ?%Z", "", pattern), time.localtime(seconds))


def date(seconds: float) -> str:
    has_locale = locale.setlocale(locale.LC_TIME).partition(".")[0] != "C"
    return time.strftime("%x" if has_locale else "%Y-%m-%d", time.localtime(seconds))


def time_ahead(seconds: float) -> str:
    """With the date only where the time alone would be unclear."""
    return clock(seconds) if seconds - time.time() < _SOON_S else f"{date(seconds)} {clock(seconds)}"


def display_name(label: str | None, internal: bool, model: str) -> str:
    return printable(label or (_("Built-in display") if internal else model))

"""The catalogues, and a made-up language that is longer than German."""

import re

from babel.messages.pofile import read_po

from rig.common import CHECKOUT

CATALOGUES = sorted((CHECKOUT / "po").glob("*.po"))
TEMPLATE = CHECKOUT / "po/lumad.pot"
FIELD = re.compile(r"(\{[^{}]*\})")

# What reads the same in every language: units, standards, inputs, time zones, paths and spans of time.
_NEUTRAL = re.compile(
    r"cd/m²|\b(lumad|lux|K|sRGB|Gamma|DICOM|GSDF|HDR|HDMI|DisplayPort|VGA|DVI|USB-C|Ctrl\+\w+)\b"
    r"|^[\w' -]+ \((Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific)\)$"
    r"|~?/\S+|\d ?[hms]\b"
)


def messages(path):
    with path.open("rb") as file:
        return [each for each in read_po(file, abort_invalid=True) if each.id]


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def long_language():
    """All words stand between « and », and what fills a field stands outside. It is two fifths longer."""

    def longer(text):
        padding = " ".join(re.findall(".{1,6}", "x" * max(3, len(FIELD.sub("", text)) * 2 // 5 - 2)))
        return "«" + FIELD.sub(r"»\1«", text) + f" {padding}»"

    for each in messages(TEMPLATE):
        texts = tuple(map(longer, forms(each.id)))
        yield each.context, each.id, texts if each.pluralizable else texts[0]


def is_untranslated(text, names):
    """In the long language. `names` are those that the user or a monitor has given."""
    rest = re.sub("«[^«»]*»", " ", text)
    for name in names:
        rest = rest.replace(name, " ")
    return bool(re.search("[A-Za-z]{2}", _NEUTRAL.sub(" ", rest)))

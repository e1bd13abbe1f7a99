"""A latitude or a longitude, as people write it."""

import re
from typing import NamedTuple

from lumad.values import InvalidValue
from lumad.wording import quote

_MOST_CHARACTERS = 60
_MARKS = str.maketrans(
    {
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
        **dict.fromkeys("\u00ba\u02da", "°"),
        **dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'"),
        **dict.fromkeys("\u2033\u201c\u201d", '"'),
    }
)
_SIDE = r"n(?:orth)?|s(?:outh)?|e(?:ast)?|w(?:est)?"
_NUMBER = r"[0-9]{1,3}(?:[.,][0-9]*)?|[.,][0-9]+"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+])? ?(?P<degrees>{_NUMBER}) ?(?P<mark>°|deg(?:rees?)?|:)? ?"
    rf"(?:(?<![0-9.,])(?P<minutes>{_NUMBER}) ?[':]? ?"
    rf"(?:(?<![0-9.,])(?P<seconds>{_NUMBER}) ?(?:\"|'')?)?)? ?(?P<after>{_SIDE})?"
)


class Axis(NamedTuple):
    name: str
    most_degrees: int
    sides: str  # the positive one first
    example: str

    def parse(self, value: object) -> float:
        """Return degrees north, or east."""
        # A quote inside the quotes would let the rest of the place into a bug report.
        shown = quote(str(value).replace('"', "\u2033"))
        degrees, side = _angle(value) if isinstance(value, str) else (value, "")
        if side not in self.sides:
            other, sides = LONGITUDE if self is LATITUDE else LATITUDE, " or ".join(self.sides.upper())
            raise InvalidValue(f"{shown} is a {other.name}, as a {self.name} has {sides}")
        most = self.most_degrees
        if isinstance(degrees, bool) or not isinstance(degrees, int | float) or not abs(degrees) <= most:
            raise InvalidValue(
                f'{shown} is not a number from -{most} to {most}, or one {self.name} such as "{self.example}"'
            )
        return float(degrees)


LATITUDE = Axis("latitude", 90, "ns", "52.5 N")
LONGITUDE = Axis("longitude", 180, "ew", "13.4 E")


def _angle(text: str) -> tuple[float | None, str]:
    """Return the degrees with their sign, or None for no angle, and the letter of the side if it has one."""
    plain = " ".join(text.lower().translate(_MARKS).split())
    if len(plain) > _MOST_CHARACTERS or not (found := _ANGLE.fullmatch(plain)):
        return None, ""
    side, sign = (found["before"] or found["after"] or "")[:1], found["sign"]
    parts = [each.replace(",", ".") for each in found.group("degrees", "minutes", "seconds") if each]
    negative = side in ("s", "w") if side else sign == "-"
    contradicts = (found["before"] and found["after"]) or (sign and (sign == "-") != negative)
    # Two bare numbers may as well be a latitude and a longitude.
    is_pair = any("." in each for each in parts[:-1]) or (len(parts) > 1 and not (side or found["mark"]))
    if contradicts or is_pair or any(float(each) >= 60 for each in parts[1:]):
        return None, ""
    degrees = sum(float(each) / 60**number for number, each in enumerate(parts))
    return -degrees if negative else degrees, side

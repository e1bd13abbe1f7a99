"""One display's test: what was read, each check against its limit, and what is kept of it."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any

from lumactl.calibration.readings import Reading
from lumactl.calibration.verification import (
    ADVISED_AMBIENT_RATIO,
    DISCLAIMER,
    MOST_AMBIENT_RATIO,
    Verification,
    summary,
)
from lumactl.qa import colours
from lumactl.qa.colours import Uv
from lumactl.qa.uniformity import LIGHT, Field
from lumad.qa.conditions import Conditions
from lumad.qa.history import Record
from lumad.qa.limits import LOOSENED, MOST_SPREAD, SHIPPED, Limits, loosened

DELTA = "Δu\N{PRIME}v\N{PRIME}"

_UNKNOWN = dict.fromkeys(("ceiling", "temperature", "calibration", "contrast"))


@dataclass(frozen=True)
class White:
    """Of another display, for the comparison."""

    display: str
    nits: float
    colour: Uv | None


@dataclass(frozen=True)
class Check:
    name: str
    value: str  # with its limit
    failure: str = ""
    _: KW_ONLY
    # The same in parts, for the window to word.
    kind: str
    figure: str = ""  # empty if it was not tested
    least: str = ""
    most: str = ""
    subject: str = ""  # a grey level, or another display


@dataclass(frozen=True)
class Result:
    response: Verification
    greys: Sequence[Reading] = ()  # with their colours, where those were read
    limits: Limits | None = None
    fields: Sequence[Field] = ()
    others: Sequence[White] = ()
    conditions: Conditions | None = None  # a file does not tell them

    @property
    def loosened(self) -> list[str]:
        """By the command, or by a config that has changed a shipped class."""
        if self.limits is None:
            return []
        return loosened(SHIPPED.get(self.limits.name, self.limits), self._used_limits)

    @property
    def use(self) -> str:
        """The name of the class, if any. Under a loosened limit, it is not that class."""
        return self.limits.name + LOOSENED * bool(self.loosened) if self.limits else ""

    @property
    def setting(self) -> list[tuple[str, str]]:
        """What was tested, for people."""
        if self.conditions:
            return self.conditions.rows()
        return [("Curve", "gsdf is the target; the file does not tell how the display was set")]

    @property
    def notes(self) -> list[str]:
        """What a reader must know, but fails nothing."""
        notes = []
        if self.limits and self.loosened:
            notes.append(f"this is no pass of the class {self.limits.name}: {', '.join(self.loosened)}")
        if self.has_much_ambient:
            notes.append("the ambient light is over a quarter of black, which is more than is advised")
        if self.lacks_ambient:
            notes.append("no ambient light is counted; it is advised to stay under a quarter of black")
        return notes

    @property
    def has_much_ambient(self) -> bool:
        response = self.response
        return not response.ambient_failure and (response.ambient_ratio or 0) > ADVISED_AMBIENT_RATIO

    @property
    def lacks_ambient(self) -> bool:
        return bool(self.limits and not self.response.ambient)

    @property
    def colour_error(self) -> float | None:
        return colours.widest(map(colours.uv_of, self.greys))

    @property
    def white_colour(self) -> Uv | None:
        return colours.uv_of(self.greys[-1]) if self.greys else None

    @property
    def checks(self) -> list[Check]:
        return [*self._response_checks(), *self._uniformity_checks(), *self._comparisons()]

    @property
    def failures(self) -> list[str]:
        return [each.failure for each in self.checks if each.failure]

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def verdict(self) -> str:
        return "fail" if not self.passed else "within loosened limits" if self.loosened else "pass"

    def as_json(self) -> dict[str, Any]:
        """The keys of a class and of the uniformity are there only if those were asked for."""
        found = {**asdict(self.response), "passed": self.passed, "failures": self.failures}
        found |= asdict(self.conditions) if self.conditions else _UNKNOWN
        if self.limits:
            compared = [
                {"display": each.display, "white": each.nits, "difference": apart, "colour": colour}
                for each, apart, colour in self._differences()
            ]
            found |= {"class": self.use, "limits": self._used_limits, "loosened": self.loosened}
            found |= {"colour_error": self.colour_error, "compared": compared}
        if self.fields:
            found["uniformity"] = list(map(asdict, self.fields))
        return found | {"notes": self.notes, "note": DISCLAIMER}

    def as_record(self, made_s: float) -> Record:
        """The first six keys are those that every release has stored."""
        kept = {key: getattr(self.response, key) for key in ("limit", "contrast_error", "white", "black")}
        more = {
            "curve": self.response.curve,
            "ambient": self.response.ambient,
            "class": self.use or None,
            "loosened": self.loosened or None,
            "colour_error": self.colour_error,
            "white_colour": self.white_colour,
            "spread": max((each.spread for each in self.fields), default=None),
            "uniformity": {each.level: each.luminances for each in self.fields} or None,
            "failures": self.failures or None,
        }
        given = {key: value for key, value in more.items() if value is not None}
        given |= asdict(self.conditions) if self.conditions else {}
        return {"made_s": made_s, "passed": self.passed, **kept, **given}

    @property
    def _used_limits(self) -> dict[str, float | None]:
        used = asdict(replace(self.limits or Limits(""), contrast=self.response.limit))
        return {key: value for key, value in used.items() if key != "name"}

    def _response_checks(self) -> Iterator[Check]:
        response, limits = self.response, self.limits or Limits("")
        contrast, white, black, ratio, ambient = summary(response)
        figure, most = f"{response.contrast_error:.1%}", f"{100 * response.limit:.3g}%"
        yield Check(*contrast, response.contrast_failure, kind="contrast", figure=figure, most=most)
        yield _at_least("white", *white, response.white, limits.white, f"white is {response.white:.1f} cd/m²")
        yield _at_least("black", *black, round(response.black, 3), limits.black, f"black is {black[1]}")
        said = f"the luminance ratio is {response.ratio or 0:.1f}"
        yield _at_least("ratio", *ratio, response.ratio, limits.ratio, said)
        figure = "∞" if response.ambient_ratio is None else f"{response.ambient_ratio:.2f}"
        most = f"{MOST_AMBIENT_RATIO:.2f}"
        yield Check(*ambient, response.ambient_failure, kind="ambient", figure=figure, most=most)
        name, said = "Colour of the greys", "the greys differ in colour"
        if limits.colour and self.colour_error is None:
            yield Check(name, "not tested, as no colours were read", kind="grey colour")
        elif limits.colour:
            yield from _colour("grey colour", name, self.colour_error, limits.colour, said)

    def _uniformity_checks(self) -> Iterator[Check]:
        limit = self.limits.uniformity if self.limits else MOST_SPREAD
        if self.limits and not self.fields:
            yield Check("Uniformity", "not tested", kind="uniformity")
        for each in self.fields:
            figure, most, level = f"{each.spread:.1%}", f"{limit:.0%}", str(each.level)
            failure = f"grey {level} spreads by {figure}, and must stay under {most}" * (each.spread >= limit)
            name, value = f"Spread of grey {level}", f"{figure} (limit {most})"
            yield Check(name, value, failure, kind="spread", figure=figure, most=most, subject=level)
        name, said = "Colour across the screen", "the places differ in colour"
        for each in (each for each in self.fields if each.level == LIGHT):
            yield from _colour("place colour", name, each.colour, (self.limits or Limits("")).colour, said)

    def _comparisons(self) -> Iterator[Check]:
        limits = self.limits or Limits("")
        for other, apart, colour in self._differences():
            figure, most, failure, who = f"{apart:.1%}", "", "", other.display
            if limits.between is not None:
                most = f"{limits.between:.0%}"
                failure = f"white differs from that of {who} by {figure}" * (apart > limits.between)
            name, value = f"White against {who}", f"{figure} apart" + f" (limit {most})" * bool(most)
            yield Check(name, value, failure, kind="other white", figure=figure, most=most, subject=who)
            differs = f"white differs in colour from that of {who}"
            yield from _colour("other colour", f"Colour against {who}", colour, limits.colour, differs, who)

    def _differences(self) -> Iterator[tuple[White, float, float | None]]:
        for other in self.others:
            low, high = sorted((other.nits, self.response.white))
            yield other, high / max(low, 1e-9) - 1, colours.widest((other.colour, self.white_colour))


@dataclass(frozen=True)
class Tested:
    """A result, with all that its report needs."""

    display: str
    source: str  # of the readings
    result: Result
    made_s: float
    earlier: Sequence[Record] = ()
    visual_checks: Sequence[Record] = ()
    calibration: str = ""  # in words, if the result is only the check at the end of that calibration

    @property
    def curve_in_force(self) -> str:
        """Of a calibration, whose check has shown the GSDF whatever the display's curve is."""
        curve = self.result.conditions.curve if self.result.conditions else "native"
        then = "" if curve == "gsdf" else ", so it does not show the GSDF"
        return f"the display's curve is {curve}{then}. The check of a calibration is no routine test"


def _at_least(kind: str, name: str, text: str, value: float | None, least: float | None, said: str) -> Check:
    """A value of None is infinite."""
    figure = "∞" if value is None else text
    if not least:
        return Check(name, text, kind=kind, figure=figure)
    failure = f"{said}, and must be at least {least:g}" * (value is not None and value < least)
    return Check(name, f"{text} (at least {least:g})", failure, kind=kind, figure=figure, least=f"{least:g}")


def _colour(
    kind: str, name: str, distance: float | None, most: float | None, said: str, subject: str = ""
) -> Iterator[Check]:
    if distance is not None and most:
        figure, limit = f"{DELTA} {distance:.4f}", f"{most:.3f}"
        value, failure = f"{figure} (limit {limit})", f"{said} by {figure}" * (distance >= most)
        yield Check(name, value, failure, kind=kind, figure=figure, most=limit, subject=subject)

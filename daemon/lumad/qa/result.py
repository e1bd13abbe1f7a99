"""One display's test: what was read, each check against its limit, and what is kept of it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from lumad.calibration.readings import Reading
from lumad.calibration.verification import DISCLAIMER, Verification, summary
from lumad.qa import colours
from lumad.qa.colours import Uv
from lumad.qa.limits import MOST_SPREAD, Limits
from lumad.qa.uniformity import LIGHT, Field

DELTA = "Δu\N{PRIME}v\N{PRIME}"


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


@dataclass(frozen=True)
class Result:
    response: Verification
    greys: Sequence[Reading] = ()  # with their colours, where those were read
    limits: Limits | None = None
    fields: Sequence[Field] = ()
    others: Sequence[White] = ()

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

    def as_json(self) -> dict[str, Any]:
        """The keys of a class and of the uniformity are there only if those were asked for."""
        found = {**asdict(self.response), "passed": self.passed, "failures": self.failures}
        if self.limits:
            compared = [
                {"display": each.display, "white": each.nits, "difference": apart, "colour": colour}
                for each, apart, colour in self._differences()
            ]
            limits = {key: value for key, value in asdict(self.limits).items() if key != "name"}
            found |= {"class": self.limits.name, "limits": limits | {"contrast": self.response.limit}}
            found |= {"colour_error": self.colour_error, "compared": compared}
        if self.fields:
            found["uniformity"] = list(map(asdict, self.fields))
        return found | {"note": DISCLAIMER}

    def as_record(self, made_s: float, ceiling_nits: float | None) -> dict[str, Any]:
        """The first six keys are those that every release has stored."""
        kept = {key: getattr(self.response, key) for key in ("limit", "contrast_error", "white", "black")}
        more = {
            "class": self.limits and self.limits.name,
            "ceiling": ceiling_nits,
            "colour_error": self.colour_error,
            "white_colour": self.white_colour,
            "spread": max((each.spread for each in self.fields), default=None),
            "uniformity": {each.level: each.luminances for each in self.fields} or None,
            "failures": self.failures or None,
        }
        given = {key: value for key, value in more.items() if value is not None}
        return {"made_s": made_s, "passed": self.passed, **kept, **given}

    def _response_checks(self) -> Iterator[Check]:
        response, limits = self.response, self.limits or Limits("")
        contrast, white, black, ratio, ambient = summary(response)
        yield Check(*contrast, response.contrast_failure)
        yield _at_least(*white, response.white, limits.white, f"white is {response.white:.1f} cd/m²")
        yield Check(*black)
        yield _at_least(
            *ratio, response.ratio, limits.ratio, f"the luminance ratio is {response.ratio or 0:.1f}"
        )
        yield Check(*ambient, response.ambient_failure)
        if limits.colour and self.colour_error is None:
            yield Check("Colour of the greys", "not tested, as no colours were read")
        elif limits.colour:
            yield from _colour(
                "Colour of the greys", self.colour_error, limits.colour, "the greys differ in colour"
            )

    def _uniformity_checks(self) -> Iterator[Check]:
        limit = self.limits.uniformity if self.limits else MOST_SPREAD
        for each in self.fields:
            failure = f"grey {each.level} spreads by {each.spread:.1%}, and must stay under {limit:.0%}"
            value = f"{each.spread:.1%} (limit {limit:.0%})"
            yield Check(f"Spread of grey {each.level}", value, failure * (each.spread >= limit))
        most = self.limits.colour if self.limits else None
        for each in (each for each in self.fields if each.level == LIGHT):
            yield from _colour("Colour across the screen", each.colour, most, "the places differ in colour")

    def _comparisons(self) -> Iterator[Check]:
        limits = self.limits or Limits("")
        for other, apart, colour in self._differences():
            value, failure = f"{apart:.1%} apart", ""
            if limits.between is not None:
                value += f" (limit {limits.between:.0%})"
                failure = f"white differs from that of {other.display} by {apart:.1%}" * (
                    apart > limits.between
                )
            yield Check(f"White against {other.display}", value, failure)
            differs = f"white differs in colour from that of {other.display}"
            yield from _colour(f"Colour against {other.display}", colour, limits.colour, differs)

    def _differences(self) -> Iterator[tuple[White, float, float | None]]:
        for other in self.others:
            low, high = sorted((other.nits, self.response.white))
            yield other, high / max(low, 1e-9) - 1, colours.widest((other.colour, self.white_colour))


Record = dict[str, Any]  # a test as it is stored. That of an earlier release has only six keys


@dataclass(frozen=True)
class Tested:
    """A result, with all that its report needs."""

    display: str
    source: str  # of the readings
    result: Result
    made_s: float
    earlier: Sequence[Record] = ()
    visual_checks: Sequence[Record] = ()


def _at_least(name: str, text: str, value: float | None, least: float | None, said: str) -> Check:
    """A value of None is infinite."""
    if least is None:
        return Check(name, text)
    failed = value is not None and value < least
    return Check(name, f"{text} (at least {least:g})", f"{said}, and must be at least {least:g}" * failed)


def _colour(name: str, distance: float | None, most: float | None, said: str) -> Iterator[Check]:
    if distance is not None and most:
        value = f"{DELTA} {distance:.4f}"
        yield Check(name, f"{value} (limit {most:.3f})", f"{said} by {value}" * (distance >= most))

"""What a display's stored tests say: which of them count, and which failure still stands.

A test of an earlier release names no curve. It was judged against the GSDF, whatever the display showed.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lumad.qa import visual
from lumad.qa.limits import CALIBRATION_CONTRAST, LOOSENED, SHIPPED, Limits, loosened
from lumad.wording import local_time

Record = dict[str, Any]


def is_routine(test: Record) -> bool:
    """An earlier release stored a calibration's own check as a test, which only its limit gives away."""
    return (
        "curve" in test or "class" in test or (test["limit"], test["passed"]) != (CALIBRATION_CONTRAST, True)
    )


def class_of(test: Record) -> str:
    """Empty if it had none."""
    return str(test.get("class", "")).removesuffix(LOOSENED)


def loosened_in(test: Record) -> list[str]:
    """The class's limits that it was not held to. An earlier release's figures show only some of them."""
    if "curve" in test or (own := SHIPPED.get(class_of(test))) is None:
        return _words(test, "loosened")
    ratio = test["white"] / max(test["black"], 1e-9)
    reached = {"white": test["white"], "ratio": ratio, "colour": test.get("colour_error")}
    reached |= {"uniformity": test.get("spread")}
    passed = {
        key: value for key, value in reached.items() if test["passed"] and isinstance(value, int | float)
    }
    return loosened(own, {**passed, "contrast": test["limit"]})


def conditions_in(test: Record) -> Record:
    """A file does not tell how the display was set, so its test has those of the day that it was stored."""
    return filed if isinstance(filed := test.get("filed_under"), dict) else test


def holds_for(test: Record, present: Mapping[str, Any]) -> bool:
    """Whether it speaks for a display under these conditions. One that is left out may be anything.

    A calibration keeps its curve at any ceiling and temperature, so only a class's limits depend on those.
    """
    had, keys = conditions_in(test), ["calibration"]
    if had is test:
        keys += ["curve", *["ceiling", "temperature"] * ("class" in test)]
    if None not in (had.get("contrast"), present.get("contrast")):
        keys.append("contrast")
    known = keys if "curve" in test else []
    return is_routine(test) and all(had.get(key) == present[key] for key in known if key in present)


def failures(tests: Sequence[Record], visual_checks: Sequence[Record]) -> Iterator[str]:
    """A failure stands until a pass that did not need a wider limit."""
    least_limit = float("inf")  # of the later passes
    for test in filter(is_routine, reversed(tests)):
        if not test["passed"]:
            if least_limit > test["limit"]:
                kind = "test" if "curve" in test else "test against the GSDF"
                yield _failed(kind, test, _words(test, "failures"))
            break
        if not loosened_in(test):
            least_limit = min(least_limit, 0 if "class" in test else test["limit"])
        if least_limit <= Limits("").contrast:
            break
    if visual_checks and not (check := visual_checks[-1])["passed"]:
        yield _failed("visual check", check, visual.failures(check["answers"]))


def _failed(kind: str, test: Record, causes: Sequence[str]) -> str:
    return ": ".join([f"it has failed its {kind} of {local_time(test['made_s'])[:10]}", *causes[:1]])


def _words(test: Record, key: str) -> list[str]:
    """The store checks only a test's figures."""
    return list(map(str, test[key])) if isinstance(test.get(key), list) else []

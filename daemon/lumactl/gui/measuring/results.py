"""A test's checks and conditions, in a person's words, and what to do about a failure."""

import math
from collections.abc import Iterator

from lumactl.gui.measuring.advice import Advice, Step
from lumactl.live import words
from lumactl.live.mirror import Status
from lumactl.qa.result import Check, Result
from lumad import language
from lumad.language import _, number, pgettext
from lumad.qa.conditions import Conditions
from lumad.qa.limits import Limits

_HEADROOM = 1.05  # over a least white, or the meter's noise alone could fail it
_CLASSES = {
    "diagnostic": pgettext("class of use", "Diagnostic"),
    "mammography": pgettext("class of use", "Mammography"),
    "review": pgettext("class of use", "Review"),
}
_CHECKS = {
    "contrast": _("Worst contrast error"),
    "white": _("White"),
    "black": _("Black"),
    "ratio": _("Luminance ratio"),
    "ambient": _("Ambient ratio"),
    "grey colour": _("Colour of the greys"),
    "uniformity": _("Uniformity"),
    "place colour": _("Colour across the screen"),
}


def class_name(name: str) -> str:
    return _CLASSES.get(name, name)


def verdict(result: Result) -> str:
    if not result.limits:
        curve = words.curve(result.response.curve)
        if result.passed:
            return _("Passed against {curve}").format(curve=curve)
        return _("Failed against {curve}").format(curve=curve)
    name = class_name(result.limits.name)
    if not result.passed:
        return _("Failed for the class {name}").format(name=name)
    if result.loosened:
        return _("Within your loosened limits, which is no pass of the class {name}").format(name=name)
    return _("Passed for the class {name}").format(name=name)


def conditions(setting: Conditions) -> list[tuple[str, str]]:
    made = _("None") if setting.calibration is None else language.date(setting.calibration)
    return [
        (_("Curve"), words.curve(setting.curve)),
        (_("Brightness"), language.nits(setting.ceiling)),
        (_("Warmth"), words.warmth(setting.temperature)),
        *[(words.control("contrast"), f"{setting.contrast} %")] * (setting.contrast is not None),
        (_("Calibration"), made),
    ]


def name_of(check: Check) -> str:
    match check.kind:
        case "spread":
            return _("Spread of grey {level}").format(level=check.subject)
        case "other white":
            return _("White against {name}").format(name=check.subject)
        case "other colour":
            return _("Colour against {name}").format(name=check.subject)
    return _CHECKS[check.kind]


def value_of(check: Check) -> str:
    figure = number(check.figure)
    if check.least:
        return _("{figure} (at least {limit})").format(figure=figure, limit=number(check.least))
    if check.most:
        return _("{figure} (limit {limit})").format(figure=figure, limit=number(check.most))
    return figure or _("Not tested")


def notes(result: Result) -> Iterator[str]:
    if result.has_much_ambient:
        yield _("The ambient light is over a quarter of black, which is more than is advised.")
    if result.lacks_ambient:
        yield _("No ambient light is counted. It is advised to stay under a quarter of black.")


def passing_white(result: Result) -> float:
    return math.ceil(_HEADROOM * (result.limits.white or 0)) if result.limits else 0


def passing_black(result: Result) -> float:
    """With the ambient light, which should stay under a quarter of the display's own black."""
    least = (result.limits or Limits("")).black or 0
    return round(_HEADROOM * max(least, 5 * result.response.ambient), 2)


def remedies(result: Result, display: Status) -> Iterator[Advice]:
    """One for each kind of failure."""
    failed = {each.kind: each for each in result.checks if each.failure}
    for kind, check in failed.items():
        fields = {"check": name_of(check), "figure": number(check.figure)}
        if check.least:
            what = _("{check} is {figure}, and must be at least {limit}.").format(
                limit=number(check.least), **fields
            )
        else:
            what = _("{check} is {figure}, and must stay under {limit}.").format(
                limit=number(check.most), **fields
            )
        if kind == "white" and (nits := passing_white(result)) <= display["range"][1]:
            label = _("Set the brightness to {light}").format(light=language.nits(nits))
            yield Advice(what, _("Make the display brighter, and test again."), (Step.BRIGHTEN,), label=label)
        elif kind in ("black", "ambient"):
            light = f"{number(f'{passing_black(result):g}')} cd/m²"
            label = _("Raise black to {light}").format(light=light)
            yield Advice(what, _("Make black lighter, and test again."), (Step.LIFT_BLACK,), label=label)
        elif kind in ("contrast", "grey colour"):
            then = _("Turn off the monitor's dynamic contrast, and calibrate the display.")
            yield Advice(what, then, (Step.CALIBRATE,))
        elif kind in ("other white", "other colour"):
            yield Advice(what, _("Give both displays the same brightness and warmth, and test again."))
        elif kind == "ratio":
            yield Advice(what, _("Darken the room or make the display brighter, and test again."))
        else:
            yield Advice(what, _("That is the display's own limit, which no setting of lumad changes."))

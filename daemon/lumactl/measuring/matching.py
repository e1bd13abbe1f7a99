"""Two displays held for a match by eye. The command and the window each bring the patches and the user."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from enum import Enum

from lumactl.calibration.matching import Match, Shown
from lumactl.calibration.readings import WHITE, BadMeasurement
from lumactl.client import Status
from lumactl.errors import CommandError, UsageError
from lumactl.measuring.calibrated import Calibrated
from lumad.light.calibration import Calibration
from lumad.light.panel import BacklightCurve, Panel, Source
from lumad.wording import rounded_nits

ShowPatch = Callable[[int], None]  # takes a grey level

UNCHANGED = "nothing has changed"


class Obstacle(Enum):
    """Why a display cannot take its part in a match, in the terminal's words."""

    ITSELF = "cannot be matched to itself: name another display"
    MEASURED = "is measured, which is better than any eye: match the others to it"
    HDR = "is in HDR: turn that off for the match"
    DARK = "shows no picture, so it cannot show a patch"


class _Lamp:
    def __init__(self, display: Calibrated, show_patch: ShowPatch) -> None:
        facts = display.facts
        curve = BacklightCurve(*map(tuple, facts["backlight_curve"]))
        self.panel = Panel(**facts["panel"], curve=curve)
        self.fixed_code: int | None = facts["code"] if display.status["backlight"] is None else None
        self.wears = bool(facts["wears"])
        self._display = display
        self._show_patch = show_patch

    def show(self, code: int, nits: float) -> Shown:
        """With no ramp, the patch's own grey does the dimming."""
        shown, level = Shown(*self._display.drive("ShowDimmed", "ud", code, float(nits))), WHITE
        if self._display.status["ramp"] == "none":
            gamma = self._display.facts["gamma"]
            level = max(round(WHITE * min(nits / shown.nits, 1) ** (1 / gamma)), 1)
            shown = replace(shown, nits=shown.nits * (level / WHITE) ** gamma)
        self._show_patch(level)
        return shown


class Pairing:
    """The display that is to be matched, and its reference. Both are checked before anything moves."""

    def __init__(self, own: Calibrated, reference: Calibrated) -> None:
        self.own, self.reference = own, reference
        if found := obstacle_to(own.status, reference.status):
            raise UsageError(f"{found[1]['connector']} {found[0].value}")
        own.require_room()

    def begin(self, show_own: ShowPatch, show_reference: ShowPatch) -> Match:
        """However the match ends, the service lets go of the displays when their connections close."""
        for display in (self.own, self.reference):
            display.hold()
        return Match(_Lamp(self.own, show_own), _Lamp(self.reference, show_reference))

    def watch(self) -> None:
        for display in (self.own, self.reference):
            display.watch()

    def store(self, match: Match) -> str:
        """Store a finished match, and say what it has found. An imported ramp stays."""
        facts, estimated = self.own.facts, self.reference.status["estimated"]
        whites, now_s = match.whites(), time.time()
        calibration = replace(
            Calibration.of(facts["current"]) if facts["current"] else Calibration(now_s, []),
            made_s=now_s,
            whites=whites,
            at_first_setting=len(whites) == 1 and not facts["backlight_known"],
            matched=True,
            matched_to_estimate=estimated,
        )
        self.reference.drive("Settle")
        self.own.keep("KeepCalibration", asdict(calibration))
        ends = " to ".join(dict.fromkeys(rounded_nits(nits) for _, nits in (whites[0], whites[-1])))
        caveat = ", which is an estimate itself" * estimated
        return f"{self.own.title} gives {ends} cd/m², on the scale of {self.reference.title}{caveat}."

    def release(self) -> None:
        for display in (self.own, self.reference):
            display.release()


@contextlib.contextmanager
def explained() -> Iterator[None]:
    """Around the steps of a match, whose answers may contradict each other, and whose holds may end."""
    try:
        yield
    except BadMeasurement as error:
        advice = "turn off the monitor's dynamic contrast, and try again"
        raise CommandError(f"{error}, so {UNCHANGED}: {advice}") from error
    except CommandError as error:
        raise CommandError(f"{error}; nothing is stored", error.exit_status) from error


def obstacle_to(own: Status, reference: Status) -> tuple[Obstacle, Status] | None:
    """Why these two cannot be matched, and which of them is the cause."""
    if own["id"] == reference["id"]:
        return Obstacle.ITSELF, own
    if own["source"] == Source.MEASURED:
        return Obstacle.MEASURED, own
    for each in (own, reference):
        if each["hdr"]:
            return Obstacle.HDR, each
        if each["asleep"] or not each["output"]:
            return Obstacle.DARK, each
    return None


def warning_of(own: dict[str, object]) -> str:
    if own["source"] != Source.DECLARED:
        return ""
    return (
        f"the config declares the range of {own['connector']}, which outranks a match: "
        "the match counts once you remove that range"
    )

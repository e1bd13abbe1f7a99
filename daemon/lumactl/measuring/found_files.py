"""The corrections and measurements that ArgyllCMS, DisplayCAL and lumad have left in their folders."""

import contextlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from lumad.xdg import data_home, state_folder
from lumadrivers.sensors.meters import Meter

_HEAD_BYTES = 16_384
_MOST_MEASUREMENTS = 20


@dataclass(frozen=True)
class Correction:
    path: Path
    suffix: str  # by its content
    name: str
    instrument: str  # a matrix holds for one model of meter

    def suits(self, meter: Meter) -> bool:
        """DisplayCAL leaves the maker out of a meter's name."""
        own, theirs = (each.replace(" ", "").casefold() for each in (self.instrument, meter.model))
        return self.suffix in meter.corrections and (own in theirs or theirs in own)


def correction_in(path: Path) -> Correction | None:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return described(path, file.read(_HEAD_BYTES))
    return None


def described(path: Path, head: bytes) -> Correction | None:
    """None unless this is the start of a .ccmx or a .ccss."""
    text = head.decode(errors="replace")
    if not (kind := re.match(r"\s*(CCMX|CCSS)\s", text)):
        return None
    keys = dict(re.findall(r'(?m)^(\w+)[ \t]+"([^"\n]+)"', text))
    name = ", ".join(
        keys[each] for each in ("DISPLAY", "TECHNOLOGY") if keys.get(each, "Unknown") != "Unknown"
    )
    instrument = keys.get("INSTRUMENT", "") if kind[1] == "CCMX" else ""
    return Correction(path, f".{kind[1].lower()}", name or path.stem, instrument)


def corrections() -> list[Correction]:
    """Of two files with one name, the first folder's counts, as it does for ArgyllCMS."""
    shared = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
    paths: dict[str, Path] = {}
    for root in (data_home(), *(Path(each) for each in shared if Path(each).is_absolute())):
        for pattern in ("ArgyllCMS/*.cc[ms][xs]", "color/*.cc[ms][xs]"):
            paths = {each.name: each for each in root.glob(pattern)} | paths
    return sorted(filter(None, map(correction_in, paths.values())), key=lambda each: each.name.casefold())


def rejected_readings() -> Path:
    return state_folder() / "rejected.csv"


def measurements() -> list[Path]:
    """The newest first."""
    paths = [*data_home().glob("DisplayCAL/storage/*/*.ti3"), rejected_readings()]
    newest = sorted(filter(os.path.isfile, paths), key=os.path.getmtime, reverse=True)
    return newest[:_MOST_MEASUREMENTS]

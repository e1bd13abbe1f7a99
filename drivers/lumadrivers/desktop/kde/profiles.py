"""The colour profile that the user has chosen for an output, and the file of ours that stands in for it."""

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lumadrivers import edid, icc
from lumadrivers.desktop import Table, looked_up, plain_table

SRGB, ICC, EDID = range(3)  # KWin's sources of a profile
ENTRIES = 1024

_MOST_BYTES = 32_000_000
_WHITE_NITS = 200.0  # that KWin takes a profile to have if it names none
_NUDGE_NITS = 0.01
_OURS = re.compile(r"/.*?/lumad-profiles/[^/]+/(\d)(.*)/ramp\.icc", re.DOTALL)


@dataclass(frozen=True)
class Choice:
    """KWin keeps a path even while its source is another."""

    path: str
    source: int

    @property
    def is_ours(self) -> bool:
        return _OURS.fullmatch(self.path) is not None

    def stand_in(self, folder: Path, output: str) -> "Choice":
        """The path of our file spells this choice out. So KWin itself stores what is to be put back."""
        return Choice(f"{folder}/lumad-profiles/{output}/{self.source}{self.path}/ramp.icc", ICC)

    def users(self) -> "Choice":
        """The one behind this. The user may have changed the source while the path was ours."""
        if found := _OURS.fullmatch(self.path):
            return Choice(found[2], int(found[1]) if self.source == ICC else self.source)
        return self


class Profile:
    """Gives the colours that KWin shows under this choice. An unreadable profile counts as sRGB."""

    def __init__(self, choice: Choice, edid_data: bytes) -> None:
        self.data = srgb = icc.for_primaries(icc.SRGB_XY)
        self.ramp = plain_table(ENTRIES)
        with contextlib.suppress(OSError, ValueError):
            if choice.source == EDID and (parsed := edid.parse(edid_data)):
                self.data = icc.for_primaries(parsed.chromaticities)
            elif choice.source == ICC:
                self.data = _read(Path(choice.path))
        tags = icc.tags_of(self.data)
        with contextlib.suppress(icc.BadProfile):
            self.ramp = looked_up(icc.ramp_of(tags.get(b"vcgt", b"")), self.ramp / 65535)
        self._white_nits, self._nudged = icc.luminance_of(tags) or _WHITE_NITS, False
        ours, theirs = icc.colorants_of(tags), icc.colorants_of(icc.tags_of(srgb))
        self._from_srgb = np.eye(3) if ours is None or theirs is None else np.linalg.pinv(ours) @ theirs

    def gains_for(self, srgb_gains: NDArray[np.float64]) -> NDArray[np.float64]:
        """The same white in its own primaries."""
        gains = np.maximum(self._from_srgb @ srgb_gains, 1e-4)
        return np.divide(gains, max(gains.max(), 1))

    def write(self, path: Path, table: Table, nudge: bool = False) -> None:
        """Atomically, as KWin reads it again at any change of its outputs. Raises OSError.

        Where an older KWin applies the vcgt in a shader, it draws anew only if the profile describes another
        display. So `nudge` changes the luminance, by a trifle each time.
        """
        changes = {b"vcgt": icc.ramp_tag(table)}
        if nudge:
            self._nudged = not self._nudged
            changes[b"lumi"] = icc.luminance_tag(self._white_nits + _NUDGE_NITS * (1 + self._nudged))
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".new")
        draft.write_bytes(icc.with_tags(self.data, changes))
        draft.replace(path)


def remove(path: Path) -> None:
    """With the folders that it was alone in."""
    with contextlib.suppress(OSError):
        path.unlink()
        for folder in path.parents:
            folder.rmdir()
            if folder.name == "lumad-profiles":
                return


def _read(path: Path) -> bytes:
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        raise icc.BadProfile("it is no file of under 32 MB")
    data = path.read_bytes()
    if not (icc.recognises(data) and icc.tags_of(data)):
        raise icc.BadProfile("it is no profile")
    return data

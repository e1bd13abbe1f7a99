"""The other displays that may have the same backlight, as in picture by picture.

Their EDIDs cannot settle that, as true twins can have one serial number. So the displays write in turn,
and each reads its own backlight after another's write. If that has moved too, they share it.
"""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from typing import NamedTuple

from lumad.display.events import Standing


class Bond(Enum):
    POSSIBLE = auto()
    LIKELY = auto()  # and taken to be shared meanwhile
    SHARED = auto()
    APART = auto()


class _Trial(NamedTuple):
    code: int  # at which the other stands
    before: int | None  # where this one stood, if the other has got there by a write


_JOINED = (Bond.LIKELY, Bond.SHARED)


class Kin:
    def __init__(self) -> None:
        self.bonds: dict[str, Bond] = {}  # by display id
        self._heard: dict[str, Standing] = {}
        self._trials: dict[str, _Trial] = {}
        self._crossed = False  # another has written since this one's read began

    @property
    def joined(self) -> list[Standing]:
        return [each for key, each in self._heard.items() if self.bonds[key] in _JOINED]

    @property
    def known(self) -> tuple[str, ...]:
        return tuple(self._heard)

    @property
    def proven(self) -> list[str]:
        return [key for key, bond in self.bonds.items() if bond is Bond.SHARED]

    @property
    def is_reading_void(self) -> bool:
        return self._crossed or any(each.writing is not None for each in self._maybe_joined())

    def must_wait(self, code: int) -> bool:
        """Return whether a backlight at this code may not be written yet."""
        behind = any(each.searching or each.pinned or each.code not in (None, code) for each in self.joined)
        return behind or bool(self._trials) or any(each.writing is not None for each in self._maybe_joined())

    def meet(self, likely: Mapping[str, bool]) -> None:
        first = {key: Bond.LIKELY if is_likely else Bond.POSSIBLE for key, is_likely in likely.items()}
        self.bonds = first | {
            key: bond for key, bond in self.bonds.items() if key in likely and bond is not Bond.POSSIBLE
        }
        self._heard = {key: each for key, each in self._heard.items() if key in likely}
        self._trials = {key: each for key, each in self._trials.items() if key in likely}

    def hear(self, news: Standing, own_id: str, code: int | None, reading: bool) -> tuple[bool, bool]:
        """Return whether the other has written this backlight, and whether this one must now be read.

        `code` is None unless this one can be read. `reading` says that a read is under way.
        """
        key = news.id
        if key not in self.bonds:
            return False, False
        last, self._heard[key] = self._heard.get(key), news
        if last and (bond := news.bonds.get(own_id)) != last.bonds.get(own_id) and bond:
            self.bonds[key] = Bond[bond]
        wrote = last is not None and news.writes != last.writes and news.code is not None
        if self.bonds[key] is Bond.APART:
            self._trials.pop(key, None)
            return False, False
        self._crossed |= wrote and reading
        joined = self.bonds[key] in _JOINED
        differs = news.writing is None and code is not None and news.code not in (None, code)
        if news.code is not None and differs and (self.bonds[key] is not Bond.SHARED if wrote else joined):
            before = self._trials[key].before if key in self._trials else None
            self._trials[key] = _Trial(news.code, code if wrote and before is None else before)
        return wrote and joined, key in self._trials

    def on_read(self, code: int | None) -> bool:
        """Return whether the reading only tells what another's write has or has not done."""
        void, self._crossed = self.is_reading_void, False
        if void:
            return False
        trials, self._trials = self._trials, {}
        explained = False
        for key, trial in trials.items() if code is not None else ():
            if trial.before is None:  # the user may be at the monitor's menu, so this proves nothing
                self.bonds[key] = self.bonds[key] if code == trial.code else Bond.POSSIBLE
            elif trial.before != trial.code:
                self.bonds[key] = Bond.SHARED if code == trial.code else Bond.APART
                explained |= code in trial
        return explained

    def drop_trials(self) -> None:
        self._trials, self._crossed = {}, False

    def _maybe_joined(self) -> Iterator[Standing]:
        return (each for key, each in self._heard.items() if self.bonds[key] is not Bond.APART)

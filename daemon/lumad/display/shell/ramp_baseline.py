"""One ramp's baseline: found, saved before the first change, built upon, and put back."""

from collections import deque

import numpy as np

from lumad.display.events import Sighting
from lumad.light import ramp as tables
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.ramp import Table
from lumad.light.recipe import Recipe
from lumad.store.files import StateFile
from lumad.store.records import Baseline
from lumadrivers.desktop import Ramp
from lumadrivers.errors import NoAccess

_MOST_REMEMBERED = 8
_SAME = 512  # two tables that differ by no more are one, rounded differently
_DIMMED = 0.95  # of the baseline's white; a calibration can be a few percent down by itself


class RampBaseline:
    """Every method can raise DriverError."""

    def __init__(self, ramp: Ramp, baselines: StateFile[Baseline]) -> None:
        self._ramp = ramp
        self._baselines = baselines
        self._present = ramp.read()
        self._changed = ramp.is_ours(self._present)  # the ramp holds a table of ours
        size = self._present.shape[1]
        if not self._changed and tables.shows_a_picture(self._present):
            self.baseline = ramp.baseline_of(self._present)
        elif self._changed and (stored := baselines.records.get(ramp.key)) and len(stored.red) == size:
            self.baseline = np.array([stored.red, stored.green, stored.blue], dtype=np.uint16)
        else:  # never what a crashed run left: each crash would darken the screen further
            self.baseline = tables.linear(size)
        # Tables that another program may put back when it ends, each with its baseline.
        self._remembered: deque[tuple[Table, Table]] = deque(maxlen=_MOST_REMEMBERED)

    @property
    def _copied(self) -> bool:
        """Whether the ramp holds another's table that has our dimming, or a night light's tint, in it."""
        return (
            not self._changed and tables.shows_a_picture(self._present) and self.baseline is not self._present
        )

    def look(self, recipe: Recipe, afresh: bool = False) -> Sighting | None:
        """Describe the table if another program has loaded it since the last look, and always if `afresh`."""
        was_ours, overwritten = self._changed, self._overwritten()
        if not (overwritten or afresh):
            return None
        handed_back = overwritten and self._handed_back()
        gains = recipe.gains_of(self._present, self.baseline) if self._changed or self._copied else NEUTRAL
        lit = tables.shows_a_picture(self._present)
        return Sighting(gains, was_ours and overwritten, self._changed, handed_back, lit, self._copied)

    def load(self, gains: Gains, recipe: Recipe) -> None:
        if not self._changed:
            self._claim()
        self._present = recipe.table(self.baseline, gains)
        self._ramp.load(self._present)

    def reload(self) -> None:
        """Load the table again, as the hardware can lose it in sleep."""
        if self._changed:
            self._ramp.load(self._present)

    def _overwritten(self) -> bool:
        """Whether another program has loaded a table since the last look. That table is then the baseline."""
        table = self._ramp.read()
        if np.array_equal(table, self._present):
            return False
        if self._changed:
            self._remembered.append((self._present, self.baseline))
            if not np.array_equal(self._present, self.baseline):
                self._ramp.lend(self._present)
        self._present, self._changed = table, False
        if not tables.shows_a_picture(self._present):
            self.baseline = tables.linear(table.shape[1])
        else:
            self.baseline = self._undimmed(self._ramp.baseline_of(table))
        return True

    def _handed_back(self) -> bool:
        """Whether the present table is what a program leaves when it ends: what it found, or a plain one."""
        for table, baseline in self._remembered:
            if np.array_equal(self._present, table):  # ours, and no baseline: it is already dimmed
                self.baseline = baseline
                self._claim()
                self.reload()
                return True
        plain = np.abs(self._present.astype(int) - tables.linear(self._present.shape[1])).max() <= 256
        return bool(plain) or any(np.array_equal(self._present, baseline) for _, baseline in self._remembered)

    def release(self) -> None:
        if self._overwritten():
            self._handed_back()
        if self._changed or self._copied:
            self._ramp.release(self.baseline)
            self._present, self._changed = self.baseline, False
        self._baselines.records.pop(self._ramp.key, None)
        if self._remembered:  # a rival may outlive us, and then put a table of ours back
            self._baselines.records[self._ramp.key] = Baseline(*self._remembered[0][1].tolist())
        self._baselines.save()

    def _undimmed(self, table: Table) -> Table:
        """redshift and its kin scale the table that they find. If that was ours, take our part out again."""
        for ours, baseline in self._remembered:  # a tone map shows in the shape, whatever the white
            ratios = table[:, -1:] / np.maximum(ours[:, -1:], 1)
            shaped = np.abs(ours / np.maximum(ours[:, -1:], 1) * baseline[:, -1:] - baseline).max() > _SAME
            if shaped and ratios.max() <= 1.01 and np.abs(table - ours * ratios).max() <= _SAME:
                return np.rint(baseline * np.minimum(ratios, 1)).astype(np.uint16)
        whites = [(ours[:, -1:], np.maximum(baseline[:, -1:], 1)) for ours, baseline in self._remembered]
        shares = [ours / full for ours, full in whites if (table[:, -1:] <= ours * 1.01).all()]
        share = min(shares, key=np.sum, default=np.ones((3, 1)))
        if share.min() > _DIMMED:
            return table
        scaled = np.divide(
            table, share, out=tables.linear(table.shape[1]).astype(np.float64), where=share > 0.01
        )
        return np.rint(np.minimum(scaled, 65535)).astype(np.uint16)

    def _claim(self) -> None:
        self._baselines.records[self._ramp.key] = Baseline(*self.baseline.tolist())
        if not self._baselines.save():
            raise NoAccess("the present ramp cannot be saved, so it is left alone: see `lumactl doctor`")
        self._changed = True

"""One ramp's baseline: found, saved before the first change, built upon, and put back."""

from collections import deque

import numpy as np

from lumad.display.events import Sighting
from lumad.light import ramp as tables
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.ramp import Table
from lumad.light.recipe import Recipe
from lumad.light.tone import UNCHANGED
from lumad.store.files import StateFile
from lumad.store.records import Baseline
from lumadrivers.desktop import Ramp, SwappingRamp, are_alike
from lumadrivers.errors import NoAccess

_MOST_REMEMBERED = 8
_SAME = 512  # two tables that differ by no more are one, rounded differently
_DIMMED = 0.95  # of the baseline's white; a calibration can be a few percent down by itself
_SAME_PROFILE = 128  # the same, for two that the desktop has loaded
_LEAST_LEVEL, _WHOLE = 0.25, 0.99  # of a channel's white: under the one no profile, over the other no loss


class RampBaseline:
    """Every method can raise DriverError.

    A screen inverter loads the table that it finds back to front. Here all tables rise, and `inverted` says
    which way round the ramp holds them.
    """

    def __init__(self, ramp: Ramp, baselines: StateFile[Baseline]) -> None:
        self._ramp = ramp
        self._baselines = baselines
        found = ramp.read()
        self.inverted = tables.is_inverted(found)
        self._present = self._turned(found)
        # Whether the ramp holds a table of ours, which may have been turned since it was loaded.
        self._changed = ramp.is_ours(found) or ramp.is_ours(found[:, ::-1])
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
    def _mixed(self) -> bool:
        """Whether the ramp holds another's table that has our dimming, or a night light's tint, in it."""
        return (
            not self._changed and tables.shows_a_picture(self._present) and self.baseline is not self._present
        )

    def look(self, recipe: Recipe, afresh: bool = False) -> Sighting | None:
        """Describe the table if another program has loaded it since the last look, and always if `afresh`."""
        was_ours, was_inverted, overwritten = self._changed, self.inverted, self._overwritten()
        rebased = not overwritten and self._rebased()
        if not (overwritten or rebased or afresh or (was_ours and self.inverted != was_inverted)):
            return None
        handed_back = overwritten and self._handed_back()
        gains = recipe.gains_of(self._present, self.baseline) if self._changed or self._mixed else NEUTRAL
        lit = tables.shows_a_picture(self._present)
        copied = self._mixed and self._is_copy(self._present)
        replaced, white = was_ours and overwritten, self._profile_white()
        return Sighting(gains, replaced, self._changed, handed_back, lit, copied, white, rebased)

    def load(self, gains: Gains, recipe: Recipe) -> Sighting | None:
        """If another program has loaded a table since the last look, describe that, and load nothing."""
        if self._changed and isinstance(self._ramp, SwappingRamp):
            table = self._table(gains, recipe)
            if self._ramp.swap(self._turned(self._present), self._turned(table)):
                self._present = table
                return None
        if seen := self.look(recipe):
            return seen
        if not self._changed:
            self._claim()
        self._present = self._table(gains, recipe)
        self.reload()
        return None

    def _table(self, gains: Gains, recipe: Recipe) -> Table:
        if self.inverted:  # the levels that a mode clips as unused are now those of the picture
            recipe = recipe._replace(tone=UNCHANGED, boost=1.0)
        return recipe.table(self.baseline, gains)

    def reload(self) -> None:
        """Load the table again, as the hardware can lose it in sleep."""
        if self._changed:
            self._ramp.load(self._turned(self._present))

    def _turned(self, table: Table) -> Table:
        """From the ramp's order to a rising one, or back."""
        return table[:, ::-1] if self.inverted else table

    def _overwritten(self) -> bool:
        """Whether another program has loaded a table since the last look. That table is then the baseline.

        A table that is only inverted, or no longer so, is the same table.
        """
        found, expected = self._ramp.read(), self._turned(self._present)
        if found.tobytes() == expected.tobytes():
            return False
        self._remember()
        self.inverted = tables.is_inverted(found)
        table = self._turned(found)
        if np.array_equal(table, self._present):
            return False
        if self._changed and np.array_equal(~found, expected):  # an inverter that takes each entry from full
            self.reload()
            return False
        self._present, self._changed = table, False
        if not tables.shows_a_picture(self._present):
            self.baseline = tables.linear(table.shape[1])
        else:
            self.baseline = self._undimmed(self._ramp.baseline_of(table))
        return True

    def _rebased(self) -> bool:
        """Whether the desktop has loaded another profile, which is then the baseline."""
        profile = self._ramp.take_new_profile()
        if profile is None or are_alike(profile, self.baseline, _SAME_PROFILE):
            return False
        self._remember()  # in case it was a rival's first table, which came just when the desktop's was due
        if self._is_copy(profile):
            return False
        self.baseline = profile
        if self._changed:
            self._claim()
        return True

    def _remember(self) -> None:
        if self._changed:
            if not self._remembered or not np.array_equal(self._present, self._remembered[-1][0]):
                self._remembered.append((self._present, self.baseline))
            if not np.array_equal(self._present, self.baseline):
                self._ramp.lend(self._turned(self._present))

    def _profile_white(self) -> Gains:
        """What a profile leaves of white. The user means `xrandr --brightness` and redshift to darken.

        Those only scale a table. A calibration that another program has loaded shows by its bent curves.
        """
        table = self.baseline
        if not self._ramp.is_profile(table):
            table = next((old for _, old in self._remembered if tables.have_one_shape(table, old)), table)
        red, green, blue = (table[:, -1] / 65535).tolist()
        is_bent = not tables.have_one_shape(table, tables.linear(table.shape[1]))
        counts = self._ramp.is_profile(table) or (is_bent and max(red, green, blue) > _DIMMED)
        return (red, green, blue) if counts and _LEAST_LEVEL < min(red, green, blue) < _WHOLE else NEUTRAL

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
        if self._changed or self._mixed:
            self._ramp.release(self._turned(self.baseline))
            self._present, self._changed = self.baseline, False
        self._baselines.records.pop(self._ramp.key, None)
        if self._remembered:  # a rival may outlive us, and then put a table of ours back
            self._baselines.records[self._ramp.key] = Baseline(*self._remembered[0][1].tolist())
        self._baselines.save()

    def _is_copy(self, table: Table) -> bool:
        """Whether it is certain that this table was scaled from one of ours.

        A straight table may as well come from a plain one, unless it has kept one of our dimmed channels.
        """
        return any(
            tables.is_multiple(table, ours)
            and (not tables.is_straight(table) or ((table == ours).all(1) & (ours != baseline).any(1)).any())
            for ours, baseline in self._remembered
        )

    def _undimmed(self, table: Table) -> Table:
        """redshift and its kin scale the table that they find. If that was ours, take our part out again."""
        if tables.is_straight(table) and not self._is_copy(table):
            return table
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
            raise NoAccess("the present ramp cannot be saved, so it is left alone", "see `lumactl doctor`")
        self._changed = True

"""Ramps that a desktop's colour daemon loads too, with its profile times the tint of its night light.

X11 tells nobody of a new table. So the ramps are read for some seconds after each sign that the daemon will
load one. A table that comes then is the daemon's, and one that comes at another time may be a rival's.
"""

import contextlib
import math
from collections.abc import Callable, Iterable

import numpy as np

from lumadrivers.alarm import Alarm, Clock
from lumadrivers.desktop import Ramp, SwappingRamp, Table, are_alike, plain_table
from lumadrivers.desktop.night_light import DAY_KELVIN, tint_levels, tint_with_green
from lumadrivers.errors import DriverError

# A daemon's table shows until the next look. It mostly comes within milliseconds, so the looks thin out.
_WATCH_S, _LEAST_WAIT_S, _MOST_WAIT_S, _WAIT_SHARE = 5.0, 0.002, 0.25, 0.05
_REST_S = 0.25  # after which a fade is over, and its last table goes with its last temperature
_SAME = 128  # two tables that differ by no more are one: csd-color's day can end 10 K short
_SAME_TINT = 400  # the same under a tint, which is known less exactly
_LEAST_LEVEL = 0.06  # a channel that the tint has taken further down has lost its shape
_FULL = 65535


class ColourDaemon:
    """Calls `on_table` when the service should look at the ramps."""

    def __init__(self, clock: Clock, on_table: Callable[[], None]) -> None:
        self.runs = False
        self.is_kwin = False
        self.kelvin = 0  # by day
        self._on_table = on_table
        self._ramps: dict[Ramp, SharedRamp] = {}
        self._alarm = Alarm(clock, self._look)
        self._sign_s = self._step_s = math.inf  # the waits since the last sign, and since the last step

    @property
    def is_expected(self) -> bool:
        return self._sign_s < _WATCH_S

    @property
    def is_fading(self) -> bool:
        return self._step_s < _REST_S

    def share(self, ramps: Iterable[Ramp]) -> dict[Ramp, "SharedRamp"]:
        """These are all that there are now."""
        self._ramps = {each: self._ramps.get(each) or SharedRamp(each, self) for each in ramps}
        return self._ramps

    def expect(self) -> None:
        if self.runs:
            self._sign_s = 0.0
            self._alarm.set(self._wait_s)

    def step(self, kelvin: int) -> None:
        """The night light has a new temperature."""
        self.kelvin, self.runs, self._step_s = kelvin, True, 0.0
        self.expect()

    def close(self) -> None:
        self._alarm.cancel()

    @property
    def _wait_s(self) -> float:
        return min(max(_WAIT_SHARE * self._sign_s, _LEAST_WAIT_S), _MOST_WAIT_S)

    def _look(self) -> None:
        waited_s, news = self._wait_s, False
        self._step_s += waited_s
        for ramp in self._ramps.values():
            with contextlib.suppress(DriverError):  # the service's next check will meet it too
                news |= ramp.look(waited_s)
        if news:
            self._on_table()
        self._sign_s += waited_s
        if self.is_expected or any(ramp.is_unsettled for ramp in self._ramps.values()):
            self._alarm.set(self._wait_s)


class SharedRamp(SwappingRamp):
    """Puts lumad's table back over the daemon's at once, and hands on the profile that was in that."""

    polled = True

    def __init__(self, ramp: Ramp, daemon: ColourDaemon) -> None:
        self.method, self.key, self.arrival = ramp.method, ramp.key, ramp.arrival
        self._ramp = ramp
        self._daemon = daemon
        self._ours: Table | None = None  # that should be in force
        self._seen: Table | None = None  # in force at the last look
        self._theirs: Table | None = None  # the daemon's last
        self._profile: Table | None = None  # that was in it
        self._new_profile: Table | None = None  # of which the service has yet to hear
        self._stood_s: float | None = None  # since their table came, until its profile is worked out

    @property
    def is_unsettled(self) -> bool:
        return self._stood_s is not None

    def look(self, waited_s: float) -> bool:
        """Return whether there is news for the service."""
        if self._seen is None:  # which has not taken this ramp
            return False
        if self._stood_s is not None:
            self._stood_s += waited_s
        before, found = self._seen, self.read()
        if (self._stood_s or 0) >= _REST_S and not self._daemon.is_fading:
            self._new_profile = self._settle()
        return self._new_profile is not None or found.tobytes() != before.tobytes()

    def read(self) -> Table:
        found, ours = self._ramp.read(), self._ours
        if ours is not None and found.tobytes() != ours.tobytes():
            if self._daemon.is_expected and self._may_be_theirs(found, ours):
                self._ramp.load(ours)
                self._theirs, self._stood_s, found = found, 0.0, ours
            else:
                self._ours = self._stood_s = self._new_profile = None
        self._seen = found
        return found

    def baseline_of(self, table: Table) -> Table:
        daemon, known = self._daemon, self._known(table)
        if daemon.is_expected or self._profile is None:
            self._theirs, self._stood_s = table, 0.0
            if daemon.is_fading:
                return known
            profile = self._settle()
            return profile if daemon.kelvin else table
        return known if daemon.kelvin and _is_tinted(self._straightened(table), known) else table

    def is_profile(self, baseline: Table) -> bool:
        """A plain table with a tint is that of redshift or its kin, even if it was there at the start."""
        is_known = self._profile is None or are_alike(baseline, self._profile, _SAME)
        return self._daemon.runs and is_known and not _is_tinted(baseline, plain_table(baseline.shape[1]))

    def take_new_profile(self) -> Table | None:
        profile, self._new_profile = self._new_profile, None
        return profile

    def load(self, table: Table) -> None:
        self._ramp.load(table)
        self._ours = self._seen = table

    def swap(self, expected: Table, table: Table) -> bool:
        if swapped := isinstance(self._ramp, SwappingRamp) and self._ramp.swap(expected, table):
            self._ours = self._seen = table
        return swapped

    def is_ours(self, table: Table) -> bool:
        return self._ramp.is_ours(table)

    def lend(self, table: Table) -> None:
        self._ramp.lend(table)

    def release(self, baseline: Table) -> None:
        """At night the daemon's tint comes back. After a crash its table has to be made anew."""
        if kelvin := self._daemon.kelvin:
            if self._theirs is not None and _is_tinted(self._straightened(self._theirs), baseline):
                baseline = self._theirs
            else:
                baseline = np.rint(baseline * tint_levels(kelvin)[:, None]).astype(np.uint16)
        self._ours = self._seen = self._stood_s = self._new_profile = None
        self._ramp.release(baseline)

    def _may_be_theirs(self, table: Table, ours: Table) -> bool:
        """redshift tints the table that it finds, and so keeps our dimmed red."""
        is_copy = are_alike(table[:1], ours[:1]) and not are_alike(ours[:1], self._known(ours)[:1], _SAME)
        return table.shape == ours.shape and _rises(table) and _rises(ours) and not is_copy

    def _known(self, table: Table) -> Table:
        if self._profile is not None and self._profile.shape == table.shape:
            return self._profile
        return plain_table(table.shape[1])

    def _straightened(self, table: Table) -> Table:
        """KWin's tables hold no profile. It tints in linear light, which bends green and blue near black."""
        plain = plain_table(table.shape[1])
        if self._daemon.is_kwin and self._daemon.kelvin and are_alike(table[:1], plain[:1], _SAME):
            return np.rint(plain * (table[:, -1:] / _FULL)).astype(np.uint16)
        return table

    def _settle(self) -> Table:
        """Work out the profile in the daemon's last table."""
        assert self._theirs is not None
        table = self._straightened(self._theirs)
        self._profile = _profile_in(table, self._daemon.kelvin, self._known(table))
        self._stood_s = None
        return self._profile


def _profile_in(table: Table, kelvin: int, known: Table) -> Table:
    """The `known` profile stands unless the table shows another."""
    if not kelvin:
        return known if are_alike(table, known, _SAME) else table
    if kelvin > DAY_KELVIN or _is_tinted(table, known):  # the tints over that are not known
        return known
    levels = tint_levels(kelvin)[:, None]
    if (table > _FULL * levels + _SAME_TINT).any():  # colord-kde loads a profile with no tint
        return table
    untinted = np.minimum(table / np.maximum(levels, _LEAST_LEVEL), _FULL)
    profile: Table = np.rint(np.where(levels < _LEAST_LEVEL, known, untinted)).astype(np.uint16)
    return profile


def _is_tinted(table: Table, profile: Table) -> bool:
    """Whether the table is the profile under a night light of any temperature, that of the day included."""
    if table.shape != profile.shape:
        return False
    levels = tint_with_green(int(table[1, -1]) / max(int(profile[1, -1]), 1))
    return bool(np.abs(profile * levels[:, None] - table).max() <= _SAME_TINT)


def _rises(table: Table) -> bool:
    """No daemon loads a table that is blank or inverted."""
    return int(table[0, -1]) - int(table[0, 0]) > _FULL // 50

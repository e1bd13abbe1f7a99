"""One output's ramp on KWin: the vcgt of a copy of the user's colour profile."""

import contextlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lumadrivers import icc
from lumadrivers.desktop import Ramp, Table, are_alike, looked_up
from lumadrivers.desktop.arrival import Arrival
from lumadrivers.desktop.kde import profiles
from lumadrivers.desktop.kde.devices import Device
from lumadrivers.desktop.kde.night_light import GAMMA, tint
from lumadrivers.desktop.kde.profiles import ENTRIES, Choice, Profile
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.night_light import NightLight
from lumadrivers.errors import DriverError, NoAnswer

_SAME = 24  # of 65535: a change by less is not worth a load, as the trim of a fine backlight is not
_DRAW_S = 0.1  # KWin answers before it draws the frame that brings a table, and tells nobody of that frame
_LEVELS = np.linspace(0, 1, ENTRIES)
# With any profile, a recent KWin gives the vcgt level 1 for black, which an OLED would show.
_UNLIFTED = np.interp(_LEVELS, (0, 1 / 255, 3 / 255, 1), (0, 0, 3 / 255, 1))


class ProfileRamp(Ramp):
    """The service's table stands for the whole way from a window to the cable.

    KWin tints and dims a picture before the vcgt. So the vcgt undoes that first, and where KWin's own doing
    is all that the table asks for, the user's profile is set instead.
    """

    method = "kwin-icc"
    most_loads_per_s = 2.0  # each rewrites KWin's settings file

    def __init__(
        self, device: Device, night_light: NightLight, dimming: Callable[[], float], host: Host
    ) -> None:
        """`dimming` gives the share of the light that KWin's software dimming leaves."""
        self.key = f"kwin/{device.settings.name}"
        self.fault: DriverError | None = None  # after which it is of no more use
        self._device = device
        self._night_light = night_light
        self._dimming = dimming
        self._folder = host.runtime_folder
        self._on_change = host.on_change
        self.arrival = Arrival()
        self._unanswered = self._in_use = False
        self._expected = self._actual
        self._adopt(self._actual.users())
        self._table = self._leftover() if self._actual.is_ours else None
        self._sent: Table | None = None  # the vcgt in force, where it is known to be ours

    def read(self) -> Table:
        if self.fault:
            raise self.fault
        return self._without_us() if self._table is None else self._table

    def baseline_of(self, table: Table) -> Table:
        return self._profile.ramp

    def is_profile(self, baseline: Table) -> bool:
        return True

    def load(self, table: Table) -> None:
        self._table, self._in_use = table, True
        self._update()

    def is_ours(self, table: Table) -> bool:
        return table is self._table

    def lend(self, table: Table) -> None:
        """Only a profile can replace our table, and ours is known by its path."""

    def release(self, baseline: Table) -> None:
        self._table, self._in_use = None, True
        self._update()

    def notice(self) -> None:
        """The output's settings or Night Light may have changed."""
        actual = self._actual
        new_path = not actual.is_ours and actual.path != self._users.path
        if new_path or (actual != self._expected and not self._unanswered):
            self._expected, self._table, self._sent = actual, None, None
            self._adopt(actual.users())
            self._device.connection.loop.call_soon(self._on_change)
        if self._in_use:
            self._update()

    def close(self) -> None:
        """KWin keeps the path for a monitor that is unplugged. Make that file as good as the user's own."""
        if self._in_use and self._expected.is_ours:
            with contextlib.suppress(OSError):
                self._profile.write(Path(self._expected.path), self._profile.ramp)
        self._in_use = False
        self.arrival.end()

    @property
    def _actual(self) -> Choice:
        return Choice(self._device.settings.icc_profile_path, self._device.settings.color_profile_source)

    def _adopt(self, users: Choice) -> None:
        self._users, self._profile = users, Profile(users, self._device.settings.edid)

    def _leftover(self) -> Table:
        """Of a run that crashed. After a new boot its file is gone, and KWin shows none."""
        with contextlib.suppress(OSError, icc.BadProfile):
            return icc.ramp_of(icc.tags_of(Path(self._actual.path).read_bytes()).get(b"vcgt", b""))
        return self._profile.ramp.copy()

    def _white_levels(self, dimming: float) -> NDArray[np.float64]:
        """What the vcgt is given for white, as a column."""
        kelvin = self._night_light.kelvin
        gains = self._profile.gains_for(tint(kelvin)) if kelvin else np.ones(3)
        return (gains[:, None] * dimming) ** (1 / GAMMA)

    def _without_us(self) -> Table:
        ramp = self._profile.ramp
        return looked_up(ramp, self._white_levels(1.0) * _LEVELS) if self._night_light.kelvin else ramp

    def _wanted(self) -> Table | None:
        """The vcgt. None where the user's own will do."""
        table = self._table
        if table is None:
            return None
        # KWin dims slowly. A table that raised the light against that would flash meanwhile.
        dimming = max(self._dimming(), float(table[:, -1].max() / 65535) ** GAMMA)
        whites = self._white_levels(dimming if self._dimming() < 1 else 1.0)
        if are_alike(table, looked_up(self._profile.ramp, whites * _LEVELS), _SAME):
            return None
        return looked_up(table, np.minimum((_UNLIFTED if self._device.is_recent else _LEVELS) / whites, 1))

    def _update(self) -> None:
        """One change at a time, so that a slow KWin gets only the last table."""
        if self._unanswered:
            self.arrival.expect()
            return
        wanted = None if self.fault else self._wanted()
        choice = (
            self._users if wanted is None else self._users.stand_in(self._folder, self._device.settings.name)
        )
        in_force = choice == self._expected and (wanted is None or are_alike(wanted, self._sent, _SAME))
        if in_force or not self._in_use:
            self.arrival.end_within(_DRAW_S)
            return
        try:
            if wanted is not None:
                self._profile.write(Path(choice.path), wanted, nudge=not self._device.is_recent)
        except OSError as error:
            self._fail(f"its profile cannot be written to {self._folder} ({str(error.strerror).lower()})")
            return
        former, self._expected, self._sent, self._unanswered = self._actual, choice, wanted, True
        self.arrival.expect_afresh()
        self._device.configure(
            lambda failure: self._on_done(former, failure),
            icc_profile_path=choice.path,
            color_profile_source=choice.source,
        )

    def _on_done(self, former: Choice, failure: str) -> None:
        self._unanswered = False
        if failure:
            self._expected, self._sent = self._actual, None
            self._fail(f"KWin refused its profile: {failure}")
            return
        if former.is_ours and former.path != self._actual.path:
            profiles.remove(Path(former.path))
        self.notice()

    def _fail(self, cause: str) -> None:
        """The user's own profile gets one try."""
        self._in_use, self.fault = self.fault is None, self.fault or NoAnswer(cause)
        self._update()
        self._device.connection.loop.call_soon(self._on_change)

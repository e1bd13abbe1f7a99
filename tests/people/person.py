"""One simulated user: their rooms, their windows, and the light that they want at each tick."""

from dataclasses import dataclass

import numpy as np

TICK_S = 30
SITTINGS_H = ((9, 13), (14, 17), (20, 23))
LEAST_NITS, MOST_NITS = 5.0, 400.0
INDIFFERENT = "does not care"
_TASTES = {INDIFFERENT: (0.4, 0), "dims bright pictures": (0.45, -1), "dims dark pictures": (0.15, 1)}


@dataclass(frozen=True)
class World:
    sensor: bool = True
    films_a_day: float = 0.3
    one_offs_a_day: float = 0.2  # a wish that does not come back, as for a photograph or a visitor
    slips_a_day: float = 0.2  # a key that is pressed by mistake, or by somebody else
    dimmers_a_day: float = 1.0  # a program that dims the screen and puts it back, and is taken for the user
    mood: float = 0.07  # in the logarithm of the light


class Person:
    """Each array has a value for each tick of each sitting."""

    def __init__(self, seed, days, world):
        self.world, self.days, self.chance = world, days, np.random.default_rng(seed)
        chance = self.chance
        hours = [np.arange(start, end, TICK_S / 3600) for start, end in SITTINGS_H]
        self.hour = np.tile(np.concatenate(hours), days)
        self.sitting = np.repeat(np.arange(3 * days), [len(each) for each in hours] * days)
        self.day, self.ticks = self.sitting // 3, len(self.hour)
        self.time_h = 24 * self.day + self.hour

        # Half have a laptop besides the desk's monitor, and take it to another room, mostly in the evening.
        roams = (chance.random(3 * days) < [0.15, 0.25, 0.7] * days) & (chance.random() < 0.5)
        self.on_laptop = roams[self.sitting]
        self.on_battery = (roams & (chance.random(3 * days) < 0.6))[self.sitting]

        lux = self._room_lux()
        error = chance.normal(0, 0.3) + self._each_sitting(0.15) + chance.normal(0, 0.04, self.ticks)
        self.sensed_lux = np.round(lux * np.exp(error))
        self.in_film = self._spells(world.films_a_day, 20, 45) != 0
        self.level = np.where(self.in_film, 75, self._window_levels())
        self.taste = str(chance.choice(list(_TASTES), p=[share for share, _ in _TASTES.values()]))
        self.wanted_nits = np.clip(np.exp(self._wish(lux)), LEAST_NITS, MOST_NITS)

        self.tolerance = np.log(chance.uniform(1.20, 1.25))
        self.patience_ticks = int(chance.integers(2, 7))
        self.slip = self._spells(world.slips_a_day, 0.5, 1) * chance.uniform(0.4, 0.9, self.ticks)
        self.dimmer = self._spells(world.dimmers_a_day, 0.5, 1) != 0

    def _each_sitting(self, size):
        return self.chance.normal(0, size, 3 * self.days)[self.sitting]

    def _drift(self, size, hours):
        """Noise that keeps its value for about so many hours."""
        knots_h = np.arange(0, self.time_h[-1] + 2 * hours, hours)
        return np.interp(self.time_h, knots_h, self.chance.normal(0, 1.22 * size, len(knots_h)))

    def _spells(self, a_day, least_minutes, most_minutes):
        """1 or -1 during each spell, and else 0."""
        found = np.zeros(self.ticks)
        for start in self.chance.integers(0, self.ticks, self.chance.poisson(a_day * self.days)):
            ticks = int(self.chance.uniform(least_minutes, most_minutes) * 60 / TICK_S)
            found[start : start + ticks] = self.chance.choice([-1, 1])
        return found

    def _room_lux(self):
        """The sun and clouds through a window, and lamps once the daylight fails."""
        chance, turn = self.chance, np.pi / 12
        latitude, declination = np.radians([chance.uniform(35, 55), chance.uniform(-23, 23)])
        sun = np.sin(latitude) * np.sin(declination)
        sun += np.cos(latitude) * np.cos(declination) * np.cos(turn * (self.hour - 13))
        facing = chance.uniform(0, 0.5) * np.cos(turn * (self.hour - chance.uniform(8, 18)))
        clouds = chance.normal(0, 0.5, self.days)[self.day] + self._drift(0.35, 1 / 3)
        window = chance.normal(0, 0.6) + self.on_laptop * (chance.normal(0, 0.5) + self._each_sitting(0.6))
        daylight = 480 * np.maximum(sun + 0.05, 0) ** 1.3 * np.exp(facing + clouds + window)

        spell = (self.time_h / 0.75).astype(int)  # for which the lamps stay as they are
        lamps = chance.choice([0.03, 0.3, 1, 2.5], 3 * self.days, p=[0.15, 0.2, 0.5, 0.15])[self.sitting]
        lamps *= (
            60 * np.exp(chance.normal(0, 0.6)) * np.where(chance.random(spell[-1] + 1) < 0.12, 0.25, 1)[spell]
        )
        mean_daylight = np.bincount(spell, daylight)[spell] / np.bincount(spell)[spell]
        return daylight + lamps * (mean_daylight < 80)

    def _window_levels(self):
        """A window stays for four minutes on average."""
        window = np.cumsum(self.chance.random(self.ticks) < TICK_S / 240)
        dark = self.chance.uniform(0.2, 0.65)
        kinds = self.chance.choice(3, window[-1] + 1, p=[dark, 0.15, 0.85 - dark])
        levels = self.chance.normal(np.take([35, 125, 225], kinds), np.take([12, 25, 14], kinds))
        return np.clip(levels, 5, 250).round()[window]

    def _wish(self, lux):
        """A rising curve of the room, and terms for the picture, the evening, the battery and the mood."""
        chance = self.chance
        room, knots = np.log(lux + chance.uniform(1, 15)), np.linspace(0, 9, 7)
        curve = np.cumsum([0, *(1.5 * chance.uniform(0.18, 0.5) * np.exp(chance.normal(0, 0.4, 6)))])
        wish = (
            chance.normal(np.log(110), 0.4)
            + np.interp(room, knots, curve)
            - np.interp(np.log(150), knots, curve)
        )
        brightness = _rise((self.level - chance.uniform(90, 170)) / chance.uniform(15, 45)) - 0.5
        minding = 1 - chance.uniform(0, 0.8) * _rise(room - 5)  # a picture matters less in a bright room
        wish += _TASTES[self.taste][1] * chance.uniform(0.25, 0.75) * brightness * minding
        evening = np.clip(self.hour - chance.uniform(19, 21.5), 0, 1)
        wish -= chance.integers(2) * chance.uniform(0.1, 0.4) * evening
        wish -= chance.integers(2) * chance.uniform(0.1, 0.35) * self.on_battery
        wish += chance.normal(0, 0.15, 2)[self.on_laptop.astype(int)] + chance.normal(0, 0.1) * self.in_film
        return wish + self._drift(self.world.mood, 3) + 0.6 * self._spells(self.world.one_offs_a_day, 10, 30)


def _rise(x):
    return 1 / (1 + np.exp(-x))

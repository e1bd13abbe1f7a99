"""Plays a table of events to one display, with no shell, no driver and no clock."""

import tomllib
from operator import attrgetter
from pathlib import Path

from lumad.config.keys import Config
from lumad.control.budget import Moment
from lumad.display.effects import SetTimer
from lumad.display.events import Attached, Command, Inputs, Timer
from lumad.display.hardware import BacklightKind, CaptureKind, Driver, Hardware, RampKind
from lumad.display.state import Display
from lumad.display.update import update
from lumad.store.records import Choice
from lumadrivers.desktop.controls import Requests

DDC, LAPTOP = BacklightKind("ddc", wears=True), BacklightKind("backlight", wears=False)
RAMP, CAPTURE = RampKind("randr", polled=True, most_loads_per_s=1000), CaptureKind("render")
AUTOMATION = Config().automation


def inputs(**choice):
    return Inputs(Choice(**choice), {}, [], AUTOMATION)


def command(**choice):
    return Command(inputs(**choice), names_ceiling="ceiling_nits" in choice)


class Table:
    """A display of 40 to 400 cd/m² that has just been attached. `config` is its section of the config."""

    def __init__(self, backlight="none", ramp="none", capture="none", config="", calibration=None, **choice):
        hardware = Hardware("id", "DP-1", "Test", "DP-1", None, False, False, backlight, ramp, capture)
        settings = Config()
        settings.add(Path("test"), {"mode": "zones"})
        settings.add(
            Path("test"), tomllib.loads(f"[display.id]\nmin_luminance = 40\nmax_luminance = 400\n{config}")
        )
        self.now_s, self.due_s = 0.0, {}
        self.display = Display(
            hardware, settings.for_display(["id"]), inputs(**choice), None, calibration, self.now
        )
        self.feed(Attached(hardware, ~Driver(0), Requests(), plugged=False))

    @property
    def now(self):
        return Moment(self.now_s, 1e9 + self.now_s, 1)

    def feed(self, *events):
        """A number lets so many seconds pass. A timer must have been set, and the time moves on to it."""
        effects = []
        for event in events:
            if isinstance(event, int | float):
                self.now_s += event
                continue
            if isinstance(event, Timer):
                self.now_s = max(self.now_s, self.due_s.pop(event))
            for effect in update(self.display, event, self.now):
                effects.append(effect)
                if isinstance(effect, SetTimer) and effect.delay_s is None:
                    del self.due_s[effect.timer]
                elif isinstance(effect, SetTimer):
                    self.due_s[effect.timer] = self.now_s + effect.delay_s
        return effects

    def play(self, part, shown, rows):
        """Each row is an event or a list of them, the part's state after that, and the effects.

        `part` is the part's name, or a function that gives its state. A state may be given by its type.
        `shown` turns an effect into its form in the table, or into None.
        """
        state_of = part if callable(part) else attrgetter(f"{part}.state")
        for number, (events, state, effects) in enumerate(rows):
            caused = self.feed(*events if isinstance(events, list) else [events])
            found = state_of(self.display)
            assert (type(found) if isinstance(state, type) else found) == state, f"row {number}: {events}"
            assert [each for each in map(shown, caused) if each is not None] == effects, (
                f"row {number}: {events}"
            )


def timers(*wanted):
    """Shows the setting of these timers as a pair of the timer and its delay."""

    def shown(effect):
        is_wanted = isinstance(effect, SetTimer) and effect.timer in wanted and effect.delay_s is not None
        return (effect.timer, effect.delay_s) if is_wanted else None

    return shown

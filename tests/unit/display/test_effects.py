"""The display's effects in simulated time: how fades are paced, and that its events replay a run."""

import copy
import itertools
from dataclasses import is_dataclass
from enum import Enum

import numpy as np
import pytest

from lumad.display.effects import Agenda, LoadRamp, WriteBacklight
from lumad.display.shell import runner
from lumad.display.status import status
from lumad.display.update import update
from lumadrivers.sim.faults import Fault
from rig.event_table import CAPTURE, DDC, RAMP, Table
from rig.simulation import Simulation


@pytest.fixture
def record(monkeypatch):
    """For each display: a copy from before its first event, and each event with its time and its effects."""
    record = {}

    def recording(display, event, now):
        if display not in record:
            record[display] = copy.deepcopy(display), []
        record[display][1].append((event, now, effects := update(display, event, now)))
        return effects

    monkeypatch.setattr(runner, "update", recording)
    return record


def after_set_max(record, nits, kind, **screen):
    """The times and the effects of this kind."""
    simulation = Simulation()
    simulation.add("eDP-1" if screen.get("laptop") else "DP-1", **screen)
    simulation.start()
    ((_, steps),) = record.values()
    steps.clear()
    simulation.set_max(nits)
    simulation.run(5)
    found = [(now.steady_s, each) for _, now, effects in steps for each in effects if isinstance(each, kind)]
    return [at_s for at_s, _ in found], [each for _, each in found]


def is_a_full_fade(times_s):
    """At most 30 steps a second, and nearly as many, for 0.4 s."""
    return (
        11 <= len(times_s) <= 13
        and min(np.diff(times_s)) >= 1 / 30 - 1e-9
        and times_s[-1] - times_s[0] < 0.41
    )


@pytest.mark.parametrize("max_code", [1000, 60_000], ids=["a laptop", "an Apple display"])
@pytest.mark.parametrize("nits", [10, 400])
def test_a_backlight_with_no_budget_fades_one_way(record, max_code, nits):
    times_s, writes = after_set_max(record, nits, WriteBacklight, laptop=True, max_code=max_code)
    assert is_a_full_fade(times_s[:-1]) or is_a_full_fade(times_s)
    assert {after.code > before.code for before, after in itertools.pairwise(writes)} == {nits == 400}


def test_a_ramp_fades_one_way(record):
    times_s, loads = after_set_max(record, 4, LoadRamp, code=0)
    assert is_a_full_fade(times_s)
    assert all(after.gains < before.gains for before, after in itertools.pairwise(loads))


def test_a_monitor_gets_one_write_and_no_fade(record):
    assert after_set_max(record, 400, WriteBacklight)[1] == [WriteBacklight(100)]


def test_the_recorded_events_give_the_same_effects_and_status_with_no_driver_and_no_clock(record):
    simulation = Simulation("[ambient]")
    screens = simulation.add("DP-1"), simulation.add("eDP-1", laptop=True)
    simulation.start()
    for number, mode in enumerate(("saver", "average", "oled", "zones") * 2):
        simulation.set_mode(mode)
        simulation.desk.tracker.see_lux(10 ** (number % 4))
        screens[0].monitor.faults = [Fault.DEAD] * (number == 2)
        screens[1].monitor.code = 100 * number + 100
        simulation.desk.backlight_event(screens[1].monitor.device, by_key=True)
        for level, screen in itertools.product((30, 200), screens):
            screen.show(level)
            simulation.run(7)
    assert len(record) == 2
    for display, (twin, steps) in record.items():
        assert len(steps) > 500
        assert [update(twin, event, now) for event, now, _ in steps] == [effects for _, _, effects in steps]
        assert status(twin, 1) == status(display, 1)


def test_no_part_of_a_display_holds_another():
    """Each object that can change has one holder. Only the agenda is shared."""
    held = []

    def walk(holder):
        for each in vars(holder).values():
            is_value = is_dataclass(each) or isinstance(each, Enum | tuple | Agenda)
            if type(each).__module__.startswith(("lumad.display", "lumad.control")) and not is_value:
                held.append(each)
                walk(each)

    walk(Table(DDC, RAMP, CAPTURE, config='sensor = "/sensor"').display)
    assert len(held) == len(set(map(id, held))) > 15

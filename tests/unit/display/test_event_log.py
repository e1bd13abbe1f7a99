"""The events of a bug report, in simulated time."""

import datetime

import pytest

from lumad import values
from lumad.automation import sun
from lumad.display import effects, events, hardware
from lumad.display.shell import event_log
from lumad.store import records
from lumadrivers import backlight
from lumadrivers.desktop import controls
from rig.simulation import Runtime, Simulation

NIGHTS = """
[location]
latitude = {}
longitude = {}
[[schedule]]
at = "sunset"
max = 80
temperature = 3400
transition = "{}"
[[schedule]]
at = "sunrise"
max = 300
temperature = "native"
"""
DAY = datetime.date(2026, 3, 10)


def events_at(moment_s, place, transition):
    """Of a service that has run for 40 minutes, and then sees a dark picture and a command."""
    simulation = Simulation(NIGHTS.format(*place, transition))
    simulation.runtime = Runtime(moment_s - 2400)
    screen = simulation.add()
    screen.show(255)
    simulation.start()
    simulation.run(2400)
    screen.show(20)
    simulation.run(5)
    simulation.set_mode("fixed")
    simulation.run(5)
    return simulation.desk.services.log.lines()


@pytest.mark.parametrize(("transition", "after_s"), [("30m", 900), ("0", 900), ("5m", 1200)])
def test_two_homes_whose_sunsets_are_minutes_apart_give_the_same_events(transition, after_s):
    moment_s = sun.event_s(False, DAY, 48.1, 11.5) + after_s
    here, there = (events_at(moment_s, place, transition) for place in ((48.1, 11.5), (48.4, 12.9)))
    assert here == there
    assert "WriteBacklight(code=" in " ".join(here[:8])
    assert sum("Command(" in line and "mode=fixed" in line for line in here) == 1


def test_a_fault_is_given_with_its_cause():
    simulation = Simulation()
    simulation.add(faults=["dead"])
    simulation.start()
    lines = simulation.desk.services.log.lines()
    assert any(
        "BacklightRead(result=NoAnswer, control=ddc)" in line and "# no DDC/CI" in line for line in lines
    )


def test_each_listed_field_exists():
    modules = (effects, events, hardware, records, values, backlight, controls)
    classes = {name: each for module in modules for name, each in vars(module).items()}
    for name, keys in event_log._FIELDS.items():
        known = {*getattr(classes[name], "__dataclass_fields__", ()), *dir(classes[name])}
        assert set(keys.replace("*", "").split()) <= known, name

"""A long schedule, or many rules and presets, cost little. The work is counted in Python's calls."""

import cProfile
import pstats

from lumad.automation.rules import Facts
from rig.simulation import Simulation


def calls(config, work):
    simulation = Simulation(f'mode = "fixed"\n{config}')
    simulation.add()
    simulation.start()
    simulation.desk.tracker.look_at_clock()
    with cProfile.Profile() as profile:
        work(simulation)
    return pstats.Stats(profile).total_calls


def schedule(count, at):
    entries = (
        f'[[schedule]]\nat = "{at(n, count)}"\nmax = {100 + n % 2}\ntemperature = 5000\n'
        for n in range(count)
    )
    return "location = { latitude = 51.5, longitude = 0 }\n" + "".join(entries)


def by_the_clock(number, count):
    return "{}:{:02}".format(*divmod(number * 1440 // count, 60))


def by_the_sun(number, count):
    return f"{('sunrise', 'sunset')[number % 2]}+{number * 700 // count + 1}m"


def test_a_look_at_the_clock_costs_the_same_for_any_length_of_schedule():
    def look(simulation):
        for _ in range(5):
            simulation.desk.tracker.look_at_clock()

    for at in (by_the_clock, by_the_sun):
        assert calls(schedule(100, at), look) < 1.5 * calls(schedule(10, at), look)


def test_a_new_day_costs_each_entry_the_same_in_any_length_of_schedule():
    def reload(simulation):
        simulation.desk.tracker.configure(simulation.config.automation)

    assert calls(schedule(100, by_the_sun), reload) < 11 * calls(schedule(10, by_the_sun), reload)


def test_each_rule_costs_the_same_among_any_number_of_rules_and_presets():
    def rules(count):
        return "".join(
            f'[preset.p{n}]\nmax = 90\n[[rule]]\napplication = "mpv"\npreset = "p{n}"\n' for n in range(count)
        )

    def switch(simulation):
        for name in ("mpv", "vim") * 3:
            simulation.desk.tracker.see(Facts(application=(name,)))

    few, some, many = (calls(rules(count), switch) for count in (1, 11, 100))
    assert (many - few) / 99 < 1.2 * (some - few) / 10

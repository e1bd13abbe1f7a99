"""The interface of an automatic source, through one that looks at the picture and learns."""

import math

import pytest
from pytest import approx

from lumad.automation.precedence import Advice, Claim
from lumad.automation.rules import Facts
from lumad.desk import sources
from lumad.desk.sources.source import Source
from lumad.settings import CEILING, CURVE
from lumad.store import store
from rig.simulation import Simulation

DARK, BRIGHT = 20, 240


class ByPicture(Source):
    def advice(self, names):
        return [NearestLesson()]


class NearestLesson(Advice):
    looks = True

    def claim(self, setting, below, situation):
        lessons = situation.lessons.get("picture")
        if setting is not CEILING or not (lessons and situation.picture):
            return below
        _, nits = min(lessons, key=lambda lesson: abs(lesson[0] - situation.picture.mean))
        return Claim("picture", nits, math.inf)

    def learn(self, nits, below, situation):
        if situation.picture is None:
            return below
        return {"picture": [*situation.lessons.get("picture", ()), (float(situation.picture.mean), nits)]}


@pytest.fixture
def taught(monkeypatch, tmp_path):
    """Mode `fixed` reads no picture by itself. One lesson comes by a command, and one by a step."""
    monkeypatch.setattr(sources.tracker, "SOURCES", [*sources.SOURCES, ByPicture])
    monkeypatch.setattr(store, "LEARNERS", [*store.LEARNERS, "picture"])
    simulation = Simulation('mode = "fixed"\n[[rule]]\non_battery = true\npreset = "movie"', tmp_path)
    simulation.add()
    simulation.start()
    for level, ceiling in ((DARK, "200"), (BRIGHT, "-120")):
        ceiling_under(simulation, level)
        simulation.set_max(ceiling)
        simulation.run(5)
    return simulation


def ceiling_under(simulation, level):
    simulation.screens[0].show(level)
    simulation.run(60)
    return simulation.status()["max"]


def test_a_source_follows_the_picture_by_what_it_was_taught(taught):
    assert [ceiling_under(taught, level) for level in (DARK, BRIGHT, DARK)] == [200, 80, 200]
    assert taught.screens[0].level_nits(255) == approx(200, rel=0.02)
    assert taught.status()["set_by"]["max"] == "picture"
    assert taught.status()["reason"].endswith("ceiling by picture")


def test_its_lessons_outlast_a_restart_but_not_a_reset(taught):
    taught.crash()
    taught.start()
    assert ceiling_under(taught, DARK) == 200
    taught.commands.reset()
    assert taught.status()["set_by"]["max"] == "config"


def test_it_neither_acts_nor_learns_under_a_rule(taught):
    lessons = taught.store.lessons_for(taught.status()["id"])
    taught.desk.tracker.see(Facts(on_battery=True))
    assert ceiling_under(taught, DARK) == 120
    taught.set_max(50)
    assert taught.store.lessons_for(taught.status()["id"]) == lessons


def test_it_rests_under_the_gsdf(taught):
    taught.commands.set(CURVE, "gsdf")
    assert ceiling_under(taught, DARK) == 80

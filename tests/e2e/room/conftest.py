import json

import pytest
from pytest import approx

from rig.common import eventually


class Room:
    """The installed service, on a curve that gives 50, 100 and 300 cd/m² at 0, 100 and 1000 lux."""

    def __init__(self, session, light):
        self._session, self._light = session, light
        self._config = session.config_path.read_text()

    def configure(self, sensor, more=""):
        curve = "time_constant = 0.1\ncurve = [[0, 50], [100, 100], [1000, 300]]"
        self._session.configure(f'{self._config}[ambient]\n{curve}\nsensor = "{sensor}"\n{more}')

    def start(self, sensor, more=""):
        self.configure(sensor, more)
        self._session.start(settle=False)

    def status(self):
        return json.loads(self._session.ctl("status", "--json").stdout)

    def comes_to(self, nits):
        eventually(lambda: self._light() == approx(nits, rel=0.02))

    def says(self, words):
        (problem,) = eventually(lambda: [each for each in self.status()["problems"] if words in each])
        return problem


@pytest.fixture
def room(session, light):
    return Room(session, light)

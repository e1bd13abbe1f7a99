import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("people", "rig", "scenes")

from rig.hardware.devices import Devices  # noqa: E402
from rig.screens.row import Row  # noqa: E402
from rig.screens.xserver import XServer  # noqa: E402
from rig.services.logind import Logind  # noqa: E402
from rig.session import Session  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "desktop: runs a desktop of a Debian root")
    config.addinivalue_line("markers", "main_job: is one of the desktops' tests that `make test` runs")
    config.addinivalue_line("markers", "test_all: is on a desktop that only `make test-all` has time for")


@pytest.fixture(autouse=True)
def _away_from_the_real_config(tmp_path, monkeypatch):
    for variable in ("XDG_CONFIG_HOME", "XDG_CONFIG_DIRS", "XDG_STATE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / variable.lower()))


@pytest.fixture
def closing():
    """Closes what it is given when the test ends, the last first."""
    things = []
    yield lambda thing: things.append(thing) or thing
    for thing in reversed(things):
        thing.close()


@pytest.fixture
def devices(closing):
    return closing(Devices())


@pytest.fixture
def session(devices):
    folder = Path(tempfile.mkdtemp(prefix="lumad-"))  # short, as it holds sockets
    session = Session(folder, devices)
    session.keep_to_one_core()
    yield session
    session.close()
    log = session.log
    shutil.rmtree(folder, ignore_errors=True)  # a sensor may still be writing
    print(log)
    assert "Traceback" not in log


@pytest.fixture
def xvfb(closing, session):
    server = closing(XServer.xvfb())
    server.paint(255)
    session.use(server)
    return server


@pytest.fixture
def row(closing, session):
    return closing(Row(session))


@pytest.fixture
def monitor(devices, session):
    """One of 40 to 400 cd/m² at half its backlight, and declared so."""
    session.configure('[display."HDMI-A-1"]\nmin_luminance = 40\nmax_luminance = 400\n')
    return devices.add_monitor()


@pytest.fixture
def no_ramp(session, monitor):
    """With a ramp, a mode lowers this monitor's backlight only after a quarter of an hour."""
    session.configure(session.config_path.read_text() + "ramp = false\n")


@pytest.fixture
def light(monitor, xvfb):
    """What a meter would read on white: the backlight times the ramp."""
    return lambda: monitor.light_nits(xvfb.white_drive())


@pytest.fixture
def logind(closing, session):
    return closing(Logind(session))

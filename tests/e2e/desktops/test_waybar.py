"""The manual's waybar module, as it is printed there, and the tray, in the real waybar."""

import json
import re
import time
from pathlib import Path

import pytest
from pytest import approx

from rig.common import CHECKOUT, eventually, eventually_passes
from rig.screens.sway import Sway
from rig.screens.xserver import XServer
from rig.services.tray import Tray
from rig.session import BIN

HEIGHT = 30
UP, DOWN, MIDDLE = "4", "5", "2"
STYLE = "* { font: 14px 'DejaVu Sans'; } window#waybar { background: black; color: white; }"


class Bar:
    """Below it stands a second bar, which shows what a test expects."""

    def __init__(self, session, closing):
        self._session, self._server = session, closing(XServer.xvfb())
        self.sway = closing(Sway(x_server=self._server))
        self.sway.serve(session)
        self._expected = session.folder / "expected"
        self._expected.touch()
        session.environment["PATH"] = f"{BIN}:{session.environment['PATH']}"

    def open(self, settings):
        folder = self._session.folder
        model = {"position": "bottom", "modules-left": ["custom/model"]}
        model["custom/model"] = {"exec": f"cat {self._expected}", "interval": 1}
        (folder / "bars").write_text(json.dumps([{"height": HEIGHT, **each} for each in (settings, model)]))
        (folder / "style.css").write_text(STYLE)
        self.process = self._session.spawn("waybar", "-c", "bars", "-s", "style.css")

    def shows(self, text):
        def check():
            picture = self.sway.screenshot()
            assert picture[0, -1].max() == 0 and picture[:HEIGHT].any() == bool(text)
            assert (picture[:HEIGHT] == picture[-HEIGHT:]).all()

        self._expected.write_text(text)
        eventually_passes(check)

    def click(self, button):
        self._server.run(
            "xdotool", "mousemove", "11", "14", "mousemove", "10", "15", "sleep", "0.3", "click", button
        )


@pytest.fixture
def bar(session, closing, monitor):
    bar = Bar(session, closing)
    session.start()
    session.ctl("set-max", "200", "--wait")
    return bar


def documented():
    (text,) = re.findall(r'```json\n([^`]*"custom/lumad"[^`]*)```', (CHECKOUT / "docs/usage.md").read_text())
    return {**json.loads(f"{{{text}}}"), "modules-left": ["custom/lumad"], "modules-right": []}


def watchers(session):
    def is_one(process):
        try:
            return b"watch\0--json" in (process / "cmdline").read_bytes() and (process / "cwd").samefile(
                session.folder
            )
        except OSError:
            return False

    return list(filter(is_one, Path("/proc").glob("[0-9]*")))


def test_the_module_shows_the_ceilings_and_a_notch_steps_them(session, monitor, bar):
    bar.open(documented())
    bar.shows("200 cd/m²")
    bar.click(UP)
    eventually(lambda: monitor.light_nits() > 205)
    bar.shows(f"{session.display()['max']:.0f} cd/m²")
    bar.click(DOWN)
    bar.shows("200 cd/m²")
    eventually(lambda: monitor.light_nits() == approx(200, abs=3.6))


def test_the_module_shows_no_stale_figure_while_the_service_is_away(session, bar):
    bar.open(documented())
    bar.shows("200 cd/m²")
    session.stop()
    bar.shows("")
    session.start()
    bar.shows("200 cd/m²")


def test_the_module_leaves_no_process_to_hold_the_session_open(session, bar):
    bar.open(documented())
    bar.shows("200 cd/m²")
    session.ctl("pause")
    time.sleep(1)
    assert watchers(session)
    bar.process.kill()
    eventually(lambda: watchers(session) == [])


def test_the_tray_takes_its_notches_and_the_middle_button(session, monitor, bar):
    bar.open({"modules-left": ["tray"]})
    Tray(session)
    eventually(lambda: bar.sway.screenshot()[0, -1].max() == 0 < bar.sway.screenshot()[:HEIGHT].max())
    bar.click(UP)
    eventually(lambda: monitor.light_nits() > 205)
    bar.click(MIDDLE)
    eventually(lambda: session.display()["paused"])

"""Every view of the window, the flyout and the tray's menu, in a made-up long language and in German.

With PICTURES set to a folder, a picture of each view is saved there.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from lumad.config import place
from rig.common import CHECKOUT
from rig.language import walker
from rig.language.texts import is_untranslated, long_language
from rig.screens.row import Row
from rig.services.tray import Tray

CITIES = (each.zone.rpartition("/")[2].replace("_", " ") for each in place.cities())
NAMES = ("Studio 27", "mpv", "BOE0001", "eDP-1", "DP-1", *sorted(CITIES, key=len, reverse=True))


@pytest.fixture
def desk(session, closing):
    """A monitor and a laptop in the default mode, with a schedule and a rule."""
    row = closing(Row(session))
    row.add("DP-1", NAMES[0])
    row.add("eDP-1", "BOE0001")
    schedule = '[[schedule]]\nat = "03:00"\nmax = 150\n[[schedule]]\nat = "04:00"\nmax = "auto"\n'
    row.configure(schedule + '[[rule]]\napplication = "mpv"\npreset = "movie"\n')
    session.use_default_mode()
    session.start()


def walk(session, **language):
    """It presses every button, so it has no PATH on which to find an editor or a meter's program."""
    environment = session.environment | language | {"PATH": str(session.folder / "nothing")}
    environment["PYTHONPATH"] = os.pathsep.join(
        filter(None, (language.get("PYTHONPATH"), str(CHECKOUT / "tests")))
    )
    pictures = [Path(folder, language["LANGUAGE"]) for folder in [os.environ.get("PICTURES")] if folder]
    for folder in pictures:
        folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-X", "faulthandler", "-m", "rig.language.walker", *pictures]
    done = subprocess.run(
        command, env=environment, cwd=session.folder, capture_output=True, text=True, timeout=200
    )
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    found = json.loads(done.stdout)
    assert len(found["views"]) > 10
    found["faults"] += [f"not reached: {each}" for each in ("Window", "Flyout") if each not in found["views"]]
    return found


def test_in_a_long_language_no_text_is_left_in_english_or_cut_off(session, desk, add_language):
    found = walk(session, **add_language(long_language()))
    faults = found["faults"] + [
        f"in English: {each!r}" for each in found["texts"] if is_untranslated(each, NAMES)
    ]
    assert not faults, "\n".join(faults)


def test_in_german_nothing_is_cut_off_no_mnemonics_clash_and_qt_speaks_it_too(session, desk):
    found = walk(session, LANGUAGE="de")
    assert not found["faults"], "\n".join(found["faults"])
    assert {"«Schließen»", "«Abbrechen»"} & set(found["texts"])


def test_the_trays_menu_has_no_english_left(session, desk, add_language):
    session.environment |= add_language(long_language())
    tray = Tray(session)
    tray.click("«Pause", "«For")
    tray.menu("«Resume")
    texts = [tray.item()["ToolTip"][3], *(node.label for node in tray.menu().walk())]
    session.stop()
    tray.menu("«lumad is not running")
    texts += tray.menu().labels
    assert len(texts) > 100
    assert [each for each in texts if is_untranslated(each, NAMES)] == []


def test_english_is_found_beside_a_translated_text_and_in_its_fields():
    assert is_untranslated("«Brightness xx» of all", NAMES)
    assert is_untranslated("«Set by »the schedule« xx»", NAMES)
    assert not is_untranslated("«»Studio 27« gives »120 cd/m²« xx»", NAMES)


def test_a_text_that_is_cut_off_and_a_shared_mnemonic_are_found(qapp):
    window = QWidget()
    window.resize(600, 400)
    text = "&Brightness of all displays"
    parts = [QPushButton(text, window), QLabel(text, window), QLabel(text, window, wordWrap=True)]
    for size, cut_off in (((80, 20), True), ((500, 40), False)):
        for each in parts:
            each.resize(*size)
        assert list(map(walker.is_cut_off, parts)) == [cut_off] * 3
    assert walker.clashes([*parts, QPushButton("A&dd", window)]) == []
    assert len(walker.clashes([*parts, QPushButton("Clim&b", window)])) == 1

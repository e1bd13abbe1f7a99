"""Frames by KWin's grant, the focused window, and the halftone effect."""

import os
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from rig.common import eventually, wake_ups
from rig.desk import DARK, MONITOR, PANEL, SIZE, WHITE, page
from rig.screens.window import Window


def sees(desk, zone, connector=None):
    eventually(lambda: desk.status(connector)["zone"] == zone)


def test_a_still_screen_is_seen_though_every_reader_loses_its_first_frame(desk):
    """PipeWire drops a frame that is sent before the reader is ready, which can happen at each try."""
    (folder := desk.session.folder / "losing").mkdir()
    reader = folder / "gst-launch-1.0"
    reader.write_text(f'#!/bin/bash\nexec {shutil.which(reader.name)} "${{@/=corrupted/=discont}}"\n')
    reader.chmod(0o755)
    desk.session.environment["PATH"] = f"{folder}:{desk.session.environment['PATH']}"
    desk.begin('mode = "fixed"')
    desk.set_max(300)
    desk.pages[MONITOR].show(DARK)
    eventually(lambda: desk.rewrites_in(1) == 0)
    desk.session.ctl("set-mode", "zones", "--wait")
    assert (desk.status()["zone"], desk.faults()) == ("dark", [])


@pytest.mark.main_job
def test_each_output_has_its_own_picture_unasked_and_a_still_one_wakes_nobody(laptop):
    desk = laptop
    desk.add_monitor()
    heard = desk.overhear(
        "interface='org.freedesktop.Notifications'",
        "interface='org.kde.StatusNotifierWatcher'",
        "interface='org.freedesktop.portal.ScreenCast'",
    )
    desk.begin()
    desk.set_max(30)  # which the ramp makes on the monitor, and the frames must not show
    desk.switch_night_light(2000)
    for panel, monitor in (("dark", "bright"), ("middle", "dark"), ("bright", "middle")):
        for connector, zone in ((PANEL, panel), (MONITOR, monitor)):
            desk.pages[connector].show({"dark": DARK, "middle": 128, "bright": WHITE}[zone])
        sees(desk, panel, PANEL)
        sees(desk, monitor, MONITOR)
    assert [
        member for member, _ in heard() if member in ("Inhibit", "RegisterStatusNotifierItem", "Start")
    ] == []

    eventually(lambda: wake_ups(desk.session.service, 4) == 0, 30)
    desk.change(MONITOR, "rotation.left", "scale.1.5")
    Window(desk, fullscreen_on=MONITOR).show(DARK)
    sees(desk, "dark", MONITOR)


def test_the_grant_names_a_program_of_ours_and_outlives_an_upgrade_of_python(desk):
    session, program = desk.session, desk.session.folder / ".local/share/lumad/lumad-kwin"
    entry = session.folder / ".local/share/applications/lumad-kwin.desktop"
    desk.configure()
    desk.log_in()
    desk.show_pages(DARK)
    assert "will not read the screen" in desk.install("--no-capture")
    session.start()
    assert (desk.status()["capture"], program.exists(), entry.exists()) == ("none", False, False)
    assert "lumactl install --capture" in str(desk.status()["problems"])
    session.stop()
    assert f"KWin now lets {program} read the screen" in desk.install("--capture")
    assert f'Exec="{program}"' in entry.read_text() and not program.is_symlink()
    program.unlink()
    shutil.copy("/bin/false", program)  # as an interpreter whose library has gone
    session.start()
    sees(desk, "dark")
    session.ctl("uninstall")
    assert not (program.parent.exists() or entry.exists() or (session.folder / ".config/systemd").exists())


def test_doctor_names_a_missing_package(desk):
    desk.begin()
    desk.session.stop()
    (desk.session.folder / "gstreamer/libgstpipewire.so").unlink()
    desk.session.start()
    assert any("apt install gstreamer1.0-tools gstreamer1.0-pipewire" in text for text in desk.faults())
    assert desk.status()["capture"] == "none"


def test_saver_finds_one_letter_that_no_sample_shows(laptop):
    desk, picture = laptop, np.full((SIZE[1], SIZE[0], 3), 60, np.uint8)
    desk.begin('mode = "saver"')
    desk.set_max(300)
    desk.pages[PANEL].show(picture)
    eventually(lambda: desk.devices[PANEL].light_nits() < 200)
    picture[302, 482] = picture[306, 486] = WHITE  # the ends of a stroke
    desk.pages[PANEL].show(picture)
    eventually(lambda: desk.devices[PANEL].light_nits() > 270)
    eventually(lambda: wake_ups(desk.session.service, 3) == 0)
    desk.session.stop()
    programs = [os.path.realpath(path) for path in Path("/proc").glob("[0-9]*/exe")]
    assert f"{desk.session.folder}/.local/share/lumad/lumad-kwin" not in programs


def test_rules_follow_the_application_and_fullscreen(desk):
    session = desk.session
    desk.begin(
        '[[rule]]\nfullscreen = true\npause = true\n[[rule]]\napplication = "gimp*"\npreset = "sRGB"\n'
    )

    def shows(preset, paused):
        eventually(lambda: [desk.status()[key] for key in ("preset", "paused")] == [preset, paused])

    shows(None, True)
    editor = Window(desk, "gimp-3.0")
    shows("sRGB", False)
    editor.close()
    shows(None, True)
    desk.pages[MONITOR].close()
    shows(None, False)
    session.stop()
    where = {"path": "/Scripting", "interface": "org.kde.kwin.Scripting"}
    eventually(lambda: desk.call("org.kde.KWin", "isScriptLoaded", "s", "lumad-focus", **where) == (False,))


def test_an_idle_rule_begins_and_ends(desk):
    desk.begin('[[rule]]\nidle = "5s"\npause = true\n')
    eventually(lambda: desk.status()["paused"])
    desk.press()
    eventually(lambda: not desk.status()["paused"])


def test_the_halftone_effect_is_switched_on_and_off_and_keeps_the_light_at_night(desk):
    session, (y, x) = desk.session, np.mgrid[: SIZE[1], : SIZE[0]]
    picture = np.dstack([x * 255 // SIZE[0], y * 255 // SIZE[1], (x + y) // 8 % 256]).astype(np.uint8)
    assert "KWin is not running" in session.run("lumactl", "shader", "--for", "kwin").stderr
    desk.begin('mode = "fixed"', KWIN_EFFECTS_FORCE_ANIMATIONS="1")  # as it would on a GPU

    def shows(pixels):
        eventually(lambda: (np.abs(desk.card.frame(MONITOR) - pixels) <= 2).mean() > 0.995)

    for options in ((), ("--quad",), ("--pattern", "pixel-2x4")):
        assert "The shader is on" in session.ctl("shader", "--for", "kwin", *options).stdout
        for _ in range(3):  # the window must not freeze
            picture[101:133, 201:433] += 40
            Image.fromarray(picture).save(session.folder / "in.png")
            session.ctl("halftone", "in.png", "out.png", *options)
            desk.pages[MONITOR].show(picture)
            shows(np.array(Image.open(session.folder / "out.png")))
    desk.pages[MONITOR].show(page(128), page(130))
    time.sleep(1)
    assert min(desk.card.frame(MONITOR).mean() for _ in range(100)) > 60  # no frame of a film is black
    desk.call("org.kde.KWin", "showDesktop", "b", True, path="/KWin")
    eventually(lambda: desk.card.frame(MONITOR).mean() < 5)
    desk.call("org.kde.KWin", "showDesktop", "b", False, path="/KWin")
    desk.pages[MONITOR].show(page(128))
    desk.switch_night_light(3000)
    eventually(lambda: desk.status()["temperature"] == 3000)
    desk.is_true(220, within=0.02)
    desk.switch_night_light(0)
    desk.pages[MONITOR].show(picture)
    session.ctl("shader", "--for", "kwin", "--off")
    shows(picture)


def test_a_shader_that_does_not_compile_is_refused_and_leaves_nothing(desk):
    desk.session.run("lumactl", "shader", "--for", "kwin")  # for its first 20 s, KWin finds no new effect
    desk.begin('mode = "fixed"', KWIN_EFFECTS_FORCE_ANIMATIONS="1")
    desk.pages[MONITOR].show(page(128))
    eventually(lambda: (np.abs(desk.card.frame(MONITOR) - 128) < 1).mean() > 0.9)
    desk.session.ctl("shader", "--for", "kwin")
    eventually(lambda: (np.abs(desk.card.frame(MONITOR) - 128) < 1).mean() < 0.1)
    code = "from lumactl.commands.halftone import kwin; kwin.turn_on(b'#version 140\\nnonsense')"
    assert "does not load the shader, so it is off" in desk.session.run(sys.executable, "-c", code).stderr
    eventually(lambda: (np.abs(desk.card.frame(MONITOR) - 128) < 1).mean() > 0.9)
    assert "Failed to compile fragment shader" in desk.log
    assert not list(desk.session.folder.glob(".local/share/kwin/effects/*"))

"""The installed service on sway, labwc, Wayfire and Hyprland, with the light read from the card's table."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rig.common import end, eventually, stopped, wake_ups
from rig.desk import DARK, MONITOR, PANEL
from rig.hardware.meter import CardMeter, holds_the_gsdf
from rig.screens.tester import finds_the_panel_uneven, sees_the_pattern
from rig.screens.window import Window
from rig.services.stand_in import StandIn

_RIVAL = """
import asyncio, pathlib, sys
from lumadrivers.desktop.wayland.desktop import WaylandDesktop
async def main():
    desktop = WaylandDesktop(pathlib.Path(sys.argv[1]), print, print, sys.exit)
    await desktop.look()
    ramp = desktop.outputs()[0].ramp
    ramp.load(ramp.read() // 10 * 9)
    await asyncio.sleep(1000)
asyncio.run(main())
"""


@pytest.mark.main_job
def test_the_main_job_costs_nothing_at_rest_and_leaves_nothing_behind(desk):
    session, monitor = desk.session, desk.add_monitor()
    desk.begin()
    assert [desk.status()[key] for key in ("control", "ramp", "hdr", "problems")] == [
        "ddc",
        "wlr-gamma-control",
        False,
        [],
    ]
    for nits in (300, 20, 200):
        desk.set_max(nits)
        desk.is_true(nits)
    with desk.never_over(204):
        for temperature in ("4000", "native"):
            session.ctl("set-temp", temperature, "--wait")
            desk.is_true(200)
    desk.set_max(30)
    desk.pages[MONITOR].show(DARK)
    desk.is_true(15)
    eventually(lambda: wake_ups(session.service, 3) == 0)
    assert desk.faults() == []
    session.run("lumad", "--restore")
    desk.settles_at(15, for_s=0.5)  # neither has taken the service's ramp
    for number in (signal.SIGTERM, signal.SIGKILL):
        session.stop(number)
        if number == signal.SIGKILL:
            session.run("lumad", "--restore")
        desk.settles_at(43.6)
        session.start()
        desk.is_true(15)
    assert monitor.code == 1


def test_a_screen_that_was_off_for_long_is_captured_and_dimmed_again(desk):
    desk.add_monitor()
    desk.begin()
    desk.set_max(30)
    desk.switch_screen(False)
    time.sleep(8)  # the service's own retries run out
    desk.switch_screen(True)
    desk.pages[MONITOR].close()  # labwc has taken it off the output
    desk.show_pages(DARK)
    eventually(lambda: desk.card.frame(MONITOR)[50, 50].max() == approx(DARK, abs=1))
    desk.is_true(15)


def test_rules_follow_the_application_and_idleness(desk):
    desk.add_panel()
    desk.configure('[[rule]]\napplication = "mpv"\npreset = "sRGB"\n[[rule]]\nidle = "8s"\npause = true\n')
    desk.log_in()
    desk.session.start()
    player = Window(desk, "mpv")
    eventually(lambda: desk.status()["preset"] == "sRGB")
    player.close()
    eventually(lambda: desk.status()["preset"] is None)
    eventually(lambda: desk.status()["paused"])
    desk.press()
    eventually(lambda: not desk.status()["paused"])


def test_with_the_ramp_taken_the_backlight_does_the_work_until_resume(sway):
    desk, session = sway, sway.session
    panel = desk.add_panel()
    desk.configure()
    desk.log_in()
    desk.show_pages(DARK)
    rival = session.spawn(
        sys.executable, "-c", _RIVAL, session.folder / session.environment["WAYLAND_DISPLAY"]
    )
    eventually(lambda: desk.card.table(desk.first)[0, -1] == approx(0.9, abs=0.01))
    session.start()
    eventually(lambda: "gammastep" in str(desk.status()["problems"]))
    eventually(lambda: panel.light_nits() == approx(200, abs=0.3))
    end(rival)
    session.ctl("resume")
    session.ctl("set-temp", "4000", "--wait")
    eventually(lambda: desk.card.table(desk.first)[2, -1] < 0.8)
    desk.is_true(200)


def test_a_compositor_that_hangs_holds_up_neither_the_bus_nor_the_backlight(sway):
    desk, monitor = sway, sway.add_monitor()
    desk.begin()
    with stopped(desk.compositor_pid):
        desk.card.plug(MONITOR, True)
        desk.session.ctl("set-max", "300")
        assert desk.session.slowest_answer_s(3) < 1
        eventually(lambda: monitor.code == 73)
    desk.is_true(300, within=0.003)


def test_a_compositor_with_a_part_of_mutters_interface_is_not_gnome(sway):
    """niri owns the name, and has no GetResources."""
    sway.add_monitor()
    sway.keep(StandIn(sway.session.bus.address, "org.gnome.Mutter.DisplayConfig", {}))
    sway.begin()
    sway.set_max(20)
    sway.is_true(20)
    assert "GNOME" not in str(sway.doctor())


@pytest.mark.timeout(600)
def test_a_whole_calibration(sway, closing):
    desk, session, monitor = sway, sway.session, sway.add_monitor()
    desk.begin()
    meter = closing(CardMeter(session, desk.card, MONITOR, monitor))
    run = session.spawn("lumactl", "calibrate", "--quick", stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    _, errors = run.communicate(timeout=400)
    assert run.returncode == 0, errors
    holds_the_gsdf(session, meter)
    assert finds_the_panel_uneven(session, meter)["passed"]


def test_a_pattern_is_exact_on_the_chosen_display(desk):
    desk.add_panel()
    desk.add_monitor()
    desk.begin()
    sees_the_pattern(desk.session, lambda: desk.card.frame(MONITOR), "-d", MONITOR)


def frames_mib(service):
    """The memory that it shares with the compositor for the capture."""
    lines = Path(f"/proc/{service.pid}/maps").read_text().splitlines()
    spans = (line.split()[0].split("-") for line in lines if "lumad-capture" in line)
    return sum(int(end, 16) - int(start, 16) for start, end in spans) / 2**20


def test_a_film_on_a_large_output_is_taken_in_strips_and_a_still_picture_whole(sway):
    sway.add_panel()
    sway.begin('mode = "average"', size=(3440, 1440), settings="output * scale 1.5")
    sway.set_max(200)
    service, page = sway.session.service, sway.pages[PANEL]
    assert frames_mib(service) == approx(18.9, abs=0.1)
    grain = np.random.default_rng(1).integers(-9, 10, (7, 960, 40, 1)).repeat(3, axis=3)
    for bright_rows in (576, 864):
        levels = np.where(np.arange(960) < bright_rows, 240, 20)
        page.show(*grain + levels[:, None, None])
        eventually(lambda: frames_mib(service) < 1.5)
        sway.settles_at(200 * levels.mean() / 255, within=0.02, for_s=1)
    page.show(153)
    sway.settles_at(120)
    eventually(lambda: frames_mib(service) > 18)
    eventually(lambda: wake_ups(service, 3) == 0)
    page.show(255)
    sway.settles_at(200)
    assert sway.faults() == []

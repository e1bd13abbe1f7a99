"""lumad's part of the quick settings, worked with the pointer."""

import shutil

from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.desk import MONITOR, PANEL

SLIDERS = "shown().filter(actor => actor.accessible_name?.startsWith('Brightness of') && 'value' in actor)"


def choose(desk, toggle, entry):
    desk.js(f"shown().find(actor => actor.title === '{toggle}' && actor.menu).menu.open()")
    desk.js(f"await click(labelled('{entry}'))")


def shows(desk, text):
    return eventually(lambda: desk.js(f"return labelled({text!r}) !== undefined"))


def test_a_monitor_that_gnome_has_no_slider_for_gets_one_in_nits(desk):
    desk.add_monitor(edid=make_edid(name="<b>A&B</b>"))
    desk.begin("mode = 'fixed'", size=(1280, 800))
    for page in desk.pages.values():
        page.close()
    desk.set_max(100)
    shows(desk, "100 cd/m²")
    shows(desk, "<b>A&B</b>")
    assert desk.js(f"return {SLIDERS}.map(slider => slider.value)") == [approx(0.25)]
    desk.js(f"await click({SLIDERS}[0], 0.75)")
    desk.settles_at(300, MONITOR, within=0.04)
    desk.settles_at(100, PANEL)
    desk.card.plug(MONITOR, False)
    eventually(lambda: desk.js(f"return {SLIDERS}.length") == 0)


def test_the_mode_a_preset_and_pause_are_chosen_there(desk):
    desk.begin("[preset.reading]\nmax = 123\n", size=(1280, 900))
    desk.pages[PANEL].close()
    desk.set_max(200)
    shows(desk, "Dim dark pictures")
    desk.settles_at(150)  # the wallpaper is of middle brightness
    desk.js("await click(labelled('Adapt light'))")
    desk.settles_at(200)
    shows(desk, "Paused")
    desk.js("await click(labelled('Adapt light'))")
    desk.settles_at(150)
    choose(desk, "Adapt light", "Keep the light steady")
    desk.settles_at(200)
    choose(desk, "Preset", "Office")
    eventually(lambda: desk.status()["preset"] == "office")
    desk.js("Main.panel.statusArea.quickSettings.menu.close()")
    choose(desk, "Preset", "Back to my own")
    desk.settles_at(200)
    desk.session.ctl("preset", "reading")
    desk.js("Main.panel.statusArea.quickSettings.menu.close()")
    shows(desk, "reading")


def test_the_menu_speaks_german_and_opens_the_window(desk):
    """The root lacks the shell's own German. GLib then translates nothing, unless the locale is English."""
    session = desk.session
    shutil.copytree("/usr/lib/locale/C.utf8", session.folder / "locales/en_US.UTF-8")
    session.environment.update(LOCPATH=str(session.folder / "locales"), LANG="en_US.UTF-8", LANGUAGE="de")
    desk.configure()
    desk.install()
    # The shell's root lacks the tests' Python, so the entry's command is noted there and run from here.
    entry, asked = session.folder / ".local/share/applications/lumad-window.desktop", session.folder / "asked"
    program = entry.read_text().partition("\nTryExec=")[2].partition("\n")[0]
    (stand_in := session.folder / "lumactl").write_text(f'#!/bin/sh\necho "$@" >{asked}\n')
    stand_in.chmod(0o755)
    entry.write_text(entry.read_text().replace(program, str(stand_in)))
    desk.log_in(size=(1280, 900))
    session.start()
    shows(desk, "Dunkle Bilder abdunkeln")
    choose(desk, "Vorlage", "Büro")
    eventually(lambda: desk.status()["preset"] == "office")
    desk.js("Main.panel.statusArea.quickSettings.menu.close()")
    choose(desk, "Licht anpassen", "Fenster öffnen")
    eventually(lambda: asked.exists() and asked.read_text())
    session.environment["QT_QPA_PLATFORM"] = "wayland"
    session.spawn("lumactl", *asked.read_text().split())
    eventually(
        lambda: desk.js("return global.get_window_actors().some(each => each.meta_window.title === 'lumad')")
    )

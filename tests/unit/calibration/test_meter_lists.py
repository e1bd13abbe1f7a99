"""What the window's lists are made of. The usage text has the formats of spotread.c and instappsup.c."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lumactl.commands.doctor.check import NOTE, Check
from lumactl.measuring import found_files
from lumadrivers.sensors.meters import listed_in

USAGE = """ -c listno            Set instrument port from the following list (default 1)
    1 = '/dev/bus/usb/001/005 (X-Rite i1 DisplayPro, ColorMunki Display)'
    2 = '/dev/bus/usb/001/006 (ColorVision Spyder2)' !! Disabled - no firmware !!
    3 = '/dev/bus/usb/001/007 (X-Rite i1 Pro 2)'
    4 = '/dev/ttyUSB0'
    5 = '/dev/ttyS0'
 -t                   Use transmission measurement mode
 -y n|l                i1D3: Non-Refresh display [Default,CB1]
    r|c                i1D3: Refresh display [CB2]
    _A                 i1D3: LCD White LED IPS (Panel: 27 [wide])
                       i1D3: One for which no selector is left
    n|l                Spyder2: LCD display [Default,CB1]
    l|c                Other: l = LCD, c = CRT
 -I illum             Set simulated instrument illumination
 -X file.ccmx         Apply Colorimeter Correction Matrix
"""
PROPERTIES = settings(max_examples=60, derandomize=True, deadline=None)


def test_each_meter_has_its_own_display_types_and_a_built_in_serial_port_is_left_out():
    display, spyder, pro, port = listed_in(USAGE)
    assert [(each.selector, each.name, each.is_default) for each in display.types] == [
        ("n", "Non-Refresh display", True),
        ("r", "Refresh display", False),
        ("_A", "LCD White LED IPS (Panel: 27 [wide])", False),
    ]
    assert ([each.name for each in spyder.types], spyder.has_firmware) == (["LCD display"], False)
    assert (pro.number, pro.model, pro.types) == (3, "X-Rite i1 Pro 2", ())
    assert (port.port, port.model, port.is_serial) == ("/dev/ttyUSB0", "", True)


@PROPERTIES
@given(st.integers(0, len(USAGE)), st.text())
def test_no_usage_text_gives_a_meter_that_it_does_not_list(cut, noise):
    text = USAGE[:cut] + noise + USAGE[cut:]
    assert all(f"'{each.name}'" in text for each in listed_in(text))


@PROPERTIES
@given(st.sampled_from([b"", b"CCMX\n", b'CCSS \nDISPLAY "']), st.binary())
def test_a_correction_is_known_by_its_first_word_and_always_has_a_name(start, rest):
    found = found_files.described(Path("a.ccmx"), start + b"x" + rest)
    assert bool(found and found.name) == bool(start)


def test_corrections_are_found_in_both_folders_and_suit_their_meter(tmp_path, monkeypatch):
    for path, text in {
        "own/ArgyllCMS/a.ccmx": 'CCMX\nINSTRUMENT "i1 DisplayPro, ColorMunki Display"\nDISPLAY "Mine"\n',
        "all/ArgyllCMS/a.ccmx": 'CCMX\nDISPLAY "Hidden"\n',
        "all/color/b.ccss": 'CCSS\nDISPLAY "Panel"\nTECHNOLOGY "LCD White LED"\n',
        "all/color/c.ccmx": "no correction",
    }.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "own"))
    monkeypatch.setenv("XDG_DATA_DIRS", str(tmp_path / "all"))
    found = {each.name: list(map(each.suits, listed_in(USAGE)[:2])) for each in found_files.corrections()}
    assert found == {"Mine": [True, False], "Panel, LCD White LED": [False, False]}


@pytest.mark.parametrize(
    ("fix", "paste"),
    [
        ("correct the file, and run: lumactl reload", "lumactl reload"),
        ("log in at the machine's own seat, after: sudo a && sudo b", "sudo a && sudo b"),
        (
            "pkill -x redshift && lumactl resume  # and take it out: `so`",
            "pkill -x redshift && lumactl resume",
        ),
        ("~/.local/bin/lumad", "~/.local/bin/lumad"),
        ("to use the portal, set `portal = true` in the config", "portal = true"),
        (
            'if so, put this in the config and run `lumactl reload`:\n[display."a"]\nramp = false',
            '[display."a"]\nramp = false',
        ),
        ("plug the monitor's cables in again", ""),
    ],
)
def test_of_a_doctors_fix_only_the_command_or_the_lines_are_to_be_pasted(fix, paste):
    assert Check(NOTE, "", "", fix).paste == paste

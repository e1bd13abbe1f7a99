"""Streams against outputs, and the mock portal against the real one's description."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from lumadrivers.desktop import Output
from lumadrivers.desktop.portal.streams import Stream, match, parse
from rig.common import required
from rig.services import portal

LEFT, RIGHT = Output("left", place=(0, 0, 1920, 1080)), Output("right", place=(1920, 0, 1280, 1024))
TWIN, MIRROR = Output("twin", place=(1920, 0, 1920, 1080)), Output("mirror", place=LEFT.place)


def description(interface):
    path = Path(f"/usr/share/dbus-1/interfaces/{interface}.xml")
    return required(path, "it comes with xdg-desktop-portal-dev").read_text()


def signature(member, direction=None):
    return "".join(arg.get("type") for arg in member.findall("arg") if arg.get("direction") == direction)


def test_the_mock_has_the_real_portal_s_methods_signals_properties_and_options():
    real = {
        name: ElementTree.fromstring(description(name)).find("interface")
        for name in (portal.SCREENCAST, portal.REQUEST, portal.SESSION)
    }
    assert {
        (name, method.get("name")): (signature(method, "in"), signature(method, "out"))
        for name, interface in real.items()
        for method in interface.findall("method")
    } == portal.METHODS
    assert {
        (name, signal.get("name")): signature(signal) or signature(signal, "out")
        for name, interface in real.items()
        for signal in interface.findall("signal")
    } == portal.SIGNALS
    properties = real[portal.SCREENCAST].findall("property")
    assert {each.get("name"): each.get("type") for each in properties} == portal.PROPERTIES
    text = description(portal.SCREENCAST).replace("``", "")
    for key, kind in portal.OPTIONS.items():
        assert f"{key} {kind}<" in text or f"{key} ({kind})" in text


@pytest.mark.parametrize(
    ("outputs", "streams", "nodes"),
    [
        ([LEFT, RIGHT], [Stream(1, None, (1920, 0), (1280, 1024))], {"right": 1}),
        ([LEFT, RIGHT], [Stream(1, None, (0, 0), (3840, 2160))], {"left": 1}),
        ([LEFT, RIGHT], [Stream(1, size=(1280, 1024))], {"right": 1}),
        ([LEFT, TWIN], [Stream(1, size=(1920, 1080))], {}),
        ([LEFT, MIRROR], [Stream(1, None, (0, 0), (1920, 1080))], {"left": 1, "mirror": 1}),
        ([LEFT, RIGHT], [Stream(1), Stream(2, None, (0, 0))], {"left": 2, "right": 1}),
        ([LEFT, RIGHT], [Stream(1), Stream(2)], {}),
        ([Output("only")], [Stream(1)], {"only": 1}),
    ],
)
def test_streams_go_to_outputs_by_place_and_never_by_a_guess(outputs, streams, nodes):
    assert {name: stream.node for name, stream in match(outputs, streams, {}).items()} == nodes


def test_a_stream_stays_with_its_monitor_when_another_takes_the_place():
    streams = [Stream(1, None, (0, 0), (1920, 1080))]
    known = match([LEFT, TWIN], streams, {})
    assert match([Output("twin", place=LEFT.place)], streams, known) == {"left": streams[0]}


def test_windows_and_values_of_the_wrong_type_are_left_out():
    odd = {"pipewire-serial": ("s", "seven"), "size": ("(ss)", ["a", "b"])}
    streams = [[1, {"source_type": ("u", 2)}], [2, odd]]
    assert parse({"streams": ("a(ua{sv})", streams)}) == [Stream(2)]
    assert parse({"streams": ("s", "none")}) == []

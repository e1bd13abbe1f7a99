"""Reading pw-cli's list of nodes. The tests of the portal and of Plasma run the real program."""

from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.desktop.pipewire.nodes import parse

KINDS = {"screen": 'media.role = "Screen"', "camera": 'media.role = "Camera"', "device": 'device.id = "3"'}
NAMES = st.text(st.characters(exclude_characters="\n"))


@given(
    st.dictionaries(st.integers(0, 2**32), st.tuples(st.integers(0, 2**64), st.sampled_from([*KINDS]), NAMES))
)
def test_each_node_but_a_camera_has_its_own_serial_whatever_its_name(nodes):
    listing = "".join(
        f"\tid {node}, type PipeWire:Interface:Node/3\n"
        f' \t\tobject.serial = "{serial}"\n \t\tnode.name = "{name}"\n \t\t{KINDS[kind]}\n'
        for node, (serial, kind, name) in nodes.items()
    )
    assert parse(listing) == {node: serial for node, (serial, kind, _) in nodes.items() if kind == "screen"}


@given(st.text())
def test_other_text_names_no_node(text):
    assert parse(text) == {}

import pytest

from lumad.desk.join import join
from lumadrivers.desktop import Output
from lumadrivers.monitors import Monitor
from lumadrivers.sim.edid import make_edid

A, B = make_edid("A"), make_edid("B")


def joined(monitors, outputs):
    pairs = join([Monitor(*monitor, None) for monitor in monitors], [Output(*output) for output in outputs])
    return {pair.connector: pair.output and pair.output.name for pair in pairs}


def test_the_connector_id_comes_before_the_name():
    monitors = [("DP-1", 70, A), ("DP-2", 71, A)]
    assert joined(monitors, [("DP-1", 71, A), ("DP-2", 70, A)]) == {"DP-1": "DP-2", "DP-2": "DP-1"}


def test_the_edid_comes_before_the_name_and_before_another_card_s_equal_id():
    monitors = [("DP-1", 70, A), ("DP-2", 71, B)]
    assert joined(monitors, [("DP-1", 70, B), ("DP-2", None, A)]) == {"DP-1": "DP-2", "DP-2": "DP-1"}


@pytest.mark.parametrize(
    "names",
    [("DP-1", "DP-2", "HDMI-1"), ("DP1", "DP2", "HDMI1"), ("DisplayPort-0", "DisplayPort-1", "HDMI-A-0")],
)
def test_each_x_driver_s_names_are_understood(names):
    connectors = ("DP-1", "DP-2", "HDMI-A-1")
    pairs = joined([(name, None, A) for name in connectors], [(name,) for name in reversed(names)])
    assert pairs == dict(zip(connectors, names, strict=True))


def test_one_left_over_on_each_side_belong_together_but_two_do_not():
    assert joined([("DP-1", None, A)], [("screen",)]) == {"DP-1": "screen"}
    assert joined([("DP-1", None, A), ("DP-2", None, B)], [("screen",)])["DP-1"] is None


def test_an_id_follows_the_monitor_and_equal_monitors_get_their_connectors():
    def ids(*monitors):
        return [pair.id for pair in join([Monitor(name, None, edid, None) for name, edid in monitors], [])]

    (alone,) = ids(("DP-1", A))
    assert ids(("HDMI-A-2", A)) == [alone]
    assert ids(("DP-1", A), ("DP-2", A)) == [f"{alone}@DP-1", f"{alone}@DP-2"]
    assert ids(("DP-1", b"")) == ["DP-1"]

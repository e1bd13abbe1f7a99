import pytest

from lumad.desk.join import join
from lumadrivers.desktop import Output
from lumadrivers.monitors import Monitor
from lumadrivers.monitors.connectors import BOOT_FRAMEBUFFER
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


def test_the_edids_of_two_monitors_are_never_paired():
    assert joined([("DP-1", 70, A)], [("HDMI-1", 70, B)]) == {"DP-1": None, "HDMI-1": "HDMI-1"}


@pytest.mark.parametrize(
    "names",
    [("DP-1-9", "DP-1-10"), ("DisplayPort-8", "DisplayPort-9"), ("DP-10", "DP-11"), ("DP-0.1", "DP-0.8")],
)
def test_equal_monitors_pair_in_natural_order_whatever_x_calls_them(names):
    pairs = joined([("DP-10", None, A), ("DP-9", None, A)], [(name, None, A) for name in reversed(names)])
    assert pairs == dict(zip(("DP-9", "DP-10"), names, strict=True))


def test_of_two_equal_monitors_the_one_that_is_on_gets_the_only_output():
    monitors = [Monitor("DP-3", None, A, None, enabled=False), Monitor("DP-4", None, A, None)]
    assert [bool(pair.output) for pair in join(monitors, [Output("DP-1-2", None, A)])] == [False, True]


@pytest.mark.parametrize("name", ["Unknown-1", "None-1-1"])
def test_the_boot_framebuffer_s_output_is_a_display_only_if_there_is_no_other(name):
    monitors = [
        Monitor("Unknown-1", None, b"", None, hidden=BOOT_FRAMEBUFFER),
        Monitor("DP-1", None, A, None),
    ]
    assert [pair.output.name for pair in join(monitors, [Output(name), Output("DP-1")])] == ["DP-1"]
    assert [pair.output.name for pair in join(monitors, [Output(name)])] == [name]

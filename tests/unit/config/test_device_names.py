"""The names that `doctor` prints for buses, however the adapters are called and numbered."""

from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from lumad.config.keys import Config
from lumadrivers.backlight.safety import Adapter
from lumadrivers.monitors import Monitor
from lumadrivers.monitors.connectors import I2cBus
from lumadrivers.monitors.names import Names
from lumadrivers.monitors.router import Router
from lumadrivers.sensors.places import present_path

CARD = Path("/absent/0000:00:02.0")


def boot(adapters, first):
    buses = [
        I2cBus(CARD / f"i2c-{first + place}", Adapter(name, "i915", "0x030000"), CARD, None)
        for place, name in enumerate(adapters)
    ]
    return Names(Router([], buses, [], [], {}, lambda internal: True))


@settings(max_examples=40)
@given(st.lists(st.just("DPMST") | st.text(max_size=90), min_size=1, max_size=4), st.integers(0, 20))
def test_each_name_passes_the_config_and_leads_to_its_bus_after_a_boot(adapters, first):
    for place in range(len(adapters)):
        config = Config()
        lines = {"display": {"DP-1": {"backlight": boot(adapters, 8).lasting(f"i2c-{8 + place}")}}}
        config.add(Path("test"), lines)
        name = config.for_display(["DP-1"]).backlight
        assert (
            boot(adapters, first).present(Monitor("DP-1", None, b"", None), name, "")
            == f"i2c-{first + place}"
        )


@settings(max_examples=40)
@given(st.sampled_from(["", "/dev/video", "/dev/ttyACM9", "/sys/absent/iio:device0/absent"]), st.text())
def test_a_sensor_that_is_nowhere_keeps_its_path(start, rest):
    assert present_path(start + rest, "nowhere") == start + rest

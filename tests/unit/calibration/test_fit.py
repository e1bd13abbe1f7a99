import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lumactl.calibration import procedure
from lumactl.calibration.fit import fit
from lumactl.calibration.readings import Measurement, Reading
from lumad.control.splitter import backlight_code, ramp_gains
from lumad.light import ramp
from lumad.light.colour import NEUTRAL, SRGB
from lumad.light.curves import Curve
from lumad.light.panel import Panel, Source
from lumad.light.recipe import Recipe
from rig import oracles
from rig.common import real_data
from rig.hardware import true_panel

RESPONSES = {
    "s-shaped": true_panel.s_shaped,
    "flat toe and clipped shoulder": lambda drives: np.clip((drives - 0.06) / 0.87, 0, 1) ** 2.2,
    "gamma 2.6": lambda drives: drives**2.6,
}


def fitted(readings):
    return fit(Measurement(tuple(readings)), 50, SRGB, 0).calibration.applied_to(
        Panel(30, 300, Source.ASSUMED)
    )


def measured(seed, levels=procedure.GREYS, **options):
    noise = np.random.default_rng(seed)
    plan = [
        *((percent, 255, "w") for percent in procedure.BACKLIGHTS),
        *((100, level, "w") for level in levels),
    ]
    plan += [(100, level, channel) for channel in "rgb" for level in procedure.CHANNEL_LEVELS]
    return fitted(true_panel.reading(*step, noise, **options) for step in plan)


def shown(panel, nits, kelvin=0, curve="gsdf", response=true_panel.s_shaped):
    """The true colour of each of 256 greys."""
    code = backlight_code(panel, nits, panel.tint(kelvin), has_ramp=True)
    table = Recipe(panel, Curve(curve), code).table(
        ramp.linear(256), ramp_gains(panel, nits, panel.tint(kelvin), code)
    )
    return np.array([true_panel.xyz(code / 100, drives, response) for drives in table.T / 65535])


@pytest.mark.parametrize("ambient", [0, 0.3])
def test_the_standard_s_worked_example_comes_out_within_1_of_1023(ambient):
    curve, table = (
        np.loadtxt(real_data(f"gsdf_table_d1_{n}.csv"), delimiter=",", skiprows=1) for n in (1, 2)
    )
    panel = fitted(Reading(100, level, nits - ambient) for level, nits in curve)
    ours = Recipe(panel, Curve("gsdf", ambient), 100).table(ramp.linear(256), NEUTRAL)[0] / 65535 * 1023
    assert np.rint(ours) == approx(table[:, 1], abs=1)


@pytest.mark.parametrize("name", RESPONSES)
@pytest.mark.parametrize("seed", range(5))
def test_white_and_the_gsdf_hold_under_noise(name, seed):
    panel = measured(seed, response=RESPONSES[name])
    for nits in (120, 250, 400):
        greys = shown(panel, nits, response=RESPONSES[name])[::15, 1]
        assert greys[-1] == approx(nits, rel=0.01)
        assert oracles.worst_gsdf_error(greys) <= 0.05


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("curve", ["gsdf", "srgb", "native"])
def test_greys_are_neutral_from_level_40(seed, curve):
    panel = measured(seed)
    for kelvin, white in oracles.WHITE_POINTS.items():
        assert (
            max(np.linalg.norm(true_panel.uv(each) - white) for each in shown(panel, 200, kelvin, curve)[40:])
            <= 0.003
        )


def test_with_luminances_alone_the_channels_still_keep_greys_near_white():
    def worst(greys):
        return max(np.linalg.norm(true_panel.uv(each) - true_panel.uv(greys[-1])) for each in greys[40:])

    untouched = [true_panel.xyz(1, [level / 255] * 3) for level in range(256)]
    assert worst(shown(measured(1, colour=False), 200)) < worst(untouched) / 3


def test_the_fit_of_every_level_is_smoother_than_its_noise():
    def jitter(nits):
        return np.std(np.diff(np.log(nits[100:240]), 2))

    noise = np.random.default_rng(3)
    nits = np.array([true_panel.reading(100, level).nits for level in range(256)]) * noise.normal(
        1, 0.01, 256
    )
    panel = fitted(Reading(100, level, each) for level, each in enumerate(nits))
    assert jitter(panel.response.light(np.linspace(0, 1, 256))[1]) < jitter(nits) / 20


@settings(max_examples=40)
@given(
    st.integers(0, 1000),
    st.floats(2, 500),
    st.sampled_from([0, 1000, 4000, 25_000]),
    st.sampled_from(["gsdf", "native", "gamma:2.2"]),
)
def test_a_measured_ramp_is_monotone_and_never_passes_the_wish(seed, nits, kelvin, curve):
    greys = shown(measured(seed), nits, kelvin, curve)[:, 1]
    assert (np.diff(greys) >= -1e-9).all()
    assert 1.9 <= greys[-1] <= nits * 1.01 + 0.05


def test_the_sensor_s_line_is_by_least_squares_and_a_crooked_one_is_not_used():
    def line(values):
        readings = (Reading(50 * n, 255, 100 * (n + 1), sensor=value) for n, value in enumerate(values))
        return fit(Measurement(tuple(readings)), 0, SRGB, 0).calibration.sensor

    assert line([10, 20.3, 30]) == approx(np.polyfit([10, 20.3, 30], [100, 200, 300], 1))
    assert line([10, 10, 10]) is line([10, 28, 30]) is None


def test_backlight_settings_that_give_no_light_are_never_chosen():
    panel = fitted(Reading(percent, 255, max(0, 3 * percent - 6)) for percent in (0.4, *range(10, 101, 10)))
    assert backlight_code(panel, 5, NEUTRAL, has_ramp=True) == 10

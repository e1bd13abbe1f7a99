"""Expected values are the method's figures, or its formulas worked pixel by pixel."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from lumactl.halftone import branches
from lumactl.halftone.patterns import PATTERNS, QUAD_ORDERS
from lumactl.halftone.pixels import halftone
from lumactl.halftone.plan import Options, gamma_response, make

LEVELS = np.arange(256)
LIGHT = (LEVELS / 255) ** 2.2
BRIGHT = {
    "checker": lambda x, y, c: (x + y) % 2 == 0,
    "pixel-2x4": lambda x, y, c: (x + y // 2) % 2 == 0,
    "pixel-4x2": lambda x, y, c: (x // 2 + y) % 2 == 0,
    "double-subpixel": lambda x, y, c: ((3 * x + c) // 2 + y) % 2 == 1,
    "green-magenta": lambda x, y, c: c in ((1,), (0, 2))[y % 2],
    "red-cyan": lambda x, y, c: c in ((0,), (1, 2))[y % 2],
    "blue-yellow": lambda x, y, c: c in ((2,), (0, 1))[y % 2],
    "stagger-bright": lambda x, y, c: (3 * x + c + 3 * y) % 7 < 4,
    "stagger-dark": lambda x, y, c: (3 * x + c + 3 * y) % 7 < 3,
}
BALANCED = {"checker": ["row"], "green-magenta": ["dot"], "red-cyan": ["dot"], "blue-yellow": ["dot"]}
EVERY_KIND = [
    *(Options(name, kind) for name in BRIGHT for kind in ("linear", "power", "hybrid")),
    *(Options(name, quad=True, overlap=overlap) for name in QUAD_ORDERS for overlap in (0, 0.4, 1)),
]


def done(pixels, options, response=None, alpha=None):
    pixels = np.array(pixels, np.uint8, order="C")
    halftone(pixels, make(options, gamma_response(2.2) if response is None else response), alpha)
    return pixels


def flat(level):
    return np.full((28, 28, 3), level)


def as_levels(light):
    return 255 * light ** (1 / 2.2)


def test_linear_branches_rise_by_1_37_up_to_level_186():
    bright, dark = map(as_levels, branches.split(LIGHT, "linear", 1))
    assert bright[1:187] / LEVELS[1:187] == approx(1.37, abs=0.001)
    assert not dark[:187].any()
    assert bright[187:] == approx(255)
    assert dark[187:] == approx(as_levels(2 * LIGHT[187:] - 1))


def loss(strength):
    return LIGHT - np.mean(branches.split(LIGHT, "power", strength), axis=0)


def test_power_branches_are_exact_up_to_2_01():
    assert loss(2.01).max() < 1e-5 < loss(2.03).max()
    assert as_levels(branches.split(LIGHT, "power", 1.7)[1]) == approx(255 * (LEVELS / 255) ** 1.7)


@pytest.mark.parametrize(
    ("strength", "first", "mean", "worst", "at"),
    [
        (2.1, 245, 0.0007, 0.0011, 250),
        (2.2, 237, 0.0026, 0.0038, 246),
        (2.4, 225, 0.0083, 0.0121, 240),
        (2.7, 213, 0.0187, 0.0277, 235),
        (3.0, 205, 0.0294, 0.0443, 233),
    ],
)
def test_the_light_that_power_branches_lose(strength, first, mean, worst, at):
    lost = loss(strength)
    assert np.flatnonzero(lost > 1e-12).tolist() == list(range(first, 255))
    assert (lost[first:255].mean(), lost.max()) == approx((mean, worst), abs=0.00006)
    assert lost.argmax() == at


def test_hybrid_is_power_until_that_clips_and_then_linear():
    hybrid, power, linear = (
        np.array(branches.split(LIGHT, kind, 2.4)) for kind in ("hybrid", "power", "linear")
    )
    assert hybrid[:, :225] == approx(power[:, :225])
    assert hybrid[:, 225:] == approx(linear[:, 225:])


@pytest.mark.parametrize("name", BRIGHT)
def test_each_pattern_has_its_bright_cells_its_share_and_its_balance(name):
    bright = done(flat(128), Options(name)) > 128
    assert bright.ravel().tolist() == [BRIGHT[name](x, y, c) for y, x, c in np.ndindex(28, 28, 3)]
    assert bright.mean(axis=(0, 1)) == approx(
        [{"stagger-bright": 4 / 7, "stagger-dark": 3 / 7}.get(name, 0.5)] * 3
    )
    y, x, c = np.indices(bright.shape)
    for inversion, polarity in (("row", y % 2), ("dot", (3 * x + c + y) % 2)):
        balanced = inversion in BALANCED.get(name, ["row", "dot"])
        assert (polarity[bright].mean() == 0.5) == balanced != PATTERNS[name].flickers(inversion)


@pytest.mark.parametrize("name", QUAD_ORDERS)
def test_at_half_luminance_a_quad_gives_the_pattern_of_its_name(name):
    pixels = done(flat(186), Options(name, quad=True))
    assert (pixels > 250).ravel().tolist() == [BRIGHT[name](x, y, c) for y, x, c in np.ndindex(28, 28, 3)]
    assert pixels[pixels <= 250].max() == 0


def test_a_quad_lights_up_in_its_order_with_one_mid_tone_or_with_two_that_overlap():
    pixels = done(flat(round(as_levels(0.6))), Options("green-magenta", quad=True))
    assert (pixels[:2, :4, 0] // 100).tolist() == [
        [0, 1, 1, 0],
        [2, 2, 2, 2],
    ]  # red is 4 3 / 2 1 and 3 4 / 1 2
    for overlap, most in ((0, 1), (0.5, 2)):
        parts = np.array(branches.quarters(LIGHT, overlap))
        assert ((parts > 1e-9) & (parts < 1 - 1e-9)).sum(axis=0).max() == most
        assert np.diff(parts).min() > -1e-12


@pytest.mark.parametrize("options", EVERY_KIND, ids=str)
@pytest.mark.parametrize("bent", [False, True])
def test_every_grey_keeps_each_channels_mean_luminance(options, bent):
    """The bent response has a black, a flat toe, a clipped shoulder, and a gamma for each channel."""
    drives = np.clip((LEVELS - 6) / 245, 0, 1) if bent else LEVELS / 255
    response = np.array([0.002 * bent + drives**gamma for gamma in ((1.8, 2.0, 2.3) if bent else [2.2] * 3)])
    pixels = done(np.concatenate([flat(level) for level in LEVELS]), options, response)
    means = response[np.arange(3), pixels].reshape(256, -1, 3).mean(axis=1)
    # Power branches on 4 cells of 7 clip in the method itself; `halftone` warns of that.
    lost = make(options, response).worst_loss if options.branches == "power" else 0
    assert np.abs(means - response.T).max() <= 0.005 + lost
    assert len(np.unique(pixels[28 * 100 : 28 * 101, :, 1])) > 1


@pytest.mark.parametrize("options", EVERY_KIND, ids=str)
def test_text_and_saturated_colour_are_kept(options):
    generator = np.random.default_rng(0)
    for values in ((0, 255), (0, 128), (255, 200)):
        pixels = generator.choice(values, (31, 33, 3))
        kept = pixels == values[0]
        assert (done(pixels, options)[kept] == values[0]).all()
    lines = np.broadcast_to(np.where(np.indices((28, 28)).sum(axis=0) % 2, 60, 161)[..., None], (28, 28, 3))
    assert np.array_equal(done(lines, options), lines)


@given(
    arrays(np.uint8, st.tuples(st.integers(1, 7), st.integers(1, 7), st.just(3))),
    st.sampled_from([name for name in BRIGHT if "stagger" not in name]),
    st.integers(0, 255),
)
def test_any_picture_follows_the_rule_for_pairs(pixels, name, threshold):
    found = done(pixels, Options(name, "power", 1.8, threshold=threshold))
    for y, x, c in np.ndindex(pixels.shape):
        other = (y, x ^ 1) if name == "pixel-2x4" else (y ^ 1, x)
        own = int(pixels[y, x, c])
        partner = int(pixels[(*other, c)]) if other[0] < len(pixels) and other[1] < pixels.shape[1] else 0
        if {own, partner} & {0, 255} or abs(own - partner) > threshold:
            assert found[y, x, c] == own
            continue
        u = np.abs(LIGHT - (LIGHT[own] + LIGHT[partner]) / 2).argmin() / 255
        expected = as_levels(2 * u**2.2 - u ** (1.8 * 2.2)) if BRIGHT[name](x, y, c) else 255 * u**1.8
        assert found[y, x, c] == approx(expected, abs=2.5)


@pytest.mark.parametrize(("name", "quad"), [*itertools.product(BRIGHT, [False]), ("double-subpixel", True)])
def test_the_pattern_runs_on_across_the_strips_of_a_large_picture(name, quad):
    pixels = done(np.full((281, 1401, 3), 150), Options(name, quad=quad))
    assert np.array_equal(
        pixels[:280, :1400], np.tile(done(flat(150), Options(name, quad=quad)), (10, 50, 1))
    )


def test_strength_1_is_off():
    pixels = np.random.default_rng(0).integers(100, 150, (8, 8, 3))
    assert np.array_equal(done(pixels, Options(strength=1)), pixels)


def test_a_hidden_colour_is_not_mixed_into_a_visible_one():
    pixels = np.array([[[100] * 3] * 2, [[180] * 3] * 2])
    found = done(pixels, Options(), alpha=np.array([[255, 255], [0, 255]], np.uint8))
    assert (found == pixels).all(axis=(0, 2)).tolist() == [True, False]

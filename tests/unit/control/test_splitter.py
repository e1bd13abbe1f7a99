from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.control.splitter import backlight_code, ramp_gains
from lumad.light.colour import NEUTRAL
from lumad.light.panel import Panel, Source

panels = st.builds(
    Panel, st.floats(0, 90), st.floats(100, 2000), st.just(Source.DECLARED), max_code=st.integers(1, 65535)
)
wishes = st.floats(0, 3000)
kelvins = st.one_of(st.just(0), st.integers(1000, 25_000))


def light(panel, code, gains=NEUTRAL):
    """Linear in the code, with sRGB's published shares of luminance."""
    backlight = panel.low_nits + (panel.high_nits - panel.low_nits) * code / panel.max_code
    return backlight * (0.212639 * gains[0] + 0.715169 * gains[1] + 0.072192 * gains[2])


@given(panels, wishes, kelvins)
def test_both_controls_together_give_the_wish_while_the_backlight_has_room(panel, wish, kelvin):
    tint = panel.tint(kelvin)
    code = backlight_code(panel, wish, tint, has_ramp=True)
    gains = ramp_gains(panel, wish, tint, code)
    assert 0 <= code <= panel.max_code
    assert all(0 <= gain <= 1 for gain in gains)
    assert light(panel, code, gains) == approx(
        min(max(wish, 2), light(panel, panel.max_code, tint)), rel=1e-3
    )


@given(panels, st.floats(2, 3000), kelvins)
def test_no_lower_code_would_reach_the_wish(panel, wish, kelvin):
    code = backlight_code(panel, wish, panel.tint(kelvin), has_ramp=True)
    assert code == 0 or light(panel, code - 1, panel.tint(kelvin)) < wish * 1.00001


@given(panels, st.data())
def test_a_code_s_own_light_gives_that_code_and_an_untouched_ramp(panel, data):
    code = data.draw(st.integers(0, panel.max_code))
    if (wish := light(panel, code)) >= 2:
        assert backlight_code(panel, wish, NEUTRAL, has_ramp=True) == code
        assert ramp_gains(panel, wish, NEUTRAL, code) == NEUTRAL


@given(panels, wishes)
def test_with_no_ramp_the_code_is_the_nearest_that_is_not_dark(panel, wish):
    code = backlight_code(panel, wish, NEUTRAL, has_ramp=False)
    assert light(panel, code) >= 1.99
    for other in (code - 1, code + 1):
        if 0 <= other <= panel.max_code and light(panel, other) >= 2:
            assert abs(light(panel, code) - wish) <= abs(light(panel, other) - wish) + 1e-6

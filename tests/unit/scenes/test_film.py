"""Films, their bars, and strobes."""

import functools

import pytest

from scenes import DISPLAYS, film, play, scene
from scenes.figures import bars_shift, displays_for, fastest_creep, over, saver_in, wrong_way
from scenes.player import Player

MODES = ("zones", "average", "saver", "comfort", "oled")
FILMS = [name for name in film.FILMS if name.startswith("film") and "ends" not in name]
# Between them they have both backlights and both paces.
TWO_DISPLAYS = ("laptop", "ddc on kwin")

# What the pipeline of commit cd86a56 gave, whose light glided and whose `saver` clipped flat.
# The reversals of white in each strobe, for each of MODES on each of DISPLAYS.
REVERSALS = {
    "flat strobe, 6.2 Hz": ((0, 0, 0, 0), (2, 3, 2, 3), (2, 0, 2, 0), (2, 2, 2, 2), (8, 4, 6, 4)),
    "flat strobe, 4.2 Hz": ((0, 0, 0, 0), (1, 2, 1, 2), (0, 0, 0, 0), (1, 1, 1, 1), (13, 3, 11, 3)),
    "noisy strobe, 4.2 Hz": ((0, 0, 0, 0), (1, 2, 1, 2), (2, 0, 2, 0), (1, 1, 1, 1), (13, 3, 11, 3)),
    "flat strobe, 2.1 Hz": ((0, 0, 0, 0), (0, 1, 0, 1), (2, 0, 2, 0), (0, 0, 0, 0), (10, 0, 6, 0)),
    "noisy strobe, 2.1 Hz": ((0, 0, 0, 0), (4, 5, 4, 5), (2, 0, 2, 0), (2, 2, 2, 2), (10, 2, 10, 2)),
    "flat strobe, 0.83 Hz": ((0, 0, 0, 0), (0, 1, 0, 1), (8, 0, 8, 0), (0, 0, 0, 0), (8, 0, 6, 0)),
    "noisy strobe, 0.83 Hz": ((0, 0, 0, 0), (3, 4, 3, 4), (8, 0, 8, 0), (3, 3, 3, 3), (7, 3, 7, 3)),
}
# The backlight that `saver` saved, and its PSNR.
SAVINGS = {
    ("bigbuckbunny", "laptop"): (0.233, 35.1),
    ("bigbuckbunny", "laptop on kwin"): (0.233, 35.1),
    ("bikes", "laptop"): (0.428, 34.9),
    ("bikes", "laptop on kwin"): (0.424, 32.1),
    ("carphone_pristine", "laptop"): (0.172, 34.9),
    ("carphone_pristine", "laptop on kwin"): (0.172, 34.9),
    ("film with cuts", "laptop"): (0.316, 35.5),
    ("film with cuts", "laptop on kwin"): (0.300, 34.8),
}
KWIN_LOADS_AN_HOUR = 7700


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", film.STROBES)
def test_a_strobe_turns_the_light_no_more_often_than_a_glide_did(name, mode):
    most = dict(zip(DISPLAYS, REVERSALS[name][MODES.index(mode)], strict=True))
    found = {display: play(name, mode, display).reversals() for display in displays_for(mode)}
    assert {each: (count, most[each]) for each, count in found.items() if count > most[each]} == {}


@pytest.mark.parametrize(
    ("name", "mode"),
    # Subtitles are white text, which `saver` may spare.
    [(name, mode) for name in film.BARRED for mode in MODES if mode != "saver" or "subtitles" not in name],
)
def test_black_bars_leave_the_light_as_it_is(name, mode):
    displays = TWO_DISPLAYS if name.startswith("bars top") and mode != "saver" else ["laptop"]
    assert over(0.04, bars_shift, name, mode, displays) == {}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", FILMS)
def test_the_light_never_blinks_in_a_film(name, mode):
    displays = [each for each in displays_for(mode) if each in TWO_DISPLAYS or name == "film with cuts"]
    # `saver` may rise at once for the next sample, so there a blink is what is taken back before that.
    blink = (lambda *case: play(*case).blink(within_s=0.12)) if mode == "saver" else wrong_way
    assert over(0.05, blink, name, mode, displays) == {}


@pytest.mark.parametrize("mode", ["comfort", "oled"])
@pytest.mark.parametrize("name", FILMS)
def test_a_cut_inside_a_film_is_no_cut(name, mode):
    assert over(0.03, functools.partial(fastest_creep, start_s=2), name, mode, TWO_DISPLAYS) == {}


@pytest.mark.parametrize(("name", "display"), SAVINGS)
def test_saver_keeps_the_highlights_and_its_saving(name, display):
    saved, psnr_db, flat = saver_in(name, display)
    clipping_saved, clipping_psnr_db = SAVINGS[name, display]
    assert saved >= 0.95 * clipping_saved
    assert psnr_db >= min(clipping_psnr_db, 35) - 0.5
    assert flat <= 0.01


@pytest.mark.parametrize(
    "name",
    [
        *("film with cuts", "film with fades", "film in a light window", "film in a dark window"),
        *("bars top and bottom, 25%", "bars left and right, 25%"),
    ],
)
def test_oled_lifts_no_black_in_a_film(name):
    for display in TWO_DISPLAYS:
        light = play(name, "oled", display)
        assert light.of_level(0)[light.between(2, light.duration_s)].max() == 0, display


@pytest.mark.parametrize("display", TWO_DISPLAYS)
def test_the_lift_of_black_can_be_turned_off(display):
    """The dark article has the greys that call for a lift."""
    lifted = play("wheel, dark", "oled", display)
    assert lifted.of_level(0).max() > 0
    plain = Player(display, "oled.black_lift = 0").play(scene("wheel, dark"), "oled")
    assert plain.of_level(0).max() == 0


@pytest.mark.parametrize("display", ["laptop on kwin", "ddc on kwin"])
def test_a_film_in_comfort_seldom_rewrites_kwins_settings(display):
    light = Player(display).play(film.cuts(rounds=4), "comfort")
    assert light.loads * 3600 / light.duration_s <= KWIN_LOADS_AN_HOUR / 3

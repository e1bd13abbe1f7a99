"""The default mode, and linked displays."""

from pytest import approx

from people import live
from rig.gnome import KEY_BRIGHTNESS_DOWN


def test_the_keys_move_every_display_and_are_learnt(docked):
    docked.session.use_default_mode()
    docked.begin()
    live.keys_move_the_desk_and_are_learnt(
        docked,
        lambda: docked.press(KEY_BRIGHTNESS_DOWN),
        lambda share: docked.slider() == approx(share, abs=0.01),
    )
    assert docked.writes_by_gnome() == 0

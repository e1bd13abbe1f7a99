"""The default mode, and linked displays."""

from pytest import approx

from people import live
from rig.plasma import KEY_BRIGHTNESS_DOWN


def test_the_keys_move_every_display_once_and_are_learnt(laptop):
    laptop.add_monitor()
    laptop.session.use_default_mode()
    laptop.begin()
    live.keys_move_the_desk_and_are_learnt(
        laptop,
        lambda: laptop.press(KEY_BRIGHTNESS_DOWN),
        lambda share: sorted(laptop.sliders()) == approx([share / 2, share], abs=0.005),
    )

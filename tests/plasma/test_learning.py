"""The default mode, and linked displays."""

from pytest import approx

from people import live
from rig.common import eventually
from rig.plasma import KEY_BRIGHTNESS_DOWN


def test_the_keys_move_every_display_once_and_are_learnt(laptop):
    def press_down():
        """PowerDevil takes one slider to its next twentieth, and the other as far. So a step can be less."""
        before = max(laptop.sliders())
        laptop.press(KEY_BRIGHTNESS_DOWN)
        eventually(lambda: max(laptop.sliders()) < before - 0.002)
        return 400 * (before - max(laptop.sliders()))

    laptop.add_monitor()
    laptop.session.use_default_mode()
    laptop.begin()
    live.keys_move_the_desk_and_are_learnt(
        laptop,
        press_down,
        lambda share: sorted(laptop.sliders()) == approx([share / 2, share], abs=0.005),
    )

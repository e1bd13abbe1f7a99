"""The default mode, and linked displays."""

from people import live


def test_brightnessctl_moves_every_display_and_is_learnt(sway):
    panel = sway.add_panel()
    sway.add_monitor()
    sway.session.use_default_mode()
    sway.begin()
    live.keys_move_the_desk_and_are_learnt(sway, lambda: panel.set(panel.code - round(20 / 395 * 19200)))

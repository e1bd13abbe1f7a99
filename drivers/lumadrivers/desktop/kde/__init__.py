"""Plasma on Wayland: KWin's own protocols, its D-Bus interfaces, and PowerDevil beside it."""

KWIN_NAME = "org.kde.KWin"
MANAGEMENT = "kde_output_management_v2"  # a compositor that has it is KWin
BRIGHTNESS_DEVICES = "kde_external_brightness_v1"

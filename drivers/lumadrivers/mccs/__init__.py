"""A monitor's controls over DDC/CI, as VESA's command set (MCCS) has them. See docs/ddc.md."""

BACKLIGHT_VCP_CODES = (0x10, 0x6B, 0x13)  # any of which may be a monitor's backlight

"""Pure functions of pixels. Internal."""

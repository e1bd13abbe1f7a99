"""Pure decisions that turn a wish into a backlight code and a ramp. Internal."""

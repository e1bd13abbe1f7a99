"""Pure models of light: white point, panel and ramps. Internal."""

LEAST_WHITE_NITS = 2.0  # that is ever shown

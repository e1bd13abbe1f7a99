"""Pure models of light: white point, panel and ramps. Internal."""

LEAST_WHITE_NITS = 2.0  # that is ever shown
NATIVE_KELVIN = 6500  # stands for a panel's own white, wherever a figure is needed

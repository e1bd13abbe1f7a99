"""Pure models of light: white point, panel and ramps. Internal."""

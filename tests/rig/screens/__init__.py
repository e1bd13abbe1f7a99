"""X servers and Wayland compositors, and the windows that the tests show on them."""

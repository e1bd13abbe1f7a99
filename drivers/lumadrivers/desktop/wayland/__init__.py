"""Wayland compositors: any one's outputs, and capture, ramps and focus where it has protocols for them."""

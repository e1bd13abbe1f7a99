"""Capture on wlroots compositors, by either of their two protocols."""

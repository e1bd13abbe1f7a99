"""The desktops of X11. Each is known by its programs' names on the session bus, as variables can be stale."""

"""The everyday controls, which are both the tray's flyout and the window's first page."""

"""The tray's icon and menu, spoken over D-Bus with no toolkit. See docs/tray.md."""

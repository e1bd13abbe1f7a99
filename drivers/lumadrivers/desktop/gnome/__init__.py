"""GNOME on Wayland, through the D-Bus APIs of Mutter."""

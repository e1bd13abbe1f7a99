"""GNOME on Wayland: Mutter's D-Bus APIs, the settings daemons, and lumad's extension in the shell."""

EXTENSION_UUID = "lumad@lumad.org"
EXTENSION_NAME = "org.lumad.Internal.Shell"  # on the bus, while the extension runs

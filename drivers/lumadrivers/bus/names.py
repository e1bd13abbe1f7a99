"""The names that D-Bus itself defines, and one that the tray needs without loading a desktop's drivers."""

BUS = "org.freedesktop.DBus"
PROPERTIES = f"{BUS}.Properties"
OBJECT_MANAGER = f"{BUS}.ObjectManager"
SHELL_NAME = "org.gnome.Shell"

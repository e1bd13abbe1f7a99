"""The service's objects on D-Bus. Internal; docs/dbus.md describes the API."""

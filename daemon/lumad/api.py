"""The names of the D-Bus API, shared by the service and lumactl. Internal; see docs/dbus.md."""

import os
from typing import Any, NamedTuple

from lumad.monitor_controls import CHOICES, RANGES
from lumad.settings import CEILING, SETTINGS

BUS_NAME = "org.lumad.Daemon1"
DAEMON_PATH = "/org/lumad/Daemon1"
DAEMON_INTERFACE = "org.lumad.Daemon1"
DISPLAY_INTERFACE = "org.lumad.Display1"
CALIBRATION_INTERFACE = "org.lumad.Internal.Calibration"
REPORT_INTERFACE = "org.lumad.Internal.Report"
CLIENTS_INTERFACE = "org.lumad.Internal.Clients"

ERROR_INVALID_VALUE = "org.lumad.Error.InvalidValue"
ERROR_FAILED = "org.lumad.Error.Failed"


class Field(NamedTuple):
    """One fact of a status: its key in JSON, and its D-Bus type."""

    key: str
    signature: str
    null: object = None  # what stands on the bus for JSON's null
    parts: Any = ()  # of an object: the Field of each of its keys

    @property
    def property_name(self) -> str:
        return self.key.title().replace("_", "")

    def on_bus(self, value: Any) -> object:
        if self.parts:
            return {each.key: (each.signature, each.on_bus(value[each.key])) for each in self.parts}
        return self.null if value is None else value

    def from_bus(self, value: Any) -> object:
        if self.parts:
            return {each.key: each.from_bus(value[each.key][1]) for each in self.parts}
        return None if value == self.null else value


NIGHT_FIELDS = (
    Field("on", "b"),
    Field("temperature", "u"),
    Field("sunset", "d", null=0.0),
    Field("sunrise", "d", null=0.0),
    Field("polar", "s", null=""),
    Field("place", "s"),
    Field("zone", "s", null=""),
    Field("desktop", "b"),
)

DAEMON_FIELDS = (
    Field("paused", "b"),
    Field("problems", "as"),
    Field("problem_details", "aa{ss}"),
    Field("version", "s"),
    Field("night", "a{sv}", parts=NIGHT_FIELDS),
    Field("presets", "as"),
    Field("preset_applied", "b"),
    Field("modes", "as"),
    Field("lux", "d", null=-1.0),
    Field("brightness", "d"),
    Field("levels", "ad"),
    Field("lessons", "u"),
    Field("taste", "as"),
)

DISPLAY_FIELDS = (
    Field("id", "s"),
    Field("connector", "s"),
    Field("output", "s", null=""),
    Field("name", "s"),
    Field("label", "s", null=""),
    Field("internal", "b"),
    Field("control", "s"),
    Field("ramp", "s"),
    Field("capture", "s"),
    Field("max", "d"),
    Field("brightness", "d"),
    Field("luminance", "d"),
    Field("range", "ad"),
    Field("source", "s"),
    Field("estimated", "b"),
    Field("backlight", "d", null=-1.0),
    *(Field(each.key, each.signature) for each in SETTINGS if each is not CEILING),
    Field("paused_until", "d", null=0.0),
    Field("asleep", "b"),
    Field("night", "u"),
    Field("zone", "s", null=""),
    Field("flag", "i", null=-1),
    Field("reason", "s"),
    Field("reason_parts", "as"),
    Field("reason_kinds", "as"),
    Field("winner_labels", "a{ss}"),
    Field("writes_today", "u"),
    Field("writes_per_day", "i", null=-1),
    Field("preset", "s", null=""),
    Field("set_by", "a{ss}"),
    Field("oled", "b"),
    Field("hdr", "b"),
    Field("wish", "d", null=-1.0),
    Field("hindrance", "s", null=""),
    Field("asked", "d"),
    Field("obstacle", "s", null=""),
    Field("backlight_codes", "au"),
    Field("learnt", "as"),
    Field("has_ddc", "b"),
    *(Field(each.name, "s", null="") for each in CHOICES),
    *(Field(each.list_key, "as") for each in CHOICES),
    Field("switched_away", "b"),
    *(Field(each.name, "i", null=-1) for each in RANGES),
    Field("calibrated_contrast", "i", null=-1),
    Field("held", "b"),
    Field("verify_due", "d", null=0.0),
    Field("hints", "as"),
    Field("problems", "as"),
    Field("problem_details", "aa{ss}"),
)


def session_bus_address() -> str:
    """Where systemd puts the bus, unless the environment says otherwise."""
    if address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        return address
    from lumad.xdg import runtime_folder  # only now, as pathlib takes a tenth of a `set-max` to import

    return f"unix:path={runtime_folder()}/bus"

"""Protocol definitions, in the form that pywayland needs.

pywayland wraps libwayland but has no wlr protocols. python-wayland has them all, but its client polls in a
thread, cannot reconnect and fails on events that bring a new object. So only its data file is read.
"""

import functools
import importlib.util
import json
from pathlib import Path
from typing import Any

from pywayland import ffi
from pywayland.protocol_core import Argument, ArgumentType, Interface, Message, Proxy

from lumadrivers.desktop.wayland import kde_protocols
from lumadrivers.errors import Unsupported

_WANTED = (
    *("wl_display", "wl_registry", "wl_callback", "wl_output", "wl_seat", "wl_shm", "wl_buffer"),
    *("zxdg_output", "zwlr_gamma", "zwlr_screencopy", "zwlr_foreign_toplevel"),
    *("ext_idle", "ext_image", "ext_output_image"),
    *(
        "wp_color_manager",
        "wp_color_management_output",
        "wp_image_description_v",
        "wp_image_description_info",
    ),
)
_TYPES = {
    "int": ArgumentType.Int,
    "uint": ArgumentType.Uint,
    "fixed": ArgumentType.Fixed,
    "string": ArgumentType.String,
    "object": ArgumentType.Object,
    "new_id": ArgumentType.NewId,
    "array": ArgumentType.Array,
    "fd": ArgumentType.FileDescriptor,
}


class _Message(Message):
    def __init__(self, definition: dict[str, Any], interfaces: dict[str, Any]) -> None:
        self.name, self.version = definition["name"].rstrip("_"), None
        self.ends = definition.get("type") == "destructor"
        arguments = definition["args"]
        if self.name == "bind":  # pywayland adds the interface and the version of an untyped object itself
            arguments = [arguments[0], arguments[-1]]
        self.arguments = tuple(
            Argument(
                _TYPES[each["type"]],
                nullable=each["type"] in ("object", "string"),
                interface=interfaces.get(each.get("interface")) if each["type"] == "new_id" else None,
            )
            for each in arguments
        )
        self.makes = next((each.interface for each in self.arguments if each.interface), None)

    def c_to_arguments(self, args_ptr: Any) -> list[Any]:
        """pywayland's own fails on text that is not UTF-8, and can give a new object to an old connection."""
        return [_value(each.argument_type, args_ptr[index]) for index, each in enumerate(self.arguments)]


def _value(kind: ArgumentType, raw: Any) -> Any:
    if kind is ArgumentType.String:
        return ffi.string(raw.s).decode(errors="replace") if raw.s else ""
    if kind is ArgumentType.Array:
        return ffi.buffer(raw.a.data, raw.a.size)[:]
    if kind in (ArgumentType.NewId, ArgumentType.Object):
        return raw.o
    return raw.u if kind is ArgumentType.Uint else raw.i


@functools.cache
def interfaces() -> dict[str, Any]:
    """pywayland's Interface classes, by their names in the protocols."""
    definitions = _definitions()
    made: dict[str, Any] = {
        name: type(name, (Interface,), {"name": name, "version": definition["version"]})
        for name, definition in definitions.items()
    }
    for name, interface in made.items():
        for kind in ("requests", "events"):
            messages = sorted(definitions[name].get(kind, ()), key=lambda each: each["opcode"])
            setattr(interface, kind, [_Message(each, made) for each in messages])
        interface.opcodes = {request.name: opcode for opcode, request in enumerate(interface.requests)}
        interface.proxy_class = type(name, (Proxy,), {"interface": interface})
        interface._gen_c()
    return made


def _definitions() -> dict[str, Any]:
    package = importlib.util.find_spec("wayland")  # importing it would cost 3 MiB, and log a warning
    try:
        text = Path((package and package.origin) or "").with_name("protocols.json").read_bytes()
    except (OSError, ValueError) as error:
        raise Unsupported("the package python-wayland is missing: install lumad again") from error
    found = {name: each for name, each in json.loads(text).items() if name.startswith(_WANTED)}
    return found | kde_protocols.DEFINITIONS

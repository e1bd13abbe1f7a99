"""Desktop notifications. Where nothing shows them, they are lost, and `status` still tells."""

from jeepney import DBusAddress, new_method_call

from lumadrivers.bus.connection import Connection

_NAME = "org.freedesktop.Notifications"


def notify(bus: Connection, summary: str, body: str) -> None:
    import html  # which costs memory, and is rarely needed

    # The body may be read as markup, and holds a monitor's name.
    arguments: tuple[object, ...] = (
        "lumad",
        0,
        "video-display",
        summary,
        html.escape(body, quote=False),
        [],
        {},
        -1,
    )
    address = DBusAddress("/org/freedesktop/Notifications", _NAME, _NAME)
    bus.send(new_method_call(address, "Notify", "susssasa{sv}i", arguments))

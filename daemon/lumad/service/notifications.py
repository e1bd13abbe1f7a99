"""Desktop notifications. Where nothing shows them, they are lost, and `status` still tells."""

from dbus_fast import Message, MessageFlag
from dbus_fast.aio import MessageBus

_NAME = "org.freedesktop.Notifications"


def notify(bus: MessageBus, summary: str, body: str) -> None:
    import html  # which costs memory, and is rarely needed

    if bus.connected:
        # The body may be read as markup, and holds a monitor's name.
        arguments = ["lumad", 0, "video-display", summary, html.escape(body, quote=False), [], {}, -1]
        path, quiet = "/org/freedesktop/Notifications", MessageFlag.NO_REPLY_EXPECTED
        bus.send(
            Message(_NAME, path, _NAME, "Notify", flags=quiet, signature="susssasa{sv}i", body=arguments)
        )

"""The call that shows a desktop notification."""

from typing import Any

from jeepney import DBusAddress, new_method_call

NAME = "org.freedesktop.Notifications"
SERVER = DBusAddress("/org/freedesktop/Notifications", NAME, NAME)
USUAL_TIME, NO_END = -1, 0


def notification(
    summary: str,
    body: str,
    icon: str = "video-display",
    replaces: int = 0,
    actions: tuple[str, ...] = (),
    hints: dict[str, tuple[str, object]] | None = None,
    time_ms: int = USUAL_TIME,
) -> Any:
    """The body is plain text, though the server may read it as markup."""
    for character, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):  # `html` would cost memory
        body = body.replace(character, entity)
    arguments = "lumad", replaces, icon, summary, body, list(actions), hints or {}, time_ms
    return new_method_call(SERVER, "Notify", "susssasa{sv}i", arguments)

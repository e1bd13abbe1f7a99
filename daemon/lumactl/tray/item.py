"""The StatusNotifierItem protocol: the icon, its tooltip, and making them known to the panel."""

import asyncio
import html
from collections.abc import Callable
from importlib.metadata import distribution
from typing import Annotated, Any

from dbus_fast import DBusError, PropertyAccess
from dbus_fast.annotations import DBusBool, DBusInt32, DBusObjectPath, DBusSignature, DBusStr
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property, dbus_signal

from lumactl.errors import complain
from lumactl.tray.dbusmenu import MENU_PATH
from lumactl.tray.link import Link

ITEM_PATH = "/StatusNotifierItem"
WATCHER = "org.kde.StatusNotifierWatcher"

Pixmaps = Annotated[list[Any], DBusSignature("a(iiay)")]
Tip = Annotated[list[Any], DBusSignature("(sa(iiay)ss)")]

_NAME = "lumad"
_ATTEMPT_DELAYS_S = (0.0, 0.5, 2.0, 8.0)


class StatusNotifierItem(ServiceInterface):
    """It has no Activate and no ContextMenu: panels take their absence as a request to show the menu."""

    def __init__(self, on_scroll: Callable[[int], None], on_middle_click: Callable[[], None]) -> None:
        super().__init__("org.kde.StatusNotifierItem")
        self._on_scroll = on_scroll
        self._on_middle_click = on_middle_click
        self._tooltip = ""
        self._icon_folder = str(distribution("lumad").locate_file("lumad/data/icons"))

    def show(self, tooltip: str) -> None:
        if tooltip != self._tooltip:
            self._tooltip = tooltip
            self.NewToolTip()

    @dbus_property(access=PropertyAccess.READ)
    def Category(self) -> DBusStr:
        return "Hardware"

    @dbus_property(access=PropertyAccess.READ)
    def Id(self) -> DBusStr:
        return _NAME

    @dbus_property(access=PropertyAccess.READ)
    def Title(self) -> DBusStr:
        return _NAME

    @dbus_property(access=PropertyAccess.READ)
    def Status(self) -> DBusStr:
        """Even without the service: panels hide a passive item, and with it the menu that tells why."""
        return "Active"

    @dbus_property(access=PropertyAccess.READ)
    def WindowId(self) -> DBusInt32:
        return 0

    @dbus_property(access=PropertyAccess.READ)
    def IconName(self) -> DBusStr:
        return _NAME

    @dbus_property(access=PropertyAccess.READ)
    def IconThemePath(self) -> DBusStr:
        """Where the icon is before `lumactl install` has put it in the user's theme."""
        return self._icon_folder

    @dbus_property(access=PropertyAccess.READ)
    def IconPixmap(self) -> Pixmaps:
        """None, but a panel that reads properties one by one may give up on an error."""
        return []

    @dbus_property(access=PropertyAccess.READ)
    def ToolTip(self) -> Tip:
        return [_NAME, [], _NAME, html.escape(self._tooltip, quote=False)]

    @dbus_property(access=PropertyAccess.READ)
    def ItemIsMenu(self) -> DBusBool:
        return True

    @dbus_property(access=PropertyAccess.READ)
    def Menu(self) -> DBusObjectPath:
        return MENU_PATH

    @dbus_method()
    def SecondaryActivate(self, x: DBusInt32, y: DBusInt32) -> None:
        self._on_middle_click()

    @dbus_method()
    def Scroll(self, delta: DBusInt32, orientation: DBusStr) -> None:
        if orientation.lower() == "vertical":
            self._on_scroll(delta)

    @dbus_signal()
    def NewToolTip(self) -> None:
        """Has no arguments: the panel reads the property again."""


async def register(link: Link, watcher: str) -> None:
    """With the watcher of this unique name, which may own its name a little before it can answer."""
    for delay_s in _ATTEMPT_DELAYS_S:
        await asyncio.sleep(delay_s)
        try:
            await link.call(
                watcher,
                "/StatusNotifierWatcher",
                WATCHER,
                "RegisterStatusNotifierItem",
                "s",
                link.bus.unique_name,
            )
        except DBusError as error:
            refusal = error.text
        else:
            return
        if not (await link.call_bus("NameHasOwner", "s", watcher))[0]:
            return
    complain(f"the panel does not take the icon: {refusal}")

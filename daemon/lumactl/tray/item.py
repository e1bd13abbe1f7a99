"""The StatusNotifierItem protocol: the icon, its tooltip, and making them known to the panel."""

import asyncio
import html
from collections.abc import Callable
from importlib.metadata import distribution
from typing import ClassVar

from jeepney import DBusAddress

from lumactl.errors import complain
from lumactl.gui import find_qt
from lumactl.live.link import Link
from lumactl.tray.dbusmenu import MENU_PATH
from lumadrivers.bus.calls import ErrorReply, Silent
from lumadrivers.bus.objects import BusError, Interface, Objects, Variant, method

ITEM_PATH = "/StatusNotifierItem"
WATCHER = "org.kde.StatusNotifierWatcher"

_NAME = "lumad"
_ATTEMPT_DELAYS_S = (0.0, 0.5, 2.0, 8.0)


class StatusNotifierItem(Interface):
    """Panels take a lack of Activate or ContextMenu as a request to show the menu.

    `on_click` gets the panel's token for taking the focus, and the click's "x,y". It needs Qt, which can be
    installed while the tray runs.
    """

    name = "org.kde.StatusNotifierItem"
    signals: ClassVar = {"NewToolTip": ()}

    def __init__(
        self,
        objects: Objects,
        on_scroll: Callable[[int], None],
        on_middle_click: Callable[[], None],
        on_click: Callable[[str, str], None],
    ) -> None:
        self._objects = objects
        self._on_scroll = on_scroll
        self._on_middle_click = on_middle_click
        self._on_click = on_click
        self._tooltip = self._token = ""
        self._icon_folder = str(distribution("lumad").locate_file("lumad/data/icons"))
        objects.add(ITEM_PATH, self)

    def show(self, tooltip: str) -> None:
        if tooltip != self._tooltip:
            self._tooltip = tooltip
            self._objects.emit(ITEM_PATH, self, "NewToolTip")

    def properties(self) -> dict[str, Variant]:
        return {
            "Category": ("s", "Hardware"),
            "Id": ("s", _NAME),
            "Title": ("s", _NAME),
            # Even without the service: panels hide a passive item, and with it the menu that tells why.
            "Status": ("s", "Active"),
            "WindowId": ("i", 0),
            "IconName": ("s", _NAME),
            # The icon is here before `lumactl install` has put it in the user's theme.
            "IconThemePath": ("s", self._icon_folder),
            # There is none, but a panel that reads properties one by one may give up on an error.
            "IconPixmap": ("a(iiay)", []),
            "ToolTip": ("(sa(iiay)ss)", (_NAME, [], _NAME, html.escape(self._tooltip, quote=False))),
            "ItemIsMenu": ("b", not find_qt()),
            "Menu": ("o", MENU_PATH),
        }

    @method("s")
    def ProvideXdgActivationToken(self, token: str) -> None:
        self._token = token

    @method("i", "i")
    def Activate(self, x: int, y: int) -> None:
        if not find_qt():
            raise BusError("UnknownMethod", "the window is not installed")
        token, self._token = self._token, ""
        self._on_click(token, f"{x},{y}")

    @method("i", "i")
    def SecondaryActivate(self, x: int, y: int) -> None:
        self._on_middle_click()

    @method("i", "s")
    def Scroll(self, delta: int, orientation: str) -> None:
        if orientation.lower() == "vertical":
            self._on_scroll(delta)


async def register(link: Link, watcher: str) -> None:
    """Register with this watcher, which may own its name a little before it can answer."""
    to = DBusAddress("/StatusNotifierWatcher", watcher, WATCHER)
    for delay_s in _ATTEMPT_DELAYS_S:
        await asyncio.sleep(delay_s)
        try:
            await link.bus.call(to, "RegisterStatusNotifierItem", "s", link.bus.name)
        except (ErrorReply, Silent) as error:
            refusal = error.text
        else:
            return
        if not await link.bus.owner_of(watcher):
            return
    complain(f"the panel does not take the icon: {refusal}")

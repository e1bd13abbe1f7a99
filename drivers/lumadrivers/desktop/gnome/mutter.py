"""Mutter's DisplayConfig: its outputs as they are laid out, and the calls that act on one."""

from dataclasses import dataclass
from typing import Any

from jeepney import DBusAddress

from lumadrivers.bus.calls import plain
from lumadrivers.bus.link import BusLink
from lumadrivers.errors import Gone, NoAccess

NAME = "org.gnome.Mutter.DisplayConfig"
CONFIG = DBusAddress("/org/gnome/Mutter/DisplayConfig", NAME, NAME)
HDR_MODE = 1  # among the colour modes


@dataclass(frozen=True)
class MutterOutput:
    """An output that is switched on."""

    crtc: int
    place: tuple[int, int, int, int]
    edid: bytes
    internal: bool
    hdr: bool
    shell_backlight: bool  # the shell has a slider for it, as it has from GNOME 49


class Mutter:
    """Every method can raise DriverError."""

    def __init__(self, bus: BusLink) -> None:
        self.outputs: dict[str, MutterOutput] = {}
        self.virtual: set[str] = set()  # the outputs of remote desktops, which have no hardware
        self.has_tables = False
        self.screens_off = False
        self._bus = bus
        self._serial = 0

    async def look(self) -> None:
        serial, crtcs, outputs, *_ = await self._bus.call(CONFIG, "GetResources")
        state = await self._bus.call(CONFIG, "GetCurrentState")
        properties = await self._bus.properties(CONFIG)
        self._serial, monitors = serial, {each[0][0]: plain(each[2]) for each in state[1]}
        lit = backlights(properties)
        self.has_tables = properties.get("NightLightSupported") is not False
        self.screens_off = properties.get("PowerSaveMode", 0) > 0
        self.virtual = monitors.keys() - {output[4] for output in outputs}
        self.outputs = {
            name: MutterOutput(
                crtc,
                crtcs[crtc][2:6],
                bytes(plain(about).get("edid", b"")),
                internal=monitors.get(name, {}).get("is-builtin") is True,
                hdr=monitors.get(name, {}).get("color-mode") == HDR_MODE,
                shell_backlight=name in lit,
            )
            for _, _, crtc, _, name, _, _, about in outputs
            if 0 <= crtc < len(crtcs)
        }

    async def call_on_crtc(self, output: str, method: str, signature: str = "", *body: object) -> Any:
        """The signature and the body are what follows the serial and the CRTC."""

        async def attempt() -> Any:
            if output not in self.outputs:
                raise Gone("Mutter has switched this output off")
            crtc = self.outputs[output].crtc
            return await self._bus.call(CONFIG, method, f"uu{signature}", self._serial, crtc, *body)

        try:
            return await attempt()
        except NoAccess:  # the serial is stale
            await self.look()
            return await attempt()


def backlights(properties: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The `min`, `max` and `value` of each backlight that Mutter itself drives, by output."""
    entries = map(plain, properties.get("Backlight", (0, ()))[1])
    return {entry["connector"]: entry for entry in entries if "value" in entry}

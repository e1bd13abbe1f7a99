"""The monitors that DDC/CI is reported to harm or to mislead on. A report becomes one line of a table."""

from collections.abc import Container
from enum import Enum
from typing import NamedTuple

from lumadrivers.edid import Edid


class Harm(Enum):
    """Each value is the reason that `status` gives."""

    HEADSET = "it is a headset, which DDC/CI can hang"
    DAMAGE = "DDC/CI writes are reported to damage this model, so none is sent"
    CRASH = "DDC/CI is reported to crash this model, so it is not tried"


class Model(NamedTuple):
    maker: str
    products: Container[int]  # as `lumactl doctor` prints them
    name: str
    harm: Harm
    source: str


_LINUX = "Linux, drivers/gpu/drm/drm_edid.c, the quirk NON_DESKTOP"
_DDCUTIL = "github.com/rockowitz/ddcutil"

MODELS = (
    Model("XMI", [0x3444], "Xiaomi Mi Monitor", Harm.DAMAGE, f"{_DDCUTIL}, src/base/monitor_quirks.c"),
    Model("BNQ", [0x78F7], "BenQ GW2490", Harm.CRASH, f"{_DDCUTIL}/issues/483"),
    Model("ACR", [0x7FCE], "Acer Windows Mixed Reality", Harm.HEADSET, _LINUX),
    Model("AUO", [0x1111], "OSVR HDK", Harm.HEADSET, _LINUX),
    Model("AUS", [0xC102], "Asus Windows Mixed Reality", Harm.HEADSET, _LINUX),
    Model("BIG", [0x1234], "Bigscreen Beyond", Harm.HEADSET, "a patch on the dri-devel list, May 2024"),
    Model("DEL", [0x7FCE], "Dell Windows Mixed Reality", Harm.HEADSET, _LINUX),
    Model("FUJ", [0x1970], "Fujitsu Windows Mixed Reality", Harm.HEADSET, _LINUX),
    Model("HVR", [0xAA01, 0xAA02], "HTC Vive and Vive Pro", Harm.HEADSET, _LINUX),
    Model("HVR", [0xAA03], "HTC Vive Cosmos", Harm.HEADSET, "github.com/linuxhw/EDID, HVRAA03"),
    Model("LEN", [0x0408], "Lenovo Windows Mixed Reality", Harm.HEADSET, _LINUX),
    Model("OVR", [0x0001, 0x0003, 0x0004, 0x0012], "Oculus Rift", Harm.HEADSET, _LINUX),
    Model("SEC", [0x144A], "Samsung Windows Mixed Reality", Harm.HEADSET, _LINUX),
    Model("SEN", [0x1019], "Sensics", Harm.HEADSET, _LINUX),
    Model("SNY", [0x0704], "Sony PlayStation VR", Harm.HEADSET, _LINUX),
    Model("SVR", [0x1019], "OSVR HDK", Harm.HEADSET, _LINUX),
    Model("VLV", [0x91A8, *range(0x91B0, 0x91C0)], "Valve Index", Harm.HEADSET, _LINUX),
)

# On many of Fujitsu's monitors VCP code 0x10 is the black level: github.com/FedeDP/Clightd/issues/37.
BLACK_LEVEL_MAKERS = ("FUS", "FUJ")
# The backlight's code by maker and product, from the monitor rules of github.com/xanderfrangos/twinkle-tray.
BACKLIGHT_VCPS = {("FUS", 0x087C): 0x6B, ("FUS", 0x06AB): 0x13}


def harm_to(edid: Edid) -> Harm | None:
    """A newer headset needs no line, because its EDID says what it is."""
    if edid.head_mounted:
        return Harm.HEADSET
    return next(
        (each.harm for each in MODELS if each.maker == edid.maker and edid.product in each.products), None
    )


def is_headset(edid: Edid | None) -> bool:
    return edid is not None and harm_to(edid) is Harm.HEADSET

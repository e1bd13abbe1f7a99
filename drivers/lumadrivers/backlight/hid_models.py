"""What is known of USB monitors by their ids. The udev rule is generated from these tables."""

APPLE, LG, EIZO, NEC = 0x05AC, 0x043E, 0x056D, 0x0409

EDID_MAKERS = {APPLE: "APP", LG: "GSM", EIZO: "ENC", NEC: "NEC"}

# These makers also sell keyboards and the like, so their monitors are listed one by one.
PRODUCTS = {
    APPLE: {
        **dict.fromkeys((0x1114, 0x1116, 0x1118), "Studio"),
        0x9243: "ProDisplay",
        **dict.fromkeys((0x9215, 0x9217, 0x9218, 0x9219, 0x921C, 0x921D, 0x921E), "Cinema"),
        **dict.fromkeys((0x9222, 0x9223, 0x9226, 0x9227, 0x9232, 0x9236), "Cinema"),
    },
    LG: dict.fromkeys((0x9A40, 0x9A63, 0x9A70), "UltraFine"),
}


def family(vendor: int, product: int) -> str:
    """A word of the model's name in its EDID; empty if the product is not listed."""
    return PRODUCTS.get(vendor, {}).get(product, "")


def is_known_monitor(vendor: int, product: int) -> bool:
    return vendor == EIZO or bool(family(vendor, product))

"""USB monitors for the rig. Apple's and EIZO's descriptors are real. The others are made up."""

from lumadrivers.sim.edid import make_edid
from rig.common import real_data

# An unnumbered report of six bytes: a 16-bit brightness, 400 to 54000, and four constant bytes.
ULTRAFINE = bytes.fromhex("0580 0901 a101 068200 0910 169001 27f0d20000 7510 9501 b102 7508 9504 b101 c0")
# The same report with nothing but a vendor's usage.
OPAQUE = bytes.fromhex("0600ff 0901 a101 0901 1500 26ff00 7508 9506 b102 c0")
# Report 5 holds contrast, brightness (0 to 255) and sharpness, a byte each. Report 2 holds the EDID.
GENERIC = bytes.fromhex(
    "0580 0901 a101 8502 0902 1500 26ff00 7508 968000 b20201 8505 0582 0912 0910 0987 9503 b102 c0"
)


def real(name):
    return bytes.fromhex(real_data(f"{name}.hex").read_text())


def add_studio_display(devices, connector="DP-3", port=1, kind="hid"):
    devices.add_connector(connector, real("edid/usb-apple-studio-display"))
    descriptor = real("hid/apple-studio-display-05ac-1114-if7")
    panel = {"value": 30_000, "least": 400, "most": 60_000, "low_nits": 4, "high_nits": 600}
    return devices.add_usb_monitor(port, 0x05AC, 0x1114, descriptor, kind, "Studio Display", **panel)


def add_pro_display(devices, connector="DP-7", port=5):
    """The Studio Display's descriptor, with the maximum that is reported for this one."""
    devices.add_connector(connector, real("edid/usb-apple-pro-display-xdr"))
    descriptor = real("hid/apple-studio-display-05ac-1114-if7").replace(
        b"\x60\xea", (50_000).to_bytes(2, "little")
    )
    panel = {"value": 30_000, "least": 400, "most": 50_000, "low_nits": 4, "high_nits": 500}
    return devices.add_usb_monitor(port, 0x05AC, 0x9243, descriptor, name="Pro Display XDR", **panel)


def add_ultrafine(devices, connector="DP-4", port=2, kind="hid", descriptor=ULTRAFINE, number=0):
    devices.add_connector(connector, real("edid/usb-lg-ultrafine-gsm5b11"))
    panel = {"value": 20_000, "least": 400, "most": 54_000, "low_nits": 40, "high_nits": 400}
    return devices.add_usb_monitor(
        port, 0x043E, 0x9A40, descriptor, kind, number=number, report=0, width=2, after=[0] * 4, **panel
    )


def add_eizo(devices, connector="DP-5", port=3, serial="11111111", model="ev2760-056d-4059"):
    if connector:
        devices.add_connector(connector, make_edid("EV2760", serial, "ENC"))
    panel = {"value": 100, "least": 0, "most": 200, "low_nits": 40, "high_nits": 400, "serial": serial}
    primary, secondary = (real(f"hid/eizo-{model}-{which}") for which in ("primary", "secondary"))
    return devices.add_usb_monitor(
        port, 0x056D, int(model[-4:], 16), primary, "eizo", secondary=secondary, **panel
    )


def add_generic(devices, connector="DP-6", port=4):
    edid = make_edid("Class", maker="XYZ")
    if connector:
        devices.add_connector(connector, edid)
    panel = {"value": 128, "least": 0, "most": 255, "low_nits": 40, "high_nits": 400}
    layout = {"report": 5, "before": [75], "width": 1, "after": [9], "other_reports": {"2": edid}}
    return devices.add_usb_monitor(port, 0x1234, 0x5678, GENERIC, **layout, **panel)


def declared(*connectors):
    return "".join(f'[display."{name}"]\nmin_luminance = 40\nmax_luminance = 400\n' for name in connectors)

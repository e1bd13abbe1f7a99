"""COSMIC: a compositor with no ramp, and a settings daemon whose keys write to every DDC/CI monitor."""

from lumadrivers.desktop.layer import Below, Host, Layer

OWN_PROTOCOL = "zcosmic_toplevel_info_v1"  # a compositor that has it is COSMIC's


def fits(below: Below) -> bool:
    return bool(below.compositor and below.compositor.connection.version(OWN_PROTOCOL))


def open_layer(host: Host, below: Below) -> Layer:
    from lumadrivers.desktop.cosmic.desktop import Cosmic

    return Cosmic(host)

"""The colour daemon of any X11 session: csd-color, Mutter with gsd-color, KWin, colord-kde or xiccd."""

from lumadrivers.desktop.layer import Below, Host, Layer


def fits(below: Below) -> bool:
    """A daemon may come at any time, and the ramps must stay the same objects when it does."""
    return below.on_x11


def open_layer(host: Host, below: Below) -> Layer:
    from lumadrivers.desktop.xdesktops.colour_layer import ColourLayer

    return ColourLayer(host)

"""Light and dark. Qt follows GNOME and Plasma by itself, but elsewhere only the portal knows the choice."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

_DARK, _LIGHT = 1, 2
_Role = QPalette.ColorRole
# For the window, its fields, their text and the accent.
_COLOURS = {
    _DARK: ("#26282b", "#33363a", "#eceef0", "#4f9cf0"),
    _LIGHT: ("#f0f1f2", "#ffffff", "#1b1d1f", "#2b74c7"),
}


def follow(scheme: int) -> None:
    """The desktop's own colours stay wherever they are of the right kind."""
    QApplication.setPalette(QPalette())
    if scheme in _COLOURS and is_dark(QApplication.palette()) != (scheme == _DARK):
        QApplication.setPalette(_palette(*map(QColor, _COLOURS[scheme])))


def unlit() -> QPalette:
    """For what stands beside a patch, and must not draw the eye."""
    return _palette(*map(QColor, ("#000000", "#1c1c1c", "#b0b0b0", "#606060")))


def is_dark(palette: QPalette) -> bool:
    return palette.window().color().lightness() < 128


def mixed(back: QColor, front: QColor, share: float) -> QColor:
    channels = zip(back.getRgbF()[:3], front.getRgbF()[:3], strict=True)  # type: ignore[index]
    red, green, blue = (low + (high - low) * share for low, high in channels)
    return QColor.fromRgbF(red, green, blue)


def ink(palette: QPalette, share: float) -> QColor:
    """The text's colour, faded into a card's. From a share of 0.65 it can be read."""
    group = QPalette.ColorGroup.Active
    return mixed(palette.color(group, _Role.Base), palette.color(group, _Role.Text), share)


def accent(palette: QPalette) -> QColor:
    return palette.color(QPalette.ColorGroup.Active, _Role.Highlight)


def amber(palette: QPalette) -> QColor:
    """For the present light, and for problems."""
    return QColor("#ffc94d" if is_dark(palette) else "#c77700")


def _palette(window: QColor, base: QColor, text: QColor, highlight: QColor) -> QPalette:
    palette = QPalette(mixed(window, base, 0.9), window)
    roles = {
        **dict.fromkeys((_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText), text),
        **dict.fromkeys((_Role.Base, _Role.ToolTipBase), base),
        **dict.fromkeys((_Role.Highlight, _Role.Accent, _Role.Link), highlight),
        _Role.AlternateBase: mixed(base, window, 0.5),
        _Role.HighlightedText: QColor("black" if text.lightness() > 128 else "white"),
        _Role.PlaceholderText: mixed(base, text, 0.6),
    }
    for role, colour in roles.items():
        palette.setColor(role, colour)
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, mixed(window, text, 0.4))
    for role in list(_Role)[:-1]:  # a role that is not set by name would be taken from the desktop's palette
        for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive, QPalette.ColorGroup.Disabled):
            palette.setColor(group, role, palette.color(group, role))
    return palette

"""A person's names for modes, presets, curves and controls. GNOME's menu has the same, in its words.js."""

from lumad.automation import presets
from lumad.language import _, pgettext
from lumad.wording import printable

# What each mode does for the user, and its price.
MODES = {
    "auto": (
        _("Learn what I like"),
        _("Set the brightness as you like it, and it comes back with such pictures."),
    ),
    "comfort": (
        _("Dim bright pages"),
        _("A white page loses its glare. Dark pictures keep all their light."),
    ),
    "zones": (_("Dim dark pictures"), _("Dark scenes and editors get less light, in three steps.")),
    "fixed": (
        _("Keep the light steady"),
        _("Nothing is dimmed, and the screen is not read. Best for judging images."),
    ),
    "average": (
        _("Use the least power"),
        _("The light follows the picture smoothly. Most pictures look dimmer."),
    ),
    "saver": (
        _("Save a laptop's battery"),
        _("Less backlight under brighter pixels, so films look the same."),
    ),
    "oled": (_("Spare an OLED panel"), _("Bright and still pictures are dimmed. Black is lifted a little.")),
}
PRESETS = {
    "office": pgettext("preset", "Office"),
    "night": pgettext("preset", "Night"),
    "movie": pgettext("preset", "Movie"),
    "srgb": "sRGB",
    "dicom-clear": pgettext("preset", "DICOM clear"),
    "dicom-blue": pgettext("preset", "DICOM blue"),
}
NO_PRESET = _("No preset")
CURVES = {"native": _("The display's own"), "srgb": "sRGB", "gamma:2.2": "Gamma 2.2", "gsdf": "DICOM (GSDF)"}
_CONTROLS = {"input": _("Input"), "volume": _("Volume"), "contrast": _("Contrast")}
WHY_NOT_SWITCHED = _(
    "The monitor says that it shows this input already. If that is wrong, put “input_read_back = false” in "
    "its section of the config."
)


def mode(name: str) -> str:
    return MODES[name][0] if name in MODES else name


def preset(name: str) -> str:
    """A preset of the user's own has the name that they gave it."""
    return PRESETS.get(presets.key(name)) or printable(name)


def curve(name: str) -> str:
    return CURVES.get(name) or name.replace("gamma:", "Gamma ")


def control(name: str) -> str:
    """The name of a row of `monitor_controls`."""
    return _CONTROLS.get(name) or name.title()


def warmth(kelvin: int | None) -> str:
    """None is for displays that differ."""
    if kelvin is None:
        return pgettext("warmth", "Mixed")
    return f"{kelvin} K" if kelvin else pgettext("warmth", "Neutral")

"""The summary and the body of each notification about a display. The service imports this only to notify."""

from collections.abc import Sequence

from lumad import language
from lumad.display.effects import Notify
from lumad.display.state import Display
from lumad.language import _
from lumad.qa import due


def of(alert: Notify, display: Display) -> tuple[str, str]:
    name = _exact_name(display)
    if alert is Notify.FALLS_SHORT:
        body = _("{name} has dimmed, and cannot give {light}.")
        summary = _("A display can no longer reach its brightness")
        return summary, body.format(name=name, light=language.nits(display.ceiling_nits))
    body = _("{name} restarts when it gets a message, so none is sent. “lumactl resume” tries once more.")
    return _("A monitor's backlight is left alone"), body.format(name=name)


def brightness(displays: Sequence[Display]) -> tuple[str, str]:
    lights = [each.brightness_nits for each in displays]
    summary = _("{setting}: {value}").format(
        setting=_("Brightness"), value=language.nits(min(lights), max(lights))
    )
    return summary, ", ".join(map(_name, displays))


def overdue(display: Display, due_s: float) -> tuple[str, str]:
    body = {
        due.NEVER_TESTED_S: _("{name} has never been tested. Run “lumactl verify”."),
        due.CHANGED_S: _("{name} has not been tested as it is now set. Run “lumactl verify”."),
    }.get(due_s, _("The test of {name} was due on {date}. Run “lumactl verify”."))
    return _("A display's test is overdue"), body.format(name=_exact_name(display), date=language.date(due_s))


def _name(display: Display) -> str:
    return language.display_name(display.config.label, display.hardware.internal, display.hardware.name)


def _exact_name(display: Display) -> str:
    """A monitor with no label may have a twin, and the user must act on the right one."""
    is_plain = display.config.label or display.hardware.internal
    return _name(display) if is_plain else f"{_name(display)} ({display.hardware.connector})"

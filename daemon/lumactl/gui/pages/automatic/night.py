"""The night switch, with its warmth, today's sun, and the place that the sun goes by."""

import math
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.automatic.switch import SwitchCard
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button, Note, row
from lumactl.gui.widgets.form import Field, Form, Refused, Values, number_or_text
from lumactl.gui.widgets.sliders import SETTLE_MS, WARMTH_SCALE, Level
from lumactl.live.mirror import Status
from lumactl.night import cannot_tint
from lumad import api, language, values
from lumad.config import place
from lumad.language import _
from lumad.light import NATIVE_KELVIN

_SCALE = replace(
    WARMTH_SCALE,
    least=2000,
    most=NATIVE_KELVIN,
    colours=("#fbf7f5", "#ffcfa3", "#ffab5e", "#ff8a1e"),
    typed=(values.LEAST_KELVIN, NATIVE_KELVIN),
)
_TYPED = "typed"
_REGIONS = {
    "Africa": _("Africa"),
    "America": _("America"),
    "Antarctica": _("Antarctica"),
    "Arctic": _("Arctic"),
    "Asia": _("Asia"),
    "Atlantic": _("Atlantic"),
    "Australia": _("Australia"),
    "Europe": _("Europe"),
    "Indian": _("Indian Ocean"),
    "Pacific": _("Pacific"),
}


class NightCard(SwitchCard):
    def __init__(self, service: Service, pacer: Pacer, settings: Settings) -> None:
        super().__init__(_("Warm at night"), self._turn)
        self._service, self._pacer = service, pacer
        self._warmth, self._place = Level(_SCALE), PlaceRow(service, settings)
        self._warmth.name(_("Warmth at night"))
        self._warmth.moved.connect(lambda kelvin: self._send(str(round(kelvin))))
        self.parts.addWidget(self._warmth)
        self.parts.addWidget(self._place)
        self._settling = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settling.timeout.connect(self._show)
        service.changed.connect(self._show)

    def _turn(self, on: bool) -> None:
        self._settling.start()
        self._warmth.setEnabled(on)
        self._send("on" if on else "off")

    def _send(self, value: str) -> None:
        self._pacer.send(api.DAEMON_PATH, "SetNight", "s", value)

    def _show(self) -> None:
        if night := self._service.state.daemon.get("night"):
            if not self._settling.isActive():
                self.switch.setChecked(night["on"])
                self._warmth.setEnabled(night["on"])
            self._warmth.show_value(night["temperature"])
            desktop = _("Your desktop's Night Light has the colour now. This acts once you turn that off.")
            if cannot_tint(self._service.state.displays.values()):
                self.explain(_("This desktop lets no program change the warmth, or dim in software."))
            else:
                self.explain(_sun(night), desktop * night["desktop"])


class PlaceRow(QWidget):
    """Says which place the sun goes by, and lets the user give another."""

    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__()
        self._service, self._settings = service, settings
        self._note, self.button = Note(), Button(_("Place…"), self._edit, _("Set the place"))
        self.setLayout(row(self._note, self.button, stretch=[1]))
        service.changed.connect(self._show)
        settings.changed.connect(self._show)

    def _show(self) -> None:
        self.button.setEnabled(self._settings.file is not None)
        night = self._service.state.daemon.get("night") or {}
        if night.get("zone"):
            self._note.say(
                _("The sun's times are for {city}, by your time zone.").format(city=_city(night["zone"]))
            )
        elif night.get("place") == place.LOCATION:
            self._note.say(_("The sun's times are for the place that you gave."))
        else:
            self._note.say(_("The sun's times are a guess, as your time zone names no place."))

    def _edit(self) -> None:
        given = self._settings.file.config.automation.place if self._settings.file else None
        cities = {each.zone: tuple(round(part, 2) for part in each.degrees) for each in place.cities()}
        names = sorted((f"{_city(zone)} ({_region(zone)})", zone) for zone in cities)
        choices = {_("That of my time zone"): None, _("A latitude and a longitude"): _TYPED, **dict(names)}
        axes = {"latitude": (_("Latitude"), "52.5 N"), "longitude": (_("Longitude"), "13.4 E")}
        fields = [Field("place", _("Place"), choices)] + [
            Field(
                key,
                label,
                read=number_or_text,
                hint=_("such as {example}").format(example=example),
                needed=lambda now: now["place"] == _TYPED,
            )
            for key, (label, example) in axes.items()
        ]
        known = (zone for zone, degrees in cities.items() if given and math.dist(degrees, given) < 1e-6)
        first = {"place": given and next(known, _TYPED), **dict(zip(axes, given or (), strict=False))}

        def save(now: Values, changed: Values) -> None:
            if now["place"] != _TYPED:
                changed = dict(zip(axes, cities.get(str(now["place"]), (None, None)), strict=True))
            elif lacking := [key for key in axes if now[key] is None]:
                raise Refused(lacking[0], _("Give both the latitude and the longitude."))
            with self._settings.editing(_("The place is saved.")) as file:
                file.set_top("location", {key: changed[key] for key in axes if key in changed})

        about = _(
            "Choose a city near you. The place only serves to work out sunset and sunrise, on this computer."
        )
        Form(self.window(), _("Place"), about, fields, first, save).open()


def _city(zone: str) -> str:
    return zone.rpartition("/")[2].replace("_", " ")


def _region(zone: str) -> str:
    return _REGIONS.get(region := zone.partition("/")[0], region)


def _sun(night: Status) -> str:
    if night["polar"]:
        return (
            _("The sun does not set today.") if night["polar"] == "day" else _("The sun does not rise today.")
        )
    sunset, sunrise = (language.clock(night[key] + 30) for key in ("sunset", "sunrise"))
    return _("From sunset, today at {sunset}, to sunrise at {sunrise}.").format(
        sunset=sunset, sunrise=sunrise
    )

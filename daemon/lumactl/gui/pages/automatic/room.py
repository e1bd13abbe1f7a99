"""The switch for the room's light, and the choice of a webcam where no sensor is."""

from PySide6.QtGui import QShowEvent

from lumactl.gui.pages.automatic.switch import SwitchCard
from lumactl.gui.pages.entries.page import complaining
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button, Question, row
from lumad import api
from lumad.automation.ambient import CAMERA
from lumad.automation.precedence import AMBIENT
from lumad.config.automation import AutomationConfig
from lumad.language import _
from lumadrivers.problems import Kind


class RoomCard(SwitchCard):
    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(_("Follow the room's light"), self._turn)
        self._service, self._settings = service, settings
        self._has_sensor: bool | None = None  # until the service has said
        self._camera = Button(_("Use the &webcam…"), self._offer_camera)
        self._sensor = Button(_("Use the light sensor instead"), lambda: self._save(True, "auto"))
        self.parts.addLayout(row(self._camera, self._sensor, None))
        settings.changed.connect(self._show)
        service.changed.connect(self._show)

    def showEvent(self, _event: QShowEvent) -> None:
        self._service.call(
            api.DAEMON_PATH, "HasLightSensor", then=self._on_sensor, interface=api.CLIENTS_INTERFACE
        )

    def _on_sensor(self, found: bool) -> None:
        self._has_sensor = found
        self._show()

    def _turn(self, on: bool) -> None:
        """The switch alone never opens a camera, even one that was chosen before."""
        file = self._settings.file
        if not (on and file and file.config.automation.written_ambient.is_camera):
            self._save(on)
        elif self._has_sensor:
            self._save(on, "auto")
        else:
            self._offer_camera()
        self._show()

    def _offer_camera(self) -> None:
        file = self._settings.file
        is_named = file and file.config.automation.written_ambient.is_camera
        facts = (
            _("lumad opens the webcam for a moment every two minutes. Its lamp lights each time."),
            _("The picture becomes one number, the room's light. No picture is kept or sent anywhere."),
            _("The webcam is left alone while another program has it, and while you are away."),
        )
        question = _("Measure the room's light with the webcam?")
        dialog = Question(self.window(), _("Webcam"), question, facts, _("&Use the webcam"))
        dialog.accepted.connect(lambda: self._save(True, None if is_named else CAMERA))
        dialog.open()

    def _save(self, on: bool, sensor: str | None = None) -> None:
        done = (
            _("The brightness follows the room.") if on else _("The brightness no longer follows the room.")
        )
        with complaining(self._service), self._settings.editing(done) as file:
            file.set_top("ambient", {"enabled": on} | ({"sensor": sensor} if sensor else {}))

    def _show(self) -> None:
        config = self._settings.file.config.automation if self._settings.file else None
        on, named = bool(config and config.ambient), bool(config and config.written_ambient.sensor != "auto")
        by_camera = bool(config and config.ambient and config.ambient.is_camera)
        is_read = self._service.state.daemon.get("lux") is not None
        self.switch.setChecked(on)
        self.switch.setEnabled(config is not None and (on or named or bool(self._has_sensor)))
        self._camera.setVisible(bool(config) and self._has_sensor is False and not (by_camera or is_read))
        self._sensor.setVisible(by_camera and bool(self._has_sensor))
        self.explain(self._state(config) if config else "")

    def _state(self, config: AutomationConfig) -> str:
        state, by_camera = self._service.state, config.written_ambient.is_camera
        if config.ambient and (lux := state.daemon.get("lux")) is not None:
            reads = (
                _("The webcam reads about {lux} lux.")
                if by_camera
                else _("The light sensor reads {lux} lux.")
            )
            return reads.format(lux=round(lux))
        if config.ambient and not any(each["kind"] == Kind.NO_AMBIENT_LIGHT for each in state.problems):
            return _("Waiting for the first reading…")
        if config.ambient and by_camera:
            return _("The webcam gives no reading. It may be missing or covered. The page Help says more.")
        if config.ambient:
            return _(
                "No light sensor answers, so the brightness stays as you set it. The page Help says more."
            )
        if any(each["set_by"].get("max") == AMBIENT for each in state.displays.values()):
            return _("Your desktop's automatic brightness follows the room now. With this on, lumad does.")
        if self._has_sensor:
            return _("This computer has a light sensor. A brighter room then gets brighter screens.")
        if config.written_ambient.sensor != "auto" and not by_camera:
            return _("Your config names a light meter. A brighter room then gets brighter screens.")
        return (
            _("Looking for a light sensor…") if self._has_sensor is None else _("No light sensor was found.")
        )

"""What stands in the way or has gone wrong, in a person's words, with the next steps on offer."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from PySide6.QtGui import QAccessible, QAccessibleEvent
from PySide6.QtWidgets import QWidget

from lumactl.calibration.readings import BadMeasurement
from lumactl.errors import CommandError
from lumactl.gui import sentences
from lumactl.gui.help.fixes import Pasteable
from lumactl.gui.service import State
from lumactl.gui.widgets.basics import Button, Card, Note, Text, column, discard, row
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumactl.measuring.calibrated import Unsaved
from lumactl.measuring.calibrating import Rejected
from lumactl.measuring.measurement import Unanswered
from lumad.language import _
from lumad.usage import EXIT_NOT_RUNNING
from lumadrivers import packages
from lumadrivers.bus.calls import ErrorReply, Silent
from lumadrivers.errors import DriverError, NoAccess
from lumadrivers.sensors.meters import NoFirmware, NoMeter, NotInstalled


class Step(Enum):
    LOOK = auto()
    PROBE = auto()
    TYPE = auto()
    MATCH = auto()
    IMPORT = auto()
    DOCTOR = auto()
    CURVE = auto()
    TEST = auto()
    CALIBRATE = auto()
    BRIGHTEN = auto()
    LIFT_BLACK = auto()
    SWAP = auto()
    START = auto()


_LABELS = {
    Step.LOOK: _("Look again"),
    Step.TYPE: _("Type the readings"),
    Step.MATCH: _("Match by eye…"),
    Step.IMPORT: _("Import a measurement"),
    Step.DOCTOR: _("Check this computer…"),
    Step.TEST: _("Test the display…"),
    Step.CALIBRATE: _("Calibrate…"),
    Step.START: _("Start lumad"),
    Step.SWAP: _("Match the other way round"),
}
_WITHOUT_METER = (Step.LOOK, Step.TYPE, Step.MATCH)


@dataclass(frozen=True)
class Advice:
    what: str
    then: str = ""
    steps: tuple[Step, ...] = ()
    paste: str = ""
    cause: str = ""  # in the English of the service or the meter
    label: str = ""  # of a step that has none of its own
    alerting: bool = True


class Adviser(QWidget):
    """Shows advice, with a button for each of its steps that can be taken. It takes no room without any."""

    def __init__(self, actions: Mapping[Step, Callable[[], object]]) -> None:
        super().__init__()
        self._actions = actions
        self._shown: list[Advice] = []
        self._parts = column()
        self.setLayout(self._parts)
        self.hide()

    @property
    def buttons(self) -> list[Button]:
        return list(self.findChildren(Button))

    def give(self, *given: Advice | None) -> None:
        if (wanted := [each for each in given if each]) == self._shown:
            return
        self._shown = wanted
        for card in self.findChildren(Card):
            discard(card)
        for advice in wanted:
            card = Card(what := Text(advice.what, bold=bool(advice.then)), alerting=advice.alerting)
            self._parts.addWidget(card)
            if advice.then:
                card.parts.addWidget(Text(advice.then))
            if advice.paste:
                card.parts.addWidget(Pasteable(advice.paste, _("Copy the fix")))
            if advice.cause:
                card.parts.addWidget(
                    Note(_("Details: {cause}").format(cause=sentences.sentence(advice.cause)))
                )
            if steps := [each for each in advice.steps if each in self._actions]:
                buttons = (Button(_LABELS.get(each, advice.label), self._actions[each]) for each in steps)
                card.parts.addLayout(row(*buttons, None))
            card.show()
            QAccessible.updateAccessibility(QAccessibleEvent(what, QAccessible.Event.Alert))
        self.setVisible(bool(wanted))


def stopped() -> Advice:
    return Advice(
        _("lumad has stopped, so nothing is stored."), _("Start it, and measure again."), (Step.START,)
    )


def gone(state: State) -> Advice:
    if not state.running:
        return stopped()
    return Advice(_("The display is gone."), _("Plug it in and switch it on. This dialog goes on by itself."))


def dark(display: Status) -> Advice:
    what = _("{name} shows no picture.").format(name=title(display))
    return Advice(what, _("Switch it on, and turn it on in the desktop's display settings."))


def in_hdr(display: Status) -> Advice:
    what = _("{name} is in HDR.").format(name=title(display))
    return Advice(what, _("Turn HDR off in the desktop's display settings. This dialog goes on by itself."))


def unreachable(display: Status) -> Advice:
    what = _("This window cannot show a square on {name}.").format(name=title(display))
    return Advice(what, _("Open it on the desktop that has that display."), (Step.DOCTOR,))


def of_display(display: Status) -> Advice | None:
    """Why no meter can measure it, if so."""
    if display["asleep"] or not display["output"]:
        return dark(display)
    if display["ramp"] != "none":
        return None
    if display["hdr"]:
        return in_hdr(display)
    return Advice(
        _("lumad cannot change the greys of this display, so it cannot measure it."),
        _("A check shows why. A match by eye or an imported measurement still tells lumad its light."),
        (Step.DOCTOR, Step.MATCH, Step.IMPORT),
    )


def of_meter(error: DriverError, port: str = "") -> Advice:
    match error:
        case NotInstalled():
            what = _("ArgyllCMS is not installed, and lumad needs it to read a meter.")
            then = _("Install your system's package of it, and look again.")
            return Advice(what, then, _WITHOUT_METER, packages.command(packages.ARGYLL))
        case NoMeter():
            then = _(
                "Plug it in, and look again. For a meter on a serial port, choose that port in the list."
            )
            return Advice(_("No meter was found."), then, _WITHOUT_METER)
        case NoFirmware():
            then = _("Insert its maker's CD, run this command, and look again:")
            return Advice(_("This meter needs its maker's firmware."), then, _WITHOUT_METER, "oeminst")
        case NoAccess():
            then = _("If ArgyllCMS is newly installed, plug the meter in again. Or run this, and look again:")
            command = (
                f'sudo chown "$USER" {shlex.quote(port)}' if port else "sudo udevadm trigger -c add -s usb"
            )
            return Advice(_("You have no permission to use this meter."), then, _WITHOUT_METER, command)
    then = _("Close any other program that uses it, check its cable and the correction, and start again.")
    return Advice(_("The meter does not work."), then, (Step.LOOK, Step.TYPE), cause=str(error))


def of_file(error: BadMeasurement) -> Advice:
    then = _("Choose another file: a .ti3, a .cal, an ICC profile, a CSV or a DCMTK characteristic.")
    return Advice(_("This file cannot be imported."), then, cause=str(error))


def of_failure(error: CommandError, port: str = "") -> Advice:
    """Of a run with a meter, which has stored nothing."""
    causes = list(_causes(error))
    root = [each for each in causes if isinstance(each, CommandError | BadMeasurement)][-1]
    kinds = {type(each) for each in causes}
    if KeyboardInterrupt in kinds:
        what = _("You have stopped the measurement. The display and its calibration are as they were.")
        return Advice(what, alerting=False)
    if error.exit_status == EXIT_NOT_RUNNING:
        return stopped()
    if Unsaved in kinds:
        then = _("Free some disk space, and start again.")
        if isinstance(error, Rejected) and error.path:
            then = _("Free some disk space, and import the readings from {path}.").format(path=error.path)
        return Advice(_("The result cannot be saved."), then, (Step.IMPORT, Step.DOCTOR), cause=str(root))
    if BadMeasurement in kinds:
        then = _("Put the meter flat on the square, keep stray light from it, and start again.")
        return Advice(_("The readings make no sense, so nothing is stored."), then, cause=str(root))
    if isinstance(root, Rejected):
        what = _("The display has failed the check at the end, so its old calibration stays.")
        then = _(
            "Turn off the monitor's dynamic contrast, and start again. Or import the readings as they are."
        )
        return Advice(what, then, (Step.IMPORT,))
    if Unanswered in kinds:
        then = _("Start again, and type each reading within two minutes while the display is dim.")
        return Advice(_("No reading was typed, so the light is back."), then)
    if isinstance(trouble := root.__cause__, DriverError) and not isinstance(trouble, ErrorReply | Silent):
        return of_meter(trouble, port)
    return interrupted(root)


def interrupted(error: Exception) -> Advice:
    """The service has ended a hold, or has refused one."""
    cause = [each for each in _causes(error) if isinstance(each, CommandError)][-1]
    then = _("Start again, and leave the display's brightness and input alone until the end.")
    return Advice(_("It has ended early, and nothing is stored."), then, (Step.DOCTOR,), cause=str(cause))


def broken() -> Advice:
    then = _("Start again. If it happens again, save a report for a bug.")
    return Advice(_("A fault in lumad has ended the measurement."), then, (Step.DOCTOR,))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__

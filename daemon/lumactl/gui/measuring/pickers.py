"""The lists that a meter and a file are picked from."""

import contextlib
import threading
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from lumactl.gui.measuring import advice
from lumactl.gui.measuring.advice import Advice, Step
from lumactl.gui.widgets.basics import Button, row
from lumactl.measuring import found_files
from lumactl.measuring.measurement import MeterChoice
from lumad.language import _
from lumad.wording import printable
from lumad.xdg import state_folder
from lumadrivers.errors import DriverError, NoAccess
from lumadrivers.sensors import meters
from lumadrivers.sensors.meters import Meter, NoFirmware, NoMeter

_TYPED = "typed"  # among the meters' names


class Picker(QComboBox):
    """Each entry's value is a text. A very long entry does not widen the dialog without end."""

    def __init__(self, entries: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.offer(entries)

    @property
    def value(self) -> str:
        return str(self.currentData() or "")

    def offer(self, entries: Iterable[tuple[str, str]], wanted: str = "") -> None:
        """Each entry is a value and its label. This sends no signal."""
        self.blockSignals(True)
        self.clear()
        for value, label in entries:
            self.addItem(printable(label), value)
        longest = max((len(self.itemText(number)) for number in range(self.count())), default=0)
        self.setMinimumContentsLength(min(max(longest, 24), 56))
        self.pick(wanted)
        self.blockSignals(False)

    def pick(self, value: str) -> None:
        self.setCurrentIndex(max(self.findData(value), 0))


class FilePicker(QWidget):
    """The files that were found, and a chooser for any other."""

    def __init__(self, title: str, kinds: str) -> None:
        super().__init__()
        self.list = Picker()
        self._title, self._kinds = title, kinds
        self.setLayout(row(self.list, Button(_("Browse…"), self._browse, title), stretch=[1]))
        self.setFocusProxy(self.list)

    @property
    def path(self) -> Path | None:
        return Path(self.list.value) if self.list.value else None

    def add(self, path: str) -> None:
        if self.list.findData(path) < 0:
            self.list.addItem(printable(Path(path).name), path)
        self.list.pick(path)

    def _browse(self) -> None:
        folder = self.path.parent if self.path else Path.home()
        chooser = QFileDialog(self, self._title, str(folder))
        chooser.setNameFilters([self._kinds, _("All files (*)")])
        chooser.setFileMode(QFileDialog.FileMode.ExistingFile)
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.fileSelected.connect(self.add)
        chooser.open()


class MeterPickers(QObject):
    """The meter, its display type and its correction. They start as they last were for this display."""

    changed = Signal()
    _listed = Signal(object)  # the meters, or the error

    def __init__(self, parent: QObject, display_id: str) -> None:
        super().__init__(parent)
        self.meters, self.types = Picker(), Picker()
        self.correction = FilePicker(_("Choose a correction"), _("Corrections (*.ccmx *.ccss)"))
        self.is_looking = False
        self._found: dict[str, Meter] = {}  # by name
        self._trouble: DriverError | None = None
        self._memory = QSettings(str(state_folder() / "window-meters.ini"), QSettings.Format.IniFormat, self)
        self._memory.beginGroup(display_id.replace("/", "-"))
        self._listed.connect(self._take)
        self.meters.currentIndexChanged.connect(self._on_meter)
        self.correction.list.currentIndexChanged.connect(self.changed)

    @property
    def meter(self) -> Meter | None:
        return self._found.get(self.meters.value)

    @property
    def is_typed(self) -> bool:
        return self.meters.value == _TYPED

    @property
    def choice(self) -> MeterChoice:
        if not (meter := self.meter):
            return MeterChoice(manual=self.is_typed)
        # A USB meter has another port each time that it is plugged in.
        has_twin = sum(each.model == meter.model for each in self._found.values()) > 1
        name = (
            meter.port if meter.is_serial else meter.name if has_twin else meter.name.removeprefix(meter.port)
        )
        return MeterChoice(False, name, self.types.value, self.correction.path)

    @property
    def obstacle(self) -> Advice | None:
        meter, path = self.meter, self.correction.path
        if self.is_typed or self.is_looking:
            return None
        if not meter:
            return advice.of_meter(self._trouble or NoMeter(""))
        if meter.is_forbidden or not meter.has_firmware:
            return advice.of_meter(NoAccess("") if meter.is_forbidden else NoFirmware(""), meter.port)
        if not meter.model:
            then = _("Looking for one sends probes to this port, which can upset another kind of device.")
            what = _("No meter is known on this port.")
            return Advice(what, then, (Step.PROBE,), label=_("Look on this port"))
        if path and not ((correction := found_files.correction_in(path)) and correction.suits(meter)):
            then = _("Choose a .ccmx or a .ccss that is made for it, or no correction.")
            return Advice(_("This file is no correction for this meter."), then)
        return None

    def look(self, probing: bool = False) -> None:
        """Only `probing` sends anything to a serial port, and only to the one that is chosen."""
        if not self.is_looking:
            port = (
                self.meter.port
                if self.meter and self.meter.is_serial and (probing or self.meter.model)
                else ""
            )
            self.is_looking = True
            if not self.meters.count():
                self._offer_meters(_("Looking for meters…"), self._recalled("meter"))
            self.changed.emit()
            threading.Thread(target=self._list, args=[port], name="meters", daemon=True).start()

    def choose_typed(self) -> None:
        self.meters.pick(_TYPED)

    def remember(self) -> None:
        self._memory.setValue("meter", self.meter.model if self.meter else _TYPED)
        if self.meter:
            self._memory.setValue("type", self._type_name)
            self._memory.setValue("correction", self.correction.list.value)

    @property
    def _type_name(self) -> str:
        """A type's selector can change when a correction is installed, and its name cannot."""
        types = self.meter.types if self.meter else ()
        return next((each.name for each in types if each.selector == self.types.value), "")

    def _recalled(self, key: str) -> str:
        return str(self._memory.value(key) or "")

    def _list(self, port: str) -> None:
        found: list[Meter] | DriverError
        try:
            found = meters.find(port)
        except DriverError as error:
            found = error
        with contextlib.suppress(RuntimeError):  # the dialog has closed
            self._listed.emit(found)

    def _take(self, found: list[Meter] | DriverError) -> None:
        before, self.is_looking = self.meter, False
        self._trouble, listed = (found, []) if isinstance(found, DriverError) else (None, found)
        self._found = {each.name: each for each in sorted(listed, key=lambda each: not each.model)}
        model = before.model if before and before.model else self._recalled("meter")
        same = [each for each in listed if before and each.port == before.port]
        same += [each for each in listed if each.model and each.model == model]
        wanted = _TYPED if self.is_typed else same[0].name if same else ""
        self._offer_meters("" if any(each.model for each in listed) else _("None was found"), wanted)
        if before and self.meter and before.model == self.meter.model:
            self._offer_settings(self.types.currentText(), self.correction.list.value)
        else:
            self._on_meter()

    def _offer_meters(self, placeholder: str, wanted: str) -> None:
        models = [each.model for each in self._found.values()]
        entries = [("", placeholder)] * bool(placeholder)
        for name, each in self._found.items():
            serial = _("A meter on the serial port {port}").format(port=each.port)
            entries.append(
                (name, (name if models.count(each.model) > 1 else each.model) if each.model else serial)
            )
        self.meters.offer([*entries, (_TYPED, _("A photometer, whose readings I type"))], wanted)

    def _on_meter(self) -> None:
        is_last = self.meter and self.meter.model == self._recalled("meter")
        self._offer_settings(*(self._recalled(key) if is_last else "" for key in ("type", "correction")))

    def _offer_settings(self, type_name: str, correction: str) -> None:
        meter = self.meter or Meter(0, "")
        types = sorted(meter.types, key=lambda each: not each.is_default)
        wanted = next((each.selector for each in types if each.name == type_name), "")
        own = [] if types and types[0].is_default else [("", _("The meter's own choice"))]
        self.types.offer([*own, *((each.selector, each.name) for each in types)], wanted)
        suited = [each for each in found_files.corrections() if each.suits(meter)]
        names = [each.name for each in suited]
        labels = (each.path.name if names.count(each.name) > 1 else each.name for each in suited)
        entries = zip((str(each.path) for each in suited), labels, strict=True)
        self.correction.list.offer([("", _("No correction")), *entries])
        if correction:
            self.correction.add(correction)
        self.changed.emit()

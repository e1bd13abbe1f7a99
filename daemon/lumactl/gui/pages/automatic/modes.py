"""The modes by what they do, beside a live view of the picture and of the light."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QButtonGroup, QComboBox

from lumactl.gui import sentences
from lumactl.gui.pacing import Pacer
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import MARGIN, Button, Card, Note, Radio, Scrolled, Text, column, heading, row
from lumactl.gui.widgets.charts import MINUTE_S, Histogram, Minute
from lumactl.live import words
from lumactl.live.mirror import Status
from lumactl.live.summary import shared, title
from lumad import api
from lumad.language import _
from lumad.modes import DEFAULT_MODE, MODES

_HISTOGRAM_MS, _SCROLL_MS, _SETTLE_MS = 250, 1000, 1800
_HISTOGRAM_PATIENCE_S = 700.0  # the service answers after 600 at the latest
_INDENT = 22  # of a radio button's text


class ModesPage(Scrolled):
    def __init__(self, service: Service, pacer: Pacer) -> None:
        self._target, self._pause = QComboBox(), Button(_("Paus&e"), self._toggle_pause)
        self._target.setAccessibleName(_("The displays whose mode is set"))
        self._target.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._radios, self._group, choices = dict[str, Radio](), QButtonGroup(), []
        for name in (*words.MODES, *(each for each in MODES if each not in words.MODES)):
            radio = self._radios[name] = Radio(words.mode(name))
            about = Note(words.MODES.get(name, ("", ""))[1])
            about.setContentsMargins(_INDENT, 0, 0, 0)
            radio.setAccessibleDescription(about.text())
            radio.clicked.connect(partial(self._choose, name))
            self._group.addButton(radio)
            choices.append(
                column(
                    row(radio, None, Note(_("Recommended") * (name == DEFAULT_MODE), wraps=False)),
                    about,
                    gap=0,
                )
            )
        self._view = LiveView(service)
        top = row(self._target, self._pause, stretch=[1])
        modes = column(*choices, gap=12, margin=2)
        card = Card(heading(_("Let the light follow the picture")), top, modes, None)
        super().__init__(row(card, self._view, margin=MARGIN, gap=12, stretch=(1, 1)))
        self._service, self._pacer = service, pacer
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._show)
        self._target.currentIndexChanged.connect(self._show)
        service.changed.connect(self._show)

    @property
    def _path(self) -> str:
        return str(self._target.currentData() or api.DAEMON_PATH)

    @property
    def _displays(self) -> dict[str, Status]:
        displays = self._service.state.displays
        return {path: each for path, each in displays.items() if self._path in (path, api.DAEMON_PATH)}

    def _choose(self, name: str, _checked: bool = True) -> None:
        self._settling.start()
        self._pacer.send(self._path, "SetMode", "s", name)

    def _toggle_pause(self) -> None:
        if any(each["paused"] for each in self._displays.values()):
            self._service.call(self._path, "Resume")
        else:
            self._service.call(self._path, "Pause", "u", 0)

    def _show(self) -> None:
        if not self._service.state.running:
            return
        self._list_targets()
        displays = self._displays
        self._view.follow(
            next((path for path, each in displays.items() if not each["asleep"]), next(iter(displays), ""))
        )
        self._pause.setText(
            _("Resum&e") if any(each["paused"] for each in displays.values()) else _("Paus&e")
        )
        if not self._settling.isActive():
            mode = shared(list(displays.values()), "mode") if displays else None
            self._group.setExclusive(False)  # where the displays differ, none is marked
            for name, radio in self._radios.items():
                radio.setChecked(name == mode)
            self._group.setExclusive(True)

    def _list_targets(self) -> None:
        displays = self._service.state.displays
        wanted = {api.DAEMON_PATH: _("For all displays")}
        wanted |= {
            path: _("For {name}").format(name=title(each))
            for path, each in displays.items()
            if len(displays) > 1
        }
        listed = {
            self._target.itemData(each): self._target.itemText(each) for each in range(self._target.count())
        }
        if wanted != listed:
            path = self._path
            with QSignalBlocker(self._target):
                self._target.clear()
                for each, label in wanted.items():
                    self._target.addItem(label, each)
                self._target.setCurrentIndex(max(self._target.findData(path), 0))


class LiveView(Card):
    """It asks for histograms only while it is shown, and scrolls only while its minute holds a change."""

    def __init__(self, service: Service) -> None:
        self._title, self._why = heading(), Text()
        self._histogram, self._minute = Histogram(), Minute()
        super().__init__(
            self._title,
            self._why,
            Note(_("The picture")),
            self._histogram,
            Note(_("The light, in cd/m²")),
            self._minute,
        )
        self._service = service
        self._path = ""
        self._asked: set[tuple[str, str]] = set()  # of which run of the service, for which display
        self._next_histogram = QTimer(self, singleShot=True, interval=_HISTOGRAM_MS)
        self._next_histogram.timeout.connect(self._ask)
        self._scroll = QTimer(self, singleShot=True, interval=_SCROLL_MS)
        self._scroll.timeout.connect(self._show)
        self._counts: dict[str, list[int]] = {}

    def follow(self, path: str) -> None:
        """Call this at each change of the status. The path is empty if there is no display."""
        self._path = path
        self.setVisible(bool(path))
        self._show()

    def showEvent(self, _event: QShowEvent) -> None:
        self._show()

    def _show(self) -> None:
        if self.isVisible() and (display := self._service.state.displays.get(self._path)):
            self._title.say(title(display))
            self._why.say(
                _("{light}. {why}").format(light=sentences.light(display), why=sentences.why(display))
            )
            blind = display["capture"] == "none"
            excuse = (
                _("lumad cannot see this display's picture.") if blind else _("The screen is not being read.")
            )
            self._histogram.show_counts(self._counts.get(self._path, []), excuse)
            self._service.call(
                *(api.DAEMON_PATH, "LastMinute", "s", display["id"]),
                then=partial(self._on_minute, self._path),
                otherwise=lambda _error: None,
                interface=api.CLIENTS_INTERFACE,
            )
            if not self._next_histogram.isActive():
                self._ask()

    def _on_minute(self, path: str, steps: list[tuple[float, float]]) -> None:
        if steps and path == self._path and (display := self._service.state.displays.get(path)):
            self._minute.show_steps(steps, display["max"])
            if steps[-1][0] < MINUTE_S:
                self._scroll.start()

    def _ask(self) -> None:
        state = self._service.state
        question = state.owner, self._path
        if self.isVisible() and self._path in state.displays and question not in self._asked:
            self._asked.add(question)
            self._service.call(
                *(api.DAEMON_PATH, "NextHistogram", "sau"),
                *(state.displays[self._path]["id"], self._counts.get(self._path, [])),
                then=partial(self._on_histogram, question),
                otherwise=lambda _error: self._asked.discard(question),
                interface=api.CLIENTS_INTERFACE,
                patience_s=_HISTOGRAM_PATIENCE_S,
            )

    def _on_histogram(self, question: tuple[str, str], counts: list[int]) -> None:
        self._asked.discard(question)
        self._counts[question[1]] = counts
        self._next_histogram.start()
        self._show()

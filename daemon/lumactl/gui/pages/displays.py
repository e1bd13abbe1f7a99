"""The list of displays, with those that are ignored, beside the chosen one's own page."""

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget, QWidget

from lumactl.client import config_names
from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.display import DisplayPage, save
from lumactl.gui.panel.brightness import glyph_of, in_order
from lumactl.gui.panel.parts import Toggle, icon
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import (
    MARGIN,
    Button,
    Card,
    Note,
    Text,
    column,
    discard,
    heading,
    holding,
    row,
)
from lumactl.live import summary
from lumactl.live.mirror import Status
from lumad import api
from lumad.language import _

_LIST_CHARACTERS = 38
_ID = Qt.ItemDataRole.UserRole


class DisplaysPage(QWidget):
    def __init__(self, service: Service, pacer: Pacer, settings: Settings) -> None:
        super().__init__()
        self._service, self._pacer, self._settings = service, pacer, settings
        self._pages: dict[str, DisplayPage] = {}  # by display id, each made when it is first shown
        self._ignored: dict[str, Status] = {}
        self._listed: list[tuple[str, str, str]] = []
        self._chosen = ""
        self._told_ignored: list[Status] = []
        self._used: list[str] = []
        self._list = QListWidget()
        self._list.setAccessibleName(_("Displays"))
        self._list.setIconSize(QSize(20, 20))
        self._list.setFrameShape(QListWidget.Shape.NoFrame)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.currentItemChanged.connect(lambda item: self._choose(item.data(_ID) if item else ""))
        self._linked = Toggle(_("Move together"))
        self._linked.clicked.connect(self._link)
        about = Note(_("A brightness key moves all displays, and what lumad learns holds for all."))
        side = Card(self._list, self._linked, about)
        side.setFixedWidth(
            max(_LIST_CHARACTERS * self.fontMetrics().averageCharWidth(), side.minimumSizeHint().width())
        )
        self._name, self._use = heading(), Button(_("Use this display again"), self._take_back)
        alone = Text(_("This display is ignored. lumad leaves its brightness and its colour alone."))
        self._left_alone = holding(column(Card(self._name, alone, row(self._use, None)), None))
        self._none = holding(column(Card(Note(summary.NO_DISPLAY)), None))
        self._stack = QStackedWidget()
        for each in (self._none, self._left_alone):
            self._stack.addWidget(each)
        self.setLayout(row(side, self._stack, margin=MARGIN, gap=12, stretch=[0, 1]))
        self.setFocusProxy(self._list)
        service.changed.connect(self._show)
        settings.changed.connect(self._show_linked)

    def open(self, name: str) -> None:
        """Show the page of the display that has this id, connector, model or label."""
        displays = (*self._service.state.displays.values(), *self._ignored.values())
        for each in displays:
            if name.strip().casefold() in map(str.casefold, (*config_names(each), each["label"] or "")):
                self._choose(each["id"])
                page = self._pages.get(each["id"])
                (page.slider if page else self._use).setFocus()
                return
        self._service.failed.emit(_("There is no display “{name}”.").format(name=name))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._listed:
            self._fill(self._listed)

    def showEvent(self, _event: QEvent) -> None:
        self._ask_ignored()
        self._show()

    def _ask_ignored(self) -> None:
        """No signal tells of those displays."""

        def take(ignored: list[Status]) -> None:
            self._told_ignored = ignored
            self._show()

        self._service.call(api.DAEMON_PATH, "Ignored", then=take, interface=api.CLIENTS_INTERFACE)

    def _choose(self, display_id: str) -> None:
        self._chosen = display_id
        self._show()

    def _show(self) -> None:
        state = self._service.state
        if not state.running:  # the pages keep the keyboard's place through a restart
            return
        used = {each["id"]: (path, each) for path, each in in_order(state.displays).items()}
        self._ignored = {each["id"]: each for each in self._told_ignored if each["id"] not in used}
        if list(used) != self._used:
            self._used = list(used)
            self._ask_ignored()
        for display_id in self._pages.keys() - used.keys():
            discard(self._pages.pop(display_id))
        listed = [(key, summary.title(each), glyph_of(each)) for key, (_path, each) in used.items()]
        listed += [
            (key, _("{name} (ignored)").format(name=summary.title(each)), glyph_of(each))
            for key, each in self._ignored.items()
        ]
        if listed != self._listed:
            self._fill(listed)
        ids = [each[0] for each in listed]
        shown = (
            self._chosen if self._chosen in ids else next(iter(ids), "")
        )  # one that comes back is shown again
        with QSignalBlocker(self._list):
            self._list.setCurrentRow(ids.index(shown) if ids else -1)
        if shown in self._ignored:
            self._name.say(summary.title(self._ignored[shown]))
        if self.isVisible():
            self._stack.setCurrentWidget(
                self._page(*used[shown]) if shown in used else self._left_alone if shown else self._none
            )

    def _page(self, path: str, display: Status) -> DisplayPage:
        if not (page := self._pages.get(display["id"])):
            page = self._pages[display["id"]] = DisplayPage(path, self._service, self._pacer, self._settings)
            self._stack.addWidget(page)
        page.show_status(display, alone=len(self._service.state.displays) == 1)
        return page

    def _fill(self, listed: list[tuple[str, str, str]]) -> None:
        self._listed = listed
        with QSignalBlocker(self._list):
            present = self._list.currentRow()
            self._list.clear()
            for display_id, name, glyph in listed:
                item = QListWidgetItem(icon(glyph, self.palette()), name, self._list)
                item.setData(_ID, display_id)
                item.setSizeHint(QSize(0, self.fontMetrics().height() + MARGIN))
            self._list.setCurrentRow(present)

    def _take_back(self) -> None:
        if display := self._ignored.get(self._list.currentItem().data(_ID)):
            self._chosen = display["id"]
            done = _("lumad uses {name} again.").format(name=summary.title(display))
            save(
                self._service,
                self._settings,
                done,
                lambda file: file.set_ignored(config_names(display), False),
            )

    def _show_linked(self) -> None:
        self._linked.setChecked(not self._settings.file or self._settings.file.config.linked)

    def _link(self, linked: bool) -> None:
        done = _("The displays now move together.") if linked else _("Each display now moves by itself.")
        save(self._service, self._settings, done, lambda file: file.set_linked(linked))
        self._show_linked()

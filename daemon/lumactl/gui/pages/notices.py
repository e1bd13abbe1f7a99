"""The two pages that stand in for all the others: the first start's question, and a service that is away."""

import contextlib
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QPainter, QPixmap, QShowEvent
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from lumactl.editing.config_file import NotSaved
from lumactl.gui import sentences
from lumactl.gui.help.page import HelpDialog
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import MARGIN, Button, Note, Text, column, row
from lumactl.live.summary import NOT_RUNNING, OLDER
from lumad.language import _
from lumad.modes.settings import AutoSettings
from lumad.xdg import state_folder

_ASKED = "window-has-asked"  # an empty file in the state folder
_QUESTION = _("Should bright pages be dimmed, dark ones, or neither?")
_ABOUT = _("This is only the start. lumad learns the rest each time that you set the brightness.")
# Each answer's starting levels for a dark, a middle and a bright picture. The first is the default.
_ANSWERS = (
    (AutoSettings().levels, _("&Bright pages"), _("Less glare from white pages")),
    ((0.7, 0.85, 1.0), _("D&ark pages"), _("Less light for dark scenes")),
    ((1.0, 1.0, 1.0), _("&Neither"), _("The same light on all")),
)
_STOPPED = _("The displays keep their brightness until it runs again.")
_PICTURE = QSize(176, 72)


class Question(QWidget):
    def __init__(self, service: Service, settings: Settings, on_answered: Callable[[], None]) -> None:
        super().__init__()
        self._service, self._settings, self._on_answered = service, settings, on_answered
        self._answered = (state_folder() / _ASKED).exists()
        self._buttons, answers = list[QToolButton](), list[QVBoxLayout]()
        for levels, label, about in _ANSWERS:
            self._buttons.append(self._answer_button(levels, label, about))
            advice = _centred(Text(_("Recommended") * (not answers), bold=True))
            answers.append(column(advice, self._buttons[-1], _centred(Note(about))))
        self._about = _centred(Note(_ABOUT))
        self._buttons[0].setAccessibleDescription(_("Recommended: less glare from white pages"))
        words = _centred(Text(_QUESTION, scale=1.5, bold=True)), self._about
        choice = row(None, *answers, None, gap=MARGIN, margin=MARGIN)
        skip = row(None, Button(_("&Skip"), partial(self._answer, None)), None)
        self.setLayout(column(None, *words, choice, skip, None, margin=MARGIN, gap=12))

    @property
    def answered(self) -> bool:
        """To choose another mode, or to correct the light, is an answer too."""
        state = self._service.state
        learns = any(each["mode"] == "auto" for each in state.displays.values())
        return self._answered or not learns or bool(state.daemon.get("lessons"))

    def showEvent(self, _event: QShowEvent) -> None:
        self._buttons[0].setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        focused = self.focusWidget()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(focused, QToolButton):
            focused.click()
        else:
            super().keyPressEvent(event)

    def _answer_button(self, levels: tuple[float, ...], label: str, about: str) -> QToolButton:
        button = QToolButton()
        button.setText(label)
        button.setAccessibleDescription(about)
        button.setIcon(_pages((levels[-1], levels[0])))
        button.setIconSize(_PICTURE)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setMinimumSize(_PICTURE + QSize(2 * MARGIN, 2 * MARGIN + self.fontMetrics().height()))
        button.clicked.connect(lambda: self._answer(levels))
        return button

    def _answer(self, levels: tuple[float, ...] | None) -> None:
        if levels and list(levels) != self._service.state.daemon["levels"]:
            try:
                with self._settings.editing(_("Your answer is saved.")) as file:
                    file.set_top("auto", {"levels": list(levels)})
            except NotSaved as error:
                self._about.say(sentences.sentence(str(error)))
                return
        self._answered = True
        with contextlib.suppress(OSError):  # then it is asked again next time
            state_folder().mkdir(parents=True, exist_ok=True)
            (state_folder() / _ASKED).touch()
        self._on_answered()


class Away(QWidget):
    def __init__(self, service: Service) -> None:
        super().__init__()
        self._service = service
        self._title, self._cause = _centred(Text(scale=1.5, bold=True)), _centred(Note())
        self._start = Button(_("&Start lumad"), self.start)
        check = Button(_("Check this computer…"), lambda: HelpDialog(self.window(), service).open())
        button = row(None, self._start, check, None)
        self.setLayout(column(None, self._title, self._cause, button, None, margin=3 * MARGIN, gap=12))

    def start(self) -> None:
        self.show_waiting()
        self._service.start(self.show_stopped)

    def show_waiting(self) -> None:
        self._say(_("Starting…"))

    def show_outdated(self, advice: str) -> None:
        self._say(OLDER, advice)

    def show_stopped(self, cause: str = "") -> None:
        self._say(NOT_RUNNING, cause or _STOPPED, stopped=True)
        self._start.setFocus()

    def _say(self, title: str, cause: str = "", stopped: bool = False) -> None:
        self._title.say(title)
        self._cause.say(cause and sentences.sentence(cause))
        self._start.setVisible(stopped)


def _centred(text: Text) -> Text:
    text.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
    return text


def _pages(lights: tuple[float, float]) -> QIcon:
    """A bright page and a dark one, each with this share of its levels."""
    picture = QPixmap(_PICTURE * 3)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(3, 3)
        for left, light, (paper, ink) in zip((2, 92), lights, ((255, 70), (48, 230)), strict=True):
            painter.setPen(QColor(128, 128, 128))
            painter.setBrush(QColor(*[round(paper * light)] * 3))
            painter.drawRoundedRect(QRectF(left, 6, 82, 60), 4, 4)
            for line, width in enumerate((40, 62, 56, 62, 30)):
                painter.fillRect(
                    QRectF(left + 10, 15 + 9.5 * line, width, 3), QColor(*[round(ink * light)] * 3)
                )
    return QIcon(picture)

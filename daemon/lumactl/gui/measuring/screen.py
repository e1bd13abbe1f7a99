"""A patch on a whole screen. Under the meter it has a dim strip with the prompts, progress and curve."""

from abc import abstractmethod

from PySide6.QtCore import QEvent, QObject, QRect, Qt, QTimer
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QResizeEvent, QScreen
from PySide6.QtWidgets import QDialog, QLineEdit, QProgressBar, QWidget

from lumactl.calibration.readings import Reading
from lumactl.gui import theme
from lumactl.gui.measuring.run import Job, Run
from lumactl.gui.widgets.basics import GAP, Button, Note, Text, column, holding, row
from lumactl.gui.widgets.charts import Curve
from lumactl.measuring.user import Question, Request, Task
from lumactl.qa.patterns import GAMMA_SURROUND, Patch, grey
from lumad.language import _
from lumad.wording import quote

_NO_PATCH = Patch(grey(GAMMA_SURROUND), GAMMA_SURROUND)
_STRIP_CHARACTERS = 120
_MOST_FRAME_MS = 1000  # Qt drops the compositor's call for a frame if that comes late
_MOVES = {
    "top left": _("Put the meter flat in the square at the top left."),
    "top": _("Put the meter flat in the square at the top."),
    "top right": _("Put the meter flat in the square at the top right."),
    "left": _("Put the meter flat in the square at the left."),
    "right": _("Put the meter flat in the square at the right."),
    "bottom left": _("Put the meter flat in the square at the bottom left."),
    "bottom": _("Put the meter flat in the square at the bottom."),
    "bottom right": _("Put the meter flat in the square at the bottom right."),
}


class PatchScreen(QDialog):
    """It fills its screen, as a window cannot choose its place on Wayland."""

    def __init__(self, parent: QWidget, title: str, patch: Patch) -> None:
        super().__init__(parent, Qt.WindowType.Window | Qt.WindowType.FramelessWindowHint)
        self.setWindowTitle(title)
        self.setPalette(theme.unlit())
        self._patch = patch

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not event.isAutoRepeat():
            self._go_on()
        elif event.key() == Qt.Key.Key_Escape:
            self.reject()

    def paintEvent(self, _event: QPaintEvent) -> None:
        patch = self._patch
        left, top, side = patch.square((self.width(), self.height()))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(*patch.colour if patch.centre else grey(patch.surround)))
            rim = 2 if patch.centre else 0
            painter.fillRect(square := QRect(left, top, side, side), QColor(*grey(patch.outline)))
            painter.fillRect(square.adjusted(rim, rim, -rim, -rim), QColor(*patch.colour))

    @abstractmethod
    def _go_on(self) -> None: ...

    def _cover(self, screen: QScreen) -> None:
        self.setScreen(screen)
        self.setGeometry(screen.geometry())
        self.showFullScreen()


class MeterScreen(PatchScreen):
    def __init__(self, parent: QWidget, screen: QScreen, run: Run) -> None:
        super().__init__(parent, _("Measuring"), _NO_PATCH)
        self._run = run
        self._words, self._count = (
            Text("" if run.plan.meter.manual else _("Looking for the meter…")),
            Note(wraps=False),
        )
        self._progress = QProgressBar()
        self._reading, self._curve = QLineEdit(), Curve()
        self._go = Button(_("Continue  (Enter)"), self._go_on, _("Continue"))
        stop = Button(_("Stop  (Esc)"), self.reject, _("Stop"))
        self._reading.setAccessibleName(_("The reading"))
        self._progress.setAccessibleName(_("Progress"))
        self._progress.setTextVisible(False)
        self._progress.setFixedHeight(GAP)
        for each in (self._go, stop):
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        controls = row(self._count, None, self._reading, self._go, stop)
        words = column(self._words, None, self._progress, controls)
        self._strip = holding(row(words, self._curve, margin=GAP, gap=2 * GAP, stretch=(2, 1)))
        self._strip.setParent(self)
        self._strip.setAutoFillBackground(True)
        self._strip.setCursor(Qt.CursorShape.ArrowCursor)
        self._reading.hide()
        self._go.hide()
        self.setCursor(Qt.CursorShape.BlankCursor)
        run.shown.connect(self._show)
        run.requested.connect(self._request)
        run.asked.connect(self._ask)
        run.begun.connect(self._begin)
        run.noted.connect(self._note)
        run.measured.connect(self._finish)
        self._unpainted = False
        self._unshown = QTimer(self, singleShot=True, interval=_MOST_FRAME_MS)
        self._unshown.timeout.connect(lambda: run.answer())
        self._cover(screen)
        self.windowHandle().installEventFilter(self)

    def reject(self) -> None:
        self._run.stop()
        self.hide()

    def eventFilter(self, _window: QObject, event: QEvent) -> bool:
        """A busy compositor shows a patch late. It asks for the next frame once it has shown this one."""
        if event.type() == QEvent.Type.UpdateRequest and self._unshown.isActive():
            self._unshown.stop()
            self._run.answer()
        return False

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._place_strip()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._unpainted:
            self._unpainted = False
            self._unshown.start()
            QTimer.singleShot(0, self, self.windowHandle().requestUpdate)

    def _place_strip(self) -> None:
        """At the bottom, unless the meter is there."""
        width = min(self.width(), _STRIP_CHARACTERS * self.fontMetrics().averageCharWidth())
        height = min(self._curve.minimumSizeHint().height() + 2 * GAP, self.height() * 2 // 7)
        at_top = self._patch.centre is not None and self._patch.centre[1] > 0.5
        self._strip.setGeometry(
            (self.width() - width) // 2, 0 if at_top else self.height() - height, width, height
        )

    def _draw(self, patch: Patch) -> None:
        self._patch = patch
        self._place_strip()
        self.update()

    def _show(self, patch: Patch) -> None:
        self._words.say(_("Keep the meter still."))
        self._unpainted = True
        self._draw(patch)

    def _request(self, request: Request, patch: Patch | None) -> None:
        self._words.say(_instruction(request))
        self._reading.hide()
        self._go.show()
        self._draw(patch or _NO_PATCH)

    def _ask(self, question: Question, refused: str | None) -> None:
        complaint = _("{text} is no reading: type one such as 123.4, or 123.4 0.313 0.329.")
        before = [] if refused is None else [complaint.format(text=quote(refused))]
        self._words.say(" ".join([*before, _prompt(question)]))
        self._reading.show()
        self._reading.setFocus()
        self._go.show()

    def _go_on(self) -> None:
        if not self._go.isHidden():
            self._go.hide()
            self._run.answer(self._reading.text())
            self._reading.clear()

    def _begin(self, readings: int) -> None:
        self._progress.setRange(0, readings)
        self._count_up(0)

    def _note(self, reading: Reading) -> None:
        self._count_up(self._progress.value() + 1)
        if self._patch.centre is None:
            self._curve.add(reading)

    def _finish(self) -> None:
        self._words.say(_("You can take the meter off. The report is being drawn…"))

    def _count_up(self, done: int) -> None:
        self._progress.setValue(done)
        testing = self._run.plan.job is Job.TEST
        count = _("Testing: {done} of {all}") if testing else _("Calibrating: {done} of {all}")
        self._count.say(count.format(done=done, all=self._progress.maximum()))


def _instruction(request: Request) -> str:
    match request.task:
        case Task.FOLLOW:
            return _("The meter says: {words}.").format(words=request.detail)
        case Task.PLACE:
            return _("Put the meter flat on the square.")
        case Task.PUT_BACK:
            return _("Put the meter flat on the square again.")
        case Task.MOVE:
            return _MOVES[request.detail]


def _prompt(question: Question) -> str:
    names = {"w": _("Grey {level}"), "r": _("Red {level}"), "g": _("Green {level}"), "b": _("Blue {level}")}
    patch = names[question.channel].format(level=round(question.level))
    if question.again:
        return _("{patch} again, in cd/m² (x and y may follow):").format(patch=patch)
    return _("{patch}, in cd/m² (x and y may follow):").format(patch=patch)

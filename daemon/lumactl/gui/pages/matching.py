"""Matching by eye: the choice of the reference, and then a patch on each of the two displays."""

import contextlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QScreen
from PySide6.QtWidgets import QComboBox, QWidget

from lumactl.calibration.matching import Match
from lumactl.errors import CommandError
from lumactl.gui import sentences
from lumactl.gui.measuring.screen import PatchScreen
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import MARGIN, Button, Dialog, Note, Notices, Text, column, row
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumactl.measuring.calibrated import WATCH_S, Calibrated
from lumactl.measuring.matching import UNCHANGED, Pairing, explained, refusal_of, warning_of
from lumactl.qa.patterns import Patch, grey
from lumad import api
from lumad.light.panel import Source

_ABOUT = (
    "Both displays will show a white square. Make the two look equally bright, at three levels. "
    "Judge the brightness alone, and not the colour. It takes a minute or two, and you can leave at any time."
)
_Key = Qt.Key
_BRIGHTER_KEYS = (_Key.Key_Plus, _Key.Key_Equal, _Key.Key_Up, _Key.Key_Right)
_DARKER_KEYS = (_Key.Key_Minus, _Key.Key_Down, _Key.Key_Left)


class MatchDialog(Dialog):
    def __init__(self, parent: QWidget, path: str, service: Service) -> None:
        self._own, self._service = service.state.displays[path], service
        super().__init__(parent, f"Match {title(self._own)} by eye")
        others = (each for key, each in service.state.displays.items() if key != path)
        self._others = sorted(
            others, key=lambda each: (each["estimated"], list(Source).index(each["source"]))
        )
        self.run: MatchRun | None = None
        self._reference, self._scale = QComboBox(), Note()
        self._notices, self._result = Notices(), Text(bold=True)
        self._reference.setAccessibleName("The display to match it to")
        self._reference.addItems([title(each) for each in self._others])
        self._reference.currentIndexChanged.connect(self._check)
        self._start = Button("&Start", self._begin)
        self._undo = Button("&Undo the last match", self._undo_match)
        buttons = self._button_box(self._undo, self._start)
        self._undo.setVisible(self._own["source"] == Source.MATCHED)
        choice = row(Text("Match it to", wraps=False), self._reference, stretch=(0, 1))
        self._fill(
            Text(_ABOUT), choice, self._scale, self._notices, self._result, buttons, least_characters=66
        )
        self._start.setDefault(True)
        self._reference.setFocus()
        self._result.hide()
        self._check()

    def done(self, result: int) -> None:
        if self.run:
            self.run.leave()
        super().done(result)

    def _check(self) -> None:
        reference = self._others[self._reference.currentIndex()]
        refusal = refusal_of(self._own, reference)
        doubt = " So the match will be an estimate too." * reference["estimated"]
        self._scale.say(sentences.source(reference) + doubt)
        self._notices.say(refusal or warning_of(self._own))
        self._start.setEnabled(not refusal)

    def _begin(self) -> None:
        displays = self._own, self._others[self._reference.currentIndex()]
        screens = {each.name(): each for each in QGuiApplication.screens()}
        if lost := [each for each in displays if each["output"] not in screens]:
            self._on_end(sentences.unreachable(lost[0]), False)
        elif not self.run:
            self.run = MatchRun(self, self._service, [(each, screens[each["output"]]) for each in displays])
            self.run.ended.connect(self._on_end)

    def _on_end(self, words: str, stored: bool) -> None:
        self.run = None
        self._result.say_or_hide(sentences.sentence(words) * stored)
        if stored:
            self._undo.show()
            self._start.setText("&Start again")
        else:
            self._notices.say(words)
        self.activateWindow()

    def _undo_match(self) -> None:
        self._service.call(api.DAEMON_PATH, "Undo", "s", self._own["id"], interface=api.CALIBRATION_INTERFACE)
        self.accept()


class MatchRun(QObject):
    """The match blocks, and so runs in a thread. An answer that comes while the light moves is dropped."""

    ended = Signal(str, bool)  # what came of it, and whether it was stored

    def __init__(self, parent: QWidget, service: Service, shown: list[tuple[Status, QScreen]]) -> None:
        super().__init__(parent)
        self.ready = False
        self._service = service
        self._over = False
        self._worker, self._stack = ThreadPoolExecutor(1), contextlib.ExitStack()
        reference = _MatchScreen(parent, shown[1][1], self, has_controls=False)
        self.screens = (_MatchScreen(parent, shown[0][1], self, has_controls=True), reference)
        self.screens[1].caption.say("This is the reference.")
        self._work(partial(self._begin, [display["id"] for display, _ in shown]))
        self._watching = QTimer(self, interval=round(1000 * WATCH_S))
        self._watching.timeout.connect(lambda: self.ready and self._worker.submit(self._watch))
        self._watching.start()

    def step(self, brighter: bool) -> None:
        if self.ready:
            self._work(lambda: self._match.step(brighter))

    def accept(self) -> None:
        if self.ready:
            self._work(self._match.accept)

    def leave(self) -> None:
        self._end(f"the match was left, so {UNCHANGED}", stored=False)

    def _begin(self, ids: list[str]) -> None:
        self._pairing = Pairing(
            *(self._stack.enter_context(contextlib.closing(Calibrated(each))) for each in ids)
        )
        patches = (partial(self._show_patch, screen) for screen in self.screens)
        self._match: Match = self._pairing.begin(*patches)

    def _watch(self) -> None:
        try:
            with explained():
                self._pairing.watch()
        except CommandError as error:
            self._service.post(partial(self._end, str(error), False))

    def _show_patch(self, screen: "_MatchScreen", level: int) -> None:
        self._service.post(lambda: None if self._over else screen.show_level(level))

    def _work(self, action: Callable[[], None]) -> None:
        def work() -> None:
            try:
                with explained():
                    action()
                    found = self._pairing.store(self._match) if self._match.done and not self._over else ""
            except CommandError as error:
                self._service.post(partial(self._end, str(error), False))
            else:
                self._service.post(partial(self._end, found, True) if found else self._ask)

        self.ready = False
        self._worker.submit(work)

    def _ask(self) -> None:
        if not self._over:
            self.ready = True
            level = f"Level {self._match.level + 1} of {self._match.levels}"
            self.screens[0].caption.say(
                f"{level}. Make this square as bright as the other, with the arrow keys."
            )

    def _end(self, words: str, stored: bool) -> None:
        if not self._over:
            self._over, self.ready = True, False
            self._watching.stop()
            for screen in self.screens:
                screen.hide()
                screen.deleteLater()
            self._worker.submit(self._stack.close)
            self._worker.shutdown(wait=False)
            self.ended.emit(words, stored)


class _MatchScreen(PatchScreen):
    """Either screen takes the keys."""

    def __init__(self, parent: QWidget, screen: QScreen, run: MatchRun, has_controls: bool) -> None:
        super().__init__(parent, "Match by eye", Patch(grey(0), surround=0))
        self.caption = Note()
        self.caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._run = run
        buttons = [
            Button("Darker  ↓", partial(run.step, False), "Darker"),
            Button("Brighter  ↑", partial(run.step, True), "Brighter"),
            Button("Equal  (Enter)", run.accept, "Equal"),
            Button("Leave  (Esc)", run.leave, "Leave"),
        ]
        for button in buttons:
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(
            column(None, self.caption, row(None, *buttons * has_controls, None), margin=2 * MARGIN, gap=12)
        )
        self._cover(screen)

    def show_level(self, level: int) -> None:
        if (patch := Patch(grey(level), surround=0)) != self._patch:
            self._patch = patch
            self.repaint()

    def reject(self) -> None:
        self._run.leave()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*_BRIGHTER_KEYS, *_DARKER_KEYS):
            self._run.step(brighter=event.key() in _BRIGHTER_KEYS)
        else:
            super().keyPressEvent(event)

    def _go_on(self) -> None:
        self._run.accept()

"""Matching by eye: the choice of the reference, and then a patch on each of the two displays."""

import contextlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QScreen
from PySide6.QtWidgets import QWidget

from lumactl.calibration.matching import Match
from lumactl.calibration.readings import BadMeasurement
from lumactl.errors import CommandError
from lumactl.gui.help.page import HelpDialog
from lumactl.gui.measuring import advice
from lumactl.gui.measuring.advice import Advice, Adviser, Step
from lumactl.gui.measuring.pickers import Picker
from lumactl.gui.measuring.screen import PatchScreen
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import MARGIN, Button, Dialog, Note, Text, column, row
from lumactl.live.mirror import Status
from lumactl.live.summary import title
from lumactl.measuring.calibrated import WATCH_S, Calibrated, Unsaved
from lumactl.measuring.matching import Obstacle, Pairing, explained, obstacle_to
from lumactl.qa.patterns import Patch, grey
from lumad import api, language
from lumad.language import _
from lumad.light.panel import Source

_ABOUT = _(
    "Both displays will show a white square. Make the two look equally bright, at three levels. "
    "Judge the brightness alone, and not the colour. It takes a minute or two, and you can leave at any time."
)
_Key = Qt.Key
_BRIGHTER_KEYS = (_Key.Key_Plus, _Key.Key_Equal, _Key.Key_Up, _Key.Key_Right)
_DARKER_KEYS = (_Key.Key_Minus, _Key.Key_Down, _Key.Key_Left)


class MatchDialog(Dialog):
    def __init__(self, parent: QWidget, path: str, service: Service) -> None:
        super().__init__(parent, "")
        self._id, self._service = service.state.displays[path]["id"], service
        self.run: MatchRun | None = None
        self._news: Advice | None = None  # of the last run
        self._reference, self._scale = Picker(), Note()
        self._reference.setAccessibleName(_("The display to match it to"))
        self._reference.currentIndexChanged.connect(lambda: self._tell(None))
        self._adviser = Adviser(
            {
                Step.SWAP: self._swap,
                Step.DOCTOR: lambda: HelpDialog(self, service).open(),
                Step.START: partial(service.start, service.failed.emit),
            }
        )
        self._start = Button(_("&Start"), self._begin)
        self._undo = Button(_("&Undo the last match"), self._undo_match)
        buttons = self._button_box(self._undo, self._start)
        choice = row(Text(_("Make it as bright as"), wraps=False), self._reference, stretch=(0, 1))
        self._fill(Text(_ABOUT), choice, self._scale, self._adviser, buttons, least_characters=72)
        self._start.setDefault(True)
        self._reference.setFocus()
        self._offered: list[tuple[str, str]] = []
        service.changed.connect(self._update)
        self._update()

    def done(self, result: int) -> None:
        if self.run:
            self.run.leave()
        super().done(result)

    @property
    def _displays(self) -> dict[str, Status]:
        return {each["id"]: each for each in self._service.state.displays.values()}

    def _update(self) -> None:
        if own := self._displays.get(self._id):
            self.setWindowTitle(_("Match {name} by eye").format(name=title(own)))
            self._undo.setVisible(own["source"] == Source.MATCHED)
            self._offer(own)
        reference = self._displays.get(self._reference.value)
        obstacle = self._obstacle(own, reference) if own else advice.gone(self._service.state)
        self._scale.say_or_hide(_scale_of(reference) if reference else "")
        self._adviser.give(self._news, obstacle or _doubt(own or {}, reference or {}))
        self._start.setEnabled(not obstacle)

    def _offer(self, own: Status) -> None:
        """The best reference comes first. An unsuitable one is there to be chosen, but never by default."""
        others = sorted((each for key, each in self._displays.items() if key != self._id), key=_rank)
        entries = [(each["id"], title(each)) for each in others]
        if not others or _is_unknown(others[0]):
            entries.insert(0, ("", _("Choose a display")))
        if entries != self._offered:
            self._offered = entries
            self._reference.offer(entries, self._reference.value)

    def _obstacle(self, own: Status, reference: Status | None) -> Advice | None:
        if len(self._displays) < 2:
            return Advice(
                _("A match needs a second display."), _("Plug one in. This dialog goes on by itself.")
            )
        if not reference:
            what = _("lumad knows the light of no other display, as it cannot set their backlights.")
            return Advice(what, _("It is better to match such a display to this one."), (Step.SWAP,))
        match obstacle_to(own, reference):
            case Obstacle.MEASURED, _display:
                what = _("{name} is measured, which is better than any eye.").format(name=title(own))
                return Advice(what, _("Match the other display to this one."), (Step.SWAP,))
            case Obstacle.HDR, display:
                return advice.in_hdr(display)
            case Obstacle.DARK, display:
                return advice.dark(display)
        return None

    def _swap(self) -> None:
        before, self._id = self._id, self._reference.value or self._reference.itemData(1)
        self._tell(None)
        self._reference.pick(before)
        self._start.setFocus()

    def _tell(self, news: Advice | None) -> None:
        self._news = news
        self._update()

    def _begin(self) -> None:
        displays = self._displays[self._id], self._displays[self._reference.value]
        screens = {each.name(): each for each in QGuiApplication.screens()}
        if lost := [each for each in displays if each["output"] not in screens]:
            self._tell(advice.unreachable(lost[0]))
        elif not self.run:
            self.run = MatchRun(self, self._service, [(each, screens[each["output"]]) for each in displays])
            self.run.ended.connect(self._on_end)

    def _on_end(self, news: Advice) -> None:
        self.run = None
        self._tell(news)
        self.activateWindow()

    def _undo_match(self) -> None:
        self._service.call(api.DAEMON_PATH, "Undo", "s", self._id, interface=api.CALIBRATION_INTERFACE)
        self.accept()


def _is_unknown(display: Status) -> bool:
    """Even a true range does not tell where the monitor's own buttons have left its backlight."""
    return display["control"] == "none" and display["source"] not in (Source.MEASURED, Source.MATCHED)


def _rank(display: Status) -> tuple[bool, bool, bool, int]:
    is_unready = bool(display["hdr"] or display["asleep"] or not display["output"])
    return _is_unknown(display), is_unready, display["estimated"], list(Source).index(display["source"])


def _scale_of(reference: Status) -> str:
    if reference["estimated"] or _is_unknown(reference):
        return _("That display's light is an estimate. The two will agree, and both figures stay estimates.")
    return _("That display's light is known, so this one's will be too.")


def _doubt(own: Status, reference: Status) -> Advice | None:
    if _is_unknown(reference):
        what = _("lumad cannot set the backlight of {name}, so its light is unknown.")
        then = _("It is better to match that display to this one.")
        return Advice(what.format(name=title(reference)), then, (Step.SWAP,))
    if own["source"] == Source.DECLARED:
        what = _("You have entered the range of {name}, and that counts before a match.").format(
            name=title(own)
        )
        return Advice(what, _("Empty that range on the display's page, and the match takes its place."))
    return None


def _failure(error: CommandError) -> Advice:
    if isinstance(error.__cause__, BadMeasurement):
        then = _("Turn off the monitor's dynamic contrast, and start again.")
        return Advice(_("The answers contradict each other, so nothing has changed."), then)
    return advice.of_failure(error) if isinstance(error.__cause__, Unsaved) else advice.interrupted(error)


class MatchRun(QObject):
    """The match blocks, and so runs in a thread. An answer that comes while the light moves is dropped."""

    ended = Signal(object)  # what came of it, as advice

    def __init__(self, parent: QWidget, service: Service, shown: list[tuple[Status, QScreen]]) -> None:
        super().__init__(parent)
        self.ready = False
        self._service = service
        self._over = False
        self._names = [title(display) for display, _screen in shown]
        self._worker, self._stack = ThreadPoolExecutor(1), contextlib.ExitStack()
        reference = _MatchScreen(parent, shown[1][1], self, has_controls=False)
        self.screens = (_MatchScreen(parent, shown[0][1], self, has_controls=True), reference)
        self.screens[1].caption.say(_("This square stays as it is."))
        self._work(partial(self._begin, [display["id"] for display, _screen in shown]))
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
        self._end(Advice(_("You have left the match, so nothing has changed."), alerting=False))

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
            self._service.post(partial(self._end, _failure(error)))

    def _show_patch(self, screen: "_MatchScreen", level: int) -> None:
        self._service.post(lambda: None if self._over else screen.show_level(level))

    def _work(self, action: Callable[[], None]) -> None:
        def work() -> None:
            try:
                with explained():
                    action()
                    found = self._store() if self._match.done and not self._over else None
            except CommandError as error:
                self._service.post(partial(self._end, _failure(error)))
            else:
                self._service.post(partial(self._end, found) if found else self._ask)

        self.ready = False
        self._worker.submit(work)

    def _store(self) -> Advice:
        self._pairing.store(self._match)
        whites, (name, other) = self._match.whites(), self._names
        what = _("{name} now agrees with {other}.").format(name=name, other=other)
        then = _("It gives {light}.").format(light=language.nits(whites[0][1], whites[-1][1]))
        return Advice(what, then, alerting=False)

    def _ask(self) -> None:
        if not self._over:
            self.ready = True
            caption = _(
                "Level {level} of {all}. Make this square as bright as the other, with the arrow keys."
            )
            self.screens[0].caption.say(caption.format(level=self._match.level + 1, all=self._match.levels))

    def _end(self, news: Advice) -> None:
        if not self._over:
            self._over, self.ready = True, False
            self._watching.stop()
            for screen in self.screens:
                screen.hide()
                screen.deleteLater()
            self._worker.submit(self._stack.close)
            self._worker.shutdown(wait=False)
            self.ended.emit(news)


class _MatchScreen(PatchScreen):
    """Either screen takes the keys."""

    def __init__(self, parent: QWidget, screen: QScreen, run: MatchRun, has_controls: bool) -> None:
        super().__init__(parent, _("Match by eye"), Patch(grey(0), surround=0))
        self.caption = Note()
        self.caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._run = run
        buttons = [
            Button(_("Darker  ↓"), partial(run.step, False), _("Darker")),
            Button(_("Brighter  ↑"), partial(run.step, True), _("Brighter")),
            Button(_("Equal  (Enter)"), run.accept, _("Equal")),
            Button(_("Leave  (Esc)"), run.leave, _("Leave")),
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

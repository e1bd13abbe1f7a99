"""What `doctor` finds, with the faults first, and the ways to the config, the manual and a bug report."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFileDialog, QGridLayout, QWidget

from lumactl.errors import CommandError
from lumactl.files import require_apart, write_atomically
from lumactl.gui import sentences
from lumactl.gui.help import manual
from lumactl.gui.help.doctor import Doctor, Findings
from lumactl.gui.help.fixes import Pasteable, config_path, open_config
from lumactl.gui.service import Service
from lumactl.gui.widgets.basics import (
    GAP,
    MARGIN,
    Button,
    Card,
    Dialog,
    Note,
    Scrolled,
    Text,
    column,
    discard,
    heading,
    holding,
    row,
)
from lumactl.live.summary import title
from lumad import __version__
from lumad.language import LANGUAGE, _, ngettext
from lumad.xdg import without_home

_Check = dict[str, str]


class HelpPage(QWidget):
    """The first check begins when the page is first shown."""

    def __init__(self, service: Service) -> None:
        super().__init__()
        self._service, self._doctor = service, Doctor(self)
        self._has_checked = False
        self._report_path: Path | None = None  # where the report of the run under way is to go
        self._verdict, self._news, self._config = heading(), Text(), Note()
        self._config.setMinimumWidth(1)
        self._again = Button(_("Chec&k again"), self._check)
        self._save = Button(_("&Save a report for a bug…"), self._choose_report)
        english = Note()
        english.say_or_hide(_("The findings and the manual are in English.") * (LANGUAGE != "en"))
        self._findings = QWidget()
        self._list = column(self._findings, None, margin=MARGIN)
        top = column(row(self._verdict, self._again, self._save, stretch=[1]), english, gap=2)
        top.setContentsMargins(MARGIN, MARGIN, MARGIN, 0)
        about = column(Text(f"lumad {__version__}", bold=True), self._config, gap=2)
        edit = Button(_("Open the confi&g"), lambda: self._news.say_or_hide(open_config(service)))
        read = Button(_("Read the &manual"), self._open_manual)
        bottom = column(self._news, row(about, edit, read, stretch=[1]), margin=MARGIN)
        self.setLayout(column(top, scrolled := Scrolled(self._list), bottom, gap=0))
        self._news.hide()
        self.setFocusProxy(self._again)
        self._stops = [self._again, self._save, scrolled, edit, read]
        scrolled.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        scrolled.setAccessibleName(_("Findings"))
        self._order([])
        self._doctor.ended.connect(self._on_end)

    def showEvent(self, _event: QShowEvent) -> None:
        path = without_home(str(config_path(self._service)))
        self._config.say(_("Your config is {path}").format(path=path))
        if not self._has_checked:
            self._check()

    def hideEvent(self, _event: QHideEvent) -> None:
        if not self.window().isVisible():
            self._doctor.stop()

    def _check(self, report_path: Path | None = None) -> None:
        if self._doctor.is_busy and not report_path:
            return
        self._doctor.stop()
        self._report_path = report_path
        self._verdict.say(_("Checking this computer…"))
        self._news.hide()
        self._findings.setEnabled(False)
        self._doctor.start(with_report=bool(report_path))

    def _on_end(self, findings: Findings) -> None:
        self._has_checked = True
        faults, notes, fine = (
            [each for each in findings.checks if each["result"] == result]
            for result in ("fault", "note", "ok")
        )
        parts: list[QWidget] = [self._card(each) for each in faults]
        if notes:
            parts += [Text(_("Worth knowing"), bold=True), self._table(notes)]
        if fine:
            parts += self._folded(fine)
        if not findings.checks:
            self._verdict.say(_("The check has not finished"))
            cause = Note(_("Details: {cause}").format(cause=findings.complaint))
            command = Pasteable("lumactl doctor", _("Copy the command"))
            parts = [Card(Text(_("Check again, or run this in a terminal:")), command, cause, alerting=True)]
        elif faults:
            count = ngettext("{count} fault was found", "{count} faults were found", len(faults))
            self._verdict.say(count.format(count=len(faults)))
        else:
            self._verdict.say(_("No fault was found"))
        discard(self._findings)
        self._findings = holding(column(*parts, gap=GAP + 4))
        self._list.insertWidget(0, self._findings)
        self._order(self._findings.findChildren(Button))
        if self._report_path and findings.report:
            self._write(self._report_path, findings.report)

    def _order(self, fixes: Sequence[QWidget]) -> None:
        stops = [*self._stops[:3], *fixes, *self._stops[3:]]
        for before, after in pairwise(stops):
            self.setTabOrder(before, after)

    def _topic(self, check: _Check) -> str:
        displays = (
            each for each in self._service.state.displays.values() if each["connector"] == check["topic"]
        )
        return next((f"{title(each)}, {check['topic']}" for each in displays), check["topic"])

    def _card(self, check: _Check) -> Card:
        what = Text(f"{self._topic(check)}: {check['text']}", bold=True)
        what.setMinimumWidth(1)
        return Card(what, *self._fix(check), alerting=True)

    def _fix(self, check: _Check) -> list[QWidget]:
        name, advice = _("Copy the fix for {topic}").format(topic=check["topic"]), check["fix"].split("\n")[0]
        if not check["paste"]:
            return [Pasteable(sentences.sentence(advice), name, is_code=False)] if advice else []
        before, _paste, after = advice.partition(check["paste"]) if "`" not in advice else (advice, "", "")
        first, last = Note(before.strip()), Note(after.strip(" #"))
        return [*[first] * bool(first.text()), Pasteable(check["paste"], name), *[last] * bool(last.text())]

    def _table(self, checks: Sequence[_Check]) -> Card:
        grid = QGridLayout()
        grid.setHorizontalSpacing(MARGIN)
        grid.setVerticalSpacing(GAP + 2)
        grid.setColumnStretch(1, 1)
        for number, check in enumerate(checks):
            topic, what = Text(check["topic"], wraps=False, bold=True), Text(check["text"])
            what.setMinimumWidth(1)
            grid.addWidget(topic, number, 0, Qt.AlignmentFlag.AlignTop)
            grid.addLayout(column(what, *self._fix(check), gap=2), number, 1)
        return Card(grid)

    def _folded(self, checks: Sequence[_Check]) -> list[QWidget]:
        count = ngettext("{count} thing is fine", "{count} things are fine", len(checks))
        label, table = count.format(count=len(checks)), self._table(checks)

        def toggle() -> None:
            table.setVisible(button.isChecked())
            button.setText(f"{label} {'▴' if button.isChecked() else '▾'}")

        button = Button(label, toggle, _("Show what is fine"))
        button.setCheckable(True)
        toggle()
        return [holding(row(button, None)), table]

    def _choose_report(self) -> None:
        chooser = QFileDialog(self, _("Save a report for a bug"), str(documents()))
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.selectFile("lumad-report.txt")
        chooser.fileSelected.connect(lambda path: self._check(Path(path)))
        chooser.open()

    def _write(self, path: Path, report: bytes) -> None:
        try:
            require_apart([path])
            write_atomically(path, report)
        except CommandError as error:
            news = _("The report is not saved. Choose another place. Details: {cause}").format(cause=error)
        else:
            news = _("The report is saved as {path}. Read it, and attach it to your bug report.").format(
                path=path
            )
        self._news.say_or_hide(news)

    def _open_manual(self) -> None:
        if front := manual.front_page():
            manual.Manual(self.window(), front).show()
        else:
            self._news.say_or_hide(_("The manual is not installed. “lumactl --help” lists the commands."))


class HelpDialog(Dialog):
    """The same page, for a place that has no tabs."""

    def __init__(self, parent: QWidget, service: Service) -> None:
        super().__init__(parent, _("Check this computer"))
        close = row(None, Button(_("Close"), self.reject))
        close.setContentsMargins(MARGIN, 0, MARGIN, MARGIN)
        self.setLayout(column(HelpPage(service), close, gap=0))
        self.resize(115 * self.fontMetrics().averageCharWidth(), 34 * self.fontMetrics().height())


def documents() -> Path:
    """Where a report goes, because a confined browser cannot read a hidden folder."""
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    return folder if folder.is_dir() else Path.home()

"""Runs `lumactl doctor`. It opens devices and may wait for them, so it has a process of its own."""

import json
import sys
import sysconfig
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QTemporaryDir, QTimer, Signal

_PATIENCE_MS = 120_000


@dataclass(frozen=True)
class Findings:
    checks: list[dict[str, str]] = field(default_factory=list)  # as in `doctor --json`. Empty if it failed
    report: bytes = b""
    complaint: str = ""  # its last line on standard error


class Doctor(QObject):
    ended = Signal(object)  # the findings

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._process = QProcess(self)
        self._process.setStandardInputFile(QProcess.nullDevice())
        self._process.finished.connect(self._end)
        self._process.errorOccurred.connect(self._on_error)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._process.kill)
        self._folder: QTemporaryDir | None = None

    @property
    def is_busy(self) -> bool:
        return self._process.state() != QProcess.ProcessState.NotRunning

    def start(self, with_report: bool = False) -> None:
        self._folder = QTemporaryDir() if with_report else None
        report = ["--report", self._folder.filePath("report.txt")] if self._folder else []
        self._patience.start()
        self._process.start(_program(), ["doctor", "--json", *report])

    def stop(self) -> None:
        """Nothing is told of a run that is stopped."""
        self.blockSignals(True)
        self._process.kill()
        self._process.waitForFinished()
        self.blockSignals(False)

    def _on_error(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self._end()

    def _end(self) -> None:
        self._patience.stop()
        said = bytes(self._process.readAllStandardError().data()).decode(errors="replace").strip()
        try:
            checks = json.loads(bytes(self._process.readAllStandardOutput().data()))["checks"]
            report = Path(self._folder.filePath("report.txt")).read_bytes() if self._folder else b""
        except (ValueError, OSError):
            checks, report = [], b""
        self._folder = None
        self.ended.emit(Findings(checks, report, said.rpartition("\n")[2] or self._process.errorString()))


def _program() -> str:
    """The one that has opened this window, which need not be on the PATH."""
    own = Path(sys.argv[0])
    return sys.argv[0] if own.name == "lumactl" else str(Path(sysconfig.get_path("scripts"), "lumactl"))

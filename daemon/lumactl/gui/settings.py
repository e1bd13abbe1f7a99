"""The config in the window: read anew when its file changes, and reloaded by the service when saved."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui.service import Service
from lumad import api
from lumad.config.files import ConfigError

_BURST_MS = 150  # an editor saves in several steps


class Settings(QObject):
    changed = Signal()
    saved = Signal(str, object)  # what was done, and the function that undoes it

    def __init__(self, service: Service) -> None:
        super().__init__(service)
        self.file: ConfigFile | None = None
        self.problem = ""  # why there is no file
        self._service = service
        self._paths: Sequence[Path] | None = None
        self._watcher = QFileSystemWatcher(self)
        self._soon = QTimer(self, singleShot=True, interval=_BURST_MS)
        self._soon.timeout.connect(self._read)
        for signal in (self._watcher.fileChanged, self._watcher.directoryChanged):
            signal.connect(lambda _path: self._soon.start())
        service.changed.connect(self._on_service)

    @contextmanager
    def editing(self, done: str) -> Iterator[ConfigFile]:
        """Give the file as it is now, for one edit. Raises NotSaved."""
        yield (file := self._fresh())
        self._apply()
        self.saved.emit(done, partial(self._undo, file))

    def _undo(self, edited: ConfigFile) -> None:
        self._fresh().undo(edited)
        self._apply()

    def _fresh(self) -> ConfigFile:
        self._read()
        if self.file is None:
            raise NotSaved(self.problem)
        return self.file

    def _apply(self) -> None:
        self._read()
        self._service.call(api.DAEMON_PATH, "Reload")

    def _on_service(self) -> None:
        state = self._service.state
        if state.running and state.config_paths != self._paths:
            self._paths = state.config_paths
            self._read()

    def _read(self) -> None:
        self.file, self.problem = None, "the service has not named its config file"
        if self._paths:
            self._watch(self._paths[-1])
            try:
                self.file, self.problem = ConfigFile(self._paths), ""
            except ConfigError as error:
                self.problem = str(error)
        self.changed.emit()

    def _watch(self, path: Path) -> None:
        """A file that is replaced, or not yet made, shows only in its folder."""
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        folder = next(each for each in path.parents if each.is_dir())
        self._watcher.addPaths([str(each) for each in (path, folder) if each.exists()])

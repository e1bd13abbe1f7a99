"""Frames by ext-image-copy-capture."""

from lumadrivers.desktop.wayland.connection import Connection, Remote
from lumadrivers.desktop.wayland.frames.buffer import Offers
from lumadrivers.desktop.wayland.frames.copier import Copier

_MANAGER = "ext_image_copy_capture_manager_v1"
_SOURCES = "ext_output_image_capture_source_manager_v1"
_NO_CURSOR = 0


class ImageCopy(Copier):
    method = "ext-image-copy-capture"
    remembers_damage = True
    holds_output = True  # by its session, from wlroots 0.19

    _session: tuple[Remote, Remote] | None = None  # with its source
    _offers: Offers | None = None

    @staticmethod
    def offered(connection: Connection) -> bool:
        return bool(connection.version(_MANAGER) and connection.version(_SOURCES))

    def request(self, at_once: bool) -> None:
        self.cancel()
        if at_once:  # only a session's first frame comes without a change
            self._end_session()
            self._begin_session()
        else:
            self._capture(whole=False)

    def let_go(self) -> None:
        super().let_go()
        self._end_session()

    def _begin_session(self) -> None:
        source = self._connection.shared(_SOURCES).make("create_source", self._screen.output)
        session = self._connection.shared(_MANAGER).make("create_session", source, _NO_CURSOR)
        self._session = session, source
        size, codes = [0, 0], list[int]()

        def resized(width: int, height: int) -> None:
            size[:] = width, height

        def described() -> None:
            first, self._offers = self._offers is None, dict.fromkeys(codes, (size[0], size[1], None))
            codes.clear()
            if first:
                self._capture(whole=True)

        session.on(buffer_size=resized, shm_format=codes.append, done=described, stopped=self._stopped)

    def _end_session(self) -> None:
        for remote in self._session or ():
            remote.send("destroy")
        self._session = self._offers = None

    def _capture(self, whole: bool) -> None:
        before = self.buffer
        if self._session and (buffer := self._fit(self._offers or {})):
            frame = self._frame = self._session[0].make("create_frame")
            frame.on(transform=self._transformed, ready=self._ready, failed=self._failed)
            frame.send("attach_buffer", buffer.parts[0])
            if whole or buffer is not before:  # otherwise the compositor may copy only what has changed
                frame.send("damage_buffer", 0, 0, buffer.layout.width, buffer.layout.height)
            frame.send("capture")

    def _transformed(self, transform: int) -> None:
        self.transform = transform

    def _stopped(self) -> None:
        self._failed()
        self._end_session()

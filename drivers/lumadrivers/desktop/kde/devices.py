"""KWin's settings for each output: read by kde_output_device_v2, changed by kde_output_management_v2."""

import base64
import contextlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from lumadrivers.desktop.kde import MANAGEMENT
from lumadrivers.desktop.wayland.connection import Connection, Remote

FULL = 10_000  # of the brightness and the dimming

_DEVICE, _REGISTRY, _VERSION = "kde_output_device_v2", "kde_output_device_registry_v2", 21
_TAKES_PROFILE, _HAS_BRIGHTNESS = 0x40, 0x80
_SOURCE_VERSION = 8  # of the management


@dataclass(frozen=True)
class Settings:
    """The fields that KWin sends in one event each have that event's name."""

    name: str = ""
    edid: bytes = b""
    capabilities: int = 0
    high_dynamic_range: int = 0
    wide_color_gamut: int = 0
    sdr_brightness: int = 200  # in HDR, the cd/m² of white with the slider at its top
    icc_profile_path: str = ""
    color_profile_source: int = 0
    brightness: int = FULL  # the slider
    dimming: int = FULL
    auto_brightness: int = 0
    most_nits: int = 0  # that the monitor claims for its whole screen

    @property
    def has_slider(self) -> bool:
        return bool(self.capabilities & _HAS_BRIGHTNESS)


class Device:
    """`on_change` is called from the loop, with the settings before and whether another moved the slider."""

    def __init__(self, connection: Connection, remote: Remote, version: int) -> None:
        self.settings = Settings()
        self.connection = connection
        self._version = version
        self.on_change: Callable[[Settings, bool], None] = lambda before, moved: None
        self._remote = remote
        self._modes: list[Remote] = []
        self._before: Settings | None = None  # while a change is yet to be reported
        self._asked: deque[int] = deque(maxlen=16)  # places of the slider whose echo is yet to come
        self._moved = False
        remote.on(**{key: partial(self._note, key) for key in vars(self.settings)}).on(
            edid=self._on_edid,
            brightness=self._on_brightness,
            brightness_metadata=lambda peak, whole, _black: self._note("most_nits", whole or peak),
            mode=self._modes.append,
        )

    @property
    def is_recent(self) -> bool:
        """Whether KWin behaves as Plasma 6.7 does, where that differs from 6.3."""
        return self._version >= _VERSION

    @property
    def takes_profile(self) -> bool:
        has_sources = self.connection.version(MANAGEMENT) >= _SOURCE_VERSION
        return has_sources and bool(self.settings.capabilities & _TAKES_PROFILE)

    def configure(self, done: Callable[[str], None] = lambda failure: None, **changes: object) -> None:
        """Apply these settings in one step. `done` is called like a handler, with the cause of a failure."""
        if not self._remote.alive:
            done("the output is gone")
            return
        configuration, failure = self.connection.shared(MANAGEMENT, 12).make("create_configuration"), [""]

        def end(cause: str = "") -> None:
            configuration.send("destroy")
            self.connection.when_answered(partial(done, cause))  # by when its events have come too

        for key, value in changes.items():
            configuration.send(f"set_{key}", self._remote, value)
        if isinstance(place := changes.get("brightness"), int) and place != self._last_place:
            self._asked.append(place)
        configuration.on(applied=end, failure_reason=failure.append)
        configuration.on(failed=lambda: end(failure[-1] or "KWin gave no reason")).send("apply")

    def close(self) -> None:
        self.on_change = lambda before, moved: None
        if self.is_recent:
            self._remote.send("release")
        for remote in (self._remote, *self._modes):
            remote.forget()

    @property
    def _last_place(self) -> int:
        return self._asked[-1] if self._asked else self.settings.brightness

    def _on_edid(self, text: str) -> None:
        with contextlib.suppress(ValueError):
            self._note("edid", base64.b64decode(text))

    def _on_brightness(self, place: int) -> None:
        if place in self._asked:
            while self._asked.popleft() != place:
                pass
        else:
            self._moved |= place != self.settings.brightness
        self._note("brightness", place)

    def _note(self, key: str, value: Any) -> None:
        if self._before is None:
            self._before = self.settings
            self.connection.loop.call_soon(self._report)
        self.settings = replace(self.settings, **{key: value})

    def _report(self) -> None:
        before, moved, self._before, self._moved = self._before, self._moved, None, False
        if before and before != self.settings:
            self.on_change(before, moved)


class Devices:
    """Until Plasma 6.6 each is a global. Later ones come from a registry."""

    def __init__(self, connection: Connection, on_change: Callable[[], None]) -> None:
        self.all: dict[object, Device] = {}
        self._connection = connection
        self._on_change = on_change
        self._registry = connection.first(_REGISTRY, _VERSION).on(output=self._add)

    def bind(self) -> None:
        """Call this when the globals may have changed."""
        if self._registry.alive:
            return
        connection, numbers = self._connection, self._connection.numbers(_DEVICE)
        for number in self.all.keys() - numbers:
            self.all.pop(number).close()
        for number in numbers:
            if number not in self.all:
                version = min(connection.globals[number][1], _VERSION - 1)
                self.all[number] = Device(connection, connection.bind(number, version), version)

    def _add(self, remote: Remote) -> None:
        self.all[remote] = Device(self._connection, remote, _VERSION)
        remote.on(removed=partial(self._remove, remote))
        self._connection.loop.call_soon(self._on_change)

    def _remove(self, remote: Remote) -> None:
        self.all.pop(remote).close()
        self._connection.loop.call_soon(self._on_change)

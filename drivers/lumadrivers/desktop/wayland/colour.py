"""Whether an output is in HDR, by color-management-v1."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from lumadrivers.desktop.wayland.connection import Connection, Remote

_MANAGER = "wp_color_manager_v1"
_PQ = 11  # among the named transfer functions
_MOST_WHITE_NITS = 1000


@dataclass(frozen=True)
class Signal:
    pq: bool = False
    white_nits: float = 203.0  # ITU-R BT.2408
    most_nits: float = 400.0  # that the monitor shows on its whole screen


class ColourWatcher:
    """Calls `on_change` from a handler, each time it has learnt the signal."""

    def __init__(self, connection: Connection, output: Remote, on_change: Callable[[], None]) -> None:
        self.signal = Signal()
        self.asking = False
        self._on_change = on_change
        self._remote = connection.shared(_MANAGER).make("get_output", output)
        self._remote.on(image_description_changed=self._ask)
        self._ask()

    def close(self) -> None:
        self._remote.send("destroy")

    def _ask(self) -> None:
        description, found = self._remote.make("get_image_description"), Signal()
        self.asking = description.alive

        def note(**facts: Any) -> None:
            nonlocal found
            found = replace(found, **{key: value for key, value in facts.items() if value})

        def end(*finished: Remote) -> None:
            for remote in finished:
                remote.forget()
            description.send("destroy")
            self.signal, self.asking = found, False
            self._on_change()

        def ready(_identity: int) -> None:
            information = description.make("get_information")
            information.on(
                icc_file=lambda descriptor, _size: os.close(descriptor),
                tf_named=lambda name: note(pq=name == _PQ),
                luminances=lambda _least, _most, white: note(white_nits=white),
                target_luminance=lambda _least, most: note(most_nits=min(most, _MOST_WHITE_NITS)),
                target_max_fall=lambda most: note(most_nits=min(most, _MOST_WHITE_NITS)),
                done=lambda: end(information),
            )

        description.on(ready=ready, failed=lambda *_cause: end())

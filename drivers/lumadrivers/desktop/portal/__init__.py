"""Capture through the ScreenCast portal and PipeWire, for desktops that show their picture no other way."""

import contextlib
from typing import TYPE_CHECKING

from lumadrivers.desktop import Output
from lumadrivers.desktop.consent import Consent
from lumadrivers.desktop.layer import Below, Host, Layer

if TYPE_CHECKING:
    from lumadrivers.desktop.portal.portal import Portal
    from lumadrivers.desktop.portal.screencast import Tokens


def fits(below: Below) -> bool:
    return not (below.on_x11 or below.tokens is None or any(layer.awaited for layer in below.layers))


def open_layer(host: Host, below: Below) -> Layer:
    assert below.tokens is not None
    return _LastResort(host, below.tokens)


class _LastResort(Layer):
    """The portal puts a question to the user, so it is opened only while no output has a capture."""

    def __init__(self, host: Host, tokens: "Tokens") -> None:
        self._host = host
        self._tokens = tokens
        self._portal: Portal | None = None

    def outputs(self, below: list[Output]) -> list[Output]:
        if any(output.capture for output in below):
            self.close()
            return below
        if self._portal is None:
            from lumadrivers.desktop.portal.portal import Portal

            self._portal = Portal(self._host.bus_address, self._tokens, self._host.on_change, self._refuse)
        return self._portal.amend(below)

    def close(self) -> None:
        if self._portal:
            self._portal.close()
            self._portal = None

    def _refuse(self) -> None:
        with contextlib.suppress(OSError):  # then it holds for this run, and the next asks again
            Consent(self._host.data_home).store(False)

"""Connects to an X server of this machine. It stands apart from `desktop`, which imports numpy."""

import contextlib
import io
import re
from typing import Any

import Xlib.display
import Xlib.error
import Xlib.ext
import Xlib.protocol.display
import Xlib.protocol.event

from lumadrivers.errors import Gone, Unsupported
from lumadrivers.problems import Kind, Problem

_EXTENSIONS = ("RANDR", "DAMAGE", "DPMS", "MIT-SCREEN-SAVER")  # the others would only take memory


def connect(name: str) -> Any:
    if not name:
        raise Gone(Problem("no X server (DISPLAY is not set)", kind=Kind.NO_DESKTOP))
    local = re.fullmatch(r"(?:unix/?)?(:\d+(?:\.\d+)?)", name)
    if not local:
        raise Unsupported(Problem("DISPLAY names no X server on this machine", kind=Kind.NO_DESKTOP))
    # python-xlib keeps extension events in its class, where those of an earlier server would clash.
    Xlib.protocol.display.Display.event_classes = dict(Xlib.protocol.event.event_class)
    known = Xlib.ext.__extensions__
    Xlib.ext.__extensions__ = [each for each in known if each[0] in _EXTENSIONS]
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # python-xlib prints about empty authority files
            return Xlib.display.Display(f"unix/{local[1]}")  # "unix/" rules out its fallback to TCP
    except (Xlib.error.DisplayError, Xlib.error.ConnectionClosedError, OSError) as error:
        raise Gone(Problem(f"no X server to be reached at {name}", kind=Kind.NO_DESKTOP)) from error
    finally:
        Xlib.ext.__extensions__ = known

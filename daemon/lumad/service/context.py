"""What every display of one desk shares."""

from collections.abc import Callable
from dataclasses import dataclass

from lumad.service.automatic import Automatic
from lumad.service.config import Config
from lumad.service.runtime import Runtime, Throttle
from lumad.service.state import State


@dataclass
class Context:
    runtime: Runtime
    config: Config
    state: State
    automatic: Automatic
    saving: Throttle  # of the state
    on_status: Callable[[], None]  # some status may have changed
    idle_s: Callable[[], float]  # since the user's last input
    notify: Callable[[str, str], None]  # shows a summary and a body on the desktop

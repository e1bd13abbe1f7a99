"""What the desk lends to the runner of each display."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lumad.control.budget import Moment
from lumad.display.effects import Announce
from lumad.display.events import Event, Follow
from lumad.display.shell.event_log import EventLog
from lumad.display.shell.plug_guard import PlugGuard
from lumad.store.store import Store
from lumad.timers import Runtime, Throttle
from lumadrivers.desktop import OnUser


@dataclass(frozen=True)
class Services:
    runtime: Runtime
    store: Store
    saving: Throttle  # of the store
    now: Callable[[], Moment]
    idle_s: Callable[[], float]  # since the user's last input
    await_user: Callable[[OnUser], None]  # as a desktop's
    notify: Callable[[str, str], None]  # shows a summary and a body on the desktop
    announce: Callable[[Announce], None]
    tell_all: Callable[[], None]  # gives each display its inputs anew
    lead: Callable[[str, Follow], None]  # has all but the display of this id follow
    rearrange: Callable[[], None]  # chooses each display's drivers anew
    tell: Callable[[str, Event], None]  # the display of this id, if it is there
    log: EventLog = field(default_factory=EventLog)
    plugs: PlugGuard = field(default_factory=PlugGuard)

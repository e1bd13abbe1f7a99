"""Starts the service for a command that needs it, and names the cause if it does not start.

A plain call would start it too. But systemd tells the bus nothing of a start that fails, so that call would
hang, and so would every call for the next two minutes.
"""

import contextlib
import os
import shlex
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from jeepney import DBusAddress, message_bus

from lumactl.errors import CommandError
from lumad import api
from lumad.usage import EXIT_NOT_RUNNING
from lumad.xdg import config_home, data_home, runtime_folder
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import ErrorReply

_SYSTEMD = DBusAddress(
    "/org/freedesktop/systemd1", "org.freedesktop.systemd1", "org.freedesktop.systemd1.Manager"
)
_UNIT = "lumad.service"
_JOBS_RULE = f"type='signal',sender='{_SYSTEMD.bus_name}',member='JobRemoved',arg2='{_UNIT}'"
_DOUBTFUL_PATIENCE_S = 1.0  # with a bad config, which the service may have been told not to read

_Wait = Callable[[float], object]  # for a start's end, or for this time on the monotonic clock


def start_service(bus: BlockingConnection, patience_s: float) -> None:
    """Return once it runs. Raises CommandError, or DriverError if the bus fails."""
    began_s = time.monotonic()
    installed = api.BUS_NAME in bus.call(message_bus, "ListActivatableNames")[0]
    wait_until = (_start_by_systemd(bus) or _start_by_bus(bus)) if installed else None
    bad_config = config_error()
    if wait_until:
        wait_until(began_s + (_DOUBTFUL_PATIENCE_S if bad_config else patience_s))
        if bus.has_owner(api.BUS_NAME):
            return
    if bad_config:
        cause = f"the service is not running, and did not start: {bad_config}"
    elif installed:
        cause = "the service is not running, and did not start: run `lumactl doctor`"
    else:
        cause = f"the service is not running: run `{start_command()}`"
    raise CommandError(cause, EXIT_NOT_RUNNING)


def _start_by_systemd(bus: BlockingConnection) -> _Wait | None:
    if not bus.has_owner(_SYSTEMD.bus_name):
        return None
    bus.listen(_JOBS_RULE)
    with contextlib.suppress(ErrorReply):  # earlier failures would count against this start
        bus.call(_SYSTEMD, "ResetFailedUnit", "s", _UNIT)
    with contextlib.suppress(ErrorReply):
        return partial(_await_job, bus, *bus.call(_SYSTEMD, "StartUnit", "ss", _UNIT, "replace"))
    return None


def _await_job(bus: BlockingConnection, job: str, deadline_s: float) -> None:
    while bus.await_signal(deadline_s) and job not in bus.signals.popleft().body:
        pass
    bus.call(message_bus, "RemoveMatch", "s", _JOBS_RULE)


def _start_by_bus(bus: BlockingConnection) -> _Wait:
    return partial(bus.reply_to, bus.send(message_bus.StartServiceByName(api.BUS_NAME)))


def start_command() -> str:
    """To be given as advice: through systemd if that runs, and the unit is installed."""
    folders = (config_home(), data_home(), "/etc", "/usr/lib")
    installed = any(os.path.lexists(f"{folder}/systemd/user/lumad.service") for folder in folders)
    if installed and os.path.lexists(runtime_folder() / "systemd/private"):
        if os.path.realpath(f"{folders[0]}/systemd/user/lumad.service") == os.devnull:
            return "systemctl --user unmask lumad && systemctl --user restart lumad"
        return "systemctl --user restart lumad"
    return shlex.quote(str(Path(sys.argv[0]).with_name("lumad")))


def config_error() -> str:
    """Empty if the config is good."""
    from lumad.config import keys  # which takes a while, in which the service is starting
    from lumad.config.files import ConfigError

    try:
        keys.load(None)
    except ConfigError as error:
        return str(error)
    return ""

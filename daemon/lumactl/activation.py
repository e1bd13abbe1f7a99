"""Starts the service for a command that needs it, and names the cause if it does not start.

A plain call would start it too. But systemd tells the bus nothing of a start that fails, so that call would
hang, and so would every call for the next two minutes.
"""

import contextlib
import time
from typing import Any

from jeepney import DBusAddress, HeaderFields, MessageType, message_bus, new_method_call

from lumactl.errors import CommandError
from lumactl.starting import start_command
from lumad import api
from lumad.usage import EXIT_NOT_RUNNING

_SYSTEMD = DBusAddress(
    "/org/freedesktop/systemd1", "org.freedesktop.systemd1", "org.freedesktop.systemd1.Manager"
)
_UNIT = "lumad.service"
_JOBS_RULE = f"type='signal',sender='{_SYSTEMD.bus_name}',member='JobRemoved',arg2='{_UNIT}'"
_DOUBTFUL_PATIENCE_S = 1.0  # with a bad config, which the service may have been told not to read


def start_service(connection: Any, patience_s: float) -> None:
    """Return once it runs. Raises CommandError, or what the blocking `connection` raises."""
    began_s, start = time.monotonic(), _Start(connection, patience_s)
    asked = start.ask()
    bad_config = config_error()
    if asked and start.succeeds(began_s + (_DOUBTFUL_PATIENCE_S if bad_config else patience_s)):
        return
    if bad_config:
        cause = f"the service is not running, and did not start: {bad_config}"
    elif asked:
        cause = "the service is not running, and did not start: run `lumactl doctor`"
    else:
        cause = f"the service is not running: run `{start_command()}`"
    raise CommandError(cause, EXIT_NOT_RUNNING)


class _Start:
    """One start: as a job of systemd's, or else by the bus."""

    def __init__(self, connection: Any, patience_s: float) -> None:
        self._connection = connection
        self._patience_s = patience_s
        self._job = ""
        self._serial = 0  # of the request to the bus

    def ask(self) -> bool:
        """Return False if the service is not installed."""
        if api.BUS_NAME not in self._call(message_bus.ListActivatableNames())[0]:
            return False
        if self._call(message_bus.NameHasOwner(_SYSTEMD.bus_name))[0]:
            self._call(message_bus.AddMatch(_JOBS_RULE))
            # Earlier failures would count against this start.
            self._call(new_method_call(_SYSTEMD, "ResetFailedUnit", "s", (_UNIT,)))
            self._job = self._call(new_method_call(_SYSTEMD, "StartUnit", "ss", (_UNIT, "replace")))[0] or ""
        if not self._job:
            self._serial = next(self._connection.outgoing_serial)
            self._connection.send(message_bus.StartServiceByName(api.BUS_NAME), self._serial)
        return True

    def succeeds(self, deadline_s: float) -> bool:
        with contextlib.suppress(TimeoutError):
            while not self._ends_it(self._connection.receive(timeout=max(deadline_s - time.monotonic(), 0))):
                pass
        if self._job:
            self._call(message_bus.RemoveMatch(_JOBS_RULE))
        return bool(self._call(message_bus.NameHasOwner(api.BUS_NAME))[0])

    def _ends_it(self, message: Any) -> bool:
        fields = message.header.fields
        if self._job:
            return fields.get(HeaderFields.member) == "JobRemoved" and self._job in message.body
        return bool(fields.get(HeaderFields.reply_serial) == self._serial)

    def _call(self, message: Any) -> Any:
        """Return the reply's body. An error's is one empty value."""
        reply = self._connection.send_and_get_reply(message, timeout=self._patience_s)
        return ((),) if reply.header.message_type is MessageType.error else reply.body


def config_error() -> str:
    """Empty if the config is good."""
    from lumad.config import keys  # which takes a while, in which the service is starting
    from lumad.config.files import ConfigError

    try:
        keys.load(None)
    except ConfigError as error:
        return str(error)
    return ""

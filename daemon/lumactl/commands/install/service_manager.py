"""Starts and stops the service: through the user's systemd, or else through the session bus."""

import contextlib
import os
import signal
import subprocess
import time
from pathlib import Path
from typing import Any

from jeepney import MessageFlag, message_bus

from lumactl import activation
from lumactl.client import address
from lumactl.errors import CommandError
from lumad import api
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import ErrorReply, question
from lumadrivers.errors import DriverError

_UNIT = "lumad.service"
_POWER_DEVIL = "org.kde.Solid.PowerManagement"
# These lead to one session's display, so another's must go. A desktop's name is never taken out: some
# sessions tell it to the manager alone, and the portals need it.
_DISPLAY_VARIABLES = ("DISPLAY", "XAUTHORITY", "WAYLAND_DISPLAY")
_VARIABLES = (*_DISPLAY_VARIABLES, "XDG_CURRENT_DESKTOP")
_STOP_PATIENCE_S = 15.0  # the unit's TimeoutStopSec
_PATIENCE_S = 120.0  # over systemd's own limit for a stop and a start


def desktop_environment() -> dict[str, str]:
    return {name: os.environ[name] for name in _VARIABLES if os.environ.get(name)}


class ServiceManager:
    def __init__(self) -> None:
        self._bus = BlockingConnection(api.session_bus_address(), _PATIENCE_S)
        with contextlib.suppress(DriverError):
            self._bus.join()
        manager = _systemctl("show-environment")
        self._manager_runs = manager.returncode == 0
        self.has_manager = self._manager_runs and not (self._bus.name and _is_on_another_bus(manager.stdout))
        self.can_start = self.has_manager or bool(self._bus.name)
        self._interrupted = False  # a running service has been stopped

    @property
    def is_serving(self) -> bool:
        return self.has_owner(api.BUS_NAME)

    @property
    def is_masked(self) -> bool:
        return self.has_manager and _systemctl("is-enabled", _UNIT).stdout.startswith("masked")

    def has_owner(self, name: str) -> bool:
        return bool(self._call_bus("NameHasOwner", "s", name) == (True,))

    def reload(self) -> None:
        """The bus too, as it does not watch a folder of services that was missing when it started."""
        if self._manager_runs:
            _require(_systemctl("daemon-reload"))
        self._call_bus("ReloadConfig")

    def share_environment(self) -> None:
        """A user manager can outlive a session, so a display that this one lacks is taken out."""
        present = desktop_environment()
        absent = [name for name in _DISPLAY_VARIABLES if name not in present]
        if self.has_manager:
            for verb, names in (("import-environment", list(present)), ("unset-environment", absent)):
                if names:  # with none, systemctl imports every variable
                    _require(_systemctl(verb, *names))
        else:
            # A bus cannot unset a variable, only empty it, and does so for every program that it starts.
            stale = self._service_environment() or {}
            self._call_bus("UpdateActivationEnvironment", "a{ss}", dict.fromkeys(stale, "") | present)

    def serve_this_desktop(self) -> None:
        # A start joins one that systemd has under way, whose environment only then can be judged.
        if not (was_running := self.is_serving):
            self._start()
        if self._service_environment() not in (None, desktop_environment()):
            self.restart()
        elif was_running:
            self._prod()

    def restart(self) -> None:
        self.stop()
        self._start()

    def stop(self) -> None:
        """Also one that was started by hand or by the bus, as it holds the name."""
        self._interrupted |= self.is_serving
        if self._manager_runs:
            _systemctl("stop", _UNIT)  # fails if there is no such unit, which is as good
        if (pid := self._service_pid()) is None:
            return
        # From inside a container, the bus's number for it can be that of another process.
        with contextlib.suppress(OSError):
            if b"lumad" in Path(f"/proc/{pid}/cmdline").read_bytes():
                os.kill(pid, signal.SIGTERM)
        deadline_s = time.monotonic() + _STOP_PATIENCE_S
        while self._service_pid() == pid:
            if time.monotonic() > deadline_s:
                raise CommandError(f"the running lumad does not stop: end process {pid}, and try again")
            time.sleep(0.05)

    def service_data_home(self) -> Path | None:
        """Of the running service, if that is in this home."""
        environment = self._service_variables() or {}
        if environment.get("HOME") != str(Path.home()):
            return None
        named = Path(environment.get("XDG_DATA_HOME", ""))
        return named if named.is_absolute() else Path.home() / ".local/share"

    def forget_failures(self) -> None:
        if self._manager_runs:
            _systemctl("reset-failed", _UNIT)

    def _start(self) -> None:
        if self.has_manager:
            self.forget_failures()  # or they could count against this start
            if _systemctl("start", _UNIT).returncode:
                unmask = "it is masked, so run `systemctl --user unmask lumad`"
                raise _not_started(unmask if self.is_masked else "see `journalctl --user -u lumad`")
            if self._interrupted and self.has_owner(_POWER_DEVIL):  # it has taken a laptop's panel back
                _systemctl("try-restart", "--no-block", "plasma-powerdevil.service")
        else:
            try:
                activation.start_service(self._bus, _PATIENCE_S)
            except (CommandError, DriverError) as error:
                raise _not_started("run `lumad` to see why") from error

    def _prod(self) -> None:
        """A service that has outlived a session would wait a while before it looks for the next."""
        call = question(address(), "Refresh")
        call.header.flags |= MessageFlag.no_reply_expected
        with contextlib.suppress(DriverError):
            self._bus.send(call)
        self._service_pid()  # the bus has passed the call on by the time it answers this

    def _service_pid(self) -> int | None:
        reply = self._call_bus("GetConnectionUnixProcessID", "s", api.BUS_NAME)
        return int(reply[0]) if reply else None

    def _service_environment(self) -> dict[str, str] | None:
        """Of the variables that this session sets or clears."""
        names = {*_DISPLAY_VARIABLES, *desktop_environment()}
        variables = self._service_variables()
        return variables and {name: value for name, value in variables.items() if name in names}

    def _service_variables(self) -> dict[str, str] | None:
        if pid := self._service_pid():
            with contextlib.suppress(OSError):
                entries = os.fsdecode(Path(f"/proc/{pid}/environ").read_bytes()).split("\0")
                pairs = (entry.partition("=") for entry in entries)
                return {name: value for name, _, value in pairs if value}
        return None

    def _call_bus(self, method: str, signature: str = "", *body: object) -> Any:
        """None if there is no bus, or it refuses."""
        try:
            return self._bus.call(message_bus, method, signature, *body) if self._bus.name else None
        except ErrorReply:
            return None
        except DriverError as error:
            raise CommandError("the session bus does not answer: log in again") from error


def _not_started(advice: str) -> CommandError:
    return CommandError(f"the service did not start: {activation.config_error() or advice}")


def _is_on_another_bus(environment: str) -> bool:
    """As under dbus-run-session, where no client would find a service that the manager started."""
    ours = f"DBUS_SESSION_BUS_ADDRESS={api.session_bus_address()}".partition(",")[0]
    return any(
        line.startswith("DBUS_SESSION_BUS_ADDRESS=unix:") and line.partition(",")[0] != ours
        for line in environment.splitlines()
    )


def _systemctl(*words: str) -> subprocess.CompletedProcess[str]:
    command = ("systemctl", "--user", *words)
    try:
        return subprocess.run(command, capture_output=True, errors="replace", text=True, timeout=_PATIENCE_S)
    except subprocess.TimeoutExpired as error:
        raise CommandError(f"`{' '.join(command)}` does not return: log in again") from error
    except OSError as error:  # a system without systemd
        return subprocess.CompletedProcess(command, 1, "", str(error))


def _require(result: subprocess.CompletedProcess[str]) -> None:
    if result.returncode:
        cause = result.stderr.strip().partition("\n")[0]
        raise CommandError(f"`{' '.join(result.args)}` failed: {cause}")

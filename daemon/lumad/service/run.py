"""The life of the process: start, serve and stop, or restore after a crash."""

import asyncio
import contextlib
import fcntl
import logging
import os
import signal
from collections.abc import Callable
from pathlib import Path

from jeepney import message_bus

from lumad import __version__, api
from lumad.bus.publisher import Publisher
from lumad.config.files import ConfigError
from lumad.config.keys import Config
from lumad.desk import heirs
from lumad.desk.desk import Desk
from lumad.desk.discovery import Discovery
from lumad.desk.hotplug import Hotplug
from lumad.desk.ignoring import is_ignored, is_left_dimmed
from lumad.desk.join import join
from lumad.desk.overruling import forbid_harmed, overruled
from lumad.display.shell import restore
from lumad.service import footprint
from lumad.service.config_reader import read_config
from lumad.service.reloading import Reloader, log_unmatched_sections
from lumad.service.runtime import LiveRuntime
from lumad.store.store import Store
from lumad.timers import wait_for_all
from lumad.values import InvalidValue
from lumad.xdg import state_folder
from lumadrivers.bus.connection import THROWN_OUT, Connection
from lumadrivers.bus.notifications import notification
from lumadrivers.desktop import arrival
from lumadrivers.errors import Gone

_LOCK_PATIENCE_S = 3.0  # a service that is ending may still hold it
_FIRST_LOOK_S = 0.3  # so that the first client finds real values, yet a dead monitor delays nobody long
_RESTORE_PATIENCE_S = 5.0
_LAST_REPLIES_S = 0.02  # for callers who were waiting
_ALREADY_RUNNING = "another lumad is running: see `lumactl status`"

log = logging.getLogger(__name__)


class Failure(Exception):
    """The service cannot run. The text is one line that says what to do."""


async def serve(config_path: Path | None) -> None:
    footprint.set_modules_aside()
    config = read_config(config_path)
    ending, hung_up = asyncio.Event(), asyncio.Event()
    for number, event in ((signal.SIGTERM, ending), (signal.SIGINT, ending), (signal.SIGHUP, hung_up)):
        asyncio.get_running_loop().add_signal_handler(number, event.set)
    bus = await _connect()
    if not await _lock(state_folder(), _LOCK_PATIENCE_S):
        raise Failure(_ALREADY_RUNNING)

    def notify(summary: str, body: str) -> None:
        """Where nothing shows a notification, it is lost, and `status` still tells."""
        bus.send(notification(summary, body))

    desk = Desk(
        LiveRuntime(),
        config,
        Store(state_folder()),
        lambda: hotplug.discovery.idle_s(),
        notify,
        lambda tell: hotplug.discovery.desktop.await_user(tell),
    )
    hotplug: Hotplug = Hotplug(desk, bus, footprint.trim)
    reload = Reloader(config_path, desk, hotplug).reload
    try:
        hotplug.configure(config)
        await hotplug.start()
        await desk.until(lambda: all(each.display.mode.wish for each in desk.runners.values()), _FIRST_LOOK_S)
        _greet(desk, config)
        Publisher(bus, desk, hotplug.discovery.desktop, reload, config_path)
        await _take_name(bus)
        footprint.trim()
        watching = asyncio.create_task(_set_when_lost(bus, ending))
        reloading = asyncio.create_task(_on_hang_ups(hung_up, reload, ending, desk))
        await ending.wait()
        watching.cancel()
        reloading.cancel()
    finally:
        hotplug.stop()
        stopped = asyncio.Event()
        desk.stop(stopped.set)
        await wait_for_all([stopped], _RESTORE_PATIENCE_S)
        desk.abandon()
        await hotplug.discovery.close()
        await asyncio.sleep(_LAST_REPLIES_S)
    if await bus.was_thrown_out():
        raise Failure(THROWN_OUT)


async def restore_after_crash(config_path: Path | None) -> None:
    if not await _lock(state_folder(), 0):
        log.info("the service is running, so there is nothing to restore")
        return
    runtime, store = LiveRuntime(), Store(state_folder())
    discovery = Discovery(runtime)
    config = Config()
    with contextlib.suppress(ConfigError):  # a broken config must not leave a screen dark
        config = read_config(config_path)
    pairs = overruled(join(*await discovery.look(), store.display_ids), config, store.devices.records)
    heirs.pass_on(store, pairs)
    pairs = [
        pair
        for pair in forbid_harmed(pairs, store.monitors.records)
        if not is_ignored(pair, config) or is_left_dimmed(pair, store)
    ]
    finished = [asyncio.Event() for _ in pairs]
    for pair, event in zip(pairs, finished, strict=True):
        restore.restore_display(runtime, store, pair, event.set)
    await wait_for_all(finished, _RESTORE_PATIENCE_S)
    for pair, event in zip(pairs, finished, strict=True):
        if not event.is_set():
            restore.restore_ramp(store, pair, event.set)
    await wait_for_all(finished, arrival.PATIENCE_S)
    discovery.desktop.tidy_up()
    await discovery.close()


async def _on_hang_ups(
    hung_up: asyncio.Event, reload: Callable[[], None], ending: asyncio.Event, desk: Desk
) -> None:
    """SIGHUP reloads, unless it says that the service's own terminal is gone."""
    had_terminal = os.isatty(2)
    while await hung_up.wait():
        hung_up.clear()
        if had_terminal and not os.isatty(2):
            ending.set()
            return
        try:
            reload()
            log.info("the config is reloaded")
        except InvalidValue as error:
            log.warning("%s", error)
            from lumad.language import _  # only now, as it costs memory

            desk.services.notify(_("lumad's config was not reloaded"), str(error))


async def _connect() -> Connection:
    bus = Connection(api.session_bus_address(), with_descriptors=True)  # a desktop may send frames by one
    try:
        owned = (await bus.ask(message_bus.NameHasOwner(api.BUS_NAME))).body == (True,)
    except Gone as error:
        raise Failure(
            "there is no session bus: log in to a desktop, or run `dbus-run-session lumad`"
        ) from error
    if owned:
        raise Failure(_ALREADY_RUNNING)
    return bus


async def _take_name(bus: Connection) -> None:
    with contextlib.suppress(Gone):  # a lost bus ends the service, as at any other time
        if not await bus.take_name(api.BUS_NAME):
            raise Failure(_ALREADY_RUNNING)


async def _lock(folder: Path, patience_s: float) -> bool:
    """Hold the state folder until the process ends. This guards where the bus name cannot.

    Those cases are `--restore`, which needs no bus, and two services that start on two buses.
    """
    deadline_s = asyncio.get_running_loop().time() + patience_s
    # Some file systems have no locks. And where nothing can be stored, the state reports that.
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY | os.O_CLOEXEC)
        while True:
            with contextlib.suppress(BlockingIOError):
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            if asyncio.get_running_loop().time() >= deadline_s:
                return False
            await asyncio.sleep(0.05)
    return True


async def _set_when_lost(bus: Connection, ending: asyncio.Event) -> None:
    await bus.lost.wait()
    log.info("the session bus is gone: stopping")
    ending.set()


def _greet(desk: Desk, config: Config) -> None:
    pairs = [runner.pair for runner in desk.runners.values()]
    log.info("version %s, with %s", __version__, ", ".join(pair.connector for pair in pairs) or "no display")
    log_unmatched_sections(desk, config)

"""Reads the config again. A measurement must end under the config that it began with, so that comes first."""

import contextlib
import logging
from pathlib import Path

from lumad.config.files import ConfigError
from lumad.config.keys import Config
from lumad.desk.desk import Desk
from lumad.desk.hotplug import Hotplug
from lumad.display.effects import Announce
from lumad.service.config_reader import read_config
from lumad.values import InvalidValue
from lumadrivers.problems import Kind, Problem

_TOPIC = "config"

log = logging.getLogger(__name__)


class Reloader:
    def __init__(self, config_path: Path | None, desk: Desk, hotplug: Hotplug) -> None:
        self._config_path = config_path
        self._desk = desk
        self._hotplug = hotplug

    def reload(self) -> None:
        """A bad config raises InvalidValue, and the running config stays."""
        desk = self._desk
        try:
            config = read_config(self._config_path)
        except ConfigError as error:
            desk.set_problem(_TOPIC, Problem(f"the config was not reloaded: {error}", kind=Kind.BAD_CONFIG))
            raise InvalidValue(f"{error}; the running config stays") from error
        if desk.measuring:
            desk.set_problem(_TOPIC, "the changed config is loaded once the measurement is over")
            if self._await_end not in desk.watchers:
                desk.watchers.append(self._await_end)
        elif not desk.stopping:
            desk.reconfigure(config)
            desk.set_problem(_TOPIC, "")
            self._hotplug.configure(config)
            log_unmatched_sections(desk, config)

    def _await_end(self, _kind: Announce) -> None:
        if not self._desk.measuring:
            self._desk.watchers.remove(self._await_end)
            self._desk.services.runtime.call_later(0, self._reload_late)  # a display is telling its news

    def _reload_late(self) -> None:
        with contextlib.suppress(InvalidValue):  # which `status` shows
            self.reload()


def log_unmatched_sections(desk: Desk, config: Config) -> None:
    pairs = [*(each.pair for each in desk.runners.values()), *desk.ignored.pairs]
    for section in config.unmatched(name for pair in pairs for name in pair.names):
        log.info("the config's section for %r matches no display that is here now", section)

"""The displays that the config ignores. Each is put back as lumad found it, and then gets no message."""

from collections.abc import Callable, Sequence
from functools import partial

from lumad.config.keys import Config
from lumad.display.shell.pair import Pair
from lumad.display.shell.restore import restore_display
from lumad.display.shell.runner import Runner
from lumad.display.shell.services import Services
from lumad.store.store import Store


def is_ignored(pair: Pair, config: Config) -> bool:
    return config.for_display(pair.names).ignored


def is_left_dimmed(pair: Pair, store: Store) -> bool:
    """As when it came to be ignored while it slept or was unplugged, or after a crash."""
    record = store.backlights.records.get(pair.record_id)
    return record is not None and record.rest_code not in (None, record.code)


class Ignored:
    """`on_free` is called when a display that was being restored may be driven again."""

    def __init__(self, services: Services, on_free: Callable[[], None]) -> None:
        self.pairs: list[Pair] = []
        self._services, self._on_free = services, on_free
        self._restoring: set[str] = set()
        self._tried: set[str] = set()  # since each was plugged or woke, so that a dead one is left alone

    def take(
        self, pairs: Sequence[Pair], config: Config, runners: dict[str, Runner], awake: Callable[[bool], bool]
    ) -> list[Pair]:
        """End the runners of the ignored displays, and return the pairs that are to have a runner."""
        runtime, store = self._services.runtime, self._services.store
        self.pairs = [pair for pair in pairs if is_ignored(pair, config)]
        lit = {pair.id for pair in self.pairs if awake(pair.internal)}
        for pair in self.pairs:
            if runner := runners.pop(pair.id, None):
                self._restoring.add(pair.id)
                runner.leave(partial(self._on_restored, pair.id))
            elif pair.id in lit - self._tried - self._restoring and is_left_dimmed(pair, store):
                self._restoring.add(pair.id)
                restore_display(runtime, store, pair, partial(self._on_restored, pair.id))
        self._tried = lit
        absent = self._restoring | {pair.id for pair in self.pairs}
        return [pair for pair in pairs if pair.id not in absent]

    def _on_restored(self, display_id: str) -> None:
        self._restoring.discard(display_id)
        if all(pair.id != display_id for pair in self.pairs):
            self._services.runtime.call_later(0, self._on_free)

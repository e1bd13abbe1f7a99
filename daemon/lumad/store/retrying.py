"""Saves again from time to time while a file cannot be saved, as nothing tells when a disk has room."""

from collections.abc import Callable
from functools import partial

from lumad.store.store import Store
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm

_RETRY_S = 60.0


def keep_trying(runtime: Runtime, store: Store, on_change: Callable[[], None]) -> None:
    """`on_change` hears when saving has failed or works again, but never from inside a save."""

    def retry() -> None:
        store.save()
        await_room()

    def await_room() -> None:
        if not store.saved:
            retrying.set(_RETRY_S)

    def tell() -> None:
        on_change()
        await_room()

    retrying, telling = Alarm(runtime, retry), Alarm(runtime, tell)
    for file in store.files:
        file.on_trouble = partial(telling.set, 0)
    await_room()

"""For a backlight that lives in a desktop's connection: its worker hands each call to the event loop."""

import asyncio
import concurrent.futures
from collections.abc import Coroutine
from typing import Any, TypeVar

from lumadrivers.errors import Gone, NoAnswer

T = TypeVar("T")

_PATIENCE_S = 3.0


def on_loop(loop: asyncio.AbstractEventLoop, call: Coroutine[Any, Any, T]) -> T:
    try:
        return asyncio.run_coroutine_threadsafe(call, loop).result(_PATIENCE_S)
    except TimeoutError as error:
        raise NoAnswer("the compositor does not answer") from error
    except (RuntimeError, concurrent.futures.CancelledError) as error:
        call.close()
        raise Gone("the service is ending") from error

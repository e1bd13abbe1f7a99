"""The installed service, with a clock around each part of its work.

SIGUSR1 makes it print one line of JSON, with each part's CPU seconds and calls so far.
"""

import collections
import json
import pkgutil
import signal
import sys
import time

from lumad.service import footprint
from lumad.service.main import main

_X11, _STATISTICS = "lumadrivers.desktop.x11", "lumad.picture.statistics:Statistics"
PARTS = {
    "requests to X": (f"{_X11}.connection:Connection.replies", f"{_X11}.connection:Connection.poll"),
    "statistics": tuple(
        f"{_STATISTICS}.{name}.func"
        for name in (
            "levels",
            "histogram",
            "channel_histogram",
            "_brightest_from_white",
            "line_means",
            "planes",
        )
    ),
    "bars and motion": ("lumad.picture.bars:find", "lumad.picture.motion:Motion.see"),
    "the mode": ("lumad.display.parts.mode:Mode.on_frame",),
    "the loop's decisions": ("lumad.display.shell.runner:update",),
    "making ramps": ("lumad.light.recipe:Recipe.table",),
    "signals on D-Bus": ("lumad.bus.publisher:Publisher._publish",),
}
spent_s, calls, inner_s = collections.Counter(), collections.Counter(), [0.0]


def timed(function, part):
    """The time of a part that is called by another counts only for the inner one."""

    def call(*arguments):
        inner_s.append(0.0)
        start_s = time.thread_time()
        try:
            return function(*arguments)
        finally:
            took_s = time.thread_time() - start_s
            spent_s[part] += took_s - inner_s.pop()
            inner_s[-1] += took_s
            calls[part] += 1

    return call


def report(*_signal):
    main_s = time.thread_time()
    rest = {"waking, timers and effects": main_s - inner_s[0], "workers": time.process_time() - main_s}
    print(json.dumps([{part: spent_s[part] for part in PARTS} | rest, calls]), flush=True)


if __name__ == "__main__":
    footprint.limit()
    for part, paths in PARTS.items():
        for path in paths:
            owner, _, name = path.rpartition("." if "." in path.partition(":")[2] else ":")
            setattr(pkgutil.resolve_name(owner), name, timed(pkgutil.resolve_name(path), part))
    signal.signal(signal.SIGUSR1, report)
    sys.exit(main())

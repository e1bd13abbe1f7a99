"""Small things that every part of the rig needs."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
PATIENCE_S = 20


def eventually(check, patience_s=PATIENCE_S):
    """Repeat a check until its result is true, and return that. A failed assertion counts as not yet."""
    deadline_s = time.monotonic() + patience_s
    while True:
        try:
            result = check()
            assert result, "the condition never came true"
            return result
        except AssertionError:
            if time.monotonic() > deadline_s:
                raise
            time.sleep(0.05)


def eventually_passes(assertions, patience_s=PATIENCE_S):
    """Repeat a function until its assertions hold. It must return nothing, as no result is looked at."""
    eventually(lambda: assertions() is None, patience_s)


def end(process, patience_s=0):
    """End a process that the rig started."""
    for signal_it, wait_s in ((lambda: None, patience_s), (process.terminate, 8), (process.kill, 8)):
        signal_it()
        try:
            process.wait(wait_s)
            break
        except subprocess.TimeoutExpired:
            continue
    for pipe in (process.stdin, process.stdout, process.stderr):
        if pipe:
            pipe.close()


def wake_ups(process, time_s):
    """Of its main thread, in this time from now."""

    def count():
        return int(
            re.search(r"\nvoluntary_ctxt_switches:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[
                1
            ]
        )

    before = count()
    time.sleep(time_s)
    return count() - before


@contextlib.contextmanager
def stopped(pid):
    """A program that the rig started hangs meanwhile."""
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def c_library(path, *arguments):
    """Compile sources into a library that can be preloaded."""
    subprocess.run(["cc", "-O1", "-Wall", "-shared", "-fPIC", "-o", path, *arguments], check=True)
    return path


def required(path, reason):
    """Files that belong to others are not in the project. Only CI insists on them."""
    if not path.exists():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{path} is absent: {reason}")
    return path


def program(name):
    """`make quick` installs no system package, so a unit test that needs one may have to skip."""
    return required(Path(shutil.which(name) or f"/usr/bin/{name}"), "`make test` installs it")


def real_data(name):
    return required(CHECKOUT.parent / "shared" / "data", "it holds files from real devices") / name


@contextlib.contextmanager
def repeating(action, every_s):
    """Beside the test, until the block ends."""
    over = threading.Event()

    def repeat():
        while not over.wait(every_s):
            action()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def footage(name):
    return required(CHECKOUT / ".cache" / "footage" / name, "`make test` downloads it")


def location_at(solar_hour):
    """The config's line for the place on the equator where the sun stands at that hour now."""
    longitude = (15 * (solar_hour - time.time() / 3600) + 180) % 360 - 180
    return f"location = {{ latitude = 0, longitude = {longitude:.2f} }}\n"

"""The seeds of the random runs. Each is a test of its own, so a failure names its seed."""

import os


def seeds(count):
    """The first so many, or else those that SEEDS names, as in SEEDS=100-599."""
    first, _, last = os.environ.get("SEEDS", f"0-{count - 1}").partition("-")
    return range(int(first), int(last or first) + 1)

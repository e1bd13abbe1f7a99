import time

import pytest


@pytest.fixture(autouse=True)
def _at_greenwich():
    """A simulation then starts at six in the morning."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "UTC")
        time.tzset()
        yield
    time.tzset()

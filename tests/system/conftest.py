"""The guest boots, gets the package and has a login once. Each test goes on from a snapshot of that."""

import contextlib
import re

import pytest

from rig.common import CHECKOUT
from rig.guest.machine import TEST_CARD, Machine, Overlay
from rig.guest.system import Guest

_COMPLAINT = re.compile(r".*(?:Traceback|no permission|was not restored|lumad.service: .*timed out).*")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "system":
            item.add_marker(pytest.mark.timeout(1500))


@contextlib.contextmanager
def running(overlay, snapshot=None, card=TEST_CARD):
    with (
        contextlib.closing(Machine(overlay, snapshot, card)),
        contextlib.closing(Guest(overlay.folder)) as guest,
    ):
        try:
            yield guest
        finally:
            journal = guest.journal()
            print(journal[-30_000:])
        assert not _COMPLAINT.findall(journal)


@pytest.fixture(scope="session")
def overlay(tmp_path_factory):
    overlay = Overlay(tmp_path_factory.mktemp("guest"))
    (package,) = CHECKOUT.glob("dist/lumad_*.deb")
    with running(overlay) as guest:
        guest.wait_for_greeter()
        guest.agent.write("/tmp/lumad.deb", package.read_bytes())
        guest.run(
            "cp /tmp/lumad.deb /var/tmp/; apt install -y --no-install-recommends /var/tmp/lumad.deb; sync"
        )
        guest.monitor.save("installed")
        guest.first.log_in()
        guest.first.wait_for_service()
        guest.first.run("lumactl set-max 200 --wait")
        guest.monitor.save("logged-in")
    yield overlay
    overlay.path.unlink()


@pytest.fixture
def installed(overlay):
    """At the greeter, with the package just installed. The displays have their factory brightness."""
    with running(overlay, "installed") as guest:
        yield guest


@pytest.fixture
def guest(overlay):
    """The first user is logged in to X, with a white picture and a ceiling of 200 cd/m²."""
    with running(overlay, "logged-in") as guest:
        guest.comes_to(200)
        yield guest


@pytest.fixture
def boot(overlay):
    """Boots the installed system with another graphics card."""
    overlay.rewind("installed")
    return lambda card: running(overlay, card=card)

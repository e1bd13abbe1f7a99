"""The file with the user's answer, and the watch on it."""

import asyncio
import contextlib
import os
import shutil

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from lumadrivers.desktop.consent import SAY_YES, Consent
from lumadrivers.watches import FileWatch
from rig.common import PATIENCE_S


@pytest.fixture
def consent(tmp_path):
    return Consent(tmp_path / "home/share")


@given(st.binary())
@example(b"")
@example(b" yes\r\n")
@example(b"yes\nno\n")
def test_only_a_yes_allows_it(consent, content):
    consent.store(True)
    consent.path.write_bytes(content)
    allowed = content.split() == [b"yes"]
    assert (consent.answer(), SAY_YES not in str(consent.refusal())) == (allowed, allowed)


@pytest.mark.parametrize(
    "make", [os.mkdir, os.mkfifo, lambda path: path.symlink_to("gone"), lambda path: path.symlink_to(path)]
)
def test_what_cannot_be_read_is_a_no(consent, make):
    assert (consent.answer(), consent.refusal()) == (None, "")
    consent.path.parent.mkdir(parents=True)
    make(consent.path)
    assert consent.answer() is False
    assert "cannot be read" in str(consent.refusal())


def test_the_watch_follows_the_file_through_new_folders_and_links(consent, tmp_path):
    dotfile = tmp_path / "dotfile"
    dotfile.write_text("yes")

    def link():
        consent.path.with_name("draft").symlink_to(dotfile)
        consent.path.with_name("draft").replace(consent.path)

    steps = (
        (lambda: consent.store(False), False),
        (lambda: consent.store(True), True),
        (lambda: shutil.rmtree(tmp_path / "home"), None),
        (lambda: consent.store(False), False),
        (consent.path.unlink, None),
        (lambda: consent.store(False), False),
        (lambda: consent.path.parent.rename(tmp_path / "moved"), None),
        (lambda: consent.store(False), False),
        (link, True),
        (lambda: dotfile.write_text("no"), False),
    )

    async def main():
        heard = asyncio.Queue()
        with contextlib.closing(FileWatch(consent.path, lambda: heard.put_nowait(consent.answer()))):
            for step, answer in steps:
                step()
                async with asyncio.timeout(PATIENCE_S):
                    while await heard.get() is not answer:
                        pass

    asyncio.run(main())

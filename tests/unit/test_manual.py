"""The manual's links lead somewhere, and its examples are ones that lumad accepts."""

import re
import shlex
import textwrap

import pytest

from lumactl import parser
from lumad import __version__
from lumad.config import keys
from lumad.config.files import ConfigError
from rig.common import CHECKOUT

PAGES = [CHECKOUT / "README.md", CHECKOUT / "CHANGELOG.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
FENCED = re.compile(r"(?ms)^ *```(\w*)\n(.*?)^ *```$")


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def examples(*languages):
    for page in PAGES:
        for language, text in FENCED.findall(page.read_text()):
            if language in languages:
                yield page, textwrap.dedent(text)


def commands():
    for page, text in examples("sh", "console"):
        for line in re.findall(r"(?m)^(?:\$ )?lumactl ([^|>&]*?)(?:[|>&].*)?$", text):
            yield pytest.param(shlex.split(line, comments=True), id=f"{page.stem}: {line[:30]}")


def test_every_link_leads_to_a_page_and_a_heading_and_every_page_has_a_link():
    reached, broken = set(), []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = (page.parent / path).resolve() if path else page
            reached.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
    assert set(PAGES[1:]) <= reached


def test_the_changelog_begins_with_this_release():
    assert re.search(r"(?m)^## (.*)", (CHECKOUT / "CHANGELOG.md").read_text())[1] == __version__


def test_every_config_example_is_accepted(tmp_path):
    found, refused = list(examples("toml")), []
    for page, text in found:
        (tmp_path / page.name).write_text(text)
        try:
            keys.load(tmp_path / page.name)
        except ConfigError as error:
            refused.append(str(error))
    assert found and refused == []


@pytest.mark.parametrize("words", list(commands()))
def test_every_command_example_is_understood(words):
    words = [re.sub(r"^-(?=\d)", "\u2212", word) for word in words]
    assert parser.build().parse_args(words).command == words[0]

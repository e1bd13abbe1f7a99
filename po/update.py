"""`make po`: writes the template from the source, and merges it into each catalogue."""

import re
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from babel import UnknownLocaleError
from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

FOLDER = Path(__file__).resolve().parent
_ROOT = FOLDER.parent
_SOURCES = {"daemon/**/*.py": "python", "drivers/**/*.py": "python", "desktop/gnome/*.js": "javascript"}
_KEYWORDS: Any = {"_": None, "translatable": None, "ngettext": (1, 2), "pgettext": ((1, "c"), 2)}
_DATE = datetime(2027, 1, 1, tzinfo=UTC)  # fixed, so that a run with no new text changes no file


def template() -> Catalog:
    catalogue = _empty(None)
    for path, text, comments, context in _texts():
        place = [(str(path.relative_to(_ROOT)), 0)]  # with no line, which each edit would move
        message = catalogue.add(text, locations=place, auto_comments=comments, context=context)
        message.flags.discard("python-format")  # which Babel guesses from a % sign
    return catalogue


def _texts() -> Iterator[tuple[Path, Any, list[str], str | None]]:
    for pattern, method in _SOURCES.items():
        for path in sorted(_ROOT.glob(pattern)):
            for _line, text, comments, context in extract_from_file(
                method, path, _KEYWORDS, ["Translators:"]
            ):
                yield path, text, comments, context
    for path in sorted(_ROOT.glob("systemd/*.desktop")):
        for text in re.findall("(?m)^(?:Name|GenericName|Comment|Keywords)=(?!lumad$)(.+)", path.read_text()):
            yield path, text, [], None


def _empty(language: str | None) -> Catalog:
    return Catalog(
        language,
        header_comment="# The texts of lumad. docs/translating.md says how to translate them.",
        project="lumad",
        version="",
        msgid_bugs_address=" ",
        creation_date=_DATE,
        revision_date=_DATE,
        fuzzy=False,
    )


def _write(path: Path, catalogue: Catalog) -> None:
    with path.open("wb") as file:
        write_po(file, catalogue, width=110, ignore_obsolete=True, include_lineno=False)


def main(new: list[str]) -> None:
    _write(FOLDER / "lumad.pot", texts := template())
    for language in new:
        try:
            catalogue = _empty(language)
            if catalogue.locale is None:
                raise UnknownLocaleError(language)
        except (ValueError, UnknownLocaleError):
            sys.exit(f"{language} is not a language's code, such as fr or pt_BR")
        if not (path := FOLDER / f"{catalogue.locale}.po").exists():
            _write(path, catalogue)
    for path in sorted(FOLDER.glob("*.po")):
        with path.open("rb") as file:
            catalogue = read_po(file, abort_invalid=True)
        catalogue.update(texts, no_fuzzy_matching=True)
        for message in catalogue:
            message.flags.discard("python-format")
        _write(path, catalogue)
        lacking = sum(each.fuzzy or not all(_forms(each.string)) for each in catalogue if each.id)
        print(f"{path.name}: {lacking} of {len(catalogue)} texts are still to be translated")


def _forms(text: Any) -> list[str]:
    return list(text) if isinstance(text, (list, tuple)) else [text]


if __name__ == "__main__":
    main(sys.argv[1:])

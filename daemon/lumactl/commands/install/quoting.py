"""A command line in each of three syntaxes, none of which is quite the shell's."""

import re
import shlex

# Each syntax allows more characters in an argument than in the program's own path.
_THROUGH_SHELL = ("/bin/sh", "-c", 'exec "$0" "$@"')


def for_unit(*words: str) -> str:
    """systemd refuses quotes and backslashes in a program's path, and reads `$` there in two ways."""
    if re.search(r"""["'\\$]""", words[0]):
        words = (*_THROUGH_SHELL, *words)
    return " ".join(map(as_unit_argument, words))


def as_unit_argument(word: str) -> str:
    return _quoted(word, r'["\\]').replace("%", "%%").replace("$", "$$")


def for_bus(*words: str) -> str:
    return as_value(shlex.join(words))


def for_desktop(*words: str) -> str:
    """A program's path may hold no `=`, and GLib looks for the program before it turns `%%` into `%`."""
    if re.search("[%=]", words[0]):
        words = (*_THROUGH_SHELL, *words)
    return as_value(" ".join(_quoted(word, r'["`$\\]').replace("%", "%%") for word in words))


def as_value(text: str) -> str:
    """Readers of desktop entries and D-Bus service files undo these escapes before they split words."""
    return text.replace("\\", "\\\\")


def _quoted(word: str, special: str) -> str:
    if re.fullmatch(r"[\w/.-]+", word, re.ASCII):
        return word
    return '"' + re.sub(special, r"\\\g<0>", word) + '"'

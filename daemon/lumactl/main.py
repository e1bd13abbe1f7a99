"""The `lumactl` command line. A command's module is imported only when it runs, to keep each one quick."""

import importlib
import io
import os
import re
import signal
import sys
from argparse import Namespace

from lumactl import parser
from lumactl.errors import CommandError, complain
from lumad.usage import EXIT_FAILED, EXIT_USAGE
from lumad.values import InvalidValue
from lumad.wording import quote


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a traceback
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an ASCII locale has no ²
    # argparse takes -10% for an option, but not with a true minus sign.
    words = [re.sub(r"^-(?=[\d.])", "\u2212", word) for word in sys.argv[1:]] or ["status"]
    arguments = parser.build(only=words[0]).parse_args(words)
    try:
        _require_text(arguments)
        getattr(importlib.import_module(arguments.module), arguments.function)(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as in `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # such as a full disk under standard output
        complain(": ".join(map(str, filter(None, (error.filename, (error.strerror or str(error)).lower())))))
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_FAILED
    except (CommandError, InvalidValue) as error:
        complain(str(error))
        return error.exit_status if isinstance(error, CommandError) else EXIT_USAGE
    return 0


def _require_text(arguments: Namespace) -> None:
    """Python keeps a byte that is not UTF-8 as a surrogate. Only a file's name may hold one."""
    for value in vars(arguments).values():
        for word in value if isinstance(value, list) else [value]:
            if isinstance(word, str) and any("\ud800" <= each <= "\udfff" for each in word):
                raise InvalidValue(f"{quote(word)} is not valid UTF-8")

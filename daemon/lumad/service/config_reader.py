"""Reads the service's config. Its text is decoded in a child, as the decoder would keep 3 MiB all day."""

import subprocess
import sys
from pathlib import Path

from lumad.config import files
from lumad.config.keys import Config, load

_DECODER = """
import sys
sys.path[:] = sys.argv[1:]
from lumad.text import decode
sys.stdout.buffer.write(decode(sys.stdin.buffer.read()).encode())
"""


def read_config(path: Path | None) -> Config:
    return load(path, _text_of)


def _text_of(path: Path) -> str:
    command = [sys.executable, "-I" if sys.flags.isolated else "-P", "-c", _DECODER, *sys.path]
    try:
        child = subprocess.run(command, input=files.bytes_of(path), capture_output=True, check=False)
    except OSError as error:
        raise files.ConfigError(path, f"cannot be decoded: {str(error.strerror).lower()}") from error
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise files.ConfigError(path, f"cannot be decoded: {cause or 'the decoder was ended'}")
    return child.stdout.decode()

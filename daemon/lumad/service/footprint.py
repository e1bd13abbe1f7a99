"""Keeps the process small, as it runs all day."""

import contextlib
import ctypes
import gc
import os
import sys
from importlib.util import find_spec
from types import ModuleType

_M_ARENA_MAX = -8  # of glibc's mallopt


def limit() -> None:
    """Call this before a parser is built or asyncio or numpy is imported, and before any thread starts."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or numpy starts a thread for each core
    # OpenSSL takes 4 MiB. asyncio does without it, and hashlib where Python has hashes of its own.
    unused = ["ssl", "bz2", "lzma", "_pickle", *["_hashlib"] * _has_own_hashes()]
    for name in unused:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    # These two only give numpy's functions their help texts.
    for name in ("numpy._core._add_newdocs", "numpy._core._add_newdocs_scalars"):
        sys.modules.setdefault(name, ModuleType(name))
    with contextlib.suppress(AttributeError):  # another C library
        # Each device's worker would get an arena, and each arena keeps what was once freed in it.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def set_modules_aside() -> None:
    """They live for ever. Python collects old garbage only when it is a quarter of all that it looks at."""
    gc.collect()
    gc.freeze()


def trim() -> None:
    """Give back what starting or plugging has used. A display that has gone is a cycle of references."""
    gc.collect()
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def _has_own_hashes() -> bool:
    """Fedora builds Python with none."""
    sha2 = ("_sha2",) if sys.version_info >= (3, 12) else ("_sha256", "_sha512")
    return all(map(find_spec, ("_md5", "_sha1", "_sha3", *sha2)))

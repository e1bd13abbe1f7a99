"""How to get Qt on this system, and `lumactl get-qt` for a system that has no package of it."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import requires
from importlib.util import find_spec
from pathlib import Path

from lumactl.errors import CommandError
from lumactl.gui import own_qt_folder
from lumadrivers import packages

_GET = "lumactl get-qt"
# What Qt's wheel takes from the system, by Debian's packages.
_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libwayland-cursor.so.0": "libwayland-cursor0",
    "libwayland-egl.so.1": "libwayland-egl1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def command(is_packaged: bool) -> str:
    """One line, after which the window opens."""
    if not is_packaged:
        if Path(sys.prefix, "pipx_metadata.json").exists():
            return "pipx inject lumad PySide6-Essentials"
        return shlex.join((sys.executable, "-m", "pip", "install", "PySide6-Essentials"))
    if _system_offers_qt():
        return packages.command(packages.QT)
    return " && ".join(filter(None, (_first_step(), _GET)))


def _system_offers_qt() -> bool:
    """Ubuntu 24.04 does not."""
    if not (manager := packages.manager()) or manager.name != "apt":
        return bool(manager)
    asked = ("apt-cache", "show", packages.QT.apt.split()[0])
    return b"\nVersion:" in subprocess.run(asked, capture_output=True).stdout


def _first_step() -> str:
    """The command that installs what `get` and its Qt lack of the system, if anything."""
    names = [] if find_spec("ensurepip") else ["python3-venv"]
    for library, package in _LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            names.append(package)
    return packages.command(packages.Need("", apt=" ".join(names)))


def get() -> None:
    """Qt alone goes into the home, so the window always runs the installed lumad's code."""
    if os.geteuid() == 0 and os.environ.get("SUDO_USER", "root") != "root":
        raise CommandError("get-qt acts on your own home: run it without sudo")
    if first := _first_step():
        raise CommandError(f"Qt needs more of the system: run `{first} && {_GET}`")
    wanted = [each.partition(";")[0] for each in requires("lumad") or () if each.endswith("extra == 'gui'")]
    folder = own_qt_folder()
    folder.parent.mkdir(parents=True, exist_ok=True)
    print(f"Downloading Qt from PyPI into {folder}", flush=True)
    for left in folder.parent.glob(".qt-*"):  # by a Ctrl-C
        shutil.rmtree(left)
    with tempfile.TemporaryDirectory(prefix=".qt-", dir=folder.parent) as work:
        draft = Path(work, "qt")
        _run(sys.executable, "-I", "-m", "venv", f"{work}/venv")  # for its pip
        options = ("--disable-pip-version-check", "--only-binary=:all:", "--no-user", f"--target={draft}")
        _run(f"{work}/venv/bin/python", "-I", "-m", "pip", "install", *options, *wanted)
        if folder.exists():
            folder.rename(Path(work, "former"))
        draft.rename(folder)
    print("Done. Open the window from the menu or the tray, or run: lumactl gui")


def _run(*words: str) -> None:
    result = subprocess.run(words, capture_output=True, text=True, errors="replace")
    if result.returncode:
        said = (result.stderr.strip() or result.stdout.strip()).rpartition("\n")[2].removeprefix("ERROR: ")
        raise CommandError(f"Qt could not be installed, so check the network and the disk's space: {said}")

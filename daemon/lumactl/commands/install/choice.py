"""The user's choice of whether lumad reads the screen on GNOME and Plasma."""

from pathlib import Path

from lumad.xdg import data_home

_YES, _NO = b"yes\n", b"no\n"  # desktop/gnome/link.js reads the file too


def path() -> Path:
    return data_home() / "lumad/read-screen"


def files(capture: bool) -> dict[Path, bytes]:
    return {path(): _YES if capture else _NO}


def stored() -> bool | None:
    """None until the user has been asked."""
    try:
        return path().read_bytes().strip() == _YES.strip()
    except OSError:
        return None


def install_command() -> str:
    """For advice about something else, which must not undo a refusal."""
    return "lumactl install --no-capture" if stored() is False else "lumactl install"

"""The halftone shader as a pair of KWin's effects. desktop/kwin/halftone.js says why there are two.

They stay on only until the next login, so that a KWin on which they fail cannot lock its user out.
"""

import json
import shutil
from pathlib import Path

from lumactl import files
from lumactl.commands.install.layout import SHIPPED
from lumactl.errors import CommandError
from lumad import api, xdg
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.desktop.kde import EFFECTS
from lumadrivers.errors import DriverError

_FIRST = "lumad-halftone-1"
_NAMES = ("lumad-halftone-2", _FIRST)  # the first begins as soon as it is loaded


def turn_on(source: bytes) -> None:
    script = (SHIPPED / "desktop/kwin/halftone.js").read_text()
    for name in _NAMES:
        plugin = {"Id": name, "Name": name, "EnabledByDefault": False}
        metadata = {"KPackageStructure": "KWin/Effect", "KPlugin": plugin, "X-Plasma-API": "javascript"}
        made = {
            "metadata.json": json.dumps(metadata | {"X-KWin-Internal": True}).encode(),
            "contents/code/main.js": f"const FIRST = {json.dumps(name == _FIRST)};\n{script}".encode(),
            "contents/shaders/halftone.frag": source,
            "contents/shaders/halftone_core.frag": source,  # the name that Plasma 6.3 looks for
        }
        for path, data in made.items():
            files.make_folder((_folder(name) / path).parent)
            files.write_atomically(_folder(name) / path, data)
    if not _ask("unloadEffect"):
        raise CommandError("KWin is not running: give this command in a Plasma session")
    if not _ask("loadEffect"):
        turn_off()
        raise CommandError(
            "KWin does not load the shader, so it is off: "
            "it needs a graphics driver that compiles it, and 20 s after login"
        )


def turn_off() -> None:
    _ask("unloadEffect")
    for name in _NAMES:
        shutil.rmtree(_folder(name), ignore_errors=True)


def _folder(name: str) -> Path:
    return xdg.data_home() / "kwin/effects" / name


def _ask(method: str) -> bool:
    bus = BlockingConnection(api.session_bus_address())
    try:
        return all(all(bus.call(EFFECTS, method, "s", name)) for name in _NAMES)
    except DriverError:
        return False

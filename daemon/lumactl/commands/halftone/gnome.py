"""The halftone shader on GNOME, whose extension follows one file: see desktop/gnome/halftone.js."""

from pathlib import Path

from lumactl import files
from lumactl.commands.install.gnome import running_version
from lumactl.errors import CommandError
from lumad import api, xdg
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import NoSuchMethod
from lumadrivers.desktop.gnome import EXTENSION_NAME, extension
from lumadrivers.errors import DriverError

FAILS = "the halftone shader does not compile with this graphics driver, so it is off"
TURN_OFF = "lumactl shader --for gnome --off"

_FIRST_VERSION = 47  # before it, Mutter compiles every shader as GLSL 1.20, which has no integers' bits
_COMPILE_S = 30.0


def require_version() -> None:
    if (version := running_version()) and version < _FIRST_VERSION:
        raise CommandError(f"the shader needs GNOME {_FIRST_VERSION} or later, and this is GNOME {version}")


def turn_on(source: bytes) -> str:
    """Return a sentence that says whether the shader is on."""
    bus = BlockingConnection(api.session_bus_address(), _COMPILE_S)
    if can_try := bool(bus.owner_of(EXTENSION_NAME)):
        _works(bus)  # an older extension would put the shader on untried
    files.make_folder(_path().parent)
    failed_path().unlink(missing_ok=True)
    files.write_atomically(_path(), source)
    if not can_try:
        return "The shader waits for lumad's Shell extension, which is not running: see `lumactl doctor`."
    try:
        if not _works(bus):
            raise CommandError(FAILS)
    except CommandError:
        turn_off()
        raise
    return "The shader is on." if bus.owner_of(api.BUS_NAME) else "The shader waits for the service."


def turn_off() -> None:
    for path in (_path(), failed_path()):
        path.unlink(missing_ok=True)


def failed_path() -> Path:
    """Where the extension puts a shader that does not compile."""
    return _path().with_suffix(".frag.failed")


def _path() -> Path:
    return xdg.data_home() / "lumad/halftone-gnome.frag"


def _works(bus: BlockingConnection) -> bool:
    try:
        return bool(bus.call(extension.ADDRESS, "TryShader")[0])
    except NoSuchMethod as error:
        raise CommandError(extension.OTHER_VERSION) from error
    except DriverError as error:
        raise CommandError(f"GNOME Shell has not tried the shader, so it is off: {error}") from error

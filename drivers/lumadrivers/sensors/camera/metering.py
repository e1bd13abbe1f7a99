"""Finds the camera, and reads the room's light with it once. This runs in a process of its own."""

import contextlib
import errno
import json
import os
import re
import signal
from collections.abc import Iterator
from pathlib import Path

from lumadrivers import sysfs
from lumadrivers.errors import Busy, DriverError, Gone, NoAccess, NoAnswer, Unsupported
from lumadrivers.sensors.camera import pixels
from lumadrivers.sensors.camera.device import Device

_NODES = Path("/sys/class/video4linux")
_INFRARED = re.compile(r"\bIR\b|(?i:infrared)")
# These run only while they lock the screen, and do not tell logind.
_LOCKERS = {"swaylock", "hyprlock", "gtklock", "waylock", "i3lock", "slock", "xsecurelock", "xtrlock"}

# In units of 0.1 ms. The long ones span whole flickers of a lamp, and fit into a frame at 30 Hz.
_EXPOSURES, _FIRST = (1, 4, 20, 100, 300), 100
_LAST_RESORT = 1200  # tells a dark room from a covered lens
_DIM, _BRIGHT = 60, 200  # between these levels an exposure suits. One step moves a level by less
_BLACK, _SAME = 16, 3
_GAMMA = 2.2
_WHITE_LUX = 100_000  # at an exposure of 1. This is a guess for all cameras, which the user's lessons correct


def main(named: str) -> None:
    """Prints the lux or the error as JSON. Only the end of its input stops it, so it always tidies up."""
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    try:
        answer = json.dumps(read_lux(named, stop=0))
    except DriverError as error:
        answer = json.dumps([isinstance(error, Busy), error.problem.cause, error.problem.fix])
    with contextlib.suppress(BrokenPipeError):  # the service has ended
        os.write(1, answer.encode())


def read_lux(named: str, stop: int) -> float:
    """With no name, the first colour camera that has a manual exposure is taken."""
    processes = [path for path in Path("/proc").glob("[0-9]*") if path.name != str(os.getpid())]
    if any(map(_is_locker, processes)):
        raise Busy("the camera rests while the screen is locked", "unlock it")
    unfit: DriverError = Gone("there is no camera", "plug one in, or change `sensor` under [ambient]")
    for node in [named] if named else _nodes():
        with _opened(node, processes, stop) as device:
            formats = device.formats()
            readable = [each for each in pixels.FORMATS if each in formats]
            if not named and (set(formats) <= {pixels.GREY} or _INFRARED.search(device.card)):
                continue
            if not readable:
                unfit = Unsupported(f"{node} gives no picture that lumad reads", "name another video node")
            elif not device.exposures():
                unfit = device.lacks_exposure()
            elif device.is_shut:
                raise NoAnswer("the camera's shutter is closed", "open it")
            else:
                with device.streaming(readable[0]):
                    return _meter(device)
    raise unfit


def _meter(device: Device) -> float:
    allowed = device.exposures()

    def nearest(exposure: int) -> int:
        return min(max(exposure, allowed[0]), allowed[-1])

    start = nearest(_FIRST)
    exposure, levels = first_exposure, first = device.look(start)
    ladder = sorted({*map(nearest, _EXPOSURES)}, reverse=first.middle > _BRIGHT)
    for step in ladder[ladder.index(start) + 1 :]:
        if levels.middle <= _BRIGHT if first.middle > _BRIGHT else levels.middle >= _DIM:
            break
        exposure, levels = device.look(step)
    if _DIM <= first.middle <= _BRIGHT:
        # Some cameras take the setting and go on adapting, and some show a drawing of a closed shutter.
        other_exposure, other = device.look(nearest(first_exposure // 4))
        if other_exposure * 2 <= first_exposure and abs(other.middle - first.middle) < _SAME:
            cause = f"the picture of {device.name} does not follow its exposure"
            raise NoAnswer(cause, "open its shutter, or name another camera as `sensor` under [ambient]")
    if levels.top < _BLACK:
        exposure, levels = device.look(nearest(_LAST_RESORT))
    if levels.top < _BLACK:
        raise NoAnswer("the camera sees only black", "uncover its lens")
    return float(_WHITE_LUX * (levels.middle / 255) ** _GAMMA / exposure)


def _nodes() -> list[str]:
    """A virtual camera shows no room."""
    real = [path.name for path in _NODES.glob("video*") if "virtual" not in path.resolve().parts]
    return [f"/dev/{name}" for name in sorted(real, key=lambda name: (len(name), name))]


@contextlib.contextmanager
def _opened(node: str, processes: list[Path], stop: int) -> Iterator[Device]:
    try:
        if _is_held(node, processes):
            raise OSError(errno.EBUSY, "")
        descriptor = os.open(node, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
        try:
            yield Device(node, descriptor, stop)
        finally:
            os.close(descriptor)
    except PermissionError as error:
        fix = "log in at the machine's own seat, or run `sudo usermod -aG video $USER` and reboot"
        raise NoAccess(f"no permission for {node}", fix) from error
    except OSError as error:
        if error.errno == errno.EBUSY:
            raise Busy("another program has the camera", "lumad reads it once that is done") from error
        cause = f"{node} cannot be read: {str(error.strerror).lower()}"
        raise NoAnswer(cause, "plug the camera in, or change `sensor` under [ambient]") from error


def _is_held(node: str, processes: list[Path]) -> bool:
    """The driver refuses us only while another streams, but a call that is starting has it open before."""
    descriptor = os.open(node, os.O_PATH)  # which does not reach the driver
    target = Path(f"/proc/self/fd/{descriptor}").readlink()
    os.close(descriptor)
    for process in processes:
        with contextlib.suppress(OSError):  # it is another user's, or has ended
            for link in (process / "fd").iterdir():
                with contextlib.suppress(OSError):
                    if link.readlink() == target:
                        return True
    return False


def _is_locker(process: Path) -> bool:
    with contextlib.suppress(OSError):
        return sysfs.text(process / "comm") in _LOCKERS and process.stat().st_uid == os.getuid()
    return False

"""The child that reads a stream. It keeps whole frames, and GStreamer itself, out of the service."""

import asyncio
import shutil
import subprocess
from dataclasses import dataclass

from lumadrivers import packages
from lumadrivers.desktop import SAMPLE_LONG, SAMPLE_SHORT
from lumadrivers.desktop.pipewire import nodes
from lumadrivers.errors import Unsupported

CHANNELS = 4  # R, G, B and padding, so that rows need none

# Or WirePlumber links any source of video, such as a webcam, in place of a node that is gone.
# Its 0.4 goes by the first of these, and its 0.5 by the others.
_THIS_NODE_OR_NONE = "node.dont-reconnect=true,node.dont-fallback=true,node.dont-move=true"


@dataclass(frozen=True)
class Source:
    """Integers only, as they go on a command line."""

    serial: int  # of its node
    size: tuple[int, int] | None = None
    remote_fd: int | None = None  # a connection to PipeWire, where the user's own will not do
    exclusive: bool = True  # WirePlumber then links no other reader to it


async def check() -> None:
    """Raises unless a stream could be read, so that the user is not asked in vain."""
    if not (shutil.which("gst-launch-1.0") and shutil.which("gst-inspect-1.0")):
        raise _missing("GStreamer", packages.GSTREAMER)
    if not shutil.which("setpriv"):
        raise _missing("setpriv", packages.UTIL_LINUX)
    if not shutil.which(nodes.LISTER):
        raise _missing(nodes.LISTER, packages.PIPEWIRE_TOOLS)
    for element in ("pipewiresrc", "videoscale", "videoconvert"):
        child = spawn(["gst-inspect-1.0", element])  # --exists wants a version that PipeWire lacks
        try:
            if await asyncio.to_thread(child.wait):
                raise _missing("GStreamer", packages.GSTREAMER)
        finally:
            child.kill()


def _missing(name: str, need: packages.Need) -> Unsupported:
    return Unsupported(f"the picture needs {name}", f"{packages.fix(need)}, then restart the service")


def grid(source: Source) -> tuple[int, int]:
    """The columns and rows of the frames that the child writes."""
    width, height = source.size or (0, 0)
    return (SAMPLE_SHORT, SAMPLE_LONG) if height > width else (SAMPLE_LONG, SAMPLE_SHORT)


def command(source: Source, frames_fd: int, interval_s: float) -> list[str]:
    columns, rows = grid(source)
    target = f"target-object={source.serial:d} stream-properties=lumad,{_THIS_NODE_OR_NONE}"
    target += ",node.exclusive=true" * source.exclusive
    remote = "" if source.remote_fd is None else f"fd={source.remote_fd:d}"
    stages = (
        f"pipewiresrc {remote} {target} client-name=lumad min-buffers=2",  # KWin has no more than four
        # A compositor that takes the first choice spares itself the copies that would be dropped here.
        f"video/x-raw,max-framerate={round(1 / interval_s)}/1;video/x-raw",
        "identity drop-buffer-flags=corrupted",
        # Scaled before the queue, so that the compositor has its buffer back at once.
        "videoscale method=nearest-neighbour add-borders=false",
        f"video/x-raw,width={columns},height={rows}",
        # The newest frame waits out the pause. Dropping by the clock would lose the last before a still.
        "queue leaky=downstream max-size-buffers=1 max-size-bytes=0 max-size-time=0",
        "videoconvert",
        "video/x-raw,format=RGBx",
        "tee name=paced",
        # Both branches run in one thread: it writes, and then it pauses.
        f"fdsink fd={frames_fd:d} sync=false async=false paced.",
        f"identity sleep-time={round(interval_s * 1e6)}",
        "fakesink sync=false async=false",
    )
    return ["gst-launch-1.0", "--quiet", "--no-fault", "--no-position", *" ! ".join(stages).split()]


def spawn(arguments: list[str], fds: tuple[int, ...] = ()) -> "subprocess.Popen[bytes]":
    """The kernel kills it when the calling thread ends, however that comes about."""
    return subprocess.Popen(
        ["setpriv", "--pdeathsig", "KILL", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=fds,
    )

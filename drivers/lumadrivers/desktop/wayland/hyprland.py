"""What Hyprland does differently from other compositors."""

import asyncio
import contextlib
import json
import os
from pathlib import Path

import numpy as np

from lumadrivers.desktop import Pixels
from lumadrivers.desktop.arrival import PATIENCE_S
from lumadrivers.desktop.wayland.connection import Connection
from lumadrivers.problems import Problem

DENIED = Problem(
    "Hyprland denies it", "allow `screencopy` for lumad's Python in Hyprland's permissions, and log in again"
)


def is_running(connection: Connection) -> bool:
    return any(name.startswith("hyprland_") for name, _ in connection.globals.values())


def is_denial(pixels: Pixels, brightest: int) -> bool:
    """In place of the picture it then sends black, with one line of white text in the middle."""
    rows, columns = pixels.shape[:2]
    outside = np.ones((rows, columns), bool)
    outside[rows * 2 // 5 : -rows * 2 // 5, columns // 8 : -columns // 8] = False
    return brightest > 0 and not pixels[outside].any()


async def sdr_whites(runtime_folder: Path) -> dict[str, float]:
    """In cd/m², by output. It tells its clients 203 whatever its settings are, so this asks its socket."""
    named = os.environ.get("HYPRLAND_INSTANCE_SIGNATURE", "")
    sockets = runtime_folder.glob("hypr/*/.socket.sock")
    for path in sorted(sockets, key=lambda path: path.parent.name != named):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            async with asyncio.timeout(PATIENCE_S):
                reader, writer = await asyncio.open_unix_connection(path)
                with contextlib.closing(writer):
                    writer.write(b"j/monitors")
                    monitors = json.loads(await reader.read())
            return {
                each["name"]: max(float(each["sdrMaxLuminance"] * each["sdrBrightness"]), 1.0)
                for each in monitors
            }
    return {}

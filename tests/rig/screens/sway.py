"""The real sway, headless. Its outputs can be captured and have no ramp."""

import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from rig.common import end, eventually, eventually_passes

_NOBODY = 65534
_CONFIG = """
xwayland {xwayland}
default_border none
output * mode {mode} bg #ffffff solid_color
"""


class Sway:
    """With a `host`, its outputs are windows of that sway: a headless output can never be removed.

    With an `x_server`, it is a window there, and has that server's pointer.

    If it is `traced`, `trace` gives every Wayland message that sway has sent or received.
    """

    def __init__(self, mode="640x360", xwayland=False, host=None, x_server=None, traced=False):
        self._backend = {"WLR_BACKENDS": "wayland" if host else "headless", "WLR_RENDERER": "pixman"}
        if host:
            self._backend["WAYLAND_DISPLAY"] = str(host.socket)
        if x_server:
            self._backend |= {"WLR_BACKENDS": "x11", "DISPLAY": x_server.name}
        if traced:
            self._backend["WAYLAND_DEBUG"] = "server"
        self.folder = Path(tempfile.mkdtemp(prefix="sway-"))
        self.socket = self.folder / "wayland-1"
        config = _CONFIG.format(mode=mode, xwayland="force" if xwayland else "disable")
        (self.folder / "config").write_text(config)
        self._as_user = []
        if os.geteuid() == 0:  # which sway refuses
            os.chown(self.folder, _NOBODY, _NOBODY)
            self._as_user = ["setpriv", f"--reuid={_NOBODY}", f"--regid={_NOBODY}", "--clear-groups"]
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.folder),
            "XDG_RUNTIME_DIR": str(self.folder),
            "SWAYSOCK": str(self.folder / "ipc"),
        }
        self._clients = []
        self._pictures = 0
        self.start()

    def start(self):
        (self.folder / "ipc").unlink(missing_ok=True)
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen(
                [*self._as_user, "sway", "--config", self.folder / "config"],
                env={**self.environment, **self._backend},
                stdout=subprocess.DEVNULL,
                stderr=log,
            )
        eventually_passes(lambda: self.command("nop"))
        eventually(lambda: bool(self.screenshot().min() == 255))

    @property
    def trace(self):
        return (self.folder / "log").read_text()

    def serve(self, session):
        session.environment["WAYLAND_DISPLAY"] = str(self.socket)
        session.environment["SWAYSOCK"] = self.environment["SWAYSOCK"]

    def command(self, text):
        result = subprocess.run(["swaymsg", "--", text], env=self.environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    def paint(self, colour, output="*"):
        """Make the wallpaper a grey level, or red, green and blue."""
        self.command(f"output {output} bg #{bytes(np.broadcast_to(colour, 3).tolist()).hex()} solid_color")

    def hang(self, pixels):
        """Make the wallpaper a picture, stretched."""
        self._pictures += 1
        path = self.folder / f"{self._pictures}.png"
        Image.fromarray(pixels).save(path)
        path.chmod(0o644)
        self.command(f"output * bg {path} stretch")

    def screenshot(self, output=None):
        result = subprocess.run(
            ["grim", "-t", "ppm", *(("-o", output) if output else ()), "-"],
            env={**self.environment, "WAYLAND_DISPLAY": self.socket.name},
            capture_output=True,
        )
        assert result.returncode == 0, result.stderr
        return np.array(Image.open(io.BytesIO(result.stdout)))

    def x_display(self):
        """The name of its XWayland, which from now on admits the user who runs the tests."""
        path = self.folder / "display"
        self.command(f"exec xhost +si:localuser:#{os.geteuid()} && echo $DISPLAY > {path}")
        return eventually(lambda: (path.exists() and path.read_text().strip()) or False)

    def open(self, *command, **environment):
        self._clients.append(
            subprocess.Popen(
                [*self._as_user, *command],
                env={**self.environment, "WAYLAND_DISPLAY": self.socket.name, **environment},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        )
        return self._clients[-1]

    def stop(self):
        for process in (*self._clients, self.process):
            end(process)

    def close(self):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

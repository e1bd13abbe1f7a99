"""Real X servers, with a client that paints on them and reads their ramps."""

import os
import subprocess
import threading

import numpy as np
import Xlib.display
import Xlib.error
import Xlib.protocol.display
from Xlib import X, Xatom
from Xlib.ext import record

from rig.common import end, program

_EVENT_CLASSES = dict(Xlib.protocol.display.Display.event_classes)
_DUMMY_CONFIG = """
Section "ServerFlags"
    Option "AutoAddDevices" "false"
    Option "AutoAddGPU" "false"
EndSection
Section "Device"
    Identifier "dummy"
    Driver "dummy"
    VideoRam 64000
EndSection
Section "Screen"
    Identifier "screen"
    Device "dummy"
    DefaultDepth {depth}
    SubSection "Display"
        Depth {depth}
        Modes "640x480"
        Virtual 2560 1440
    EndSubSection
EndSection
"""


def connect(name):
    # python-xlib keeps extension events in its class, where those of another server would clash.
    Xlib.protocol.display.Display.event_classes = dict(_EVENT_CLASSES)
    return Xlib.display.Display(name)


def own_display():
    """For a server that ends before the service does, which then keeps trying that display.

    A server that picks its own number takes the lowest free one, so another test's would be next on it.
    """
    return f":{1000 + os.getpid() % 30_000}"


class XServer:
    def __init__(self, command, environment=()):
        program(command[0])
        reader, writer = os.pipe()
        self.process = subprocess.Popen(
            [*command, "-displayfd", str(writer), "-noreset", "-nolisten", "tcp"],
            env={"PATH": os.environ["PATH"], **dict(environment)},
            pass_fds=[writer],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        os.close(writer)
        with os.fdopen(reader) as numbers:
            self.name = f":{int(numbers.readline())}"
        self.display = connect(self.name)
        self.root = self.display.screen().root
        self._clients = []
        self._window = None

    @classmethod
    def xvfb(cls, *options):
        return cls(["Xvfb", "-screen", "0", "640x360x24", *options])

    @classmethod
    def dummy(cls, folder, depth=24):
        """Xorg with outputs DUMMY0 and up. The real binary, as Debian's wrapper admits only console users."""
        (folder / "xorg.conf").write_text(_DUMMY_CONFIG.format(depth=depth))
        return cls(
            ["/usr/lib/xorg/Xorg", "-config", str(folder / "xorg.conf"), "-logfile", str(folder / "xorg.log")]
        )

    def run(self, *command):
        environment = {"PATH": os.environ["PATH"], "DISPLAY": self.name}
        return subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout

    def start(self, *command, **environment):
        environment.update(PATH=os.environ["PATH"], DISPLAY=self.name)
        self._clients.append(
            subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )
        return self._clients[-1]

    def paint(self, colour, area=(0, 0, 4000, 4000)):
        """Fill part of a window that covers the screen with a grey level, or with red, green and blue."""
        if self._window is None:
            self._window = self.root.create_window(
                0, 0, 3840, 2160, 0, X.CopyFromParent, override_redirect=True, background_pixel=0
            )
            self._window.map()
            self._pen = self._window.create_gc()
        bits = self.display.screen().root_depth // 3
        levels = [round(level * (2**bits - 1) / 255) for level in np.broadcast_to(colour, 3)]
        pixel = levels[0] << 2 * bits | levels[1] << bits | levels[2]
        self._pen.change(foreground=pixel)
        self._window.change_attributes(background_pixel=pixel)  # for when another window uncovers it
        self._window.fill_rectangle(self._pen, *area)
        self.display.sync()

    def show(self, pixels):
        """A picture, which comes all at once."""
        if self._window is None:
            self.paint(0)
        height, width = pixels.shape[:2]
        pixmap, rows = self._window.create_pixmap(width, height, 24), 60_000 // width  # fit in one request
        for top in range(0, height, rows):
            strip = pixels[top : top + rows, :, [2, 1, 0, 0]]
            pixmap.put_image(self._pen, 0, top, width, len(strip), X.ZPixmap, 24, 0, strip.tobytes())
        self._window.copy_area(self._pen, pixmap, 0, 0, width, height, 0, 0)
        pixmap.free()
        self.display.sync()

    def output(self, name=None):
        """The number and the description of an output; by default of the first."""
        for number in self.root.xrandr_get_screen_resources_current().outputs or self.probe():
            info = self.display.xrandr_get_output_info(number, X.CurrentTime)
            if name in (None, info.name):
                return number, info
        raise LookupError(name)

    def probe(self):
        return self.root.xrandr_get_screen_resources().outputs

    def place(self, name, x, edid=None, connected=True):
        """Switch one of the dummy driver's outputs on, 640 x 480 at this place.

        The driver calls such an output connected, but X hears of that only when it next probes.
        """
        if edid:
            self.display.xrandr_change_output_property(
                self.output(name)[0],
                self.display.get_atom("EDID"),
                Xatom.INTEGER,
                X.PropModeReplace,
                (8, edid),
            )
            self.display.sync()
        self.run("xrandr", "--addmode", name, "640x480")
        self.run(
            "xrandr",
            "--fb",
            "2560x1440",
            "--output",
            name,
            "--mode",
            "640x480",
            "--pos",
            f"{x % 2560}x{x // 2560 * 480}",
        )
        if connected:
            self.probe()
        size = self.ramp(name).shape[1]
        self.load_ramp(np.tile(np.linspace(0, 65535, size).round().astype(int), (3, 1)), name)

    def ramp(self, output=None):
        reply = self.display.xrandr_get_crtc_gamma(self.output(output)[1].crtc)
        return np.array([reply.red, reply.green, reply.blue])

    def load_ramp(self, table, output=None):
        self.display.xrandr_set_crtc_gamma(self.output(output)[1].crtc, table.shape[1], *table.tolist())
        self.display.sync()

    def white_drive(self, output=None):
        """What the monitor gets for white. Xvfb's ramp is all zeros until one is loaded, and passes all."""
        ramp = self.ramp(output)
        return (ramp[:, -1] / 65535).tolist() if ramp.any() else [1, 1, 1]

    def close(self):
        for process in self._clients:
            end(process)
        try:
            self.display.close()
        except Xlib.error.ConnectionClosedError:
            pass  # the test ended the server
        finally:
            end(self.process)


class Recorder:
    """Counts the captures and ramp loads of all clients, as the server's RECORD extension sees them."""

    _GET_IMAGE, _SET_CRTC_GAMMA = 73, 24

    def __init__(self, server):
        self.capture_times_ms, self.load_times_ms = [], []
        self.white_drives = []  # of each load
        self._server = server
        self._randr = server.display.query_extension("RANDR").major_opcode
        nothing = dict.fromkeys(("core_replies", "delivered_events", "device_events", "errors"), (0, 0))
        ranges = {
            **nothing,
            "core_requests": (self._GET_IMAGE, self._GET_IMAGE),
            "ext_requests": (self._randr, self._randr, self._SET_CRTC_GAMMA, self._SET_CRTC_GAMMA),
            "ext_replies": (0, 0, 0, 0),
            "client_started": False,
            "client_died": False,
        }
        self._context = server.display.record_create_context(
            record.FromClientTime, [record.AllClients], [ranges]
        )
        server.display.sync()
        self._listener, self._started = connect(server.name), threading.Event()
        self._thread = threading.Thread(
            target=self._listener.record_enable_context, args=(self._context, self._on_data), daemon=True
        )

    def __enter__(self):
        self._thread.start()
        assert self._started.wait(10)
        return self

    def __exit__(self, *_):
        self._server.display.record_disable_context(self._context)
        self._server.display.sync()
        self._thread.join(10)
        self._listener.close()

    def _on_data(self, reply):
        self._started.set()
        data = reply.data if reply.category == record.FromClient else b""
        while data:
            times = self.capture_times_ms if data[4] == self._GET_IMAGE else self.load_times_ms
            times.append(int.from_bytes(data[:4], "little"))
            if times is self.load_times_ms:
                table = np.frombuffer(data, "<u2", 3 * int.from_bytes(data[12:14], "little"), 16)
                self.white_drives.append(table.reshape(3, -1)[:, -1] / 65535)
            data = data[4 + 4 * int.from_bytes(data[6:8], "little") :]

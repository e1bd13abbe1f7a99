"""A real, private PipeWire with screens whose pictures a test paints. It loads no device code."""

import json
import os
import select
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from rig.common import PATIENCE_S, end, eventually

_SOURCE = Path(__file__).with_name("pipewire_source.py")
_DAEMON = """
context.properties = { core.daemon = true, core.name = pipewire-0, support.dbus = false }
context.spa-libs = { support.* = support/libspa-support }
context.modules = [
    { name = libpipewire-module-protocol-native }
    { name = libpipewire-module-access }
    { name = libpipewire-module-metadata }
    { name = libpipewire-module-spa-node-factory }
    { name = libpipewire-module-client-node }
    { name = libpipewire-module-adapter }
    { name = libpipewire-module-link-factory }
    { name = libpipewire-module-session-manager }
]
"""
PLUGINS = ("coreelements", "pipewire", "videoconvertscale", "videoconvert", "videoscale")


def offer_plugins(session):
    """GStreamer loads every plugin that it finds, and some of those probe for cameras."""
    folder = session.folder / "gstreamer"
    folder.mkdir()
    for name in PLUGINS:
        for path in Path("/usr/lib").glob(f"*/gstreamer-1.0/libgst{name}.so"):
            (folder / path.name).symlink_to(path)
    session.environment["GST_PLUGIN_SYSTEM_PATH_1_0"] = str(folder)


def _has_output(pipe):
    return bool(select.select([pipe], [], [], 0)[0])


class Screen:
    """Like a compositor's stream: a frame for each change, and none while the picture is still."""

    def __init__(self, pipewire, name, place, misses=0, role="Screen"):
        self.name, self.place, self._misses, self._role = name, place, misses, role
        self._pipewire = pipewire
        self._picture = np.full((place[3], place[2], 4), 255, np.uint8)
        self.start()

    def start(self):
        command = (
            sys.executable,
            "-I",
            _SOURCE,
            self.name,
            self._role,
            *map(str, (*self.place[2:], self._misses)),
        )
        self.process = self._pipewire.spawn(*command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._send()
        os.read(self.process.stdout.fileno(), 1)  # a listing meanwhile would take the id that the node is due
        (node,) = eventually(lambda: self._pipewire.nodes(self.name) or False)
        self.node, self.serial = node["id"], node["info"]["props"]["object.serial"]

    def paint(self, picture):
        """A level, or anything that broadcasts to rows of R, G, B."""
        self._picture[..., 2::-1] = picture
        self._send()

    def agreed_rate(self):
        """The most frames a second that the next reader asked for."""
        return self.process.stdout.readline().decode().strip()

    def was_read(self):
        return _has_output(self.process.stdout)

    def _send(self):
        self.process.stdin.write(self._picture.tobytes())
        self.process.stdin.flush()


class Graph:
    """The nodes and links of the session's PipeWire, whoever has started it."""

    def __init__(self, session, root=None):
        """That of a newer Debian needs its own pw-dump."""
        self._dump = ["env", "-u", "LD_PRELOAD", *root.command("/usr/bin/pw-dump")] if root else ["pw-dump"]
        self._session = session
        self._processes = []

    def spawn(self, *command, **options):
        self._processes.append(subprocess.Popen(command, env=self._session.environment, **options))
        return self._processes[-1]

    def add_camera(self, name="camera"):
        """It prints a line for each reader that is linked to it, however briefly."""
        return Screen(self, name, (0, 0, 64, 48), role="Camera")

    def nodes(self, name):
        return [each for each in self._list("Node") if each["info"]["props"].get("node.name") == name]

    def links(self):
        return self._list("Link")

    def lets_in_a_reader(self, node, patience_s=PATIENCE_S):
        """Whether a program that asks for this node, as any player does, is linked to it."""
        before = len(self.links())
        command = f"gst-launch-1.0 -q pipewiresrc path={node} min-buffers=2 ! video/x-raw ! fakesink".split()
        reader = self.spawn(*command, stderr=subprocess.PIPE)
        deadline_s = time.monotonic() + patience_s  # WirePlumber 0.4 refuses in silence
        while not (linked := len(self.links()) > before) and time.monotonic() < deadline_s:
            if _has_output(reader.stderr):
                break
        reader.kill()
        eventually(lambda: len(self.links()) == before)
        return linked

    def close(self):
        for process in self._processes:
            process.kill()
            end(process, PATIENCE_S)
        self._processes = []

    def _list(self, kind):
        dump = subprocess.run(
            self._dump, env=self._session.environment, capture_output=True, text=True, timeout=PATIENCE_S
        ).stdout
        found = json.JSONDecoder().raw_decode(dump)[0] if dump.strip() else []  # changes can follow it
        return [each for each in found if each.get("type") == f"PipeWire:Interface:{kind}" and each["info"]]


class PipeWire(Graph):
    def __init__(self, session):
        super().__init__(session)
        self.screens = []
        offer_plugins(session)
        (session.folder / "pipewire.conf").write_text(_DAEMON)
        self.start()

    def start(self):
        self.spawn("pipewire", "-c", str(self._session.folder / "pipewire.conf"))
        eventually(self._listens)
        self.spawn("wireplumber", "-c", "policy.conf")  # links streams; the monitors are in other files
        for screen in self.screens:
            screen.start()

    def add_screen(self, place=(0, 0, 640, 360), misses=0):
        self.screens.append(Screen(self, f"screen{len(self.screens)}", place, misses))
        return self.screens[-1]

    def connect(self):
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.connect(str(self._session.folder / "pipewire-0"))
        except OSError:
            connection.close()
            raise
        return connection

    def _listens(self):
        try:
            self.connect().close()
        except OSError:
            return False
        return True

"""A laptop or monitors under a newer Debian's desktop. Light is read on the devices' side."""

import contextlib
import json
import os
import shlex
import subprocess
import time
from pathlib import Path
from types import MappingProxyType

import numpy as np
from colour.models import eotf_ST2084
from jeepney import DBusAddress, HeaderFields, MessageType, message_bus, new_method_call
from jeepney.bus_messages import Monitoring
from jeepney.io.blocking import open_dbus_connection
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.card import Card
from rig.common import PATIENCE_S, end, eventually, eventually_passes, repeating
from rig.screens.window import Window
from rig.services.logind import SESSION_ID
from rig.services.mocks import SensorProxy
from rig.services.stand_in import path_of

SIZE = (960, 600)
PANEL, MONITOR = "eDP-1", "HDMI-A-1"
WHITE, DARK = 255, 10

# CTA-861: a colorimetry block with BT.2020 RGB, and HDR static metadata with PQ and up to 800 cd/m².
_HDR_BLOCK = bytes((2, 3, 15, 0, 0xE3, 5, 0x80, 0, 0xE6, 6, 0b101, 1, 128, 128, 0)).ljust(127, b"\0")
HDR_EDID = make_edid(white_nits=800)[:128] + _HDR_BLOCK + bytes((-sum(_HDR_BLOCK) % 256,))

_X_SOCKETS = Path("/tmp/.X11-unix")


def page(level):
    """With a white corner, where a meter can go."""
    pixels = np.full((SIZE[1], SIZE[0], 3), level, np.uint8)
    pixels[:5, :5] = WHITE
    return pixels


class Desk:
    """Add the monitors before the desktop starts."""

    variables = MappingProxyType({})  # for every program of the root; None takes one away
    session_type = "wayland"

    def __init__(self, session, logind, root):
        self.session, self.logind, self.root = session, logind, root
        self.devices = {}
        self.card = self.sensor = None
        self._processes, self._listeners = [], 0
        self._extras = contextlib.ExitStack()
        seat = session.folder / "systemd"
        self._folders = {"/run/systemd": seat}  # this machine's, by their place in the root
        for name in ("seats", "sessions"):
            (seat / name).mkdir(parents=True)
        (seat / "sessions" / SESSION_ID).write_text(
            f"ACTIVE=1\nSTATE=active\nSEAT=seat0\nTYPE={self.session_type}\n"
        )
        session.environment["XDG_SESSION_TYPE"] = self.session_type

    @property
    def log(self):
        path = self.session.folder / "desktop.log"
        return path.read_text(errors="replace") if path.exists() else ""

    @property
    def first(self):
        """The connector that is meant where none is named."""
        return next(iter(self.devices))

    def add_panel(self, code=19200, edid=None):
        panel = self.session.devices.add_laptop(edid, code=code, max_code=19200)
        panel.high_nits = 400
        self.devices[PANEL] = self.logind.backlights["intel_backlight"] = panel
        return panel

    def add_monitor(self, connector=MONITOR, **monitor):
        self.devices[connector] = self.session.devices.add_monitor(connector, **monitor)
        return self.devices[connector]

    def add_sensor(self):
        self.sensor = self.keep(SensorProxy(self.session, self.logind.bus, 300.0))

    def keep(self, thing):
        """Close it when the desktop has ended."""
        return self._extras.enter_context(contextlib.closing(thing))

    def write(self, name, text):
        path = self.session.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def configure(self, text="", **sections):
        """With each display's true range declared. `sections` has more lines for `panel` or `monitor`."""
        for connector in self.devices:
            key, low_nits = ("panel", 5) if connector == PANEL else ("monitor", 40)
            text += f'\n[display."{connector}"]\nmin_luminance = {low_nits}\nmax_luminance = 400\n'
            text += sections.get(key, "")
        self.session.configure(text)

    def install(self, *options):
        """The service that it starts is stopped again: tests start their own, whose log they read."""
        services = self.session.bus.services
        services.rmdir()
        services.symlink_to(self.session.folder / ".local/share/dbus-1/services")
        said = self.session.ctl("install", *options).stdout
        services.unlink()
        services.mkdir()
        self.session.bus.connection.send_and_get_reply(message_bus.ReloadConfig())
        self.session.run("kill", str(self.pid_of("org.lumad.Daemon1", self.session.bus)))
        eventually(lambda: not self.session.bus.has_owner("org.lumad.Daemon1"))
        return said

    def insert_card(self, size=SIZE):
        self.card = self.card or Card(self.session.folder, self.session.devices, size)
        self.logind.card = self.card.node

    def allow_xwayland(self):
        """Compositors are strict about this folder, which any X server may have made."""
        _X_SOCKETS.mkdir(exist_ok=True)
        with contextlib.suppress(PermissionError):
            _X_SOCKETS.chmod(0o1777)

    def start(self, *command, devices=False, owns=None, **variables):
        """Run a program of the root. With `devices` it sees the simulated ones."""
        with (self.session.folder / "desktop.log").open("a") as log:
            process = subprocess.Popen(
                self._in_root(command, devices, variables), stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        self._processes.append(process)
        if owns:
            eventually(lambda: self.session.bus.has_owner(owns) or process.poll() is not None, 60)
            assert process.poll() is None, self.log
        return process

    def offer_on_system_bus(self, name, *command, **variables):
        self.offer_on(self.logind.bus, name, *command, devices=True, **variables)

    def offer_on(self, bus, name, *command, devices=False, **variables):
        """The bus starts this program of the root whenever its name is called."""
        script, log = (self.session.folder / each for each in (f"{name}.sh", "desktop.log"))
        # The shell stays as bubblewrap's parent, which the bus's own helper process would not.
        script.write_text(f"{shlex.join(map(str, self._in_root(command, devices, variables)))} 2>>{log}\n")
        (bus.services / f"{name}.service").write_text(
            f"[D-BUS Service]\nName={name}\nExec=/bin/sh {script}\n"
        )
        bus.connection.send_and_get_reply(message_bus.ReloadConfig())

    def _in_root(self, command, devices, variables):
        environment = {
            **self.session.environment,
            "PATH": "/usr/bin",
            "XDG_SESSION_ID": SESSION_ID,
            **self.variables,
            "MESA_SHADER_CACHE_DIR": f"/tmp/lumad-shaders-{os.getuid()}",
            **variables,
        }
        preload = environment.pop("LD_PRELOAD")
        folders = dict(self._folders)
        if devices and self.card:
            folders["/run/udev"] = self.card.udev
        if devices:
            # umockdev names a listener's socket after its descriptor, so each process gets other numbers.
            self._listeners += 1
            preload = f"{self.card.library}:{preload}" if "CARD_FOLDER" in variables else preload
            taken = f'for n in $(seq 10 {100 * (self._listeners % 6 + 1)}); do eval "exec $n</dev/null"; done'
            taken += "; exec 3<&0 4<&0 5<&0 6<&0 7<&0 8<&0 9<&0"
            command = ("bash", "-c", f"{taken}; LD_PRELOAD={preload} exec {shlex.join(command)}")
        settings = (f"{name}={value}" for name, value in environment.items() if value is not None)
        return ["env", "-i", *settings, *self.root.command(*command, folders=folders)]

    def run(self, *command):
        """Run a program of the root to its end, and give what it prints."""
        environment = {**self.session.environment, "PATH": "/usr/bin", **self.variables, "LD_PRELOAD": None}
        done = subprocess.run(
            self.root.command(*command),
            env={name: value for name, value in environment.items() if value is not None},
            capture_output=True,
            text=True,
            timeout=3 * PATIENCE_S,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def offer(self, program):
        """Put one of the root's programs on the session's PATH."""
        path = self.session.folder / "root-bin" / program
        path.parent.mkdir(exist_ok=True)
        command = shlex.join(map(str, self.root.command(f"/usr/bin/{program}")))
        path.write_text(f'#!/bin/sh\nunset LD_PRELOAD\nexec {command} "$@"\n')
        path.chmod(0o755)
        self.session.environment["PATH"] = f"{path.parent}:{self.session.environment['PATH']}"

    def show_pages(self, level=WHITE):
        self.pages = {connector: Window(self, fullscreen_on=connector) for connector in self.devices}
        for window in self.pages.values():
            window.show(page(level))

    def light(self, connector=None, colour=(WHITE,) * 3):
        connector = connector or self.first
        return self.devices[connector].light_nits(self.card.drive(connector, colour))

    def signal_nits(self, connector=MONITOR):
        """What the signal asks for in the top left corner, by SMPTE ST 2084."""
        assert self.card.state(connector)["hdr"]
        return float(eotf_ST2084(self.card.drive(connector, self.card.frame(connector)[2, 2])[1]))

    def settles_at(self, nits, connector=None, within=0.01, for_s=0.0):
        """Wait for this light, and see that it then stays."""
        eventually_passes(lambda: self._assert_light(nits, connector, within))
        deadline_s = time.monotonic() + for_s
        while time.monotonic() < deadline_s:
            self._assert_light(nits, connector, within)
            time.sleep(0.02)

    @contextlib.contextmanager
    def never_over(self, nits, connector=None):
        """Watch the light meanwhile. A reading counts if the backlight stood still around it."""
        device, seen = self.devices[connector or self.first], []

        def watch():
            code, light = device.code, self.light(connector)
            if device.code == code:
                seen.append(light)

        with repeating(watch, 0.005):
            yield
        assert max(seen) <= nits

    def is_true(self, nits, connector=None, within=0.01):
        """The light comes to this, and `status` says so."""
        self.settles_at(nits, connector, within)
        eventually_passes(lambda: self._assert_status(connector))

    def status(self, connector=None):
        return self.session.displays()[connector or self.first]

    def set_max(self, nits, *options):
        return self.session.ctl("set-max", str(nits), "--wait", *options)

    def doctor(self):
        result = self.session.run("lumactl", "doctor", "--json")
        return json.loads(result.stdout)["checks"]

    def faults(self):
        return [check["text"] for check in self.doctor() if check["result"] == "fault"]

    def overhear(self, *rules):
        """Gives a function that returns the members and bodies of such messages since it was last called."""
        connection = self._extras.enter_context(open_dbus_connection(self.session.bus.address))
        connection.send_and_get_reply(Monitoring().BecomeMonitor(list(rules)))

        def heard():
            found = []
            with contextlib.suppress(TimeoutError):
                while message := connection.receive(timeout=0.02):
                    found.append((message.header.fields.get(HeaderFields.member), message.body))
            return [each for each in found if each[0] != "NameLost"]

        return heard

    def pid_of(self, name, bus):
        return self._ask(bus, message_bus.GetConnectionUnixProcessID(name))[0]

    def call(self, name, method, signature=None, *body, interface=None, path=None):
        address = DBusAddress(path or path_of(name), name, interface or name)
        return self._ask(self.session.bus, new_method_call(address, method, signature, body))

    def close(self):
        for process in reversed(self._processes):
            end(process)
        self._extras.close()

    def _ask(self, bus, message):
        reply = bus.connection.send_and_get_reply(message, timeout=3 * PATIENCE_S)
        assert reply.header.message_type is MessageType.method_return, reply.body
        return reply.body

    def _assert_status(self, connector):
        assert self.status(connector)["luminance"] == approx(self.light(connector), rel=0.03)

    def _assert_light(self, nits, connector, within):
        assert self.light(connector) == approx(nits, rel=within)

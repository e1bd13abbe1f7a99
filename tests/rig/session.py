"""A user's session: a home, a private bus, and the installed `lumad` and `lumactl`."""

import contextlib
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

from jeepney import DBusAddress, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection

from rig.common import PATIENCE_S, end, eventually, program

BIN = Path(sys.executable).parent
NAME, PATH = "org.lumad.Daemon1", "/org/lumad/Daemon1"

_BUS_CONFIG = """<busconfig>
  <type>session</type>
  <listen>unix:path={socket}</listen>
  <servicedir>{services}</servicedir>
  <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
  <limit name="max_replies_per_connection">50000</limit>
</busconfig>"""


class Bus:
    def __init__(self, folder, name, environment, *options, daemon=None, log=subprocess.DEVNULL):
        """`daemon` is a command to run in place of this machine's, with a config of its own."""
        self.services = folder / f"{name}-services"
        self.services.mkdir(exist_ok=True)
        self.address = f"unix:path={folder / name}"
        config = folder / f"{name}.conf"
        config.write_text(_BUS_CONFIG.format(socket=folder / name, services=self.services))
        daemon = daemon or [program("dbus-daemon"), f"--config-file={config}"]
        self.process = subprocess.Popen(
            [*daemon, "--nofork", "--print-address", *options],
            env={**environment, "DBUS_SESSION_BUS_ADDRESS": self.address},
            stdout=subprocess.PIPE,
            stderr=log,
        )
        self.process.stdout.readline()
        self.connection = open_dbus_connection(self.address, auth_timeout=PATIENCE_S)

    def has_owner(self, name):
        return self.connection.send_and_get_reply(message_bus.NameHasOwner(name)).body[0]

    def close(self):
        self.connection.close()
        end(self.process)


class Session:
    """Nothing of the real machine shows through: every program runs inside the umockdev testbed."""

    def __init__(self, folder, devices):
        self.folder, self.devices = folder, devices
        self.config_path = folder / ".config/lumad/config.toml"
        self.state_folder = folder / ".local/state/lumad"
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "LANG": "C.UTF-8",
            "TZ": f"NOON{time.gmtime().tm_hour - 12:+d}",  # far from midnight, which refills the write budget
            "XDG_CONFIG_DIRS": str(folder / "etc"),
            "XDG_RUNTIME_DIR": str(folder),
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder / 'system'}",
            **devices.environment,
        }
        self.bus = Bus(folder, "bus", self.environment)
        self.environment["DBUS_SESSION_BUS_ADDRESS"] = self.bus.address
        self.service = self._cores = None
        self.own_command = lambda name: [*self._interpreter, BIN / name]  # which runs lumad or lumactl
        self._processes, self._interpreter = [], []
        # Most tests read a white page at the ceiling, and a dark one at half of it.
        self._system_config = folder / "etc/lumad/config.toml"
        self._system_config.parent.mkdir(parents=True)
        self._system_config.write_text('mode = "zones"\n')

    @property
    def log(self):
        path = self.folder / "lumad.log"
        return path.read_text() if path.exists() else ""

    def use(self, server):
        self.environment["DISPLAY"] = server.name

    def keep_to_one_core(self):
        """umockdev's table of open nodes has no lock. Of two nodes that are opened on two cores at the same
        instant, it now and then loses one, and fails its ioctl."""
        cores, worker = sorted(os.sched_getaffinity(0)), os.environ.get("PYTEST_XDIST_WORKER", "gw1")
        self._cores = {cores[int(worker.removeprefix("gw")) % len(cores)]}

    def use_default_mode(self):
        self._system_config.unlink()

    def copy_interpreter(self):
        """Run lumad by a Python in the home, for a desktop in another root that has to find its file."""
        self._interpreter = [shutil.copy(sys.executable, self.folder / "python")]
        self.environment.update(PYTHONHOME=sys.base_prefix, PYTHONPATH=sysconfig.get_path("purelib"))

    def hide_module(self, name):
        """From the programs that start after this, as if it were not installed."""
        (folder := self.folder / "hiding").mkdir()
        (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules[{name!r}] = None\n")
        self.environment["PYTHONPATH"] = str(folder)

    def configure(self, text):
        self.config_path.parent.mkdir(parents=True, exist_ok=True)
        self.config_path.write_bytes(text if isinstance(text, bytes) else text.encode())

    def spawn(self, name, *arguments, **options):
        command = self.own_command(name) if name.startswith("luma") else [name]
        command += arguments
        self._processes.append(
            subprocess.Popen(command, env=self.environment, cwd=self.folder, text=True, **options)
        )
        if self._cores and name.startswith("luma"):
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(self._processes[-1].pid, self._cores)
        return self._processes[-1]

    def run(self, name, *arguments):
        process = self.spawn(name, *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        output = process.communicate(timeout=3 * PATIENCE_S)
        return subprocess.CompletedProcess(process.args, process.returncode, *output)

    def start(self, *arguments, settle=True):
        with (self.folder / "lumad.log").open("a") as log:
            self.service = self.spawn("lumad", *arguments, stdout=log, stderr=log)
        eventually(lambda: self.service.poll() is not None or self.bus.has_owner(NAME))
        assert self.service.poll() is None, self.log
        if settle:
            self.call("Wait")

    def stop(self, number=signal.SIGTERM):
        self.service.send_signal(number)
        status = self.service.wait(PATIENCE_S)
        eventually(lambda: not self.bus.has_owner(NAME))
        return status

    def ctl(self, *arguments):
        result = self.run("lumactl", *arguments)
        assert result.returncode == 0, result.stderr
        return result

    def displays(self):
        return {
            each["connector"]: each for each in json.loads(self.ctl("status", "--json").stdout)["displays"]
        }

    def display(self):
        displays = list(self.displays().values())
        assert len(displays) == 1  # an assertion, so that `eventually` asks again
        return displays[0]

    def focused(self):
        (display,) = json.loads(self.ctl("status", "--json", "-d", "focused").stdout)["displays"]
        return display["connector"]

    def message(self, method, signature=None, *body, path=PATH, interface=NAME):
        return new_method_call(DBusAddress(path, NAME, interface), method, signature, body)

    def call(self, *arguments, **options):
        return self.bus.connection.send_and_get_reply(
            self.message(*arguments, **options), timeout=2 * PATIENCE_S
        )

    def slowest_answer_s(self, time_s):
        """Of the service, asked again and again for this long."""
        times_s = [time.monotonic()]
        while times_s[-1] < times_s[0] + time_s:
            self.call("Ping", interface="org.freedesktop.DBus.Peer")
            time.sleep(0.02)
            times_s.append(time.monotonic())
        return max(later - earlier for earlier, later in itertools.pairwise(times_s))

    def close(self):
        for process in self._processes:
            end(process)
        self.bus.close()

import contextlib
import json
import os
import re
import shlex
import shutil
import signal
import site
import sys
import venv
from pathlib import Path

import pytest
from jeepney import message_bus

from rig.common import eventually
from rig.session import BIN, NAME

# Records its calls and keeps an environment. It starts the unit's program, as systemd would, in that alone.
_SYSTEMCTL = """
import json, os, pathlib, subprocess, sys
home, (verb, *names) = pathlib.Path.home(), sys.argv[2:]
with (home / "calls").open("a") as calls:
    print(*sys.argv[2:], file=calls)
store = home / "manager.json"
environment = json.loads(store.read_text())
if verb == "show-environment":
    print(*(f"{name}={value}" for name, value in environment.items()), sep="\\n")
elif verb == "import-environment":
    environment |= {name: os.environ[name] for name in names}
elif verb == "unset-environment":
    environment = {name: value for name, value in environment.items() if name not in names}
elif verb == "start":
    unit = (home / ".config/systemd/user/lumad.service").read_text()
    program = unit.partition("ExecStart=")[2].partition("\\n")[0]
    quiet = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    service = subprocess.Popen([program], **quiet)
    while subprocess.run([pathlib.Path(program).with_name("lumactl"), "status"], **quiet).returncode:
        if service.poll() is not None:
            sys.exit(1)
store.write_text(json.dumps(environment))
"""


class User:
    """A home inside a session's folder, whose bus has no activation and whose systemctl finds no manager."""

    def __init__(self, session):
        self.session, self.environment = session, session.environment
        self.home = session.folder / "home"
        self.tools = session.folder / "tools"
        self.config, self.data = self.home / ".config", self.home / ".local/share"
        self.unit = self.config / "systemd/user/lumad.service"
        self.home.mkdir()
        self.tools.mkdir()
        self.environment |= {"HOME": str(self.home), "PATH": f"{self.tools}:{os.environ['PATH']}"}
        self.program(self.tools / "systemctl", "exit 1")

    def program(self, path, script):
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)

    def leave_the_bus(self):
        self.environment["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={self.home}/no-bus"

    def let_the_bus_activate(self):
        """The folder is there only after an install, as in a new home."""
        self.session.bus.services.rmdir()
        self.session.bus.services.symlink_to(self.data / "dbus-1/services")

    def add_manager(self, **environment):
        (self.home / "manager.json").write_text(json.dumps(self.environment | environment))
        self.program(self.tools / "systemctl", f'exec {shlex.join((sys.executable, "-c", _SYSTEMCTL))} "$@"')

    def calls(self):
        """Of systemctl, since the last look."""
        lines = (self.home / "calls").read_text().splitlines()
        (self.home / "calls").unlink()
        return lines

    def as_pipx(self, name):
        """The installed commands, in a venv of that name, with a link to lumactl in ~/.local/bin."""
        folder = self.home / name
        venv.create(folder, symlinks=True)
        (packages,) = folder.glob("lib/*/site-packages")
        (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
        for command in ("lumad", "lumactl"):
            script = Path(shutil.copy(BIN / command, folder / "bin"))
            # As pip starts a script whose interpreter's path is unfit for a #! line.
            start = """#!/bin/sh\n'''exec' "$(dirname "$(readlink -f "$0")")/python" "$0" "$@"\n' '''\n"""
            script.write_text(start + script.read_text())
        link = self.home / ".local/bin/lumactl"
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(folder / "bin/lumactl")
        return str(link)

    def run(self, *command):
        result = self.session.run(*map(str, command))
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout + result.stderr

    def files(self):
        return {
            str(path.relative_to(self.home)): path.is_file() and path.read_bytes()
            for path in self.home.rglob("*")
        }

    def unit_command(self, key):
        """As systemd has read it, in the shell's syntax. Its dump is from before it turns $$ into $."""
        dump = self.run("env", "SYSTEMD_LOG_LEVEL=debug", "systemd-analyze", "--user", "verify", self.unit)
        return re.search(rf"{key}:\s+Command Line: (.*)", dump)[1].replace(r"\$\$", r"\$")

    def login_command(self):
        entry = (self.config / "autostart/lumad.desktop").read_text()
        return shlex.split(entry.partition("\nExec=")[2].partition("\n")[0])

    def log_in(self):
        """Runs the autostart entry's command to its end."""
        self.run(*self.login_command())

    def service_pid(self):
        if self.session.bus.has_owner(NAME):
            reply = self.session.bus.connection.send_and_get_reply(
                message_bus.GetConnectionUnixProcessID(NAME)
            )
            return reply.body[0]
        return None

    def service_environment(self):
        entries = Path(f"/proc/{self.service_pid()}/environ").read_text().split("\0")
        return dict(entry.split("=", 1) for entry in entries if entry)

    def close(self):
        if pid := self.service_pid():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)
            eventually(lambda: not self.session.bus.has_owner(NAME))


@pytest.fixture
def user(session):
    user = User(session)
    yield user
    user.close()

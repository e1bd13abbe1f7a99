"""A copy of a clean Debian 13, in which apt installs the package. The session takes its bus and commands."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from rig.common import CHECKOUT, PATIENCE_S, eventually, required
from rig.root import ROOTS
from rig.session import NAME, Bus

_HOW = "`scripts/clean_root.sh` makes it"
# Where apt, dpkg and their triggers keep records.
_RECORDS = ("var/log/", "var/cache/", "var/lib/apt/", "var/lib/dpkg/status-old", "var/lib/dpkg/triggers/Lock")


def built_package(form="deb"):
    pattern = {"deb": "dist/lumad_*.deb", "rpm": "dist/lumad-*.rpm", "arch": "dist/lumad-*.pkg.tar.zst"}[form]
    return required(next(CHECKOUT.glob(pattern), CHECKOUT / pattern), _HOW)


def in_formats_root(*words, at_mnt):
    """Run a tool of Debian's root with rpm, pacman and appstreamcli. It can write only in `at_mnt`."""
    tools = required(ROOTS / "trixie-formats/packages", _HOW).parent
    as_root = ("--unshare-user", "--uid", "0", "--gid", "0", "--cap-add", "ALL") * bool(os.geteuid())
    is_system = (at_mnt / "proc").is_dir()
    result = subprocess.run(
        [
            *(
                "bwrap",
                "--die-with-parent",
                "--unshare-net",
                *as_root,
                "--ro-bind",
                tools,
                "/",
                "--dev",
                "/dev",
            ),
            *("--bind", "/proc", "/proc", "--tmpfs", "/tmp", "--ro-bind", CHECKOUT / "dist", "/media"),
            *("--bind", at_mnt, "/mnt", *("--bind", "/proc", "/mnt/proc", "--dev", "/mnt/dev") * is_system),
            *words,
        ],
        env={"PATH": "/usr/sbin:/usr/bin", "LANG": "C.UTF-8"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert result.returncode == 0, result.stdout
    return result.stdout


class CleanSystem:
    """Make it before anything has joined the session's bus. It has no network."""

    def __init__(self, session):
        self.session, self._package = session, built_package()
        clean = required(ROOTS / "trixie-clean/packages", _HOW).parent
        self.path = Path(tempfile.mkdtemp(prefix="lumad-root-"))
        # dpkg replaces a file of /usr and never writes into it, so hard links will do where they are allowed.
        linked = os.geteuid() == 0 and clean.stat().st_dev == self.path.stat().st_dev
        if linked:
            subprocess.run(["cp", "-al", clean / "usr", self.path], check=True)
        left_out = "--exclude=./dev/*" + " --exclude=./usr" * linked
        copy = f'tar -cC "$0" --ignore-failed-read {left_out} . | tar -xpC "$1" --no-same-owner'
        subprocess.run(["sh", "-c", copy, clean, self.path], check=True)
        (self.path / "var/cache" / ROOTS.name).mkdir()
        session.environment["XDG_CONFIG_DIRS"] = f"/etc/xdg:{session.environment['XDG_CONFIG_DIRS']}"
        # The bus would take the home from /etc/passwd.
        session.environment["XDG_DATA_HOME"] = str(session.folder / ".local/share")
        session.own_command = self.command
        session.bus.close()
        self._log = (session.folder / "lumad.log").open("a")
        daemon = self.command("dbus-daemon", "--session", f"--address={session.bus.address}")
        session.bus = Bus(session.folder, "bus", session.environment, daemon=daemon, log=self._log)

    def command(self, *words):
        """As the user, who sees the simulated devices. The PATH is that of Debian's ~/.profile."""
        preload = self.session.environment["LD_PRELOAD"]
        return [
            *(
                "env",
                "-u",
                "LD_PRELOAD",
                *self._sandbox("--ro-bind"),
                "--ro-bind",
                "/etc/passwd",
                "/etc/passwd",
            ),
            *(
                "--dev-bind",
                "/dev/pts",
                "/dev/pts",
                "--ro-bind",
                ROOTS,
                ROOTS,
                "--setenv",
                "LD_PRELOAD",
                preload,
            ),
            *("--setenv", "PATH", f"{self.session.folder}/.local/bin:/usr/bin", *map(str, words)),
        ]

    def run(self, *words):
        result = self.session.run(*self.command(*words))
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def apt(self, *words):
        as_root = ("--unshare-user", "--uid", "0", "--gid", "0", "--cap-add", "ALL") * bool(os.geteuid())
        result = subprocess.run(
            [*self._sandbox("--bind"), "--unshare-net", *as_root, "apt-get", "-y", *words],
            env={"PATH": "/usr/sbin:/usr/bin", "LANG": "C.UTF-8", "DEBIAN_FRONTEND": "noninteractive"},
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0 and "dpkg: warning" not in result.stdout, result.stdout + result.stderr

    def install(self):
        package = shutil.copy(self._package, self.session.folder)
        self.apt("install", "--no-install-recommends", "-o", "APT::Sandbox::User=root", package)

    def install_by_pipx(self):
        wheels = shutil.copytree(required(CHECKOUT / ".cache/wheels", _HOW), self.session.folder / "wheels")
        offline = "PIP_NO_INDEX=1", f"PIP_FIND_LINKS={wheels} /usr/share/python-wheels"
        pipx = "pipx", "install", "--system-site-packages", *wheels.glob("lumad-*.whl")
        subprocess.run(
            self.command("env", "-u", "LD_PRELOAD", *offline, *pipx), env=self.session.environment, check=True
        )

    def log_in(self):
        """Start the autostart entries."""
        desktop = self.session.environment.get("XDG_CURRENT_DESKTOP", "sway")
        dex = self.command("dex", "--autostart", "--environment", desktop)
        self.session.spawn(*dex, stdout=self._log, stderr=self._log).wait(PATIENCE_S)

    def await_login(self):
        eventually(lambda: not self.processes("login") and self.session.bus.has_owner(NAME), 2 * PATIENCE_S)

    def processes(self, ending=""):
        """Those in this root whose command line has this ending: each line, by the process's id."""
        found = {}
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                line = (process / "cmdline").read_text().replace("\0", " ").strip()
                if line.endswith(ending) and (process / "root").samefile(self.path):
                    found[int(process.name)] = line
        return found

    def files(self):
        """Each file's size, and each link and folder."""
        paths = {str(path.relative_to(self.path)): path for path in self.path.rglob("*")}
        return {
            name: path.is_file() and not path.is_symlink() and path.stat().st_size
            for name, path in paths.items()
            if not name.startswith(_RECORDS)
        }

    def doctor(self, topic):
        checks = json.loads(self.session.run("lumactl", "doctor", "--json").stdout)["checks"]
        return " ".join(f"{each['text']} {each['fix']}" for each in checks if each["topic"] == topic)

    def close(self):
        """All that runs in this copy has been started by the test."""
        for pid in self.processes():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self._log.close()
        shutil.rmtree(self.path)

    def _sandbox(self, bind):
        shared = dict.fromkeys(("/proc", "/tmp", tempfile.gettempdir()))
        return [
            *("bwrap", "--die-with-parent", bind, self.path, "/", "--dev", "/dev", "--tmpfs", "/run"),
            *(word for place in shared for word in ("--bind", place, place)),
        ]

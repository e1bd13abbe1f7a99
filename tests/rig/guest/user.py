"""One of the guest's two accounts: its logins, its desktop and its lumad."""

import json
import shlex

from rig.guest.waiting import soon

WHITE, DARK = "#ffffff", "#0a0a0a"
CONFIG = ".config/lumad/config.toml"
_DESKTOP_VARIABLES = "DISPLAY|XAUTHORITY|WAYLAND_DISPLAY|SWAYSOCK|XDG_SEAT_PATH"


class User:
    def __init__(self, guest, name):
        self._guest, self.name = guest, name

    def log_in(self):
        """At lightdm's greeter, to Openbox on X."""
        guest = self._guest
        guest.wait_for_greeter()
        guest.monitor.type(f"{self.name}\n")
        soon(lambda: guest.greeter_asks_for() == "password")
        guest.monitor.type(f"{self.name}\n")
        soon(lambda: bool(self.pids("-x openbox")))

    def log_in_on_console(self, number):
        guest = self._guest
        guest.switch_to_console(number)
        for prompt in ("login:", "Password:"):
            soon(lambda prompt=prompt: guest.console_text(number).endswith(prompt))
            guest.monitor.type(f"{self.name}\n")
        soon(lambda: guest.console_text(number).endswith("$"))

    def log_in_to_sway(self, console):
        self.log_in_on_console(console)
        self._guest.monitor.type("exec sway\n")
        soon(lambda: bool(self.pids("-x swaybg")))

    def log_out(self):
        self.attempt("swaymsg exit" if self._on_sway() else "openbox --exit")
        soon(lambda: not self.pids("-x 'openbox|sway'"))

    def paint(self, colour):
        self.run(
            f"swaymsg 'output * bg {colour} solid_color'"
            if self._on_sway()
            else f"xsetroot -solid '{colour}'"
        )

    def let_pictures_write_the_monitor(self):
        """Until the service ends, the DDC/CI monitor has no ramp, so its backlight follows each picture."""
        lines = shlex.quote('ramp = false\nwear.writes_per_day = "unlimited"')  # its section is the last
        self.run(f"cp {CONFIG} former; echo {lines} >>{CONFIG}; lumactl reload; mv former {CONFIG}; sync")
        soon(lambda: [each["connector"] for each in self.status() if each["ramp"] == "none"] == ["HDMI-A-1"])

    def attempt(self, script):
        """With the variables of a terminal on the desktop. It opens no session, and holds none."""
        return self._guest.agent.run(f"""
            uid=$(id -u {self.name})
            program=$(pgrep -nu $uid -x 'openbox|swaybg') || true
            exec setpriv --reuid=$uid --regid=$uid --init-groups --reset-env env -C /home/{self.name} \\
                LANG=C.UTF-8 XDG_RUNTIME_DIR=/run/user/$uid \\
                DBUS_SESSION_BUS_ADDRESS=unix:path=/run/user/$uid/bus \\
                $(grep -szE '^({_DESKTOP_VARIABLES})=' /proc/$program/environ | tr '\\0' ' ') \\
                sh -ec {shlex.quote(script)}
        """)

    def run(self, script):
        result = self.attempt(script)
        assert result.returncode == 0, f"{script}\n{result.stdout}{result.stderr}"
        return result.stdout.strip()

    def service_pid(self):
        """The one process of the service, once systemd counts it as started."""
        state = self.run("systemctl --user show lumad -p ActiveState -p MainPID").split()
        assert "ActiveState=active" in state
        pids = self.pids("-x lumad")
        assert len(pids) == 1 and f"MainPID={pids[0]}" in state
        return pids[0]

    def wait_for_service(self):
        """No command is run until it is there, as a command would start it."""
        soon(lambda: bool(self.pids("-f 'lumactl tray$'")) and not self.pids("-f libexec/lumad/login$"))
        soon(self.service_pid)
        soon(lambda: all(each["capture"] != "none" != each["ramp"] for each in self.status()))

    def status(self):
        return json.loads(self.run("lumactl status --json"))["displays"]

    def pids(self, pattern=""):
        return self._guest.pids(f"-u {self.name} {pattern}")

    def _on_sway(self):
        return bool(self.pids("-x sway"))

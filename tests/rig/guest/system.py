"""The running guest, as root and the person at its keyboard see it."""

from pytest import approx

from rig.guest.displays import Displays, each
from rig.guest.qemu import Agent, Monitor
from rig.guest.user import User
from rig.guest.waiting import soon


class Guest:
    """Connects to the machine that runs in this folder. qemu serves one connection at a time."""

    def __init__(self, folder):
        self.monitor = Monitor(folder / "monitor")
        self.agent = Agent(folder / "agent")
        self.first, self.second = User(self, "first"), User(self, "second")
        soon(self.agent.answers)

    def close(self):
        self.agent.close()
        self.monitor.close()

    def run(self, script):
        """As root. It has to succeed, and the result is its output."""
        result = self.agent.run(script)
        assert result.returncode == 0, f"{script}\n{result.stdout}{result.stderr}"
        return result.stdout.strip()

    def displays(self):
        return Displays(self.agent.read("/sys/kernel/debug/testcard"))

    def comes_to(self, nits):
        """White has this light on all three displays."""

        def check():
            assert self.displays().light_nits == approx(each(nits), rel=0.02)

        soon(lambda: check() is None)

    def rests_at(self, nits):
        """The backlights alone give this light, and the ramps are plain."""

        def check():
            displays = self.displays()
            assert displays.backlight_nits == approx(each(nits), rel=0.02)
            assert displays.white_drive == each(approx([1, 1, 1], abs=0.005))

        soon(lambda: check() is None)

    def pids(self, pattern):
        """The arguments are pgrep's."""
        return self.agent.run(f"exec pgrep {pattern}").stdout.split()

    def in_front(self):
        """The id and the user of the seat's active session."""
        return tuple(
            self.run(
                "id=$(loginctl show-seat seat0 -P ActiveSession); echo $id; loginctl show-session $id -P Name"
            ).split()
        )

    def wait_for_greeter(self):
        """lightdm's log tells when the greeter has asked for a name, and whether it has had one since."""
        soon(lambda: "lightdm" in self.in_front() and self.greeter_asks_for() == "name")

    def greeter_asks_for(self):
        wanted = asks = None
        for line in self.agent.read("/var/log/lightdm/lightdm.log").splitlines():
            if "Greeter start authentication" in line:
                wanted, asks = "password" if " for " in line else "name", None
            elif "Prompt greeter" in line:
                asks = wanted
            elif "Continue authentication" in line or "Stopping greeter" in line:
                asks = None
        return asks

    def switch_to_console(self, number):
        self.monitor.press("ctrl", "alt", f"f{number}")
        soon(lambda: self.agent.read("/sys/class/tty/tty0/active") == f"tty{number}\n")

    def console_text(self, number):
        return self.run(f"tr -s ' ' </dev/vcs{number}")

    def reboot(self):
        self.agent.start("systemctl reboot")
        soon(lambda: not self.agent.answers())
        soon(self.agent.answers)
        self.wait_for_greeter()

    def journal(self):
        """All users' and the kernel's, without the agent's record of each question."""
        return self.run("journalctl --sync; journalctl --no-hostname -o short-precise -T qemu-ga")

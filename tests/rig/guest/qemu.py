"""qemu's two JSON protocols: QMP, for the machine, and the guest agent's, for the system that runs on it."""

import base64
import itertools
import json
import random
import socket
import subprocess
import time

from rig.common import eventually
from rig.guest.waiting import PATIENCE_S, soon

_KEYS = {"\n": "ret", " ": "spc"}


class Refusal(AssertionError):
    """An error that qemu or the agent has answered with."""


class _Channel:
    def __init__(self, path):
        self._socket = socket.socket(socket.AF_UNIX)
        eventually(lambda: self._socket.connect_ex(str(path)) == 0)
        self._ids = itertools.count(random.getrandbits(32))
        self._received = b""

    def call(self, command, arguments=None, patience_s=PATIENCE_S):
        """Events, and answers that came too late for an earlier call, are passed over."""
        request = {"execute": command, "arguments": arguments or {}, "id": next(self._ids)}
        self._socket.settimeout(patience_s)
        self._socket.sendall(json.dumps(request).encode() + b"\n")
        while (answer := self._next_message()).get("id") != request["id"]:
            pass
        if "error" in answer:
            raise Refusal(f"{command}: {answer['error']['desc']}")
        return answer["return"]

    def _next_message(self):
        while b"\n" not in self._received:
            if not (more := self._socket.recv(1 << 16)):
                raise ConnectionError("qemu has ended")
            self._received += more
        line, _, self._received = self._received.partition(b"\n")
        return json.loads(line)

    def close(self):
        self._socket.close()


class Monitor(_Channel):
    def __init__(self, path):
        super().__init__(path)
        self.call("qmp_capabilities")

    def press(self, *keys):
        """All of them together, on the machine's keyboard."""
        events = [
            {"type": "key", "data": {"down": down, "key": {"type": "qcode", "data": key}}}
            for down in (True, False)
            for key in keys
        ]
        # In one go, as a key that a stalled guest finds held would repeat.
        self.call("input-send-event", {"events": events})
        time.sleep(0.05)  # the keyboard's buffer is small

    def type(self, text):
        for letter in text:
            self.press(_KEYS.get(letter, letter))

    def save(self, snapshot):
        complaint = self.call("human-monitor-command", {"command-line": f"savevm {snapshot}"})
        assert not complaint, complaint


class Agent(_Channel):
    def answers(self):
        try:
            self.call("guest-ping", patience_s=2)
        except TimeoutError:
            return False
        return True

    def start(self, script):
        """As root. The result is the script's process id."""
        arguments = {"path": "/bin/sh", "arg": ["-ec", script], "capture-output": True}
        return self.call("guest-exec", arguments)["pid"]

    def run(self, script):
        pid = self.start(script)

        def ended():
            status = self.call("guest-exec-status", {"pid": pid})
            assert status["exited"], f"this does not end: {script}"
            return status

        status = soon(ended)
        out, err = (base64.b64decode(status.get(key, "")) for key in ("out-data", "err-data"))
        return subprocess.CompletedProcess(
            script, status.get("exitcode", -1), out.decode(errors="replace"), err.decode(errors="replace")
        )

    def read(self, path, patience_s=PATIENCE_S):
        """A file's first megabyte. This starts no program, so it is cheap enough to poll with."""
        handle = self.call("guest-file-open", {"path": path}, patience_s)
        try:
            answer = self.call("guest-file-read", {"handle": handle, "count": 1 << 20}, patience_s)
        finally:
            self.call("guest-file-close", {"handle": handle}, patience_s)
        return base64.b64decode(answer["buf-b64"]).decode(errors="replace")

    def write(self, path, data):
        handle = self.call("guest-file-open", {"path": path, "mode": "w"})
        for start in range(0, len(data), size := 1 << 16):
            piece = base64.b64encode(data[start : start + size]).decode()
            self.call("guest-file-write", {"handle": handle, "buf-b64": piece})
        self.call("guest-file-close", {"handle": handle})

"""A simulated graphics card, on which a real compositor runs its DRM back end. card.h says how it works."""

import json
import os
from pathlib import Path

import numpy as np

from rig.common import c_library, eventually
from rig.hardware.devices import GPU

_TYPES = {"DP": 10, "HDMI-A": 11, "eDP": 14}
_TABLE_SIZE = 1024
_TABLE_BYTES = 8 * _TABLE_SIZE


class Card:
    """Has the connectors that the kernel's side lists now, each with its monitor plugged in."""

    def __init__(self, folder, devices, size):
        self._folder, self._devices = folder / "card", devices
        self._folder.mkdir()
        self.library, self.node = self._folder / "card.so", self._folder / "node"
        self.udev = self._folder / "udev"  # for the compositor's /run/udev
        c_library(self.library, "-I/usr/include/libdrm", *sorted(Path(__file__).parent.glob("*.c")))
        os.mkfifo(self.node)
        self._edids = {
            path.parent.name.removeprefix("card0-"): path.read_bytes()
            for path in sorted((devices.root / f"sys{GPU}/drm/card0").glob("card0-*/edid"))
        }
        self._numbers = {connector: number for number, connector in enumerate(self._edids)}
        for connector, edid in self._edids.items():
            self._file("edid", connector).write_bytes(edid)
        self.environment = {
            "CARD_FOLDER": str(self._folder),
            "CARD_CONNECTORS": " ".join(str(_TYPES[name.rpartition("-")[0]]) for name in self._edids),
            "CARD_MODE": "{}x{}".format(*size),
            "GBM_ALWAYS_SOFTWARE": "1",
            "LP_NUM_THREADS": "0",
        }
        self._announce()

    def plug(self, connector, plugged):
        self._file("edid", connector).write_bytes(self._edids[connector] if plugged else b"")
        self._devices.plug(connector, plugged)

    def state(self, connector):
        """Its `commits` so far, and whether it is `active` and in `hdr`."""
        path = self._file("state", connector)
        eventually(path.exists)
        return json.loads(path.read_text())

    def frame(self, connector, rows=None):
        """Red, green and blue from 0 to 255, which have fractions in a frame of 10 bits."""

        def steady():
            state = self.state(connector)
            try:
                words = np.fromfile(state["frame"], "<u4", (rows or state["height"]) * state["pitch"] // 4)
            except OSError:  # the compositor has closed it
                return False
            return self.state(connector) == state and (state, words)

        state, words = eventually(steady)
        bits, words = state["bits"], words.reshape(-1, state["pitch"] // 4)[:, : state["width"], None]
        return (words >> np.array([2 * bits, bits, 0], np.uint32) & 2**bits - 1) * 255 / (2**bits - 1)

    def tables(self, connector, since=0):
        """Those that were in force, from this one on. As shares of full drive, shaped (n, 3, entries)."""
        path = self._file("tables", connector)
        numbers = range(path.stat().st_size // _TABLE_BYTES if path.exists() else 0)[since:]
        if not numbers:
            return np.empty((0, 3, _TABLE_SIZE))
        whole = np.fromfile(path, np.uint16, len(numbers) * 4 * _TABLE_SIZE, offset=numbers[0] * _TABLE_BYTES)
        return whole.reshape(-1, _TABLE_SIZE, 4)[..., :3].transpose(0, 2, 1) / 65535

    def table(self, connector):
        tables = self.tables(connector, -1)
        return tables[-1] if len(tables) else np.tile(np.linspace(0, 1, _TABLE_SIZE), (3, 1))

    def drive(self, connector, colour=(255, 255, 255)):
        """What goes down the cable for a pixel of the frame."""
        steps = np.linspace(0, 255, _TABLE_SIZE)
        rows = self.table(connector)
        return [float(np.interp(level, steps, row)) for level, row in zip(colour, rows, strict=True)]

    def _file(self, name, connector):
        return self._folder / f"{name}-{self._numbers[connector]}"

    def _announce(self):
        """Make the card one that udev gives to the seat."""
        root, path = self._devices.root, f"{GPU}/drm/card0"
        properties = {"DEVNAME": "/dev/dri/card0", "DEVTYPE": "drm_minor", "MAJOR": "226", "MINOR": "0"}
        for name, value in {**properties, "TAGS": ":seat:", "CURRENT_TAGS": ":seat:"}.items():
            self._devices.call("testbed", "set_property", f"/sys{path}", name, value)
        self._devices.set_attribute(path, "dev", "226:0")
        for link, target in (("sys/dev/char/226:0", f"../..{path}"), (f"sys{path}/device", "../..")):
            (root / link).parent.mkdir(parents=True, exist_ok=True)
            (root / link).symlink_to(target)
        (root / "dev/dri").mkdir(parents=True, exist_ok=True)
        (root / "dev/dri/card0").hardlink_to(self.node)  # libseat follows no link
        (self.udev / "tags/seat").mkdir(parents=True)
        (self.udev / "tags/seat/c226:0").touch()

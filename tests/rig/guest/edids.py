"""Writes the EDIDs that the guest's driver loads as firmware. Its argument is the folder."""

import sys
from pathlib import Path

from lumadrivers.sim.edid import make_edid

EDIDS = {
    "laptop": make_edid(name="", product=1),
    "monitor": make_edid("Monitor", "1", product=2),
    "usb_monitor": make_edid("StudioDisplay", "2", maker="APP", product=3),
}

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True)
    for display, edid in EDIDS.items():
        (folder / f"{display}.edid").write_bytes(edid)

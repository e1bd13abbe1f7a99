"""A real file system that can be filled, in a mount namespace of its own."""

import contextlib
import subprocess
from pathlib import Path

from rig.common import end, program


class SmallDisk:
    """`folder` becomes a link to it."""

    def __init__(self, folder, size_bytes=2_000_000):
        mount = "--size", str(size_bytes), "--tmpfs", "/mnt"
        self._holder = subprocess.Popen(
            [program("bwrap"), "--die-with-parent", "--bind", "/", "/", *mount, "sh", "-c", "echo $$; cat"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        root = Path(f"/proc/{int(self._holder.stdout.readline())}/root/mnt")
        self._filler = root / "filler"
        (root / "folder").mkdir()
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.symlink_to(root / "folder")

    def fill(self):
        with contextlib.suppress(OSError), self._filler.open("ab", buffering=0) as file:
            while True:
                file.write(bytes(4096))

    def free(self):
        self._filler.unlink()

    def close(self):
        self._holder.stdin.close()
        end(self._holder, patience_s=2)

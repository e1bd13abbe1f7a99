"""The emulated computer. It writes to an overlay on the guest's disk, which also holds its snapshots."""

import subprocess

from rig.common import end
from rig.root import ROOTS

BUILT = ROOTS / "guest"  # as in scripts/system_guest.sh
TEST_CARD, CARD_WITHOUT_GAMMA = "cirrus", "std"
_KERNEL_OPTIONS = (
    "root=/dev/vda rw console=ttyS0 quiet mitigations=off printk.devkmsg=on systemd.getty_auto=no"
)


class Overlay:
    def __init__(self, folder):
        self.folder, self.path = folder, folder / "overlay.qcow2"
        disk = BUILT / "disk.img"
        assert disk.exists(), f"{disk} is absent: `scripts/system_guest.sh` makes it"
        self._qemu_img("create", "-f", "qcow2", "-F", "raw", "-b", disk)

    def rewind(self, snapshot):
        """Only the files go back, so the next machine boots from them."""
        self._qemu_img("snapshot", "-a", snapshot)

    def _qemu_img(self, *words):
        return subprocess.check_output(["qemu-img", *words, self.path], text=True)


class Machine:
    """It goes on from the snapshot, or boots if there is none."""

    def __init__(self, overlay, snapshot=None, card=TEST_CARD):
        folder = overlay.folder
        self._process = subprocess.Popen(
            [
                *("qemu-system-x86_64", "-accel", "tcg", "-cpu", "Nehalem", "-smp", "2", "-m", "1024"),
                *("-nodefaults", "-nic", "none", "-display", "none", "-vga", card),
                *("-kernel", BUILT / "vmlinuz", "-initrd", BUILT / "initrd.img", "-append", _KERNEL_OPTIONS),
                *("-drive", f"file={overlay.path},if=virtio,cache=unsafe"),
                *("-serial", f"file:{folder}/console.log"),
                *("-qmp", f"unix:{folder}/monitor,server=on,wait=off"),
                *("-chardev", f"socket,id=agent,path={folder}/agent,server=on,wait=off"),
                *("-device", "virtio-serial"),
                *("-device", "virtserialport,chardev=agent,name=org.qemu.guest_agent.0"),
                *(("-loadvm", snapshot) if snapshot else ()),
            ],
            stdin=subprocess.DEVNULL,
        )

    def close(self):
        end(self._process)

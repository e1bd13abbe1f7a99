"""Turns what is missing into the command that installs it on this system, or else into plain words."""

import contextlib
import os
import shutil
from typing import NamedTuple


class Need(NamedTuple):
    """Its name for a person, and its packages on each family of systems. An empty name is not known."""

    words: str
    apt: str = ""
    dnf: str = ""
    pacman: str = ""
    zypper: str = ""


class Manager(NamedTuple):
    name: str
    systems: tuple[str, ...]  # as in ID and ID_LIKE of os-release
    install: str
    install_file: str
    reinstall_file: str
    remove: str
    suffix: str  # of a package's file, as a pattern after the package's name


_MANAGERS = (
    Manager("apt", ("debian", "ubuntu"), "install", "install", "install --reinstall", "purge", "_*.deb"),
    Manager("dnf", ("fedora", "rhel"), "install", "install", "reinstall", "remove", "-*.rpm"),
    Manager("pacman", ("arch",), "-S --needed", "-U", "-U", "-R", "-*.pkg.tar.zst"),
    Manager(
        "zypper",
        ("suse", "opensuse"),
        "install",
        "install --allow-unsigned-rpm",
        "install --allow-unsigned-rpm --force",
        "remove",
        "-*.rpm",
    ),
)

ARGYLL = Need("ArgyllCMS", "argyll", "argyllcms", "argyllcms", "argyllcms")
FFMPEG = Need("FFmpeg", "ffmpeg", "ffmpeg-free", "ffmpeg", "ffmpeg")
GSTREAMER = Need(
    "GStreamer's tools, with its base and PipeWire plugins",
    "gstreamer1.0-tools gstreamer1.0-pipewire gstreamer1.0-plugins-base",
    "gstreamer1 pipewire-gstreamer gstreamer1-plugins-base",
    "gstreamer gst-plugin-pipewire gst-plugins-base",
    "gstreamer-utils gstreamer-plugin-pipewire gstreamer-plugins-base",
)
LIBUDEV = Need("libudev", "libudev1", "systemd-libs", "systemd-libs", "libudev1")
LIBUSB = Need("libusb 1.0", "libusb-1.0-0", "libusb1", "libusb", "libusb-1_0-0")
PIPEWIRE_TOOLS = Need("PipeWire's tools", "pipewire-bin", "pipewire-utils", "pipewire", "pipewire-tools")
QT = Need(
    "PySide6",
    "python3-pyside6.qtwidgets qt6-svg-plugins qt6-wayland",
    "python3-pyside6 qt6-qtsvg qt6-qtwayland",
    "pyside6 qt6-svg qt6-wayland",
    "python3-pyside6 qt6-wayland",
)
UTIL_LINUX = Need("util-linux", "util-linux", "util-linux", "util-linux", "util-linux")


def manager() -> Manager | None:
    """A system can have another's manager beside its own, to make containers with."""
    if os.access("/run/ostree-booted", os.F_OK):  # an image, into which no manager installs
        return None
    present = [each for each in _MANAGERS if shutil.which(each.name)]
    return min(present, key=lambda each: _systems().isdisjoint(each.systems), default=None)


def _systems() -> set[str]:
    import platform  # only a system that lacks something pays for it

    with contextlib.suppress(OSError):
        release = platform.freedesktop_os_release()
        return {release["ID"], *release.get("ID_LIKE", "").split()}
    return set()


def command(need: Need) -> str:
    """Empty where none is known."""
    found = manager()
    names = found and getattr(need, found.name)
    return f"sudo {found.name} {found.install} {names}" if found and names else ""


def fix(need: Need) -> str:
    """As the end of a message."""
    return f"run `{line}`" if (line := command(need)) else f"install {need.words}"


def reinstalling_lumad() -> str:
    if found := manager():
        return f"sudo {found.name} {found.reinstall_file} ./dist/lumad{found.suffix}"
    return "install lumad's package again"


def removing_lumad() -> str:
    found = manager()
    return f"sudo {found.name} {found.remove} lumad" if found else "uninstall the package lumad"

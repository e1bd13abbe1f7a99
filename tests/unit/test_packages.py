"""What a message tells a user to run, on each family of systems."""

import ast
import platform
import re

import pytest

from lumactl.errors import CommandError
from lumactl.media.video import Video
from lumadrivers import packages
from lumadrivers.sensors import meters
from rig.common import CHECKOUT


@pytest.mark.parametrize(
    ("release", "programs", "argyll", "ffmpeg"),
    [
        (
            {"ID": "linuxmint", "ID_LIKE": "ubuntu debian"},
            "apt",
            "apt install argyll`",
            "apt install ffmpeg`",
        ),
        ({"ID": "debian"}, "apt dnf pacman", "apt install argyll`", "apt install ffmpeg`"),
        ({"ID": "fedora"}, "apt dnf", "dnf install argyllcms`", "dnf install ffmpeg-free`"),
        ({"ID": "manjaro", "ID_LIKE": "arch"}, "apt pacman", "pacman -S --needed argyllcms`", "pacman -S"),
        (
            {"ID": "opensuse-leap", "ID_LIKE": "suse opensuse"},
            "dnf zypper",
            "zypper install",
            "zypper install",
        ),
        ({"ID": "unheard-of"}, "dnf", "dnf install argyllcms`", "dnf install"),
        ({"ID": "debian"}, "", "installed: install ArgyllCMS, or", "installed: install FFmpeg"),
        ({"ID": "gentoo"}, "emerge", "installed: install ArgyllCMS, or", "installed: install FFmpeg"),
    ],
)
def test_a_missing_program_gets_the_systems_own_command(
    tmp_path, monkeypatch, release, programs, argyll, ffmpeg
):
    for name in (*programs.split(), "film"):
        (tmp_path / name).touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(platform, "freedesktop_os_release", lambda: release)
    with pytest.raises(meters.NotInstalled, match=argyll):
        meters.program()
    with pytest.raises(CommandError, match=ffmpeg):
        Video(tmp_path / "film")
    assert ("apt" in packages.removing_lumad() + packages.reinstalling_lumad()) == ("apt" in argyll)


def test_no_other_text_of_the_product_names_a_package_manager():
    naming = set()
    for path in (*CHECKOUT.glob("daemon/**/*.py"), *CHECKOUT.glob("drivers/**/*.py")):
        source = path.read_text()
        if re.search(pattern := r"\b(apt|apt-get|dnf|pacman|zypper) [-a-z]", source):
            texts = (node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
            naming |= {f"{path.name}: {text}" for text in texts if re.search(pattern, str(text))}
    assert naming == set()

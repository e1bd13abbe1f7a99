"""What is shipped: the wheel, the unit and the udev rule."""

import configparser
import os
import shutil
import site
import subprocess
import sys
import venv

import pytest

from rig.common import CHECKOUT
from rig.session import BIN


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture
def repository(tmp_path):
    """A git repository of the files as they are now."""
    folder = tmp_path / "repository"
    shutil.copytree(
        CHECKOUT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "node_modules")
    )
    for command in (
        ("init",),
        ("add", "."),
        ("-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "x"),
    ):
        run("git", *command, cwd=folder, env={"PATH": os.environ["PATH"]})
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs_and_runs_outside_the_checkout(tmp_path, repository, source):
    pip = (sys.executable, "-m", "pip", "--disable-pip-version-check")
    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    run(
        *pip,
        "wheel",
        *offline,
        "-w",
        tmp_path,
        repository if source == "wheel" else f"git+file://{repository}",
    )
    shutil.rmtree(repository)
    venv.create(tmp_path / "venv")
    run(*pip, "--python", tmp_path / "venv/bin/python", "install", *offline, *tmp_path.glob("*.whl"))
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))  # after its own packages
    assert "light  300.0" in run(tmp_path / "venv/bin/lumactl", "demo", cwd="/", timeout=20)
    assert run(tmp_path / "venv/bin/lumad", "--version", cwd="/").startswith("lumad ")
    shipped = {str(path.relative_to(packages / "lumad/data")) for path in packages.glob("lumad/data/*/*")}
    desktops = {"desktop/gnome", "desktop/kwin"}
    for folder in desktops:
        scripts = {path.name for path in (packages / "lumad/data" / folder).iterdir()}
        assert scripts == {path.name for path in (CHECKOUT / folder).iterdir()}
    (compiled,) = packages.glob("lumad/data/locale/de/LC_MESSAGES/lumad.mo")
    assert b"Helligkeit" in compiled.read_bytes()
    languages = {f"locale/{path.stem}" for path in (CHECKOUT / "po").glob("*.po")}
    assert shipped - desktops - languages - {"manual/docs", "manual/README.md"} == {
        f"{name}/{path.name}"
        for name in ("config", "icons", "systemd")
        for path in (CHECKOUT / name).iterdir()
    }


def test_systemd_accepts_the_unit(tmp_path):
    (tmp_path / ".local/bin").mkdir(parents=True)
    (tmp_path / ".local/bin/lumad").symlink_to(BIN / "lumad")
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "XDG_RUNTIME_DIR": str(tmp_path)}
    path = CHECKOUT / "systemd/lumad.service"
    assert "lumad" not in run("systemd-analyze", "--user", "verify", path, env=environment)
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(path)
    service = unit["Service"]
    assert (service["Type"], service["BusName"], service["Restart"]) == (
        "dbus",
        "org.lumad.Daemon1",
        "on-failure",
    )
    assert service["ExecStopPost"].endswith(service["ExecStart"])
    assert service["ExecReload"] == "kill -HUP $MAINPID"


def test_the_udev_rule_is_what_the_drivers_tables_give():
    assert (
        run(sys.executable, CHECKOUT / "scripts/udev_rules.py")
        == (CHECKOUT / "config/60-lumad.rules").read_text()
    )

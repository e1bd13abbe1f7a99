"""The rpm and the Arch package, by Debian 13's rpm and pacman, and what all three packages share."""

import os
import re
import subprocess

import pytest
from pytest import approx

from lumad import __version__
from rig.common import eventually
from rig.package import CleanSystem, built_package, in_formats_root
from rig.root import Root
from rig.session import NAME

RPM = ("rpm", "--root=/mnt", "--dbpath=/var/cache/packages")
PACMAN = ("pacman", "--config=/dev/null", "--root=/mnt", "--dbpath=/mnt/var/cache/packages", "--noconfirm")
PACMAN += ("--logfile=/dev/null", "--cachedir=/tmp")
METAINFO = "usr/share/metainfo/org.lumad.lumad.metainfo.xml"
# One user's systemd runs, with the package's service.
STAND_IN = """#!/bin/sh
echo "${0##*/} $*" >>/var/log/calls
case "$*" in
list-units*) echo "user@1000.service loaded active running User Manager for UID 1000" ;;
*FragmentPath*) echo /usr/lib/systemd/user/lumad.service ;;
*--chroot*) exit 1 ;;
esac
"""
USER = "systemctl --user --machine=1000@.host"


def install(form, root, scripts=True):
    """Also in place of the same version. No package of Fedora or Arch is there, so none is asked for."""
    (root / "var/cache/packages").mkdir(parents=True, exist_ok=True)
    words = {
        "rpm": (
            *RPM,
            "--upgrade",
            "--replacepkgs",
            "--nodeps",
            *["--noscripts", "--notriggers"] * (not scripts),
        ),
        "arch": (*PACMAN, "-Udd", *["--noscriptlet"] * (not scripts)),
    }[form]
    return in_formats_root(*words, f"/media/{built_package(form).name}", at_mnt=root)


def remove(form, root):
    return in_formats_root(*{"rpm": (*RPM, "--erase"), "arch": (*PACMAN, "-R")}[form], "lumad", at_mnt=root)


def files(root):
    """Without what each format does in its own way."""
    names = (str(path.relative_to(root)) for path in root.glob("[eu]*/**/*") if not path.is_dir())
    return {
        name.removesuffix(".gz").replace("zsh/vendor-completions", "zsh/site-functions")
        for name in names
        if not any(
            word in name for word in ("changelog", "libalpm", "rtupdate", ".wants/", "usr/lib/sysimage")
        )
    }


@pytest.fixture
def debians(tmp_path):
    subprocess.run(["dpkg-deb", "--extract", built_package(), tmp_path / "deb"], check=True)
    return tmp_path / "deb"


@pytest.mark.parametrize("form", ["rpm", "arch"])
def test_it_installs_into_an_empty_root_with_debians_files_and_runs_from_there(tmp_path, debians, form):
    root = tmp_path / form
    install(form, root, scripts=False)
    assert files(root) == files(debians)
    assert [name for name in files(root) if name.endswith((".pyc", ".so")) or "python3." in name] == []
    assert (root / METAINFO).read_text() == (debians / METAINFO).read_text()
    assert (root / "usr/lib/systemd/user/graphical-session.target.wants/lumad.service").is_file()
    # The root has no Python, so it borrows one.
    borrowing = ("--tmpfs", "/usr/share", "--ro-bind", root / "usr/share/lumad", "/usr/share/lumad")
    command = Root("trixie-clean").command(*borrowing, root / "usr/bin/lumactl", "--version")
    assert subprocess.check_output(command, text=True) == f"lumactl {__version__}\n"


def test_appstreamcli_misses_only_what_the_owner_has_to_choose(debians):
    said = in_formats_root("sh", "-c", "! appstreamcli validate-tree --no-net /mnt", at_mnt=debians)
    assert re.findall(r"\b[EW]: \S+ (\S+)", said) == ["metadata-license-missing", "url-homepage-missing"]
    text = (debians / METAINFO).read_text()
    assert f'version="{__version__}"' in text
    assert "_license>" not in text
    assert (debians / "usr/share/applications" / text.split('"desktop-id">')[1].split("<")[0]).is_file()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root's package manager can end the service")
@pytest.mark.parametrize("form", ["rpm", "arch"])
def test_its_scripts_run_at_install_upgrade_and_removal(session, closing, xvfb, light, form):
    system = closing(CleanSystem(session))
    root, calls = system.path, system.path / "var/log/calls"
    for name in ("bin/systemctl", "bin/systemd-detect-virt", "bin/udevadm", "sbin/modprobe"):
        (root / "usr" / name).unlink(missing_ok=True)  # a hard link into the shared root
        (root / "usr" / name).write_text(STAND_IN)
        (root / "usr" / name).chmod(0o755)
    (root / "run/systemd/system").mkdir(parents=True)
    (root / "run/udev").mkdir(exist_ok=True)
    os.mknod(root / "run/udev/control", 0o140600)
    before = {name for name, size in system.files().items() if size}

    def steps(action):
        calls.write_text("")
        said = action(form, root)
        assert not any(word in said for word in ("error", "failed", "not found", "save")), said
        return calls.read_text().splitlines()

    first = steps(install)
    assert {"udevadm control --reload", "modprobe --quiet --use-blacklist i2c-dev"} <= set(first)
    assert f"{USER} restart lumad.service" in first
    (stale := root / "usr/share/lumad/gone/__pycache__").mkdir(parents=True)
    (stale / "former.cpython-310.pyc").touch()
    session.ctl("set-max", "220", "--wait")
    xvfb.paint(10)
    eventually(lambda: light() == approx(110, rel=0.01))

    assert steps(install) == first
    assert session.bus.has_owner(NAME)
    assert not stale.parent.exists()
    assert list(root.glob("usr/share/lumad/lumad/__pycache__/api.*.pyc"))

    assert steps(remove)[-1] == f"{USER} daemon-reload"
    assert (light(), session.bus.has_owner(NAME)) == (approx(220), False)
    assert {name for name, size in system.files().items() if size} == before
    assert list(root.glob("usr/**/*lumad*")) == []


@pytest.mark.desktop
@pytest.mark.skipif(os.geteuid() != 0, reason="it makes packages as root")
@pytest.mark.parametrize("form", ["rpm", "arch"])
def test_an_upgrade_of_python_compiles_it_again(session, closing, form):
    root = closing(CleanSystem(session)).path

    def install_empty_python(version):
        spec = f"Name: python3\nVersion: {version}\nRelease: 1\nSummary: x\nLicense: x\n%description\n%files"
        (root / "tmp/python.spec").write_text(spec)
        (root / "tmp/.PKGINFO").write_text(f"pkgname = python\npkgver = {version}-1\narch = any\n")
        script = {
            "rpm": 'rpmbuild -bb -D "_topdir /tmp" -D "_tmppath /tmp" /mnt/tmp/*.spec && "$@" /tmp/RPMS/*/*',
            "arch": 'tar -cf /tmp/python.pkg.tar -C /mnt/tmp .PKGINFO && "$@" /tmp/python.pkg.tar',
        }[form]
        hooks = "--hookdir=/mnt/usr/share/libalpm/hooks"
        upgrade = {"rpm": (*RPM, "--upgrade"), "arch": (*PACMAN, hooks, "-Udd")}[form]
        in_formats_root("sh", "-c", script, "sh", *upgrade, at_mnt=root)

    install(form, root, scripts=False)
    install_empty_python("3.13")
    (former := root / "usr/share/lumad/lumad/__pycache__/api.cpython-310.pyc").parent.mkdir(exist_ok=True)
    former.touch()
    install_empty_python("3.14")
    assert not former.exists()
    assert list(former.parent.glob("api.*.pyc"))

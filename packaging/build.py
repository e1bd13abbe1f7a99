"""Usage: build.py deb|rpm|arch...

Stages one tree, and wraps it as each of these packages in dist/. `make deb`, `make rpm` and `make arch` run
this. rpmbuild and makepkg are the system's own if it has them, and else those of a root of Debian 13.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import time
import tomllib
from email.utils import formatdate
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import dependencies

from lumad import __version__
from lumadrivers import packages

_HERE = Path(__file__).resolve().parent
_CHECKOUT = _HERE.parent
_PROJECT = tomllib.loads((_CHECKOUT / "pyproject.toml").read_text())["project"]
_METAINFO = "org.lumad.lumad.metainfo.xml"
_MAINTAINER = "lumad project <no-address@lumad.invalid>"
_SUMMARY = "service that holds every display at a luminance in cd/m²"
_NOBODY = 65534
_ROOTS = {
    "build": "debhelper dh-python lintian",
    "formats": "appstream libarchive-tools makepkg pacman-package-manager rpm zstd",
}


class Format(NamedTuple):
    templates: tuple[str, ...]
    command: str
    suffix: str
    root: str
    program: str  # with which the system builds it by itself
    tools: packages.Need


_FORMATS = {
    "deb": Format(
        ("debian/control", "debian/changelog"),
        "cp tree/usr/share/doc/lumad/copyright debian/"
        " && dpkg-buildpackage --build=binary --no-sign --no-check-builddeps",
        "_*.deb",
        "build",
        "",
        packages.Need("mmdebstrap and bubblewrap, on Debian or Ubuntu"),
    ),
    "rpm": Format(
        ("rpm/lumad.spec",),
        'rpmbuild -bb --nodeps -D "_topdir $PWD/rpm" -D "_sourcedir $PWD" -D "_rpmdir $PWD/.."'
        ' -D "_buildhost lumad.invalid" -D "use_source_date_epoch_as_buildtime 1" rpm/lumad.spec',
        "-*.rpm",
        "formats",
        "rpmbuild",
        packages.Need("rpmbuild", "rpm", "rpm-build", "rpm-tools", "rpm-build"),
    ),
    "arch": Format(
        ("arch/PKGBUILD", "arch/lumad.install"),
        f'cd arch && PKGDEST="$PWD/../.." PKGEXT=.pkg.tar.zst PACKAGER="{_MAINTAINER}"'
        " makepkg --nodeps --nosign",
        "-*.pkg.tar.zst",
        "formats",
        "fakeroot makepkg",
        packages.Need("makepkg and fakeroot", "makepkg zstd", "pacman fakeroot", "base-devel"),
    ),
}


def main(names: list[str]) -> None:
    if not names or set(names) - set(_FORMATS):
        sys.exit(__doc__)
    os.umask(0o022)
    roots = {name: _root(_FORMATS[name]) for name in names}
    # The last commit's time, so that two builds of it give the same files.
    epoch = int(os.environ.get("SOURCE_DATE_EPOCH") or _commit_time() or time.time())
    with tempfile.TemporaryDirectory(prefix="lumad-build-") as folder:
        work = shutil.copytree(_HERE, Path(folder, "lumad"))
        print("Laying out the package's files", flush=True)
        _stage(work, epoch)
        for name in names:
            form = _FORMATS[name]
            for template in form.templates:
                _fill(work / template, name, epoch)
            _wrap(form, work, roots[name], epoch)
            _deliver(form, work.parent)


def _root(form: Format) -> Path | None:
    """None where the system's own tools build it."""
    if form.program and all(map(shutil.which, form.program.split())):
        return None
    if not (shutil.which("mmdebstrap") and shutil.which("bwrap")):
        sys.exit(f"This system lacks the tools for that package: {packages.fix(form.tools)}")
    script = _CHECKOUT / "scripts/debian_root.sh"
    if status := subprocess.run([script, "trixie", form.root, *_ROOTS[form.root].split()]).returncode:
        sys.exit(status)
    return Path(f"/var/cache/lumad-tests/trixie-{form.root}")


def _commit_time() -> str:
    asked = ("git", "-C", _CHECKOUT, "log", "-1", "--format=%ct")
    return subprocess.run(asked, capture_output=True, text=True).stdout if shutil.which("git") else ""


def _stage(work: Path, epoch: int) -> None:
    pip = (sys.executable, "-m", "pip", "install", "--no-compile", "--no-deps", "--no-user", "--target")
    _run(*pip, work / "python", _CHECKOUT)
    _run(*pip, work / "carried", *dependencies.carried(_PROJECT))
    _fill(work / _METAINFO, "deb", epoch)
    environment = _environment(epoch) | {"PYTHONPATH": f"{work}/python:{work}/carried"}
    _run(sys.executable, "-BP", "stage.py", cwd=work, env=environment)


def _fill(path: Path, name: str, epoch: int) -> None:
    paragraphs = ElementTree.parse(_HERE / _METAINFO).iterfind("description/p")
    description = "\n\n".join(textwrap.fill(" ".join((each.text or "").split()), 76) for each in paragraphs)
    steps = (_HERE / "steps.sh").read_text()
    if name == "deb":
        description = description.replace("\n\n", "\n.\n").replace("\n", "\n ")
    values = {
        "DATE": time.strftime("%Y-%m-%d", time.gmtime(epoch)),
        "DESCRIPTION": description,
        "MAINTAINER": _MAINTAINER,
        "NEEDS": dependencies.needs(_PROJECT, name),
        "STEPS": steps.replace("%", "%%") if name == "rpm" else steps,
        "SUMMARY": _SUMMARY,
        "TIME": formatdate(epoch).replace("-0000", "+0000"),
        "VERSION": __version__,
    }
    path.write_text(re.sub("@([A-Z]+)@", lambda found: values[found[1]], path.read_text()))


def _wrap(form: Format, work: Path, root: Path | None, epoch: int) -> None:
    """Never as root, which makepkg refuses."""
    user, group = (os.getuid(), os.getgid()) if os.getuid() else (_NOBODY, _NOBODY)
    _run("chown", "-R", f"{user}:{group}", work.parent)
    as_user = ("setpriv", f"--reuid={user}", f"--regid={group}", "--clear-groups")
    variables = (f"{name}={value}" for name, value in _environment(epoch).items())
    command: tuple[str, ...] = (*as_user * (not os.getuid()), "env", "-i", *variables)
    if root is None:
        _run(*command, f"PATH={os.environ['PATH']}", f"HOME={work}", "sh", "-c", form.command, cwd=work)
        return
    sandbox: tuple[str, ...] = (
        *("bwrap", "--die-with-parent", "--ro-bind", str(root), "/", "--dev", "/dev"),
        *("--bind", "/proc", "/proc", "--perms", "1777", "--tmpfs", "/tmp"),
        *("--perms", "1777", "--tmpfs", "/var/tmp"),
        *("--bind", str(work.parent), "/mnt"),
    )
    # Ubuntu 24.04 lets only root make a sandbox.
    if os.getuid() and subprocess.run((*sandbox, "true"), capture_output=True).returncode:
        print("This system allows no sandbox without root, so the build enters it with sudo", flush=True)
        sandbox, command = ("sudo", *sandbox), (*as_user, *command)
    _run(*sandbox, *command, "HOME=/tmp", "sh", "-c", f"cd /mnt/lumad && {form.command}")


def _deliver(form: Format, folder: Path) -> None:
    pattern, dist = f"lumad{form.suffix}", _CHECKOUT / "dist"
    (built,) = (*folder.glob(pattern), *folder.glob(f"noarch/{pattern}"))
    dist.mkdir(exist_ok=True)
    for former in dist.glob(pattern):
        former.unlink()
    shutil.copy(built, dist)
    print(f"Built dist/{built.name}", flush=True)
    if (manager := packages.manager()) and manager.suffix == form.suffix:
        print(f"To install it: sudo {manager.name} {manager.install_file} ./dist/{pattern}", flush=True)


def _environment(epoch: int) -> dict[str, str]:
    return {"PATH": "/usr/sbin:/usr/bin", "LANG": "C.UTF-8", "SOURCE_DATE_EPOCH": str(epoch)}


def _run(*words: str | Path, cwd: Path | None = None, env: dict[str, str] | None = None) -> None:
    """Silent unless it fails."""
    result = subprocess.run(words, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if result.returncode:
        sys.exit(result.stdout.decode(errors="replace"))


if __name__ == "__main__":
    main(sys.argv[1:])

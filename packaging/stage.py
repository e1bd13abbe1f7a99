"""Lays the package's files out under tree/, from the same templates and parsers as `lumactl install`.

It runs in the build's root, once pip has put lumad in python/ and the other libraries in carried/. Internal.
"""

import os
import re
import shutil
import sys
from email.utils import formatdate
from importlib.metadata import Distribution, distributions
from pathlib import Path

from lumactl.commands.install import gnome, layout
from lumad import __version__, api
from lumadrivers.desktop.gnome import EXTENSION_UUID

_TREE = Path("tree")
_LUMAD, _LUMACTL, _LOGIN = "/usr/bin/lumad", "/usr/bin/lumactl", "/usr/libexec/lumad/login"
_MODULES = {_LUMAD: "lumad.service.main", _LUMACTL: "lumactl.main", _LOGIN: "lumactl.install.login"}
# -I keeps out what the user has installed with pip. debian/stop.sh knows the processes by this first line.
_PROGRAM = """#!/usr/bin/python3 -I
import sys

sys.path.insert(0, "{folder}")
from {module} import main

sys.exit(main())
"""
_FOR_PEOPLE = b"""[Unit]
# A display manager's greeter is a system user, and can run a whole desktop.
ConditionUser=|!@system
ConditionUser=|root
ConditionEnvironment=!XDG_SESSION_CLASS=greeter
"""
_COPYRIGHT = """lumad's owner has not chosen a licence for it yet.

The package carries these libraries, because Debian 13 has none that is new enough. Each keeps the copyright
and the licence that its own files state.
"""


def main() -> None:
    carried = sorted(distributions(path=["carried"]), key=lambda each: each.name)
    for library in carried:
        if "-none-any" not in (library.read_text("WHEEL") or ""):
            sys.exit(f"{library.name} is not pure Python, so the package cannot carry it: lower its bound")
    Path("debian/copyright").write_text(_COPYRIGHT + "".join(map(_notice, carried)))
    Path("debian/changelog").write_text(_changelog())
    for path, content in _files().items():
        _inside(path).parent.mkdir(parents=True, exist_ok=True)
        _inside(path).write_bytes(content)
    for program in _MODULES:
        _inside(program).chmod(0o755)
    # What pip notes of its own run names the build's folders.
    unwanted = shutil.ignore_patterns("bin", "share", "__pycache__", "RECORD", "REQUESTED", "direct_url.json")
    for folder in ("python", "carried"):
        shutil.copytree(folder, _inside(layout.PACKAGE_FOLDER), ignore=unwanted, dirs_exist_ok=True)
    shutil.rmtree(_inside(layout.PACKAGE_FOLDER) / "lumad/data/manual")  # debhelper installs it with the docs
    shutil.copytree(layout.SHIPPED / "icons", _inside("/usr/share/icons/hicolor/scalable/apps"))


def _files() -> dict[Path, bytes]:
    share, lib, xdg = Path("/usr/share"), Path("/usr/lib"), Path("/etc/xdg")
    activation = f"{api.BUS_NAME}.service"
    tray = layout.filled("lumad-tray.desktop", TryExec=_LUMACTL, Exec=f"{_LUMACTL} tray")
    return {
        **{
            Path(path): _PROGRAM.format(folder=layout.PACKAGE_FOLDER, module=module).encode()
            for path, module in _MODULES.items()
        },
        lib / "systemd/user/lumad.service": layout.unit_file(_LUMAD).replace(b"[Unit]\n", _FOR_PEOPLE),
        lib / "systemd/user/plasma-powerdevil.service.d/lumad.conf": layout.filled("plasma-powerdevil.conf"),
        lib / "udev/rules.d/60-lumad.rules": (layout.SHIPPED / "config/60-lumad.rules").read_bytes(),
        lib / "modules-load.d/lumad.conf": b"i2c-dev\n",
        share / "dbus-1/services" / activation: layout.filled(activation, Exec=_LUMAD),
        share / "applications/lumad-tray.desktop": tray,
        share / "applications/lumad-window.desktop": layout.filled(
            "lumad-window.desktop", TryExec=_LUMACTL, Exec=f"{_LUMACTL} gui"
        ),
        xdg / "autostart/lumad-tray.desktop": tray,
        xdg / layout.PACKAGE_ENTRY: layout.filled("lumad.desktop", TryExec=_LOGIN, Exec=_LOGIN),
        **gnome.extension_files(share / "gnome-shell/extensions" / EXTENSION_UUID),
        **layout.help_files(
            share / "man",
            share / "bash-completion/completions",
            share / "zsh/vendor-completions",
            share / "fish/vendor_completions.d",
        ),
    }


def _inside(path: Path | str) -> Path:
    return _TREE / Path(path).relative_to("/")


def _notice(library: Distribution) -> str:
    files = [each for each in library.files or () if re.match("LICEN[CS]E|COPYING|NOTICE|AUTHORS", each.name)]
    if not files:
        sys.exit(f"{library.name} comes with no licence file, so the package may not carry it")
    return f"\n{library.name} {library.version}:\n" + "".join(
        f"  {layout.PACKAGE_FOLDER / each}\n" for each in files
    )


def _changelog() -> str:
    maintainer = Path("debian/control").read_text().partition("\nMaintainer: ")[2].partition("\n")[0]
    date = formatdate(int(os.environ["SOURCE_DATE_EPOCH"])).replace("-0000", "+0000")
    heading = f"lumad ({__version__}) trixie; urgency=medium"
    return f"{heading}\n\n  * Built from lumad's source.\n\n -- {maintainer}  {date}\n"


if __name__ == "__main__":
    main()

"""Lays the files of every package out under tree/, from the same templates and parsers as `lumactl install`.

It runs in the build's folder, once pip has put lumad in python/ and the carried libraries in carried/.
"""

import re
import shutil
import sys
from importlib.metadata import Distribution, distributions
from pathlib import Path

from lumactl.commands.install import gnome, layout
from lumad import api
from lumadrivers.desktop.gnome import EXTENSION_UUID

_TREE, _DOCS = Path("tree"), Path("/usr/share/doc/lumad")
_METAINFO = Path("org.lumad.lumad.metainfo.xml")
_LUMAD, _LUMACTL, _LOGIN = "/usr/bin/lumad", "/usr/bin/lumactl", "/usr/libexec/lumad/login"
_MODULES = {_LUMAD: "lumad.service.main", _LUMACTL: "lumactl.main", _LOGIN: "lumactl.install.login"}
# -I keeps out what the user has installed with pip. steps.sh knows the processes by this first line.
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

The package carries these libraries, because not every system has them in a fit version. Each keeps the
copyright and the licence that its own files state.
"""


def main() -> None:
    carried = sorted(distributions(path=["carried"]), key=lambda each: each.name)
    for library in carried:
        if "-none-any" not in (library.read_text("WHEEL") or ""):
            sys.exit(f"{library.name} is not pure Python, so the package cannot carry it: lower its bound")
    notices = _COPYRIGHT + "".join(map(_notice, carried))
    for path, content in (_files() | {_DOCS / "copyright": notices.encode()}).items():
        _inside(path).parent.mkdir(parents=True, exist_ok=True)
        _inside(path).write_bytes(content)
    for program in _MODULES:
        _inside(program).chmod(0o755)
    # What pip notes of its own run names the build's folders.
    unwanted = shutil.ignore_patterns("bin", "share", "__pycache__", "RECORD", "REQUESTED", "direct_url.json")
    for folder in ("python", "carried"):
        shutil.copytree(folder, _inside(layout.PACKAGE_FOLDER), ignore=unwanted, dirs_exist_ok=True)
    for part in (manual := _inside(layout.PACKAGE_FOLDER) / "lumad/data/manual").iterdir():
        part.rename(_inside(_DOCS) / part.name)
    manual.rmdir()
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
        share / "metainfo" / _METAINFO: _METAINFO.read_bytes(),
        xdg / "autostart/lumad-tray.desktop": tray,
        xdg / layout.PACKAGE_ENTRY: layout.filled("lumad.desktop", TryExec=_LOGIN, Exec=_LOGIN),
        **gnome.extension_files(share / "gnome-shell/extensions" / EXTENSION_UUID),
        **layout.help_files(
            share / "man",
            share / "bash-completion/completions",
            share / "zsh/site-functions",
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


if __name__ == "__main__":
    main()

"""What `install` writes, and where."""

import os
import sys
from importlib.metadata import distribution
from pathlib import Path

from lumactl.commands.install import quoting
from lumactl.commands.install.ledger import Content
from lumactl.errors import CommandError
from lumad import api
from lumad.xdg import config_home, data_home

SHIPPED = Path(str(distribution("lumad").locate_file("lumad/data")))


def ledger_path() -> Path:
    return data_home() / "lumad/installed.json"


def icon_theme() -> Path:
    return data_home() / "icons/hicolor"


def zsh_folder() -> Path:
    return data_home() / "zsh/site-functions"


def files() -> dict[Path, Content]:
    config, data = config_home(), data_home()
    lumad, lumactl = _program("lumad"), _program("lumactl")
    unit, activation = config / "systemd/user/lumad.service", f"{api.BUS_NAME}.service"
    tray = _filled(
        "lumad-tray.desktop", TryExec=quoting.as_value(lumactl), Exec=quoting.for_desktop(lumactl, "tray")
    )
    return {
        unit: unit_file(lumad),
        # The link that `systemctl enable` would make, which needs no running manager this way.
        unit.parent / "graphical-session.target.wants" / unit.name: unit,
        data / "dbus-1/services" / activation: _filled(activation, Exec=quoting.for_bus(lumad)),
        config / "autostart/lumad.desktop": _filled(
            "lumad.desktop",
            TryExec=quoting.as_value(lumad),
            # -P, as a desktop starts it in the home, where any file could stand in for a module.
            Exec=quoting.for_desktop(sys.executable, "-P", "-m", "lumactl.install.login"),
        ),
        config / "autostart/lumad-tray.desktop": tray,
        data / "applications/lumad-tray.desktop": tray,
        **{icon_theme() / "scalable/apps" / icon.name: icon.read_bytes() for icon in _icons()},
        **_from_parsers(config, data),
    }


def unit_file(lumad: str) -> bytes:
    unit = _filled("lumad.service", ExecStart=quoting.for_unit(lumad))
    return unit.replace(b" %h/.local/bin/lumad\n", f" {quoting.as_unit_argument(lumad)}\n".encode())


def _from_parsers(config: Path, data: Path) -> dict[Path, Content]:
    # Imported here, as the start at each login passes through this package and needs none of them.
    from lumactl import parser
    from lumactl.commands.install import completions, manuals
    from lumad.service.main import build_parser

    made: dict[Path, Content] = {}
    for name, build in (("lumactl", parser.build), ("lumad", build_parser)):
        made[data / f"man/man1/{name}.1"] = manuals.page(build())
        for shell, path in (
            ("bash", data / "bash-completion/completions" / name),
            ("zsh", zsh_folder() / f"_{name}"),
            ("fish", config / f"fish/completions/{name}.fish"),
        ):
            made[path] = completions.script(build(), shell)
    return made


def _icons() -> list[Path]:
    return sorted((SHIPPED / "icons").glob("*.svg"))


def _program(name: str) -> str:
    """Look beside the real lumactl. Beside a link to it, such as pipx's, may be another lumad or none."""
    path = Path(sys.argv[0]).resolve().with_name(name)
    if not os.access(path, os.X_OK):
        raise CommandError(f"{path} is missing: install lumad again, with pipx or into a venv")
    if not str(path).isprintable():
        raise CommandError(f"{path} holds a character that a unit cannot: install lumad in another folder")
    return str(path)


def _filled(template: str, **values: str) -> bytes:
    lines = []
    for line in (SHIPPED / "systemd" / template).read_text(encoding="utf-8").splitlines():
        key = line.partition("=")[0]
        lines.append(f"{key}={values[key]}\n" if key in values else f"{line}\n")
    return "".join(lines).encode()

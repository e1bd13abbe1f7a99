"""What `install` writes, and where."""

import gettext
import io
import os
import sys
from importlib.metadata import distribution
from pathlib import Path

from lumactl.commands.install import quoting
from lumactl.commands.install.installed_files import Content
from lumactl.errors import CommandError
from lumad import api
from lumad.xdg import config_home, data_home

SHIPPED = Path(str(distribution("lumad").locate_file("lumad/data")))
PACKAGE_FOLDER = Path("/usr/share/lumad")  # the packages' private folder of Python
IS_PACKAGED = SHIPPED.is_relative_to(PACKAGE_FOLDER)
PACKAGE_ENTRY = "autostart/lumad-package.desktop"  # not lumad.desktop, which a user's own install would hide
_WORDED_KEYS = ("Name", "GenericName", "Comment", "Keywords")  # of a desktop entry


def unit_path() -> Path:
    return config_home() / "systemd/user/lumad.service"


def autostart_path() -> Path:
    return config_home() / "autostart/lumad.desktop"


def icon_theme() -> Path:
    return data_home() / "icons/hicolor"


def zsh_folder() -> Path:
    return data_home() / "zsh/site-functions"


def files() -> dict[Path, Content]:
    config, data = config_home(), data_home()
    lumad, lumactl = _program("lumad"), _program("lumactl")
    unit, activation = unit_path(), f"{api.BUS_NAME}.service"
    tray = _entry("lumad-tray.desktop", lumactl, lumactl, "tray")
    icons = sorted((SHIPPED / "icons").glob("*.svg"))
    return {
        unit: unit_file(lumad),
        # The link that `systemctl enable` would make, which needs no running manager this way.
        unit.parent / "graphical-session.target.wants" / unit.name: unit,
        data / "dbus-1/services" / activation: filled(activation, Exec=quoting.for_bus(lumad)),
        # -P, as a desktop starts it in the home, where any file could stand in for a module.
        autostart_path(): _entry("lumad.desktop", lumad, sys.executable, "-P", "-m", "lumactl.install.login"),
        config / "autostart/lumad-tray.desktop": tray,
        data / "applications/lumad-tray.desktop": tray,
        data / "applications/lumad-window.desktop": _entry("lumad-window.desktop", lumactl, lumactl, "gui"),
        **{icon_theme() / "scalable/apps" / icon.name: icon.read_bytes() for icon in icons},
        **help_files(
            data / "man", data / "bash-completion/completions", zsh_folder(), config / "fish/completions"
        ),
        **_in_front_of_the_package(),
    }


def unit_file(lumad: str) -> bytes:
    unit = filled("lumad.service", ExecStart=quoting.for_unit(lumad))
    return unit.replace(b" %h/.local/bin/lumad\n", f" {quoting.as_unit_argument(lumad)}\n".encode())


def help_files(man: Path, bash: Path, zsh: Path, fish: Path) -> dict[Path, bytes]:
    """The man pages and the completions, in these folders."""
    # Imported here, as the start at each login passes through this package and needs none of them.
    from lumactl import parser
    from lumactl.commands.install import completions, manuals
    from lumad.arguments import service_parser

    made = {}
    for name, build in (("lumactl", parser.build), ("lumad", service_parser)):
        made[man / f"man1/{name}.1"] = manuals.page(build())
        for shell, path in (
            ("bash", bash / name),
            ("zsh", zsh / f"_{name}"),
            ("fish", fish / f"{name}.fish"),
        ):
            made[path] = completions.script(build(), shell)
    return made


def _in_front_of_the_package() -> dict[Path, bytes]:
    """The later install wins. So hide the package's entry, which would undo this one at the next login."""
    folders = (os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(":")
    if not any(os.path.lexists(f"{folder}/{PACKAGE_ENTRY}") for folder in folders):
        return {}
    return {config_home() / PACKAGE_ENTRY: filled("lumad.desktop") + b"Hidden=true\n"}


def _entry(template: str, program: str, *command: str) -> bytes:
    """A desktop entry that runs the command, and counts only while the program exists."""
    return filled(template, TryExec=quoting.as_value(program), Exec=quoting.for_desktop(*command))


def _program(name: str) -> str:
    """Look beside the real lumactl. Beside a link to it, such as pipx's, may be another lumad or none."""
    path = Path(sys.argv[0]).resolve().with_name(name)
    if not os.access(path, os.X_OK):
        raise CommandError(f"{path} is missing: install lumad again, with pipx or into a venv")
    if not str(path).isprintable():
        raise CommandError(f"{path} holds a character that a unit cannot: install lumad in another folder")
    return str(path)


def catalogues() -> dict[str, Path]:
    """The compiled catalogue of each language."""
    return {path.parents[1].name: path for path in sorted(SHIPPED.glob("locale/*/LC_MESSAGES/lumad.mo"))}


def filled(template: str, **values: str) -> bytes:
    """A desktop entry also gets its texts in each language."""
    lines, languages = [], catalogues() if template.endswith(".desktop") else {}
    translations = {
        name: gettext.GNUTranslations(io.BytesIO(path.read_bytes())) for name, path in languages.items()
    }
    for line in (SHIPPED / "systemd" / template).read_text(encoding="utf-8").splitlines():
        key, _, text = line.partition("=")
        lines.append(f"{key}={values[key]}\n" if key in values else f"{line}\n")
        for name, catalogue in translations.items() if key in _WORDED_KEYS else ():
            if (worded := catalogue.gettext(text)) != text and worded.isprintable():
                lines.append(f"{key}[{name}]={quoting.as_value(worded)}\n")
    return "".join(lines).encode()

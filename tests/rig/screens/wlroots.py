"""sway, labwc, Wayfire and Hyprland of a newer Debian, each with its DRM back end on the simulated card."""

import socket

import pytest

from rig.common import eventually
from rig.desk import SIZE, Desk

_WAYFIRE_SETTINGS = """
[core]
xwayland = false
[autostart]
autostart_wf_shell = false
[animate]
open_animation = none
close_animation = none
startup_duration = 0
"""
_HYPRLAND_SETTINGS = """
hl.config({
    misc = {
        disable_hyprland_logo = true, disable_splash_rendering = true,
        disable_watchdog_warning = true, disable_hyprland_guiutils_check = true,
    },
    animations = {enabled = false},
    cursor = {invisible = true},
    xwayland = {enabled = false},
    ecosystem = {no_update_news = true, no_donation_nag = true},
})
hl.monitor({output = "", mode = "preferred", position = "auto", scale = 1})
"""


class Wlroots(Desk):
    """A subclass gives the `program`, and the `_command` that starts it."""

    program, renderer = "", "pixman"

    def __init__(self, session, logind, root):
        if not (root.path / "usr/bin" / self.program).exists():
            pytest.skip(f"the root of Debian {root.suite} has no {self.program}")
        super().__init__(session, logind, root)
        self.version = root.version(self.program.lower())

    @property
    def compositor_pid(self):
        with socket.socket(socket.AF_UNIX) as stream:
            stream.connect(str(self.session.folder / self.session.environment["WAYLAND_DISPLAY"]))
            return stream.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED)  # the first of its three numbers

    def begin(self, config="", **login):
        """Log in, start the service, and show a white page on every monitor."""
        self.configure(config)
        self.log_in(**login)
        self.show_pages()
        self.session.start()

    def log_in(self, settings="", size=SIZE):
        self.insert_card(size)
        process = self.start(
            *self._command(settings),
            devices=True,
            WAYLAND_DISPLAY=None,
            LIBSEAT_BACKEND="noop",
            WLR_BACKENDS="drm",
            WLR_RENDERER=self.renderer,
            WLR_RENDERER_ALLOW_SOFTWARE="1",
            **dict.fromkeys(("WLR_DRM_DEVICES", "AQ_DRM_DEVICES"), "/dev/dri/card0"),
            **self.card.environment,
        )
        eventually(lambda: process.poll() is not None or any(self.session.folder.glob("wayland-?")), 60)
        assert process.poll() is None, self.log
        (path,) = self.session.folder.glob("wayland-?")
        self.session.environment["WAYLAND_DISPLAY"] = path.name
        eventually(lambda: all(self.card.state(connector)["active"] for connector in self.devices))

    def press(self):
        self.run("wtype", "-k", "Shift_L")

    def switch_screen(self, on):
        self.run("wlr-randr", "--output", self.first, "--on" if on else "--off")

    def _settings_file(self, name, text):
        (self.session.folder / name).write_text(text)
        return str(self.session.folder / name)


class Sway(Wlroots):
    program = "sway"

    def switch_screen(self, on):
        self.run("swaymsg", "output", "*", "power", "on" if on else "off")

    def _command(self, settings):
        self.session.environment["SWAYSOCK"] = str(self.session.folder / "sway.sock")
        settings += "\nxwayland disable\ndefault_border none\nswaybg_command -\n"
        return "sway", "--config", self._settings_file("sway.conf", settings)


class Labwc(Wlroots):
    program = "labwc"

    def _command(self, settings):
        self.allow_xwayland()
        return ("labwc",)


class Wayfire(Wlroots):
    program, renderer = "wayfire", "gles2"

    def _command(self, settings):
        path = self._settings_file("wayfire.ini", _WAYFIRE_SETTINGS + settings)
        return (
            "unshare",
            "--map-user=1000",
            "--map-group=1000",
            "wayfire",
            "--config",
            path,
        )  # it refuses root


class Hyprland(Wlroots):
    program = "Hyprland"

    def log_in(self, **login):
        super().log_in(**login)
        (path,) = eventually(lambda: list(self.session.folder.glob("hypr/*/.socket.sock")) or False)
        self.session.environment["HYPRLAND_INSTANCE_SIGNATURE"] = path.parent.name
        self.offer("hyprctl")

    def switch_screen(self, on):
        self.run("hyprctl", "dispatch", f'hl.dsp.dpms({{action = "{"on" if on else "off"}"}})')

    def set_monitor(self, settings):
        rule = f'hl.monitor({{output = "{self.first}", mode = "preferred", scale = 1, {settings}}})'
        assert self.run("hyprctl", "eval", rule).strip() == "ok"

    def _command(self, settings):
        path = self._settings_file("hyprland.lua", _HYPRLAND_SETTINGS + settings)
        return "Hyprland", "--i-am-really-stupid", "--config", path  # which lets it run as root

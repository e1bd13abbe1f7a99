"""GNOME 43 to 47, which no Debian suite has. The stand-ins hold what the source of each release has."""

import json
import re
import subprocess

import pytest

from rig.common import CHECKOUT, program
from rig.services.stand_in import StandIn

SHELL = "org.gnome.Shell"
_BACKEND = "{get_cogl_context: () => 'context'}"
_BY_DISPLAY = """{enable_unredirect_for_display: each => bans -= each.ours,
    disable_unredirect_for_display: each => bans += each.ours}"""
_OWN = "{enable_unredirect: () => bans--, disable_unredirect: () => bans++}"
# Clutter, Meta, the stage and the compositor. In 47, clutter_context_get_backend lacks its annotation.
RELEASES = {
    46: (f"{{get_default_backend: () => ({_BACKEND})}}", _BY_DISPLAY, "{}", "{}"),
    47: (f"{{get_default_backend: () => ({_BACKEND})}}", _BY_DISPLAY, "{context: {}}", "{}"),
    48: ("{}", "{}", f"{{context: {{get_backend: () => ({_BACKEND})}}}}", _OWN),
}


@pytest.fixture
def shell(session, closing):
    session.environment["XDG_CURRENT_DESKTOP"] = "ubuntu:GNOME"
    return lambda version: closing(
        StandIn(session.bus.address, SHELL, {(SHELL, "ShellVersion"): ("s", version)})
    )


def about_gnome(session):
    checks = json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]
    return " ".join(f"{each['text']} {each['fix']}" for each in checks if each["topic"] == "GNOME")


@pytest.mark.parametrize("release", RELEASES)
def test_the_extension_finds_each_releases_calls(release):
    clutter, meta, stage, compositor = RELEASES[release]
    code = re.sub(r"(?m)^(import .*|export )", "", (CHECKOUT / "desktop/gnome/releases.js").read_text())
    script = f"""let bans = 0;
        const Clutter = {clutter}, Meta = {meta};
        const global = {{stage: {stage}, compositor: {compositor}, display: {{ours: 1}}}};
        {code}
        console.log(coglContext(), (allowUnredirect(false), bans), (allowUnredirect(true), bans));"""
    ran = subprocess.run([program("node"), "-e", f"{{ {script} }}"], capture_output=True, text=True)
    assert ran.stdout.split() == ["context", "1", "0"], ran.stderr


def test_on_gnome_46_the_extension_is_listed_and_the_shader_is_refused(session, shell):
    shell("46.0")
    assert "it is not installed" in about_gnome(session)
    refused = session.run("lumactl", "shader", "--for", "gnome")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert refused.stderr == "lumactl: the shader needs GNOME 47 or later, and this is GNOME 46\n"
    assert not list(session.folder.rglob("halftone*"))


def test_on_gnome_47_a_shader_that_no_extension_has_tried_is_not_said_to_be_on(session, shell, closing):
    shell("47.2")
    assert session.ctl("shader", "--for", "gnome").stdout.startswith("The shader waits for")
    session.ctl("shader", "--for", "gnome", "--off")
    closing(StandIn(session.bus.address, "org.lumad.Internal.Shell", {}))  # as before an upgrade
    assert "until you log out and in again" in session.run("lumactl", "shader", "--for", "gnome").stderr
    assert not list(session.folder.rglob("halftone*"))


def test_on_gnome_43_nothing_promises_the_extension_or_a_newer_lumad(session, shell):
    shell("43.9")
    said = about_gnome(session)
    assert "and this is GNOME 43" in said
    assert "portal = true" in said
    assert "newer lumad" not in said
    installed = session.run("lumactl", "install", "--capture").stdout
    assert "extension cannot run" in installed
    assert "through its Shell extension" not in installed

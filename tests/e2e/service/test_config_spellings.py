"""A config in two spellings, through the installed service."""

import json
from pathlib import Path

from pytest import approx

from rig.common import eventually

CONFIG = """\
mode = "fixed"
temperature = 3000
Temperature = 4000
preset = { dim = { max = 60 }, bright = { max = 300 } }

[[rule]]
application = "mpv"
preset = "bright"

[[Rules]]
fullscreen = false
display = ["eDP-1", "HDMI-A-1"]
preset = "dim"

[[rule]]
fullscreen = false
preset = "bright"
"""


def test_each_rule_acts_in_the_files_order_and_what_is_ambiguous_is_named(session, light):
    session.configure(CONFIG + session.config_path.read_text())
    session.start()
    eventually(lambda: light() == approx(60, rel=0.01))
    assert session.display()["temperature"] == 0
    (problem,) = json.loads(session.ctl("status", "--json").stdout)["problems"]
    assert "config.toml: temperature is left out" in problem
    assert "temperature is left out" in session.ctl("status").stdout


def test_a_quick_command_does_without_the_decoder(session, light):
    session.start()
    session.hide_module("charset_normalizer")
    session.ctl("set-max", "100", "--wait")
    assert session.display()["max"] == 100


def test_the_service_keeps_no_decoder_and_takes_none_from_its_folder(session, light):
    (session.folder / "lumad.py").write_text("raise SystemExit(1)")
    session.configure("temperature = 3000 # cd/m²".encode("utf-16"))
    session.start()
    assert session.display()["temperature"] == 3000
    session.configure("temperature = 4000 # cd/m²".encode("cp1252"))
    session.call("Reload")
    assert session.display()["temperature"] == 4000
    assert "charset_normalizer" not in Path(f"/proc/{session.service.pid}/maps").read_text()


def test_a_decoder_that_fails_gets_one_line(session):
    session.configure("temperature = 3000")
    session.hide_module("charset_normalizer")
    result = session.run("lumad")
    (line,) = result.stderr.splitlines()
    assert result.returncode == 2
    assert "config.toml: cannot be decoded" in line
    assert "charset_normalizer" in line

"""Paths and text that no command can use: each gets one line, and no file is lost."""

import os
from pathlib import Path

import pytest
from PIL import Image

from rig.offline import lumactl, refused


@pytest.fixture
def picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (4, 4), 128).save("in.png")
    Path("soft.png").symlink_to("in.png")
    os.link("in.png", "hard.png")
    Path("loop.png").symlink_to("loop.png")
    return tmp_path / "in.png"


@pytest.mark.parametrize(
    "words",
    [
        "halftone in.png in.png",
        "halftone in.png soft.png",
        "halftone soft.png hard.png",
        "halftone in.png out.png --preview hard.png",
        "halftone in.png out.png --preview ./out.png",
        "simulate in.png --plot hard.png",
    ],
)
def test_no_command_writes_over_another_of_its_files(picture, words):
    before = picture.read_bytes()
    refused(lumactl(*words.split()), "would overwrite", 2)
    assert picture.read_bytes() == before
    assert not Path("out.png").exists()


@pytest.mark.parametrize(
    ("variable", "name"), [("XDG_CONFIG_HOME", "config.toml"), ("XDG_STATE_HOME", "calibrations.json")]
)
def test_no_command_writes_over_the_config_or_the_state(variable, name):
    own = Path(os.environ[variable], "lumad", name)
    own.parent.mkdir(parents=True)
    own.write_text("# mine\n")
    refused(lumactl("shader", "--for", "picom10", "-o", own), "would overwrite", 2)
    assert own.read_text() == "# mine\n"


@pytest.mark.parametrize(
    "words",
    ["halftone in.png loop.png", "simulate in.png --plot loop.png", "shader --for picom10 -o loop.png"],
)
def test_an_output_that_is_a_loop_of_links_gets_one_line(picture, words):
    refused(lumactl(*words.split()), "loop.png cannot be written: too many levels of symbolic links")


def test_text_that_is_not_utf_8_gets_one_line_and_a_files_name_may_be_any(session, monitor, picture):
    session.start()
    for words in (["preset"], ["set-input"], ["set-max", "90", "-d"], ["verify", "-d"]):
        refused(session.run("lumactl", *words, os.fsdecode(b"caf\xe9")), '"caf?" is not valid UTF-8', 2)
    assert lumactl("halftone", picture, os.fsdecode(b"caf\xe9.png")).returncode == 0
    assert b"caf\xe9.png" in os.listdir(b".")  # noqa: PTH208

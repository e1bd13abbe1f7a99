"""`halftone` and `shader`, as installed. The shader for picom 9 is run by the real picom."""

import shlex
import subprocess

import mss
import numpy as np
import pytest
from PIL import Image
from pytest import approx
from skimage import data
from Xlib import X

from rig.common import eventually_passes
from rig.offline import lumactl, refused
from rig.root import SUITES, Root
from rig.screens.xserver import XServer

VARIETIES = [
    (),
    ("--pattern", "pixel-2x4", "--branches", "linear", "--gamma", "2.5"),
    ("--pattern", "stagger-bright", "--threshold", "20"),
    ("--quad", "--overlap", "0,5", "--pattern", "green-magenta"),
]


def halftoned(folder, image, *options, name="out.png"):
    image.save(folder / "in.png")
    result = lumactl("halftone", folder / "in.png", folder / name, *options)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    return np.array(Image.open(folder / name))


@pytest.mark.parametrize("mode", ["L", "P", "RGB", "LA", "RGBA", "I;16"])
def test_each_kind_of_picture_at_an_odd_size_keeps_its_light_and_its_alpha(tmp_path, mode):
    image = Image.new("L", (9, 7), 128)
    image = Image.new(mode, (9, 7), 128 * 257) if mode == "I;16" else image.convert(mode)
    alpha = np.tile(np.arange(9, dtype=np.uint8) * 30, (7, 1))
    if "A" in mode:
        image.putalpha(Image.fromarray(alpha))
    pixels = halftoned(tmp_path, image)
    assert pixels.shape == (7, 9, 3 + ("A" in mode))
    assert sorted(np.unique(pixels[:6, :, :3])) == [49, 171]
    assert ((pixels[..., :3] / 255) ** 2.2).mean() == approx((128 / 255) ** 2.2, abs=0.002)
    assert "A" not in mode or np.array_equal(pixels[..., 3], alpha)


def test_a_palettes_transparency_becomes_alpha(tmp_path):
    image = Image.fromarray(np.array([[100, 200]] * 2, np.uint8)).convert("P")
    image.info["transparency"] = 200
    assert halftoned(tmp_path, image)[..., 3].tolist() == [[255, 0]] * 2


def test_a_turned_photograph_is_set_upright_first(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.new("RGB", (8, 4), "grey").save(tmp_path / "in.jpg", exif=exif)
    lumactl("halftone", tmp_path / "in.jpg", tmp_path / "out.png")
    assert Image.open(tmp_path / "out.png").size == (4, 8)


@pytest.mark.parametrize("kind", ["TIF", "webp", "bmp", "ppm", "tga"])
def test_every_output_format_keeps_every_value(tmp_path, kind):
    image = Image.fromarray(data.coffee()[:60, :80])
    assert np.array_equal(halftoned(tmp_path, image, name=f"out.{kind}"), halftoned(tmp_path, image))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("old.jpg",), "destroy the pattern"),
        (("old.gif",), "destroy the pattern"),
        (("old.bmp",), "alpha"),
        (("old",), "must end in"),
        (("old.png", "--pattern", "dots"), "checker"),
        (("old.png", "--strength", "nan"), "from 1 to 10"),
        (("old.png", "--threshold", "-1"), "from 0 to 255"),
        (("old.png", "--quad", "--pattern", "checker"), "green-magenta"),
        (("old.png", "--overlap", "1"), "needs --quad"),
        (("old.png", "--gamma", "2", "-d", "DP-1"), "not allowed with"),
    ],
)
def test_a_bad_request_gets_one_line_and_leaves_the_old_file(tmp_path, words, cause):
    Image.new("RGBA", (4, 4)).save(tmp_path / "in.png")
    (tmp_path / words[0]).write_text("old")
    refused(lumactl("halftone", tmp_path / "in.png", tmp_path / words[0], *words[1:]), cause, 2)
    assert (tmp_path / words[0]).read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        (("--pattern", "checker", "--inversion", "dot"), "flicker"),
        (("--pattern", "red-cyan", "--inversion", "row"), "flicker"),
        (("--pattern", "checker", "--inversion", "row"), ""),
        (("--branches", "power", "--strength", "3"), "4.4 % of white"),
    ],
)
def test_what_is_unwise_is_done_with_a_warning(tmp_path, options, warning):
    Image.new("L", (4, 4), 99).save(tmp_path / "in.png")
    result = lumactl("halftone", tmp_path / "in.png", tmp_path / "out.png", *options)
    assert (result.returncode, result.stderr.count("\n")) == (0, bool(warning))
    assert warning in result.stderr
    assert (tmp_path / "out.png").exists()


@pytest.mark.parametrize("size", [(1, 1), (451, 300), (3, 2001)])
def test_the_preview_is_labelled_as_simulated(tmp_path, size):
    image = Image.fromarray(data.chelsea()).resize(size)
    halftoned(tmp_path, image, "--preview", tmp_path / "preview.svg", "--pattern", "stagger-dark")
    text = (tmp_path / "preview.svg").read_text()
    assert all(words in text for words in ("Simulated", "Before, head on", "After, off axis"))


def test_a_displays_measured_response_keeps_the_light_on_that_display(session, xvfb, monitor):
    levels = range(0, 256, 15)
    rows = "".join(f"50,{level},{0.2 + 200 * (level / 255) ** 1.7}\n" for level in levels)
    (session.folder / "panel.csv").write_text("backlight,level,luminance\n" + rows)
    Image.new("L", (4, 4), 128).save(session.folder / "in.png")
    words = ("halftone", "in.png", "out.png", "-d", "HDMI-A-1")
    assert session.run("lumactl", *words).returncode == 3
    session.start()
    assert "not been measured" in session.ctl(*words).stderr
    session.ctl("calibrate", "import", "panel.csv", "--wait")
    assert session.ctl(*words).stderr == ""
    pixels = np.array(Image.open(session.folder / "out.png"))
    assert ((pixels / 255) ** 1.7).mean() == approx((128 / 255) ** 1.7, abs=0.004)


@pytest.mark.parametrize("options", VARIETIES)
@pytest.mark.parametrize("suite", [None, *SUITES])
def test_the_real_picom_shows_what_halftone_gives_wherever_the_window_is(tmp_path, closing, suite, options):
    """This machine's own, and a newer Debian's."""
    server = closing(XServer(["Xvfb", "-screen", "0", "400x301x24"]))
    left, top, photograph = 13, 27, data.astronaut()[:200, 100:351]
    screen = np.zeros((301, 400, 3), np.uint8)  # black, which is kept, and so keeps the window's edge too
    screen[top : top + 200, left : left + 251] = photograph
    expected = halftoned(tmp_path, Image.fromarray(screen), *options).astype(int)
    pixmap = server.root.create_pixmap(251, 200, 24)
    for y, row in enumerate(np.dstack([photograph[..., ::-1], photograph[..., :1]])):
        pixmap.put_image(pixmap.create_gc(), 0, y, 251, 1, X.ZPixmap, 24, 0, row.tobytes())
    server.root.create_window(
        left, top, 251, 200, 0, X.CopyFromParent, override_redirect=True, background_pixmap=pixmap
    ).map()
    server.display.sync()
    kind, home = "picom10" if suite else "picom", str(tmp_path / "it's $here")
    said = lumactl("shader", "--for", kind, *options, XDG_DATA_HOME=home).stdout
    command = "sh", "-c", f"exec {said.splitlines()[-1]} --config /dev/null"
    server.start(*Root(suite).command(*command) if suite else command)

    def matches():
        with mss.MSS(display=server.name) as screenshots:
            shown = np.array(screenshots.grab(screenshots.monitors[0]))[..., 2::-1]
        assert np.abs(shown - expected)[top : top + 200, left : left + 251].max() <= 2

    assert np.abs(expected - screen).mean() > 5
    eventually_passes(matches, 60)


@pytest.mark.parametrize("options", [*VARIETIES, ("--strength", "1")])
@pytest.mark.parametrize("compositor", ["picom9", "picom10", "hyprland"])
def test_every_shader_compiles_and_its_command_names_it(tmp_path, compositor, options):
    path = tmp_path / "my shader.frag"
    result = lumactl("shader", "--for", compositor, "-o", path, *options)
    assert shlex.quote(str(path)) in result.stdout.splitlines()[-1]
    checked = subprocess.run(["glslangValidator", path], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout


@pytest.mark.parametrize(
    ("version", "option"), [("v12.5", "--window-shader-fg"), ("v9", "--glx-fshader-win")]
)
def test_the_installed_picom_decides_the_kind(tmp_path, version, option):
    (tmp_path / "picom").write_text(f"#!/bin/sh\necho {version}\n")
    (tmp_path / "picom").chmod(0o755)
    assert option in lumactl("shader", "--for", "picom", "-o", tmp_path / "a.frag", PATH=str(tmp_path)).stdout

"""`analyze` and `simulate`, as installed, with no service, bus or display."""

import json
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from rig.common import footage
from rig.offline import lumactl, refused
from rig.typist import Editor

GREYS = np.array([[40] * 6 + [200] * 4] * 10, np.uint8)


def report(*words):
    result = lumactl(*words, "--json")
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


def film(path, source, *options):
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", source, *options, path], check=True)
    return path


@pytest.mark.parametrize(
    ("name", "make"),
    [
        *(
            (f"{mode}.png", lambda image, mode=mode: image.convert(mode))
            for mode in ("L", "LA", "RGB", "RGBA")
        ),
        ("palette.png", lambda image: image.convert("RGB").quantize(2)),
        ("palette.gif", lambda image: image),
        ("cmyk.tif", lambda image: image.convert("CMYK")),
        ("float.tif", lambda _: Image.fromarray(GREYS.astype(np.float32) / 255)),
        *(
            (f"deep.{kind}", lambda _: Image.fromarray(GREYS.astype(np.uint16) * 257))
            for kind in ("png", "tif")
        ),
        ("deep.pgm", lambda _: Image.fromarray(GREYS.astype(np.int32) * 257)),  # as Pillow 10 writes 16 bits
    ],
)
def test_every_kind_of_picture_gives_the_same_figures(tmp_path, name, make):
    make(Image.fromarray(GREYS)).save(tmp_path / name)
    found = report("analyze", tmp_path / name)
    assert [found[key] for key in ("apl", "histogram_mode", "zone")] == [104, 40, "dark"]
    assert found["apl_dark"] == approx((6 * 40 * 215 + 4 * 200 * 55) / (6 * 215 + 4 * 55), abs=0.01)
    assert found["apl_bright"] == approx((6 * 40**2 + 4 * 200**2) / (6 * 40 + 4 * 200), abs=0.01)


def test_16_bit_colour_is_read(tmp_path):
    path = film(
        tmp_path / "deep.png", "color=0xc86432:s=8x8,format=rgb24", "-frames:v", "1", "-pix_fmt", "rgb48be"
    )
    assert report("analyze", path)["apl"] == approx(0.299 * 200 + 0.587 * 100 + 0.114 * 50, abs=2)


def test_analyze_says_what_each_mode_would_do_under_the_users_config(tmp_path):
    Image.new("L", (700, 900), 255).save(tmp_path / "page.png")
    (tmp_path / "config.toml").write_text("[comfort]\nfloor = 0.8")
    words = ("analyze", tmp_path / "page.png", "--max", "500", "--config", tmp_path / "config.toml")
    modes = report(*words)["modes"]
    # At 35 dB, white may lose 4.53 levels: 500 (250.47 / 255) ** 2.2 is 481.
    expected = {"zones": 500, "average": 500, "saver": 481, "comfort": 400, "oled": 250, "fixed": 500}
    expected["auto"] = 400
    assert {name: round(each["luminance"]) for name, each in modes.items()} == expected
    assert modes["oled"]["levels"] == approx([0.8558 * 20, 255], abs=0.01)
    lines = lumactl(*words).stdout.splitlines()
    assert lines.count(" " * 63 + "█") == 8
    assert any(line.split()[:2] == ["comfort", "400"] for line in lines)
    assert " " * 63 + "#" in lumactl(*words, PYTHONIOENCODING="ascii").stdout


@pytest.mark.parametrize("kind", ["png", "jpg", "tif", "webp", "bmp"])
def test_a_cut_picture_gets_one_line(tmp_path, kind):
    path = tmp_path / f"cut.{kind}"
    Image.effect_noise((200, 200), 60).save(path)
    path.write_bytes(path.read_bytes()[:5000])
    refused(lumactl("analyze", path), "damaged")


def test_a_picture_over_200_megapixels_is_refused_by_its_header(tmp_path):
    Image.new("L", (1, 1)).save(path := tmp_path / "huge.png")
    data = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", 20_000, 10_001) + data[24:29]
    path.write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
    refused(lumactl("analyze", path), "200 megapixels")


@pytest.mark.parametrize("command", ["analyze", "simulate"])
def test_what_cannot_be_read_gets_one_line(tmp_path, command):
    (tmp_path / "empty").touch()
    (tmp_path / "words.png").write_text("no picture")
    for name, cause in (
        ("absent", "no such file"),
        ("empty", "empty"),
        ("words.png", "words.png"),
        ("", "is "),
    ):
        refused(lumactl(command, tmp_path / name), cause)
    refused(lumactl(command, tmp_path / "empty", "--max", "+5"), "--max", 2)


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.mp4", ()), ("a.mp4", ("-movflags", "faststart")), ("a.mkv", ()), ("a.avi", ()), ("a.webm", ())],
)
def test_a_cut_film_gets_one_line(tmp_path, name, options):
    path = film(tmp_path / name, "testsrc2=d=6:s=160x90", *options)
    assert report("simulate", path)["frames"] == 150
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    refused(lumactl("simulate", path), "cut short")


def test_a_missing_ffmpeg_sound_alone_and_bad_options_get_one_line(tmp_path):
    path = film(tmp_path / "sound.wav", "sine=d=1")
    refused(lumactl("simulate", path, PATH=str(tmp_path)), "ffmpeg is not installed")
    refused(lumactl("simulate", path), "holds no pictures")
    refused(lumactl("simulate", path, "--mode", "bright"), "comfort", 2)
    refused(lumactl("simulate", path, "--plot", tmp_path / "plot.txt"), ".png", 2)


def test_simulate_gives_the_figures_that_follow_from_the_zones(tmp_path):
    """Four seconds of white and four of level 51: half the light for half the time, less the fade."""
    source = "color=white:d=8:s=64x36,format=gray,geq='if(lt(T,4),255,51)'"
    path = film(tmp_path / "-odd: $name$.mkv", source, "-c:v", "ffv1")
    found = report(
        "simulate", path, "--mode", "zones", "--monitor", "ddc", "--max", "400", "--plot", tmp_path / "a.png"
    )
    assert (found["frames"], found["duration"], found["writes"]) == (200, 8, 0)
    assert found["backlight_saved"] == 0  # a monitor's ramp makes so short a move
    assert report("simulate", path, "--mode", "zones")["backlight_saved"] == approx(0.24, abs=0.01)
    assert found["psnr"] == approx(
        10 * np.log10(255**2 / (0.48 * (51 - 51 * 0.5 ** (1 / 2.2)) ** 2)), abs=0.2
    )
    assert found["white"]["reversals_per_second"] <= 1 / 8
    assert Image.open(tmp_path / "a.png").format == "PNG"
    still = report("simulate", path, "--mode", "fixed", "--monitor", "oled")
    assert [still[key] for key in ("backlight_saved", "light_saved", "psnr", "writes")] == [None, 0, None, 0]
    assert "backlight saved" in lumactl("simulate", path).stdout


def test_simulate_judges_the_light_at_a_cut(tmp_path):
    """From level 102 to white, `average` rises from 0.4 to 1 through its RC filter of a second."""
    source = "color=white:d=9:s=64x36,format=gray,geq='if(lt(T,2),102,255)'"
    path = film(tmp_path / "cut.mkv", source, "-c:v", "ffv1")
    found = report("simulate", path, "--mode", "average", "--plot", tmp_path / "a.svg")
    assert (found["cuts"], found["worst_excursion"]) == (1, approx(0, abs=0.01))
    assert found["slowest_arrival"] == approx(np.log(6), abs=0.35)
    # Drift counts from half a second after the cut. The filter has begun by then, at once or later.
    shares = 1 - 0.6 * np.exp(-np.array([0, 0.5, 1, 1.5]))
    assert 1 - shares[1] / shares[3] <= found["fastest_drift"] <= 1 - shares[0] / shares[2]
    assert found["least_slope"] == approx(0.4 ** (1 / 2.2), abs=0.01)
    text, plot = lumactl("simulate", path, "--mode", "average").stdout, (tmp_path / "a.svg").read_text()
    for figure in (f"{found['slowest_arrival']:.2f} s", f"{found['fastest_drift'] * 100:.1f} % in a second"):
        assert figure in text and figure in plot
    still = report("simulate", film(tmp_path / "still.mkv", "color=gray:d=2:s=64x36"), "--mode", "fixed")
    keys = "cuts", "slowest_arrival", "worst_excursion", "fastest_drift", "least_slope"
    assert [still[key] for key in keys] == [0, None, None, 0, 1]


@pytest.mark.parametrize(
    ("name", "clipping"), [("bigbuckbunny", 0.225), ("bikes", 0.428), ("carphone_pristine", 0.167)]
)
def test_savers_knee_keeps_95_percent_of_what_a_hard_clip_saves(name, clipping):
    """Those savings are release 0.1.0's."""
    found = report("simulate", footage(f"{name}.mp4"), "--mode", "saver")
    assert found["backlight_saved"] >= 0.95 * clipping
    assert found["least_slope"] >= 0.25
    assert found["psnr"] >= 34
    assert found["white"]["reversals_per_second"] <= 1
    assert found["grey"]["largest_change"] < 0.01


def test_analyze_keeps_white_at_2_nits_as_the_service_does(tmp_path):
    Image.new("RGB", (8, 8)).save(path := tmp_path / "black.png")
    assert {mode["luminance"] for mode in report("analyze", path, "--max", "2")["modes"].values()} == {2}


def test_odd_but_whole_films_are_played(tmp_path):
    longer_sound = film(tmp_path / "a.wmv", "testsrc2=d=2:s=160x90", "-f", "lavfi", "-i", "sine=d=8")
    recording = film(tmp_path / "a.ts", "testsrc2=d=8:s=160x90", "-c:v", "libx264", "-g", "100")
    recording.write_bytes(recording.read_bytes()[188 * 50 :])
    Image.fromarray(GREYS).save(picture := tmp_path / "my%20d.jpg")
    for path in (longer_sound, recording, picture):
        result = lumactl("simulate", path, "--json")
        assert json.loads(result.stdout or "{}").get("frames"), result.stderr


@pytest.mark.parametrize("lift", [0, 8])
def test_analyze_lifts_black_by_no_more_than_the_config_says(tmp_path, lift):
    Image.new("L", (70, 90), 255).save(tmp_path / "page.png")
    (tmp_path / "config.toml").write_text(f"oled.black_lift = {lift}")
    modes = report("analyze", tmp_path / "page.png", "--max", "500", "--config", tmp_path / "config.toml")[
        "modes"
    ]
    assert modes["oled"]["levels"] == approx([0.8558 * lift, 255], abs=0.01)


@pytest.mark.parametrize("lift", ["-1", "21", '"none"', "true"])
def test_a_lift_of_black_that_is_out_of_range_gets_one_line(tmp_path, lift):
    Image.new("L", (70, 90), 255).save(tmp_path / "page.png")
    (tmp_path / "config.toml").write_text(f"oled.black_lift = {lift}")
    refused(lumactl("analyze", tmp_path / "page.png", "--config", tmp_path / "config.toml"), "black_lift", 2)


def test_simulate_does_not_dim_a_compressed_film_of_typing_in_oled(tmp_path):
    """With nobody typing, the fall would begin after two minutes."""
    editor, path = Editor(640, 360, 10), tmp_path / "typing.mp4"
    source = ("-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "640x360", "-r", "1", "-i", "-")
    with subprocess.Popen(["ffmpeg", "-v", "error", *source, path], stdin=subprocess.PIPE) as encoder:
        for _ in range(150):
            editor.type(2)
            encoder.stdin.write(editor.pixels.tobytes())
    assert report("simulate", path, "--mode", "oled")["reason"].startswith("dark picture: 100 %")

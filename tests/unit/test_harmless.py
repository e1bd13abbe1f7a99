"""What a bug report keeps of a config and of its errors, whatever they hold."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lumactl.commands.doctor.harmless import LEFT_OUT, Sieve
from lumactl.commands.doctor.report_config import ConfigWriter
from lumad.config import files
from lumad.config.keys import Config
from rig.common import CHECKOUT

SIEVE = Sieve(["DELL U2720Q", "AMDGPU DM i2c hw bus 0"])
# With words that lumad's own source has, since a user's name or application can be any word.
SECRETS = ("48.137", "48,137", "-11.5754", "48.13", "zqhome", "kitchen 7", "mpv", "spotread", "CN0ABC74261")
LEAK = re.compile(
    r"48[.,]13|137|5754|zqhome|kitchen|(?<!\[.)mpv|spotread|ABC"
)  # an error gives mpv as an example

secrets = st.sampled_from(SECRETS)
keys = secrets | st.sampled_from(
    "mode max at lat latitude location preset application display sensor backlight inputs curve".split()  # noqa: SIM905
)
strings = st.builds(
    str.format,
    st.sampled_from(['"{}"', "'{}'", '"/mnt/{}/lux"', '"~/{}"', "'a \"{}\" b'", '"""\n{}\n"""']),
    secrets,
)
values = st.recursive(
    secrets | strings,
    lambda inner: (
        st.lists(inner.filter(lambda each: each != "48,137"), max_size=3).map(
            lambda each: f"[{', '.join(each)}]"
        )
        | st.builds("{{ {} = {} }}".format, keys, inner)
    ),
    max_leaves=4,
)
statements = st.one_of(
    st.builds("{} = {}".format, keys, values),
    st.builds('"{}" = 1 # {}'.format, secrets, secrets),
    st.builds(
        str.format, st.sampled_from(['[preset."{}"]', '[display."{}"]', "[{}]", "[class.{}]", "{}"]), secrets
    ),
    st.sampled_from(
        ["[location]", "[[rule]]", "[[schedule]]", "[ambient]", "[display.DP-1]", "[display.a.inputs]"]
    ),
)


def error_of(text):
    try:
        Config().add(Path("/mnt/spotread/lumad/config.toml"), files.parse(Path("/mnt/mpv/config.toml"), text))
    except files.ConfigError as error:
        return str(error)
    return ""


@settings(max_examples=600)
@given(st.lists(statements, min_size=1, max_size=4))
def test_no_secret_comes_through_a_config_or_its_error(lines):
    text = "\n".join(lines)
    assert not LEAK.findall("\n".join(ConfigWriter(SIEVE).lines(text)))
    assert not LEAK.findall(SIEVE.text(error_of(text)))


@given(st.text())
def test_any_text_can_be_reported(text):
    assert all(re.search(r"  # line \d+$", line) for line in ConfigWriter(SIEVE).lines(text))
    assert "zqhome" not in SIEVE.text(f"{text}zqhome{text}")


def test_the_example_config_loses_nothing_but_its_place_and_its_names():
    text = re.sub(r"(?m)^# ?(?=\[|\w+ = )", "", (CHECKOUT / "config/config.toml").read_text())
    lines = list(ConfigWriter(SIEVE).lines(text))
    assert len(lines) > 40
    assert {line.split()[0] for line in lines if LEFT_OUT in line or "TOML" in line} == {
        "latitude",
        "longitude",
    }


@pytest.mark.parametrize(
    "text",
    [
        "DELL U2720Q (ddc), gamma 2.35, 400 cd/m²",
        "backlight on /dev/i2c-4 (ddc): 100000 of 120000",
        "AMDGPU DM i2c hw bus 0: no permission",
        "no X server to be reached at :0",
        "GNOME's night light is on, and the monitor's menu is the user's",
        '~/.config/lumad/config.toml: unknown key "levles": the nearest valid key is "zones.levels"',
        "/usr/lib/udev/rules.d/60-lumad.rules is installed",
        "version 0.2.0 is running, on HDMI-A-1 and DP-2-1",
        "no space left on device",
        'at: "…" is not a time such as "21:30", "sunrise" or "sunset-30m"',
    ],
)
def test_a_finding_in_lumad_s_own_words_is_kept_whole(text):
    assert SIEVE.text(text) == text


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("/home/max/.local/state/lumad/choices.json: no", "…/lumad/choices.json: no"),
        ("the sensor ~/work/lux, or /dev/serial/by-id/usb-A1B2C3", "the sensor …, or /dev/serial/by-id/…"),
        ("the record of DELL-U2720Q-123456", "the record of …"),
        ("until 2026-12-21 16:22:10, at 1797869530", "until … …, at …"),
        ("no answer from 192.168.1.20", "no answer from …"),
    ],
)
def test_a_path_an_id_a_time_and_an_address_are_left_out(text, kept):
    assert SIEVE.text(text) == kept

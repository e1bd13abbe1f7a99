import os
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumad.config import keys
from lumad.config.files import ConfigError
from rig.common import CHECKOUT

SAMPLE = """\
# cd/m²
mode = "fixed"
[zones]
levels = [0.4, 0.7, 1.0]
[wear]
writes_per_day = "unlimited"
[display."HDMI-A-1"]
min_luminance = 40.5
max_luminance = 400
temperature = 5000
"""


@pytest.fixture
def load(tmp_path):
    def load(data):
        (tmp_path / "config.toml").write_bytes(data if isinstance(data, bytes) else data.encode())
        return keys.load(tmp_path / "config.toml").for_display(["HDMI-A-1"])

    return load


@pytest.mark.parametrize(
    "data",
    [
        *(
            SAMPLE.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252")
        ),
        SAMPLE.replace("\n", "\r\n").encode("utf-16"),
        SAMPLE.replace("\n", "\r"),
        SAMPLE.upper(),
        SAMPLE.replace("40.5", '"40,5"').replace("400", '"400 nits"').replace("5000", '"5000K"'),
    ],
)
def test_a_config_reads_alike_however_it_was_saved(load, data):
    settings = load(data)
    assert (settings.settings["mode"], settings.settings["kelvin"], settings.modes.zones.levels) == (
        "fixed",
        5000,
        (0.4, 0.7, 1),
    )
    assert (settings.low_nits, settings.high_nits, settings.budget.writes_per_day) == (40.5, 400, None)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('mood = "zones"', 'unknown key "mood": the nearest valid key is "mode"'),
        ('[display."DP-1"]\nportal = true', '"portal", above the first section'),
        ("luminance_ratio = 2", "from 10 to 1000000"),
        ("[zone]\nlevels = [1, 1, 1]", 'the nearest valid key is "zones"'),
        ("writes_per_day = 5", '"wear.writes_per_day"'),
        ('[zones]\nmode = "fixed"', '"mode", above the first section'),
        ("max_luminance = 300", 'in a [display."NAME"] section'),
        ("[display.DP-1]\nmax_lumnance = 300", '[display."DP-1"] unknown key "max_lumnance"'),
        ("[display]\nmax_luminance = 300", "name the display"),
        ("[display.DP-1]\nmin_luminance = 300\nmax_luminance = 40", "needs a max_luminance above it"),
        ("[display.DP-1]\nmax_luminance = nan", "max_luminance"),
        ('mode = "disco"', "choose from auto, zones, average"),
        ("zones.levels = [0,5, 0,75, 1]", "a point for decimals"),
        ("zones.levels = [0.5, 0.75, 1.5]", "from 0.01 to 1"),
        ("wear.writes_per_day = -1", "unlimited"),
        ("mode = zones", "line 1"),
        ("[preset]\nmax = 80", "name the preset"),
        ("[preset.a]\nmaks = 80", '[preset."a"]: unknown key "maks": the nearest valid key is "max"'),
        ("[preset.a]", "needs one of max"),
        ('[schedule]\nat = "7:00"', "double brackets"),
        ('[[schedule]]\nat = "25:00"\nmax = 80', '[[schedule]] 1: at: "25:00" is not a time'),
        ('[[schedule]]\nat = "7:00"', "needs `at`, and `temperature` or `max`"),
        ('location.latitude = 1\n[[schedule]]\nat = "sunset"\nmax = 80', "needs both"),
        ("[location]\nlatitude = 91", "from -90 to 90"),
        ("[ambient]\ncurve = [[0, 200], [100, 50]]", "must not fall"),
        ('[[rule]]\npreset = "night"', "needs a condition"),
        ("[[rule]]\nfullscreen = true", "needs a `preset`"),
        ('[[rule]]\nidle = "5m"\npreset = "nite"', 'unknown preset "nite": choose from office'),
        ("[[rule]]\nidle = 1\npause = true\n" * 101, "the limit is 100"),
        ("#" * 1_000_001, "over 1 MB"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_an_error_names_the_file_and_the_cause(load, text, said):
    with pytest.raises(ConfigError, match=rf"config\.toml: .*{re.escape(said)}"):
        load(text)


def test_the_shipped_config_states_the_defaults(load):
    text = (CHECKOUT / "config/config.toml").read_text()
    uncommented = re.sub(r"(?m)^#(?=\S)", "", text)
    assert load(text) == load(uncommented.partition("[display.")[0]) == load("")
    assert load(uncommented).high_nits == 400


def test_the_user_s_file_lies_over_the_system_s():
    for variable, text in (
        ("XDG_CONFIG_DIRS", 'mode = "fixed"\ntemperature = 4000'),
        ("XDG_CONFIG_HOME", "temperature = 5000"),
    ):
        folder = Path(os.environ[variable], "lumad")
        folder.mkdir(parents=True)
        (folder / "config.toml").write_text(text)
    settings = keys.load(None).for_display([])
    assert (settings.settings["mode"], settings.settings["kelvin"]) == ("fixed", 5000)


def test_a_folder_that_cannot_be_entered_is_not_taken_for_no_config():
    folder = Path(os.environ["XDG_CONFIG_HOME"], "lumad")
    folder.parent.mkdir()
    folder.symlink_to(folder)  # permissions would not stop root
    with pytest.raises(ConfigError, match="cannot be read"):
        keys.load(None)


def test_a_named_file_must_exist_but_the_usual_ones_need_not(tmp_path):
    assert keys.load(None).for_display([]).settings["mode"] == "auto"
    with pytest.raises(ConfigError, match="no such file"):
        keys.load(tmp_path / "absent.toml")


names = st.sampled_from(
    [
        *("mode", "zones", "levels", "wear", "writes_per_day", "display", "max_luminance", "x\n"),
        *("preset", "schedule", "rule", "ambient", "location", "at", "max", "idle", "curve", "application"),
    ]
)
leaves = st.one_of(st.integers(), st.floats(), st.booleans(), st.text(max_size=8), st.dates())
trees = st.recursive(
    leaves, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(names, inner, max_size=3)
)


@given(st.dictionaries(names, trees, max_size=3))
def test_any_document_is_taken_or_refused_in_one_line(document):
    settings = keys.Config()
    try:
        settings.add(Path("config.toml"), document)
    except ConfigError as error:
        assert str(error).isprintable()
    else:
        assert settings.for_display(["mode", "zones"]).settings["mode"] in ("auto", "zones", "fixed")


@given(st.binary(max_size=60))
def test_any_bytes_are_taken_or_refused_in_one_line(load, data):
    try:
        assert load(data).settings["mode"] == "auto"
    except ConfigError as error:
        assert str(error).isprintable()


documents = st.fixed_dictionaries(
    {},
    optional={
        "schedule": st.lists(
            st.fixed_dictionaries({"at": st.text("0123:sunet+-hmap", max_size=10), "max": trees})
        ),
        "rule": st.lists(st.dictionaries(st.sampled_from(["idle", "application", "preset", "pause"]), trees)),
        "ambient": st.dictionaries(st.sampled_from(["curve", "sensor", "enabled"]), trees),
    },
)


@given(documents)
def test_any_automation_is_taken_or_refused_in_one_line(document):
    settings = keys.Config()
    try:
        settings.add(Path("config.toml"), document)
    except ConfigError as error:
        assert str(error).isprintable()
    else:
        assert len(settings.automation.rules) == len(document.get("rule", []))


def test_the_shipped_examples_of_automation_are_valid_and_off(tmp_path):
    text = (CHECKOUT / "config/config.toml").read_text()
    found = []
    for each in (text, re.sub(r"(?m)^#(?=\S)", "", text)):
        (tmp_path / "config.toml").write_text(each)
        automation = keys.load(tmp_path / "config.toml").automation
        found.append([bool(part) for part in (automation.schedule, automation.rules, automation.ambient)])
    assert found == [[False] * 3, [True] * 3]

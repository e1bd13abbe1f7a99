"""Edits of the config keep all else in the file as it is."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.editing.document import Document
from rig.common import CHECKOUT

MINE = """\
# My displays
mode = "comfort"  # no glare

# For films
[[Rules]]
application = [
    "mpv",  # not [[vlc]]
]
preset = "movie"

# At my desk
[Preset.Reading]
Ceiling = 90  # tired eyes

# On the train
[[Rules]]
on-battery = true
pause = true

# The big one
[display."DP-1".zones]
share = 0.5

# The end
"""
NAMES = ["Studio", "DP-1", "SIM-1"]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "config.toml").write_text(MINE)
    return tmp_path / "config.toml"


def test_a_changed_key_keeps_its_spelling_its_place_and_its_comment(path):
    ConfigFile([path]).set_preset("reading", {"max": 80, "mode": "fixed"})
    assert path.read_text() == MINE.replace("90  # tired eyes\n", '80  # tired eyes\nmode = "fixed"\n')


def test_scattered_rules_are_changed_added_and_removed_in_place(path):
    ConfigFile([path]).set_item("rule", 1, {"on_battery": False}, {})
    assert path.read_text() == (text := MINE.replace("on-battery = true", "on-battery = false"))
    ConfigFile([path]).set_item("rule", None, {"idle": "5m", "pause": True, "preset": None}, {})
    assert path.read_text() == text.replace(
        "\n# The big", '\n[[Rules]]\nidle = "5m"\npause = true\n\n# The big'
    )
    ConfigFile([path]).remove_item("rule", 2)
    assert path.read_text() == text


def test_a_moved_rule_takes_its_comment_along(path):
    ConfigFile([path]).swap_items("rule", 0, 1)
    text = path.read_text()
    assert [rule.label for rule in ConfigFile([path]).config.automation.rules] == ["on battery", "mpv"]
    assert (
        text.index("On the train")
        < text.index("on-battery")
        < text.index("my desk")
        < text.index("For films")
    )


def test_a_range_goes_in_the_displays_section_and_can_be_taken_out_again(path):
    ConfigFile([path]).set_range(NAMES, 40, 400)
    own = ConfigFile([path]).config.for_display(NAMES)
    assert (own.low_nits, own.high_nits, own.modes.zones.share) == (40, 400, 0.5)
    assert "SIM-1" not in path.read_text()
    ConfigFile([path]).set_range(NAMES, None, None)
    assert path.read_text() == MINE


@pytest.mark.parametrize(
    "text",
    [
        "preset = { a = { max = 50 } }\nrule = [{ idle = 5, pause = true }]\n"
        'display = { "DP-1" = { max_luminance = 9 } }',
        'preset.a.max = 50\nrule = [\n  { idle = 5, pause = true },\n]\ndisplay."DP-1".max_luminance = 9\n',
        '[preset]\na = { max = 50 }\n[display]\n"DP-1".max_luminance = 9\n[[rule]]\nidle = 5\npause = true',
    ],
    ids=["inline", "dotted", "mixed"],
)
def test_each_way_of_writing_toml_can_be_edited(path, text):
    path.write_text(text)
    for edit in (
        lambda file: file.set_preset("a", {"max": 60, "mode": "oled"}),
        lambda file: file.set_preset("b", {"max": 70}),
        lambda file: file.set_item("rule", None, {"fullscreen": True, "preset": "b"}, {}),
        lambda file: file.swap_items("rule", 0, 1),
        lambda file: file.set_item(
            "schedule", None, {"at": "sunset", "max": 50}, {"latitude": 1, "longitude": 2}
        ),
        lambda file: file.set_range(NAMES, 40, 400),
        lambda file: file.remove_item("rule", 1),
        lambda file: file.set_preset("c", {"max": 80}),
        lambda file: file.remove_preset("C"),
    ):
        edit(ConfigFile([path]))
    assert tomllib.loads(path.read_text()) == {
        "preset": {"a": {"max": 60, "mode": "oled"}, "b": {"max": 70}},
        "rule": [{"fullscreen": True, "preset": "b"}],
        "schedule": [{"at": "sunset", "max": 50}],
        "location": {"latitude": 1, "longitude": 2},
        "display": {"DP-1": {"min_luminance": 40, "max_luminance": 400}},
    }


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda file: file.set_range(NAMES, 500, 400), "min_luminance"),
        (lambda file: file.set_preset("x", {"max": "bright"}), "not a number"),
        (lambda file: file.set_item("rule", 0, {"preset": "gone"}, {}), "unknown preset"),
        (
            lambda file: file.set_item("schedule", None, {"at": "sunset", "max": 50}, {"latitude": 1}),
            "location",
        ),
    ],
)
def test_an_edit_that_would_be_invalid_is_not_saved(path, edit, cause):
    with pytest.raises(NotSaved, match=cause):
        edit(ConfigFile([path]))
    assert path.read_text() == MINE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_the_encoding_the_line_ending_the_link_and_the_permissions_stay(path, encoding):
    text = f"# Büro, in cd/m²\n{MINE}".replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    path.chmod(0o600)
    (link := path.with_name("link.toml")).symlink_to(path)
    ConfigFile([link]).set_preset("reading", {"max": 80})
    assert path.read_bytes() == text.replace("90", "80").encode(encoding)
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)


def test_the_systems_list_is_copied_before_it_is_changed_and_stays_as_it_is(path):
    own = path.with_name("new") / "config.toml"
    for left in (["on battery"], []):
        ConfigFile([path, own]).remove_item("rule", 0)
        assert [rule.label for rule in ConfigFile([path, own]).config.automation.rules] == left
    ConfigFile([path, own]).set_item("rule", None, {"idle": 5, "pause": True}, {})
    assert ConfigFile([path, own]).items("rule") == [{"idle": 5, "pause": True}]
    assert path.read_text() == MINE


def test_an_edit_is_undone_unless_the_file_has_changed_since(path):
    edited = ConfigFile([path])
    edited.remove_preset("reading")
    assert "# At my desk" in path.read_text() and "Reading" not in path.read_text()
    ConfigFile([path]).undo(edited)
    assert path.read_text() == MINE
    with pytest.raises(NotSaved):
        ConfigFile([path]).undo(edited)


def test_the_shipped_config_keeps_every_line(path):
    path.write_text(shipped := (CHECKOUT / "config/config.toml").read_text())
    ConfigFile([path]).set_preset("reading", {"max": 90})
    assert path.read_text() == f"{shipped}\n[preset.reading]\nmax = 90\n"


PIECES = (
    "",
    "# [a]",
    "  ",
    'k{} = """\n[no]\n\n# nor\n"""',
    "k{} = [\n[1],\n\n[2]]",
    "[t{}] # x",
    " [[list]]",
    "k{} = '#'",
)


@given(st.lists(st.sampled_from(PIECES), max_size=12))
def test_any_text_comes_back_as_it_was(pieces):
    text = "".join(f"{piece.format(number)}\n" for number, piece in enumerate(pieces))
    assert str(Document(text)) == text


@given(st.text(st.characters(codec="utf-8"), min_size=1, max_size=12))
def test_any_name_stays_one_name(name):
    document = Document(MINE)
    document.change_table("display", name, str, {"max_luminance": 5})
    assert tomllib.loads(str(document))["display"][name]["max_luminance"] == 5


@pytest.mark.parametrize(
    "first", ["[[Rules]]\nidle = 1\npause = true\n", "Rules = [{ idle = 1, pause = true }]\n"]
)
def test_a_list_in_two_spellings_is_edited_as_one(path, first):
    def minutes():
        return [rule.idle_s / 60 for rule in ConfigFile([path]).config.automation.rules]

    path.write_text(f"{first}[[rule]]\nidle = 2\npause = true\n[[rules]]\nidle = 3\npause = true\n")
    ConfigFile([path]).swap_items("rule", 0, 1)
    ConfigFile([path]).set_item("rule", None, {"idle": 4, "pause": True}, {})
    ConfigFile([path]).set_item("rule", 1, {"idle": 5}, {})
    assert minutes() == [2, 5, 3, 4]
    ConfigFile([path]).remove_item("rule", 0)
    assert minutes() == [5, 3, 4]


def test_an_edit_settles_a_key_that_is_given_twice(path):
    path.write_text(
        "[preset.a]\nmax = 1\nceiling = 2\n[presets.A]\nmax = 3\n[[rule]]\nidle = 1\nIdle = 2\npause = true\n"
        "[location]\nlatitude = 1\n[Location]\nlatitude = 2\nlongitude = 3\n"
    )
    ConfigFile([path]).set_preset("a", {"max": 80})
    ConfigFile([path]).set_item("rule", 0, {"idle": 5}, {"latitude": 4})
    config = ConfigFile([path]).config
    automation = config.automation
    assert (automation.presets["a"]["ceiling_nits"], automation.rules[0].idle_s) == (80, 300)
    assert (automation.place, config.problems) == ((4, 3), ())


def test_an_edit_that_would_be_left_out_is_not_saved(path):
    path.write_text(text := 'schedule = []\n[[Schedule]]\nat = "7:00"\nmax = 50\n')
    for at, location, cause in (("sunset", {"latitude": 1}, "location"), ("7am", {}, "same time")):
        with pytest.raises(NotSaved, match=cause):
            ConfigFile([path]).set_item("schedule", None, {"at": at, "max": 60}, location)
    assert path.read_text() == text

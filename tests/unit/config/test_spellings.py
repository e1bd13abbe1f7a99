"""What a config says in two spellings, or in a form of its own, acts as it was meant or is named."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumad.automation.rules import Facts
from lumad.config import keys
from lumad.inputs import Bare

PAUSE = "[[rule]]\nidle = 5\npause = true\n"
SUNSET = '[[schedule]]\nat = "sunset"\nmax = 50\n'


@pytest.fixture
def load(tmp_path):
    def load(*texts):
        paths = [tmp_path / f"{number}.toml" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return keys.load_all(paths)

    return load


@given(st.lists(st.sampled_from(["{}", "{}s", " {}S ", '"{}"', "'{}s'"]), max_size=6))
def test_a_list_in_any_spellings_keeps_the_order_of_the_file(load, spellings):
    text = 'RULES = [\n{ application = "[[rule]]", pause = true }]\n' + "".join(
        f'[[{each.format("rule")}]] # [[rules]]\napplication = "{number}"\npause = true\n'
        f'[[{each.format("schedule")}]]\nat = "0{number}:00"\nmax = 50\n'
        for number, each in enumerate(spellings)
    )
    config, numbers = load(text), [str(number) for number in range(len(spellings))]
    assert [rule.label for rule in config.automation.rules] == ["[[rule]]", *numbers]
    assert [entry.label for entry in config.automation.schedule] == [f"0{each}:00" for each in numbers]
    assert config.problems == ()


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('mode = "fixed"\nMode = "oled"', "mode is left out"),
        ("portal = false\nPortal = true", "portal is left out"),
        ('"zones.share" = 0.1\nzones.share = 0.2', "zones.share is left out"),
        ("[display.DP-1]\nramp = true\n[display.dp-1]\nramp = false", "display.DP-1.ramp is left out"),
        ("[display.DP-1]\nmin_luminance = 9\nmax_luminance = 99\nmax-luminance = 90", "min_luminance: needs"),
        ("[display.DP-1.inputs]\nmy-tv = 0x11\nMyTV = 0x12", "inputs.my-tv is left out"),
        ('[display."DP-*"]\nramp = false', "wildcards"),
        ("[preset.night]\nmax = 10\nceiling = 20", "preset.night.max is left out"),
        ('[preset.a]\nmax = 10\n[presets.A]\nmax = 20\n[[rule]]\nidle = 5\npreset = "a"', "[[rule]] 1"),
        ("[class.review]\ncolour = 0.02\ncolor = 0.03", "class.review.colour is left out"),
        (f"[location]\nlatitude = 1\nLatitude = 2\nlongitude = 3\n{SUNSET}", "needs both"),
        (f"{PAUSE}Idle = 6", "[[rule]] 1: idle is given twice"),
        (f"{PAUSE}display = []", "[[rule]] 1: display"),
        (f"{PAUSE}display = {{ a = 1 }}", "[[rule]] 1: display"),
        (f"{SUNSET}ceiling = 60\n[location]\nlatitude = 1\nlongitude = 3", "max is given twice"),
        (f"Schedules = []\nlocation.latitude = 1\n{SUNSET}", "needs both"),
        ('rules = [{ idle = 5, preset = "gone" }]\nrule = []', 'unknown preset "gone"'),
    ],
)
def test_what_is_ambiguous_is_left_out_and_named(load, text, named):
    config, plain = load(text), load("")
    assert any(named in each and "0.toml: " in each for each in config.problems), config.problems
    assert config.for_display(["DP-1"]) == plain.for_display(["DP-1"])
    assert (config.portal, config.classes) == (False, plain.classes)
    automation = config.automation
    assert (automation.presets, automation.rules, automation.schedule) == (plain.automation.presets, [], [])


def test_spellings_that_agree_or_add_up_are_no_problem(load):
    config = load(
        'mode = "fixed"\nMode = "Fixed"\n[display.DP-1]\nmin_luminance = 9\ninputs.tv = 0x11\n'
        "[display.dp-1]\nmax_luminance = 99\nInputs.pc = 0x12\n"
    )
    own = config.for_display(["DP-1"])
    assert own.settings["mode"] == "fixed"
    assert (own.low_nits, own.high_nits, own.inputs) == (9, 99, {"tv": 0x11, "pc": 0x12})
    assert config.problems == ()


def test_an_entry_that_another_of_the_same_time_overrules_is_named(load):
    (problem,) = load('schedule = [{ at = "7:00", max = 50 }, { at = "7am", max = 90 }]').problems
    assert "[[schedule]] 1: entry 2 has the same time" in problem


def test_two_lists_that_are_too_long_together_still_load(load):
    config = load(PAUSE * 60 + PAUSE.replace("rule", "rules") * 60)
    assert (len(config.automation.rules), len(config.problems)) == (100, 1)


def test_a_later_file_can_give_what_an_earlier_one_left_open(load):
    system = f"[location]\nlatitude = 1\nLatitude = 2\nlongitude = 3\n{SUNSET}"
    assert len(load(system, "location.latitude = 1").automation.schedule) == 1
    assert load(system, SUNSET).automation.schedule == []


def test_the_names_of_inputs_add_up_over_files_and_sections(load):
    config = load(
        "[display.DP-1.inputs]\ntv = 0x11\npc = 0x0f",
        "[display.DP-1.inputs]\nPC = 0x10\n[display.Studio.inputs]\nmac = 0x1b",
    )
    assert config.for_display(["Studio", "DP-1"]).inputs == {"mac": 0x1B, "tv": 0x11, "PC": 0x10}


def test_an_input_that_was_written_with_no_0x_is_told_apart(load):
    text = (
        '[display.A]\ninputs = { a = 11, b = 0x0b, c = "11", d = "hdmi1", "e=0x1" = +1_1, 1 = 0b11 } # = 0x'
    )
    found = load(text).for_display(["A"]).inputs
    assert found == {"a": 11, "b": 11, "c": 11, "d": 0x11, "e=0x1": 11, "1": 3}
    assert [name for name, code in found.items() if isinstance(code, Bare)] == ["a", "c", "e=0x1"]


@pytest.mark.parametrize("written", ['["DP-1", "dp-2"]', '"DP-1, DP-2"', '"DP-*"'])
def test_a_rule_can_name_several_displays(load, written):
    (rule,) = load(f"{PAUSE}display = {written}").automation.rules
    assert [rule.acts_on(["Studio", each]) for each in ("DP-1", "DP-2", "eDP-1")] == [True, True, False]


def test_applications_may_be_listed_in_one_text_as_in_the_window(load):
    (rule,) = load('[[rule]]\napplication = "mpv, vlc"\npause = true').automation.rules
    assert [rule.holds(Facts(application=(each,))) for each in ("mpv", "vlc", "vim")] == [True, True, False]


def test_a_rule_for_one_display_keeps_the_key_that_its_onset_is_stored_under(load):
    (rule,) = load(f'{PAUSE}display = "DP-1"').automation.rules
    assert rule.key == "pause=True display=DP-1 idle_s=300"


def test_a_name_is_the_same_with_its_accents_composed_or_apart(load):
    automation = load('[preset."Bu\u0308ro"]\nmax = 9\n[[rule]]\nidle = 5\npreset = "B\xfcro"').automation
    assert automation.preset(automation.rules[0].preset) is automation.presets["Bu\u0308ro"]

"""The rules behind the window's switches."""

import pytest

from lumactl.editing.config_file import ConfigFile
from lumactl.editing.switched_rules import FILMS, UNUSED


def turned(path, switch, on):
    switch.turn(ConfigFile([path]), on)
    assert bool(switch.acting(ConfigFile([path]))) == on
    return path.read_text()


@pytest.mark.parametrize(
    ("switch", "keys"),
    [
        (UNUSED, 'Display = "Unfocused"\ndim = "50 %" # gentle'),
        (UNUSED, 'display = "unfocused"\ndim = 0.3\non_battery = true'),
        (FILMS, 'application = ["mpv", "vlc"]\nfullscreen = true\npreset = "movie"'),
        (FILMS, 'application = "org.videolan.VLC"\npause = true'),
        (FILMS, 'fullscreen = true\napplication = "mine"\ndisplay = "showing"\nsteady = true'),
    ],
)
def test_a_rule_of_the_users_own_is_recognised_and_outlasts_off_and_on(tmp_path, switch, keys):
    (path := tmp_path / "config.toml").write_text(mine := f"# Mine\n[[rule]]\n{keys}\n")
    assert switch.acting(ConfigFile([path])) and not switch.is_stock(ConfigFile([path]))
    assert turned(path, switch, False) == f"{mine}enabled = false\n"
    assert turned(path, switch, True) == mine


@pytest.mark.parametrize(
    "keys",
    [
        'application = "mpv"\nfullscreen = true\ndisplay = "others"\ndim = 0.3',
        'application = "gimp*"\ndisplay = "showing"\nmode = "fixed"',
        'display = "unfocused"\ndim = 1',
        "idle = 5\ndim = 0.2",
    ],
)
@pytest.mark.parametrize("switch", [FILMS, UNUSED])
def test_another_rule_is_left_as_it_is_and_yields_to_a_film(tmp_path, switch, keys):
    (path := tmp_path / "config.toml").write_text(mine := f"[[rule]]\n{keys} # mine\n")
    assert not switch.acting(ConfigFile([path]))
    turned(path, switch, True)
    assert switch.numbers(ConfigFile([path])) == [0 if switch is FILMS and "dim" in keys else 1]
    assert turned(path, switch, False).strip() == mine.strip()


def test_a_rule_of_the_system_is_turned_off_for_this_user(tmp_path):
    paths = [tmp_path / "system.toml", tmp_path / "own.toml"]
    paths[0].write_text('[[rule]]\ndisplay = "unfocused"\ndim = 0.3\n')
    for on in (False, True):
        UNUSED.turn(ConfigFile(paths), on)
        assert len(ConfigFile(paths).config.automation.rules) == on

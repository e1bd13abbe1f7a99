"""A config reads as it was saved, and an edit leaves each byte that it is not about."""

import os
import resource

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumad.config import keys
from lumad.config.files import ConfigError

WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
WORDS = ("Büro", "été", "ÉTÉ", "Łódź", "Ночь", "夜", "TV映画4K", "밤", "ليل", "đêm tối", "🌙", "→ ★", "5 €")
# The encoding, the mark, and a comment as it stands in the file.
SAVED = (
    ("utf-8", "", "Büro 夜\xa0x".encode()),
    ("utf-8", "\ufeff", "cd/m²".encode()),
    ("utf-8", "", "Büro, caf".encode() + b"\xe9"),
    ("cp1252", "", "120\xa0cd/m² – Büro".encode("cp1252")),  # noqa: RUF001
    ("shift_jis", "", "明るさ、表示。".encode("shift_jis")),
    ("cp1251", "", "Ночь".encode("cp1251")),
    *((encoding, "\ufeff", "Büro 夜".encode(encoding)) for encoding in WIDE),
    *((encoding, "", "Büro, cd/m²".encode(encoding)) for encoding in WIDE),
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "config.toml"


@given(
    st.text(st.characters(categories=("L", "N", "S")), min_size=1, max_size=8) | st.sampled_from(WORDS),
    st.sampled_from(["", "# coding: latin-1\n", "# # # # # # # # # # # # # # # # # # # #\n"]),
    st.sampled_from([("utf-8", ""), *((each, "\ufeff") for each in ("utf-8", *WIDE))]),
)
def test_a_name_in_utf_8_or_under_a_mark_is_never_misread(path, name, comment, saved):
    encoding, mark = saved
    path.write_bytes(f'{mark}{comment}[preset."{name}"]\nmax = 80\n'.encode(encoding))
    assert keys.load(path).automation.presets[name]["ceiling_nits"] == 80


@pytest.mark.parametrize("encoding", WIDE)
@pytest.mark.parametrize("comment", WORDS)
def test_a_wide_file_with_no_mark_is_read_with_comments_in_any_script(path, encoding, comment):
    path.write_bytes(f'# {comment}\n[preset."Büro"]\nmax = 80 # “{comment}”\n'.encode(encoding))
    assert keys.load(path).automation.presets["Büro"]["ceiling_nits"] == 80


def test_a_file_that_a_crash_has_filled_with_zeros_is_not_taken_for_an_empty_one(path):
    path.write_bytes(bytes(100))
    with pytest.raises(ConfigError):
        keys.load(path)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\xef\xbb\xbf",
        b"\x1a",
        b"min_black=0",
        b"min_black = 0\r\n\x1a",
        b'min_black =\xa0"0\xa0cd/m\xb2"\n',
        '[preset."あ"]\nmax = 80\n# caf'.encode() + b"\xe9\n",
    ],
)
def test_short_and_untidy_files_are_read(path, data):
    path.write_bytes(data)
    assert keys.load(path).for_display([]).curve == keys.Config().for_display([]).curve


@given(
    st.sampled_from(SAVED),
    st.lists(st.sampled_from(["\n", "\r\n", "\r\r\n"]), min_size=10, max_size=10),
    st.sampled_from([" ", "\xa0"]),
    st.sampled_from(["", "\n", "\n\x1a"]),
    st.sampled_from(WORDS),
)
def test_an_edit_leaves_every_other_byte(path, saved, endings, space, tail, name):
    encoding, mark, comment = saved
    space = space if encoding == "cp1252" or (b"\xe9" not in comment and "utf" in encoding) else " "

    def written(nits, first, second):
        head = ["# @ and the rest of my settings", 'mode =~"fixed"', "[preset.desk]", f"max~= {nits} # @"]
        rules = [[f"# rule {n}: @", "[[rule]]", f"idle =~{n}", "pause = true"] for n in (1, 2)]
        head, *rules = ("".join(map(str.__add__, each, endings[n:])) for n, each in enumerate([head, *rules]))
        text = f"{mark}{head}{rules[first]}{rules[second]}[ambient]{tail}".replace("~", space)
        return comment.join(part.encode(encoding) for part in text.split("@"))

    path.write_bytes(written(90, 0, 1))
    ConfigFile([path]).set_preset("desk", {"max": 125})
    assert path.read_bytes() == written(125, 0, 1)
    ConfigFile([path]).swap_items("rule", 0, 1)
    assert path.read_bytes() == written(125, 1, 0)
    ConfigFile([path]).set_preset(name, {"max": 70})
    assert keys.load(path).automation.presets[name]["ceiling_nits"] == 70
    ConfigFile([path]).remove_preset(name)
    blank = [each.encode(encoding) for each in "\r\n"]
    assert _without(path.read_bytes(), blank) == _without(written(125, 1, 0), blank)


def _without(data, parts):
    for part in parts:
        data = data.replace(part, b"")
    return data


def test_a_hard_link_the_owner_and_the_attributes_stay(path):
    path.write_text("[preset.a]\nmax = 100\n")
    os.setxattr(path, "user.mine", b"1")
    os.chown(path, -1, group := 1 if os.geteuid() == 0 else os.getgroups()[-1])
    ConfigFile([path]).set_preset("a", {"max": 200})
    assert (os.getxattr(path, "user.mine"), path.stat().st_gid) == (b"1", group)
    os.link(path, other := path.with_name("dotfiles.toml"))
    for nits in (1000, 9):
        ConfigFile([path]).set_preset("a", {"max": nits})
        assert other.read_text() == f"[preset.a]\nmax = {nits}\n"


@pytest.mark.parametrize("linked", [False, True])
def test_a_full_disk_leaves_the_file_as_it_was(path, linked):
    path.write_text(text := "[preset.a]\nmax = 100\n")
    if linked:
        os.link(path, path.with_name("dotfiles.toml"))
    before, limits = set(path.parent.iterdir()), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(NotSaved, match="cannot be written"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(text) + 3, limits[1]))
        try:
            ConfigFile([path]).set_preset("a", {"max": 9, "mode": "fixed"})
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_text(), set(path.parent.iterdir())) == (text, before)


def test_what_an_editor_saves_during_an_edit_is_not_overwritten(path):
    file = ConfigFile([path])
    path.write_text("# theirs\n")
    with pytest.raises(NotSaved, match="another program"):
        file.set_preset("a", {"max": 9})
    assert path.read_text() == "# theirs\n"

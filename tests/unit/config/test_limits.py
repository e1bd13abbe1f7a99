"""What would make a config of under 1 MB slow to read is refused before it is parsed."""

import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumad.config import files, keys
from lumad.config.files import ConfigError


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("limits") / "config.toml"

    def saved(text):
        path.write_text(text)
        return path

    return saved


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("\n" + "a." * 30_000 + "a = 1", "line 2 is over 10,000 characters"),
        ("".join(f"k{n}{'.a' * 4000} = 1\n" for n in range(100)), "line 1 has a key of over 8 parts"),
        (f"[a{'.a' * 4000}]\n" + "".join(f"k{n} = 1\n" for n in range(50_000)), "line 1 has a key of over"),
        ('x = """\n"\n"""\ny = { a' + " . '#' . \"=\"" * 4 + " = 1 }", "line 4 has a key of over 8 parts"),
        ("mode = 0x" + "f" * 5000, "line 1 has a key or a number that is too long"),
    ],
    ids=["a line", "many keys", "a section", "quoted parts", "a number"],
)
def test_the_line_and_the_limit_are_named(saved, text, said):
    with pytest.raises(ConfigError, match=said):
        keys.load(saved(text))


@given(st.text("a.#'\"\\\n =", max_size=12))
def test_dots_in_strings_and_comments_are_no_parts_of_a_key(saved, noise):
    value = noise + "a." * 20
    plain = value.replace("'", "")
    text = f"a = {json.dumps(value)}\nb = '''x{plain}'''  # {'.a' * 20}\nc = [{'0.5, ' * 20}]"
    assert files.read(saved(text)) == {"a": value, "b": f"x{plain}", "c": [0.5] * 20}


@given(st.text("a.#'\"\\\n =[]", max_size=30))
def test_a_key_of_many_parts_is_never_read_whatever_stands_before_it(saved, noise):
    document = {}
    with contextlib.suppress(ConfigError):
        document = files.read(saved(f"{noise}\nk{'.k' * 20} = 1"))
    assert "k" not in str(document)

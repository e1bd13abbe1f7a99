"""The source, the template and each catalogue agree, and a bad catalogue does no harm."""

import ast
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lumactl.commands.install import layout
from lumactl.live import summary, words
from lumad.automation import presets
from lumad.modes import MODES
from rig.common import CHECKOUT, eventually
from rig.language.texts import CATALOGUES, FIELD, TEMPLATE, forms, messages
from rig.services.mocks import Notifications

LITERALS = {"_": 1, "translatable": 1, "pgettext": 2, "ngettext": 2}  # of each function's arguments
each_catalogue = pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.stem)


def keys(path):
    return {(each.context, *forms(each.id)) for each in messages(path)}


def evaluate(expression, **environment):
    code = f"from lumad.language import *; from lumad.language import _; print({expression})"
    environment = {"LANG": "C.UTF-8", "PYTHONUTF8": "1", "TZ": "UTC", **environment}
    return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).strip()


def test_every_text_is_a_whole_literal_and_is_in_the_template():
    known, faults, count = keys(TEMPLATE), [], 0
    for path in (*CHECKOUT.glob("daemon/**/*.py"), *CHECKOUT.glob("drivers/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and (name := getattr(node.func, "id", "")) in LITERALS:
                texts = [each.value if isinstance(each, ast.Constant) else 0 for each in node.args]
                key = (*[None] * (name != "pgettext"), *texts[: LITERALS[name]])
                faults += [f"{path.name}: {ast.unparse(node)}"] * (key not in known)
                count += 1
    assert count > 150
    assert faults == [], "run `make po`"


def test_make_po_has_been_run_and_starts_a_language(tmp_path):
    for name in ("daemon", "drivers", "desktop", "systemd"):
        (tmp_path / name).symlink_to(CHECKOUT / name)
    folder = shutil.copytree(CHECKOUT / "po", tmp_path / "po")
    subprocess.run([sys.executable, folder / "update.py", "pl"], check=True)
    assert keys(folder / "lumad.pot") == keys(TEMPLATE) == keys(folder / "pl.po")
    assert "nplurals=3" in (folder / "pl.po").read_text()
    assert {(None, "Adapt light"), (None, "Display brightness")} < keys(TEMPLATE)
    assert [each.string for each in messages(folder / "de.po") if each.id == "Brightness"] == ["Helligkeit"]


def test_german_is_complete_and_says_who_wrote_it():
    path = CHECKOUT / "po/de.po"
    assert keys(path) == keys(TEMPLATE), "run `make po`"
    assert [each.id for each in messages(path) if each.fuzzy or not all(forms(each.string))] == []
    assert "written by a language model, and no speaker has checked it" in path.read_text().replace(
        "\n# ", " "
    )


@each_catalogue
def test_a_translation_has_the_same_fields_and_keeps_its_mnemonic(path):
    def shape(text):
        return set(FIELD.findall(text)), len(re.findall(r"&\w", text.replace("&&", "")))

    faults = [
        text
        for each in messages(path)
        for text in filter(None, forms(each.string))
        if shape(text) not in map(shape, forms(each.id))
    ]
    assert faults == []


def test_a_broken_translation_gives_way_to_english(add_language):
    broken = {
        "a {x}": "A {y}",
        "b {x}": "B",
        "c {x}": "C {x",
        "d {x}": "D {x.y}",
        "e {x}": "E {x:d}",
        "f {x}": "F {x}",
    }
    plural = (None, ("{x} cat", "{x} cats"), ("{x} CAT", "{} CATS"))
    environment = add_language([*((None, *each) for each in broken.items()), plural])
    texts = f"[*map(_, {list(broken)}), *(ngettext('{{x}} cat', '{{x}} cats', n) for n in (1, 2))]"
    expression = f"*(each.format(x='1') for each in {texts})"
    assert evaluate(expression, **environment) == "a 1 b 1 c 1 d 1 e 1 F 1 1 CAT 1 cats"
    (compiled,) = Path(environment["PYTHONPATH"]).glob("lumad/data/locale/qq/*/lumad.mo")
    for damaged in (b"", compiled.read_bytes()[:100]):
        compiled.write_bytes(damaged)
        assert evaluate("_('f {x}')", **environment) == "f {x}"


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({"LANG": "de_AT.UTF-8"}, "de Helligkeit"),
        ({"LANGUAGE": "xx:de_DE"}, "de Helligkeit"),
        ({"LANGUAGE": "en_GB:de", "LANG": "de_DE.UTF-8"}, "en Brightness"),
        ({"LC_MESSAGES": "C", "LANG": "de_DE.UTF-8"}, "en Brightness"),
        ({"LANG": "xx_XX"}, "en Brightness"),
    ],
)
def test_the_language_is_the_first_that_lumad_has(environment, expected):
    assert evaluate("LANGUAGE, _('Brightness')", **environment) == expected


@pytest.mark.parametrize(
    ("decimal", "day", "time", "expected"),
    [
        (",", "%d.%m.%Y", "%T", "4,5 cd/m² 18.05.2033 15:33"),
        (".", "%m/%d/%Y", "%r", "4.5 cd/m² 05/18/2033 03:33 PM"),
    ],
)
def test_numbers_and_times_follow_the_locale(tmp_path, decimal, day, time, expected):
    """The formats are those of glibc's de_DE and en_US, which few test machines have installed."""
    codes = "".join(f"<U{code:04X}> \\x{code:02x}\n" for code in range(128))
    (tmp_path / "charmap").write_text(f"<code_set_name> ANSI_X3.4-1968\nCHARMAP\n{codes}END CHARMAP\n")
    (tmp_path / "source").write_text(
        f'LC_NUMERIC\ndecimal_point "{decimal}"\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
        f'LC_TIME\nd_fmt "{day}"\nt_fmt "{time}"\nt_fmt_ampm "%I:%M:%S %p"\nam_pm "AM";"PM"\nEND LC_TIME\n'
    )
    subprocess.run(["localedef", "-c", "-f", "./charmap", "-i", "./source", "./qq"], cwd=tmp_path)
    environment = {"LOCPATH": str(tmp_path), "LC_NUMERIC": "qq", "LC_TIME": "qq"}
    assert evaluate("nits(4.5), time_ahead(2_000_043_200)", **environment) == expected


def test_the_desktop_entries_have_german():
    entry = layout.filled("lumad-window.desktop").decode()
    assert "\nGenericName[de]=Bildschirmhelligkeit\n" in entry
    assert "\nKeywords[de]=Helligkeit;" in entry


def test_gnomes_menu_has_the_windows_words(tmp_path):
    assert set(words.MODES) == set(MODES)
    assert set(words.PRESETS) == set(map(presets.key, presets.SHIPPED))
    if not shutil.which("node"):
        pytest.skip("there is no node")
    names = [*presets.SHIPPED, "DICOM_Clear", "my own"]
    displays = [
        {"name": "BOE0001", "internal": True},
        {"name": "A", "label": "Left"},
        {"name": "A", "twin": 1},
        {"name": "A", "twin": 2},
    ]
    on_bus = [
        {key.title(): value for key, value in each.items()} | {"Connector": f"DP-{n}"}
        for n, each in enumerate(displays)
    ]
    source = (CHECKOUT / "desktop/gnome/words.js").read_text()
    (tmp_path / "words.mjs").write_text(
        re.sub("(?m)^import .*", "const _ = text => text, pgettext = (_context, text) => text;", source)
        + f"const all = {json.dumps(on_bus)};"
        + f"console.log(JSON.stringify([inOrder({list(MODES)}).map(mode), {names}.map(preset), "
        + "all.map(each => title(each, all))]))"
    )
    expected = [
        list(map(*each))
        for each in ((words.mode, words.MODES), (words.preset, names), (summary.title, displays))
    ]
    assert json.loads(subprocess.check_output(["node", tmp_path / "words.mjs"])) == expected


def test_the_service_notifies_in_german_and_its_commands_stay_in_english(session, monitor, closing):
    notifications = closing(Notifications(session))
    session.environment["LANGUAGE"] = "de"
    session.configure('[display."HDMI-A-1"]\nlabel = "Links"\nverify_every = "2 weeks"')
    session.start()
    eventually(lambda: notifications.summaries() == ["Die Prüfung eines Bildschirms ist überfällig"])
    assert notifications.bodies()[0].startswith("Links wurde noch nie geprüft.")
    session.ctl("set-max", "120", "--notify")
    assert (notifications.summaries()[1], notifications.bodies()[1]) == ("Helligkeit: 120 cd/m²", "Links")
    assert "never been tested" in session.ctl("status").stdout


def test_the_service_loads_no_language_until_it_notifies():
    code = "import sys, lumad.service.main, lumad.service.run; print('gettext' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code]) == b"False\n"


def test_glibc_finds_every_german_text_as_gnome_would(tmp_path):
    """Any locale serves under that name, as gettext goes by the name alone."""
    shutil.copytree("/usr/lib/locale/C.utf8", tmp_path / "de_DE.UTF-8")
    singles = [each for each in messages(CHECKOUT / "po/de.po") if each.string and not each.pluralizable]
    ids = ["\x04".join(filter(None, (each.context, each.id))) for each in singles]
    code = (
        "import json, locale, sys; locale.setlocale(locale.LC_ALL, ''); "
        "locale.bindtextdomain('lumad', sys.argv[1]);"
        "print(json.dumps([locale.dgettext('lumad', each) for each in json.load(sys.stdin)]))"
    )
    found = subprocess.check_output(
        [sys.executable, "-c", code, layout.SHIPPED / "locale"],
        input=json.dumps(ids).encode(),
        env={"LOCPATH": str(tmp_path), "LANG": "de_DE.UTF-8"},
    )
    assert json.loads(found) == [each.string for each in singles]

"""The package asks for nothing newer than Ubuntu 24.04 has, and lumad works on those versions."""

import re
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement

from rig.common import CHECKOUT
from rig.package import built_package

OLDEST = dict(re.findall(r"(?m)^(\S+)==(\S+)", (CHECKOUT / "packaging/oldest.txt").read_text()))
DEBIAN_NAMES = {"pil": "pillow", "usb": "pyusb", "xlib": "python-xlib"}
# What uses each library.
TESTS = {
    "scipy": "unit/calibration",
    "matplotlib and pillow": "e2e/commands/test_offline.py unit/scenes/test_simulate.py",
    "the same, in reports": "e2e/commands/test_quality.py",
    "the same, in halftones": "e2e/commands/test_halftone.py",
    "tomlkit and charset-normalizer": "unit/config e2e/service/test_config_spellings.py",
    "jeepney": "unit/drivers/test_bus_connection.py unit/drivers/test_bus_reader.py",
    "numpy": "unit/light unit/picture",
    "pyudev and pyusb": "unit/drivers/test_hid.py",
}


def test_pyproject_admits_each_of_the_oldest_versions():
    asked = map(
        Requirement, tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["dependencies"]
    )
    admitted = {each.name for each in asked if each.name in OLDEST and OLDEST[each.name] in each.specifier}
    assert admitted == set(OLDEST)


def test_the_oldest_versions_meet_all_that_the_debian_package_asks_for():
    depends = subprocess.check_output(["dpkg-deb", "--field", built_package(), "Depends"], text=True)
    versions = {f"python3-{name}": version for name, version in OLDEST.items()}
    versions |= {f"python3-{short}": OLDEST[name] for short, name in DEBIAN_NAMES.items()}
    versions |= {"python3": "3.12.3", "python3-numpy": f"1:{OLDEST['numpy']}", "init-system-helpers": "1.66"}
    bounded = re.findall(r"(\S+) \((\S+) (\S+)\)", depends)
    assert len(bounded) > len(OLDEST)
    for name, relation, bound in bounded:
        subprocess.run(["dpkg", "--compare-versions", versions[name], relation, bound], check=True)


@pytest.mark.desktop
@pytest.mark.timeout(1200)
@pytest.mark.parametrize("library", TESTS)
def test_what_uses_a_library_passes_on_its_oldest_version(library):
    if not (program := CHECKOUT / ".cache/oldest/bin/pytest").exists():
        pytest.skip("`scripts/oldest.sh` installs those versions, where there is a Python 3.11")
    paths = (f"tests/{path}" for path in TESTS[library].split())
    words = [program, "-q", "-p", "no:cacheprovider", "-k", "not picom", *paths]
    result = subprocess.run(words, cwd=CHECKOUT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr

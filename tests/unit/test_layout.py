"""Rules of the layout that import-linter cannot hold."""

import ast
from collections import Counter

from rig.common import CHECKOUT


def modules(*folders):
    return [path for folder in folders for path in (CHECKOUT / folder).rglob("*.py")]


def test_no_folder_has_more_than_16_modules():
    counts = Counter(path.parent for path in modules("daemon", "drivers", "tests", "benchmarks"))
    assert len(counts) > 30
    assert [folder for folder, count in counts.items() if count > 16] == []


def test_no_object_of_the_service_assigns_to_anothers_field():
    """`display` is the state that `update` and its helpers own."""
    found = []
    for path in modules(
        *(f"daemon/lumad/{name}" for name in ("control", "display", "desk", "bus", "service"))
    ):
        owners = {"self", "display"} if path.parent.name == "display" else {"self"}
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                found.append((path.name, ast.unparse(node), ast.unparse(node.value) in owners))
    assert len(found) > 100
    assert [each for each in found if not each[2]] == []

import shutil
from pathlib import Path

import pytest
from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo

import lumad
from rig.window import platform


@pytest.fixture(scope="session")
def qapp_args(tmp_path_factory):
    """As in tests/window, since a process has one application."""
    return ["lumad-window", "-platform", platform(tmp_path_factory.mktemp("qt"))]


@pytest.fixture
def add_language(tmp_path):
    """Gives the environment of a lumad that also has this catalogue. Its code is the installed one."""

    def add_language(messages):
        (copy := tmp_path / "python/lumad").mkdir(parents=True)
        for path in Path(lumad.__file__).parent.iterdir():
            if path.name == "data":
                shutil.copytree(path, copy / "data")
            else:
                (copy / path.name).symlink_to(path)
        catalogue = Catalog(fuzzy=False)
        for context, english, text in messages:
            catalogue.add(english, text, context=context)
        (folder := copy / "data/locale/qq/LC_MESSAGES").mkdir(parents=True)
        with (folder / "lumad.mo").open("wb") as file:
            write_mo(file, catalogue)
        return {"PYTHONPATH": str(copy.parent), "LANGUAGE": "qq"}

    return add_language

"""The wheel's build hook, which compiles each catalogue. So the build needs no tool of the system's."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileCatalogues(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = Path(tempfile.mkdtemp())
        for source in sorted(Path(self.root, "po").glob("*.po")):
            compiled = self._folder / f"{source.stem}.mo"
            with source.open("rb") as text, compiled.open("wb") as output:
                write_mo(output, _with_contexts_in_ids(read_po(text, abort_invalid=True)))
            build_data["force_include"][str(compiled)] = (
                f"lumad/data/locale/{source.stem}/LC_MESSAGES/lumad.mo"
            )

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._folder)


def _with_contexts_in_ids(catalogue: Catalog) -> Catalog:
    """Babel sorts without the context. glibc, which GNOME's menu uses, would then miss some texts."""
    for message in catalogue:
        if message.context:
            start, english = f"{message.context}\x04", message.id
            message.id = start + english if isinstance(english, str) else (start + english[0], english[1])
            message.context = None
    return catalogue

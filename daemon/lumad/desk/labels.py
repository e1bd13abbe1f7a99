"""The user's labels of the displays that are here, and where those clash."""

from collections.abc import Sequence

from lumad.config.keys import Config
from lumad.display.shell.pair import Pair
from lumad.wording import listed
from lumadrivers.problems import Kind, Problem


class Labels:
    """No problem quotes a label, as problems go into a bug report."""

    def __init__(self, pairs: Sequence[Pair], config: Config) -> None:
        self.for_rules: dict[str, str] = {}  # by display id
        self.problems: list[Problem] = []
        owners = {name.casefold(): pair for pair in pairs for name in (pair.id, pair.connector)}
        bearers: dict[str, list[str]] = {}
        for pair in pairs:
            label = config.for_display(pair.names).label
            if (owner := owners.get(label.casefold(), pair)) is not pair:
                self._note(
                    f"the label of {pair.connector} is a name of {owner.connector}, "
                    f"so `-d` and rules take it for {owner.connector}"
                )
            elif label:
                self.for_rules[pair.id] = label
                bearers.setdefault(label.casefold(), []).append(pair.connector)
        for connectors in bearers.values():
            if len(connectors) > 1:
                self._note(f"{listed(connectors, 'and')} have the same label, so `-d` cannot take it")

    def _note(self, cause: str) -> None:
        self.problems.append(Problem(cause, "give each display a label of its own", kind=Kind.BAD_CONFIG))

"""A connection that also hears a desktop's services, and takes no forged news of them."""

from collections.abc import Callable, Iterable
from typing import Any

from jeepney import MatchRule, new_method_return

from lumadrivers.bus.calls import Received, owner_rule
from lumadrivers.bus.connection import Connection


class BusLink(Connection):
    """Passes on these signals, and each coming or going of these names, as a member and a body.

    A message that is sent to us by name has passed no rule. It counts only if it comes from a trusted sender.
    """

    def __init__(
        self,
        address: str,
        names: Iterable[str],
        rules: Iterable[MatchRule],
        on_message: Callable[[str, Any], None],
    ) -> None:
        super().__init__(address)
        self._trusted = ""
        self._on_message = on_message
        self.signal_handlers.append(self._pass_on)
        self.answer_calls(self._accept)
        for rule in (*rules, *map(owner_rule, names)):
            self.listen(rule)

    async def trust(self, name: str) -> None:
        """Take the messages that this name's present owner sends to us by name."""
        self._trusted = await self.owner_of(name)

    def _accept(self, call: Received) -> None:
        self.send(new_method_return(call.message))
        self._pass_on(call)

    def _pass_on(self, message: Received) -> None:
        if not message.destination or message.sender == self._trusted:
            self._on_message(message.member, message.body)

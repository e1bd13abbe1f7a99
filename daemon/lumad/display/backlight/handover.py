"""The code at which a monitor is left to another computer, which gets none of our dimming."""

from lumad.display.backlight.codes import Codes


class Handover:
    def __init__(self) -> None:
        self._undimmed_code = 0  # 0 while there is no dimming of ours to undo

    def note(self, codes: Codes) -> None:
        """Before a write or a switch of input. A rule's ceiling counts as dimming too."""
        before = (self._undimmed_code or codes.present) * codes.target.by_rule
        self._undimmed_code = max(codes.untinted_ceiling, before)

    def forget(self) -> None:
        self._undimmed_code = 0

    def code(self, codes: Codes, insisted: bool) -> int:
        """Nothing but our dimming is undone, unless the user has `insisted` on a light."""
        if not insisted:
            return max(self._undimmed_code, codes.present)
        return codes.wanted if codes.target.is_pinned else codes.untinted_ceiling

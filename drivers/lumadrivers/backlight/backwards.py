"""A backlight whose lowest code is the brightest, turned round so that all others see its codes rise."""

from dataclasses import replace

from lumadrivers.backlight import Backlight, Peekable, Reading


class Backwards:
    """`darkest_code` is the config's, which over DDC/CI may pass the maximum that the monitor claims."""

    def __init__(self, inner: Backlight, darkest_code: int) -> None:
        self.inner, self.device, self.wears = inner, inner.device, inner.wears
        self._darkest_code = self._max_code = darkest_code

    @property
    def control(self) -> str:
        return self.inner.control

    def read(self) -> Reading:
        found = self.inner.read()
        self._max_code = max(found.max_code, self._darkest_code * (self.control == "ddc"))
        code = self._turned(found.code)
        return replace(found, code=code, max_code=self._max_code, true_least=None, true_most=None)

    def peek(self) -> int | None:
        return self._turned(self.inner.peek()) if isinstance(self.inner, Peekable) else None

    def write(self, code: int) -> int:
        return max(self._max_code - self.inner.write(max(self._max_code - code, 0)), 0)

    def _turned(self, code: int | None) -> int | None:
        return None if code is None else max(self._max_code - code, 0)


def unturned(backlight: Backlight | None) -> Backlight | None:
    return backlight.inner if isinstance(backlight, Backwards) else backlight

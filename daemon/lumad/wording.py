"""How times, light and foreign text are put into a line for people. Internal."""

import time


def local_time(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M", time.localtime(seconds))


def time_ahead(seconds: float) -> str:
    """With the date only where the time alone would be unclear."""
    return local_time(seconds)[-5:] if seconds - time.time() < 20 * 3600 else local_time(seconds)


def rounded_nits(nits: float) -> str:
    return f"{nits:.0f}" if nits >= 10 else f"{nits:.2g}"


def printable(text: str) -> str:
    """Keep foreign text from moving the cursor or starting a new line of a log."""
    return "".join(character if character.isprintable() else "?" for character in text)


def labelled(connector: str, label: str | None) -> str:
    """A display in a command's output, such as `Left (DP-1)`."""
    return f"{label} ({connector})" if label else connector


def quote(text: str) -> str:
    return f'"{printable(text if len(text) <= 60 else text[:57] + "...")}"'


def listed(words: list[str], conjunction: str) -> str:
    """Such as `a, b or c`."""
    return f" {conjunction} ".join(filter(None, (", ".join(words[:-1]), words[-1])))

"""What a frame is to those before it."""

from typing import NamedTuple


class Change(NamedTuple):
    """A frame that has none before it is a cut. Each frame has its own object, so `is` tells a new one."""

    cut: bool = True  # another picture has come, such as another window, or the end of a film
    film_cut: bool = False  # another shot has come in a film
    film: bool = False  # the picture keeps moving, and is no page that scrolls
    scrolled: bool = False  # since the last cut, this picture has moved

"""Desk work and film as a person meets them, and a player that shows them to the service's own pipeline.

`play(name, mode, display)` gives the `Light` of a simulated display under the scene of that name.
"""

import functools

from scenes import desk, film
from scenes.player import DISPLAYS, Player

SCENES = desk.SWITCHES | desk.HANDWORK | desk.OTHERS | film.STROBES | film.FILMS | film.BARRED

__all__ = ["DISPLAYS", "SCENES", "play", "scene"]


@functools.lru_cache(maxsize=3)  # a scene keeps the samples of its frames
def scene(name):
    return SCENES[name]()


@functools.cache
def play(name, mode, display):
    return Player(display).play(scene(name), mode)

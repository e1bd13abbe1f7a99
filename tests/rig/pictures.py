"""Small pictures, and films made of them."""

import itertools

import numpy as np

from lumad.picture.statistics import measure


def line(*colours):
    """Each is a grey level, or red, green and blue."""
    return np.array([[np.broadcast_to(colour, 3) for colour in colours]], np.uint8)


def picture(*colours):
    return measure(line(*colours))


def scene(low, high, seed=0):
    """Grey noise, evenly from low to high: with another seed it is the next frame of a film."""
    levels = np.random.default_rng(seed).integers(low, high + 1, (72, 128, 1), np.uint8)
    return np.repeat(levels, 3, axis=2)


def cuts(dark_frames, bright_frames, count):
    """A film that cuts between a dark scene and a bright one."""
    shots = itertools.cycle([(5, 70)] * dark_frames + [(170, 255)] * bright_frames)
    return (scene(*shot, seed) for seed, shot in zip(range(count), shots, strict=False))


def turns(values, least=0.005):
    """The places at which a light has turned back by this share."""
    found, direction, extreme = [], 0, values[0]
    for place, value in enumerate(values):
        if (value - extreme) * direction > 0:
            extreme = value
        elif abs(value - extreme) > least * extreme:
            found += [place] * bool(direction)
            direction, extreme = np.sign(value - extreme), value
    return found

"""The user's options as tables of integers, from which a picture and a shader get the very same levels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lumactl.halftone import branches
from lumactl.halftone.branches import DEFAULT_STRENGTHS, Light
from lumactl.halftone.patterns import DEFAULT_PATTERN, PATTERNS, Ints, quad_ranks
from lumad.picture.statistics import LEVELS, WHITE

FULL = 65535


@dataclass(frozen=True)
class Options:
    pattern: str = DEFAULT_PATTERN
    branches: str = "hybrid"
    strength: float | None = None
    quad: bool = False
    overlap: float = 0.0
    threshold: int = 100


@dataclass(frozen=True, eq=False)
class Plan:
    """Per channel: a group that holds 0 or 255, or spans more than the threshold, is kept.

    Otherwise each member gets the output of its rank, for the level nearest to the group's mean light.
    """

    group: tuple[int, int]  # pixels across and down
    alone: bool  # each member goes by its own level instead
    threshold: int  # under 0, all are kept
    ranks: Ints  # one period, shaped (rows, columns, 3)
    light: NDArray[np.int32]  # shaped (3, 256), rising strictly
    outputs: NDArray[np.uint8]  # shaped (3, ranks, 256)
    worst_loss: float  # of light, as a share of white, where a bright branch clips

    @property
    def packed_outputs(self) -> NDArray[np.uint32]:
        """Shaped (3, 256): a level's outputs are the bytes of one number, the lowest for rank 0."""
        shifts = 8 * np.arange(self.outputs.shape[1], dtype=np.uint32)[:, None]
        packed: NDArray[np.uint32] = (self.outputs << shifts).sum(axis=1, dtype=np.uint32)
        return packed


def gamma_response(gamma: float) -> Light:
    return np.tile((LEVELS / WHITE) ** gamma, (3, 1))


def make(options: Options, response: Light) -> Plan:
    """`response` is each channel's light at the 256 levels, in any unit."""
    response = np.maximum.accumulate(response, axis=1)
    response = (response - response[:, :1]) / np.maximum(response[:, -1:] - response[:, :1], 1e-12)
    pattern, threshold, loss = PATTERNS[options.pattern], options.threshold, 0.0
    if options.quad:
        group, ranks = (2, 2), quad_ranks(options.pattern)
        parts = branches.quarters(response, options.overlap)
    else:
        group, ranks = pattern.group, pattern.ranks
        strength, share = options.strength or DEFAULT_STRENGTHS[options.branches], 1 - float(ranks.mean())
        parts = list(branches.split(response, options.branches, strength, share))
        loss = float((response - share * parts[0] - (1 - share) * parts[1]).max())
        if strength == 1 and options.branches != "linear":  # off, so no pair is even averaged
            threshold = -1
    outputs = [[_nearest_levels(response[channel], part[channel]) for part in parts] for channel in range(3)]
    light = np.maximum.accumulate(np.rint(response * FULL) - LEVELS, axis=1) + LEVELS
    return Plan(
        group, pattern.alone, threshold, ranks, light.astype(np.int32), np.array(outputs, np.uint8), loss
    )


def _nearest_levels(response: Light, wanted: Light) -> Ints:
    """On a flat toe or a clipped shoulder, the outermost."""
    levels = np.searchsorted((response[:-1] + response[1:]) / 2, wanted)
    return np.where(wanted >= 1, WHITE, levels)

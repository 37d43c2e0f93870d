"""The best design on a regular lattice, which a search with free weights must beat.

Low sidelobes need terms that cancel to many digits. On a lattice the pattern repeats, so it has few lobes to hold
down, and the best weights are found exactly. A descent from scattered elements can end tens of dB short of that.

The wider the gap, the narrower the beam, until an image of the beam comes into a row of sidelobes. The images lie a
*period* apart in direction cosines, so the best period is about

    ratio * (the farthest distance from the beam to a sidelobe + the width of the beam's flank).
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy

from ...geometry._element import Element
from ...model._design import Design
from ...numerics._types import Array
from ...numerics.least_squares._fit import row_blocks
from ...numerics.parallel._search import Search
from ..masks._margin import NoBeam
from ..masks._solver import solve
from ._goal import Goal
from ._spacing_result import best_of, task_at

# Multiples of the narrowest flank that are tried. The foot of a flank may enter a row, and other flanks may be wider.
FLANK_SHARES = (0.7, 1.0, 1.5)


class Lattice(NamedTuple):
    """``sites`` for a gap of 1, the ``period`` of their pattern, and the range of gaps that the room allows."""

    sites: Array
    period: float
    least_gap: float
    widest_gap: float


def line_lattice(count: int, least_gap: float, widest_gap: float) -> Lattice:
    return Lattice(np.arange(count) - (count - 1) / 2, 1.0, least_gap, widest_gap)


def best_on_lattice(lattice: Lattice, goal: Goal, element: Element | None) -> Design | None:
    """The best of a few gaps, or None if the lattice has no room or no weights give it a beam."""
    if lattice.widest_gap < lattice.least_gap:
        return None
    gaps = np.clip(lattice.period / _likely_periods(goal), lattice.least_gap, lattice.widest_gap)
    designs = []
    for gap in np.unique(gaps):
        with suppress(NoBeam):  # a null can be an image of the beam
            designs.append(solve(task_at(gap * lattice.sites, goal, element), goal.mask.coords, Search(1)))
    if not designs:
        return None
    return best_of(designs, goal)


def _likely_periods(goal: Goal) -> Array:
    beam = goal.beam_points()
    # A row that holds the beam is a ceiling, and not a bound on sidelobes.
    regions = [limit.region for limit in goal.placed.limits if not limit.region.contains(beam).any()]
    sidelobes = np.concatenate([region.grid(goal.grid_step()) for region in regions or [goal.space.visible]])
    flank, farthest = _distance_range(goal.space.waves(beam), goal.space.waves(sidelobes))
    return np.asarray(max(goal.ratios) * (farthest + flank * np.array(FLANK_SHARES)))


def _distance_range(first: Array, second: Array) -> tuple[float, float]:
    """The least and the greatest distance between two sets of waves."""
    first, second = first.reshape(len(first), -1), second.reshape(len(second), -1)
    least, greatest = np.inf, 0.0
    for block in row_blocks(len(first), len(second)):
        distances = scipy.spatial.distance.cdist(first[block], second)
        least, greatest = min(least, distances.min()), max(greatest, distances.max())
    return least, greatest

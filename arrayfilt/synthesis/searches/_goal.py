"""What a local search aims at: a mask at some frequencies, and that mask sampled on grids.

Levels here are natural logarithms of power. At a point i of a bound, the pattern F passes the bound by the excess

    e[i] = side[i] * (log|F[i]|**2 - level[i] - scale),

where side is +1 for an upper bound and -1 for a lower one. Each frequency has its own scale, the level that 0 dB
stands for. It is log|F|**2 at the mask's beam, and is free if the mask has none.

The *hard* points are those of two-sided rows, which must hold. The search lowers the worst excess of the other,
*soft*, points.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
import scipy

from ...geometry._space import Space
from ...model._limits import LOWER, UPPER, Limit, PlacedMask
from ...model._mask import Mask, placed
from ...numerics._types import Array
from ._model import Directions

# The change in the logarithm of power that makes 1 dB.
PER_DB = np.log(10) / 10
# What must hold is aimed at with this much to spare, so that it still holds between the points of a grid.
SPARE = 0.002 * PER_DB
# Added to a power, so that an exact null has a logarithm.
TINY = 1e-300
# By the dimension of the space. The grids can be coarse, because the polish adds the true peaks to them.
POINTS_PER_LOBE = {1: 6, 2: 3}
# The same for a short array, whose lobes are wider than the rows of a mask.
COARSEST_STEP = {1: 0.02, 2: 0.08}
# In a cost without gradients, breaking what must hold costs this many times more than a sidelobe does.
PENALTY = 30
# A row this far below the usual level of a mask's sidelobes is deep: only a zero of the pattern can meet it.
DEEP_DB = 40


class Bound(NamedTuple):
    """One side of one row of the mask, at one frequency."""

    ratio: float
    limit: Limit
    side: int

    def level(self, points: Array) -> Array:
        return np.asarray(PER_DB * self.limit.level_db(self.side, points))


@dataclass(frozen=True, eq=False)
class Goal:
    """A mask to meet at the frequency ``ratios``, by an array whose lobes are about 1/``length`` wide.

    ``least_beam`` is the least magnitude of the field at the mask's beam, at the last of the frequencies.
    ``all_soft`` treats the two-sided rows like the others. The field must vanish at the points ``nulls``, and with
    ``zeroes_deep_rows`` the deep rows are met in the same way: see _zeroing.py. The rows whose indices are
    ``implied`` hold whenever the others do, and are not sampled.
    """

    mask: Mask
    space: Space
    length: float
    ratios: tuple[float, ...] = (1.0,)
    least_beam: float = 0.0
    all_soft: bool = False
    nulls: Array | None = None
    zeroes_deep_rows: bool = False
    implied: frozenset[int] = frozenset()

    @cached_property
    def placed(self) -> PlacedMask:
        return placed(self.mask, self.space)

    @cached_property
    def bounds(self) -> list[Bound]:
        """The bounds that are sampled on grids."""
        return self._bounds_of(set(range(len(self.placed.limits))) - self.deep_rows - self.implied)

    @cached_property
    def deep_bounds(self) -> list[Bound]:
        return self._bounds_of(self.deep_rows - self.implied)

    def _bounds_of(self, rows: set[int]) -> list[Bound]:
        limits = [self.placed.limits[row] for row in sorted(rows)]
        return [Bound(ratio, limit, side) for ratio in self.ratios for limit in limits for side in limit.sides]

    @cached_property
    def _sidelobe_levels_db(self) -> dict[int, Array]:
        """The bound on a grid over each row that has only an upper one, by the index of the row."""
        rows = {row: limit for row, limit in enumerate(self.placed.limits) if not limit.two_sided}
        return {row: limit.level_db(UPPER, limit.region.grid(self.grid_step())) for row, limit in rows.items()}

    @cached_property
    def usual_level_db(self) -> float:
        """The median of the bound on the sidelobes."""
        return float(np.median(np.concatenate(list(self._sidelobe_levels_db.values()))))

    @cached_property
    def deep_rows(self) -> set[int]:
        """The indices of the rows that are met as nulls are."""
        if not self.zeroes_deep_rows:
            return set()
        levels = self._sidelobe_levels_db
        return {row for row in levels if levels[row].max() <= self.usual_level_db - DEEP_DB}

    @property
    def has_zeros(self) -> bool:
        return self.nulls is not None or bool(self.deep_rows)

    def grid_step(self, density: float = 1.0) -> float:
        dimension = self.space.dimension
        return min(1 / (density * POINTS_PER_LOBE[dimension] * self.length), COARSEST_STEP[dimension])

    def grids(self, density: float = 1.0) -> list[Array]:
        """The points at which each bound is sampled. ``density`` multiplies their number in a lobe."""
        step = self.grid_step(density)
        return [bound.limit.region.grid(step / bound.ratio) for bound in self.bounds]

    def beam_points(self) -> Array:
        """The mask's beam or, if it has none, points of the rows that ask for gain."""
        if self.placed.aim is not None:
            return self.placed.aim
        grids = zip(self.bounds, self.grids(), strict=True)
        return np.concatenate([grid for bound, grid in grids if bound.side == LOWER])


class SampledGoal:
    """The goal on one grid for each bound.

    A field is sampled at ``batches``: first the ``count`` points of the grids, and then the beam at each frequency,
    if the mask has one. ``side``, ``level`` and ``frequency`` have an entry for each point of the grids, and
    ``soft`` and ``hard`` are indices of such points.
    """

    def __init__(self, goal: Goal, grids: Sequence[Array]) -> None:
        bounds = goal.bounds
        sizes = [len(grid) for grid in grids]
        self.count = sum(sizes)
        self.has_beam = goal.placed.aim is not None
        self.batches = _batches(goal, grids)
        self.side = np.repeat([bound.side for bound in bounds], sizes)
        self.level = np.concatenate([bound.level(grid) for bound, grid in zip(bounds, grids, strict=True)])

        self.frequency_count = len(goal.ratios)
        self.frequency = np.repeat([goal.ratios.index(bound.ratio) for bound in bounds], sizes)
        self.lower_bounds = [(self.side == LOWER) & (self.frequency == index) for index in range(len(goal.ratios))]

        is_hard = np.repeat([bound.limit.two_sided for bound in bounds], sizes)
        # A mask of two-sided rows alone would leave nothing to minimise.
        if goal.all_soft or is_hard.all():
            is_hard[:] = False
        self.soft = np.flatnonzero(~is_hard)
        self.hard = np.flatnonzero(is_hard)

        self.least_beam_level = -np.inf
        if self.has_beam and goal.least_beam > 0:
            self.least_beam_level = np.log(goal.least_beam**2)

    def excess(self, levels: Array, scales: Array | None = None) -> Array:
        """The excess at each point of the grids, for the ``levels`` of one field or of one field a row.

        ``scales`` serve a mask without a beam. By default they are those at which its lower bounds just hold.
        """
        above_bound = levels[..., : self.count] - self.level
        if self.has_beam:
            scales = levels[..., self.count :]
        elif scales is None:
            scales = np.stack([above_bound[..., lower].min(axis=-1) for lower in self.lower_bounds], axis=-1)
        return np.asarray(self.side * (above_bound - scales[..., self.frequency]))

    def penalised(self, field: Array, exponent: float | None = None) -> Array:
        """A cost without gradients, for each row of ``field``: the worst excess, plus a price on what must hold.

        With an ``exponent``, a soft maximum stands for the worst excess, so that every high lobe counts.
        """
        levels = np.log(field.real**2 + field.imag**2 + TINY)
        excess = self.excess(levels)
        if exponent is None:
            cost = excess[..., self.soft].max(axis=-1)
        else:
            cost = scipy.special.logsumexp(exponent * excess[..., self.soft], axis=-1) / exponent
        hard_excess = excess[..., self.hard].max(axis=-1, initial=0)
        beam_shortfall = self.least_beam_level + SPARE - levels[..., -1]
        return np.asarray(cost + PENALTY * np.maximum(hard_excess, beam_shortfall))


def _batches(goal: Goal, grids: Sequence[Array]) -> list[Directions]:
    """The grids and then the beams. Neighbours at one frequency are joined, since a model pays for each batch."""
    parts = [Directions(grid, bound.ratio) for bound, grid in zip(goal.bounds, grids, strict=True)]
    if goal.placed.aim is not None:
        parts += [Directions(goal.placed.aim, ratio) for ratio in goal.ratios]
    runs = groupby(parts, key=lambda part: part.ratio)
    return [Directions(np.concatenate([part.points for part in run]), ratio) for ratio, run in runs]

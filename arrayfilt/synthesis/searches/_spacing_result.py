"""What every search for positions does with its layouts: rank them, refit their weights, and check their nulls."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from ...analysis._check import TOUCHING_DB, judge
from ...arguments._checks import warn
from ...geometry._element import Element
from ...model._base import radiator_of, revised
from ...model._design import Design, new_design
from ...numerics._types import Array, to_db
from ...numerics.parallel._search import Search
from ..masks._arguments import as_task
from ..masks._problem import MaskProblem
from ..masks._report import mask_info, mask_rank
from ..masks._solver import solve, solve_from
from ._descent import Rank
from ._disc_layout import DiscLayout
from ._goal import Goal
from ._layout import LineLayout

Layout = LineLayout | DiscLayout

# A null counts as exact at this level below the sum of the weights' magnitudes. Rounding leaves about -300 dB.
EXACT_NULL_DB = -200


def design_at(layout: Layout, goal: Goal, unknowns: Array, positions: Array) -> Design:
    """The design whose elements stand at ``positions``, with the steered weights that ``unknowns`` hold."""
    weights = layout.weights(unknowns)
    if layout.has_free_weights and goal.mask.beam is not None:
        weights = weights / weights.sum()
    return new_design(
        "fit_spacing",
        layout.steered(weights, positions),
        positions,
        goal.mask.coords,
        spec=goal.mask,
        beams=goal.placed.beams,
        element=layout.array.element,
    )


def null_level_db(design: Design, goal: Goal) -> float:
    """The highest level at a null, below the sum of the weights' magnitudes."""
    if goal.nulls is None:
        return -np.inf
    radiator = radiator_of(design)
    field = np.concatenate([radiator.field(goal.nulls, ratio) for ratio in goal.ratios])
    return float(to_db(np.abs(field).max() / np.abs(design.weights).sum()))


def spacing_rank(design: Design, goal: Goal) -> Rank:
    """As `mask_rank`, but designs that miss a null come last."""
    breaks_rows, shortfall_db = mask_rank(design, goal.mask, goal.ratios)
    if null_level_db(design, goal) > EXACT_NULL_DB:
        return 2 + breaks_rows, shortfall_db
    return breaks_rows, shortfall_db


def best_of(designs: Iterable[Design], goal: Goal) -> Design:
    """The first of the designs that rank best."""
    return min(designs, key=partial(spacing_rank, goal=goal))


def task_at(positions: Array, goal: Goal, element: Element | None) -> MaskProblem:
    """The problem of `fit_mask` on some positions."""
    return replace(as_task(positions, goal.mask, goal.mask.coords, goal.ratios, element), nulls=goal.nulls)


def weight_parts(layout: Layout, design: Design) -> Array:
    """The unknowns that stand for the weights of a design. They are the last ones of a layout."""
    weights = len(design) * design.weights / layout.steered(np.ones(len(design)), design.positions)
    return np.concatenate([weights.real, weights.imag])


def finished(layout: Layout, goal: Goal, unknowns: Array, positions: Array) -> tuple[Rank, Array]:
    """A layout and its rank. Free weights are solved for exactly, which a descent does only roughly."""
    design = design_at(layout, goal, unknowns, positions)
    rank = spacing_rank(design, goal)
    if not layout.has_free_weights:
        return rank, unknowns
    task = task_at(design.positions, goal, design.element)
    if task.is_local:
        refitted = solve_from(task, design)
    else:
        refitted = solve(task, design.coords, Search(1))
    parts = weight_parts(layout, refitted)
    refitted_unknowns = np.concatenate([unknowns[: -len(parts)], parts])
    return min((rank, unknowns), (spacing_rank(refitted, goal), refitted_unknowns), key=itemgetter(0))


def best_for_deep_rows(design_for: Callable[[Goal], Design], goal: Goal) -> Design:
    """The design for a goal. Deep rows that have a width are tried both as zeros and as ordinary rows.

    Zeros can be more than such a row needs. But if the mask is missed either way, the ordinary search may not buy
    depth in that row with the level of all the others.
    """
    zeroed = design_for(goal)
    grids = [bound.limit.region.grid(goal.grid_step()) for bound in goal.deep_bounds]
    if not any(np.ptp(grid, axis=0).any() for grid in grids):
        return zeroed
    ordinary = design_for(replace(goal, zeroes_deep_rows=False))
    if _other_rows_margin_db(ordinary, goal) < min(_other_rows_margin_db(zeroed, goal), -TOUCHING_DB):
        return zeroed
    return best_of([zeroed, ordinary], goal)


def _other_rows_margin_db(design: Design, goal: Goal) -> float:
    margins_db = np.array([judge(design, goal.mask, ratio).margins_db for ratio in goal.ratios])
    return float(np.delete(margins_db, sorted(goal.deep_rows), axis=1).min())


def with_info(design: Design, goal: Goal) -> Design:
    return revised(design, method="fit_spacing", info=mask_info(design, goal.mask, goal.ratios) | {"optimum": "local"})


def warn_if_nulls_are_missed(design: Design, goal: Goal, remedy: str) -> None:
    level_db = null_level_db(design, goal)
    if level_db > EXACT_NULL_DB:
        warn(f"no positions were found that make the nulls exact, and the worst is at {level_db:.1f} dB; {remedy}")

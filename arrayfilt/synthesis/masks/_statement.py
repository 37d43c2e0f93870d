"""A mask problem in the terms of the minimax engine.

Each side of each row becomes one bound at each frequency, with

    gain(p) = (|element(p)| / level(p)) ** exponent,

so that the bound is met where ``gain * |pattern|`` is 1. The exponent is 1 for a field and 2 for a power. An excess t
is then a margin of ``-20*log10(t) / exponent`` dB.
"""

from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np

from ...model._limits import LOWER, UPPER, Limit
from ...numerics._basis import real_rows
from ...numerics._types import Array, from_db, to_db
from ...numerics.least_squares._fit import row_blocks, triangle
from ...numerics.minimax._problem import Bound, Cost, Problem, Side, Spectrum
from ._equalities import beam_rows, zero_rows
from ._formulations import Autocorrelation
from ._noise_gain import gain_caps
from ._problem import MaskProblem
from ._symmetry import one_half

# Rows that must hold are met with this much to spare on the points, so that they hold between them.
SLACK_DB = 5e-4
# A narrow two-sided row gives up no more than one part in this many of its width.
WIDTH_PER_SLACK = 1000
# Within this distance of the beam, a bound through it is eased by this much, or rounding would make it infeasible.
AT_BEAM = 1e-4
EASING_DB = 1e-7
# The step of a grid that shows roughly what levels a row has.
LEVEL_STEP = 0.05
# A mask of lower bounds alone could be met by any margin, so the search stops at this excess.
LEAST_EXCESS_WITHOUT_UPPER_BOUNDS = 0.5
# In estimating the power that a row needs, an element is taken to have at least this gain.
LEAST_GAIN = 1e-3


class SoftRows(Enum):
    """Which rows share the margin. The others are held: they must be met, but gain nothing from room to spare."""

    # The margin as `check` reckons it while the two-sided rows hold.
    UPPER_ONLY = auto()
    # For a mask whose two-sided rows cannot hold.
    ALL = auto()
    # For another objective, such as directivity.
    NONE = auto()


def minimax_problem(task: MaskProblem, soft_rows: SoftRows) -> Problem:
    distinct = None
    if task.is_mirrored:
        distinct = partial(one_half, task.array.space)
    caps = []
    if task.min_wng_db is not None:
        caps = gain_caps(task, task.min_wng_db)
    return Problem(
        task.formulation.pattern,
        _bounds(task, soft_rows),
        references=beam_rows(task),
        free_scales=task.free_scales,
        zeros=zero_rows(task, _held_ceilings(task, soft_rows)),
        spectrum=_spectrum(task),
        distinct=distinct,
        least_excess=least_excess(task),
        ridge=task.ridge,
        caps=caps,
    )


def efficiency_problem(task: MaskProblem, wng_db: float) -> Problem:
    """The mask is held, and the excess is how far the white-noise gain falls short of ``wng_db``.

    The regularization is left out, since small weights are already the whole objective.
    """
    held = minimax_problem(task, SoftRows.NONE)
    return replace(held, caps=[*held.caps, *gain_caps(task, wng_db, soft=True)], least_excess=0.0, ridge=0.0)


def margin_db_of(task: MaskProblem, excess: float) -> float:
    return -float(to_db(excess)) / task.formulation.exponent


def excess_of(task: MaskProblem, margin_db: float) -> float:
    return float(from_db(-task.formulation.exponent * margin_db))


def radiated_power(task: MaskProblem) -> Cost:
    """The mean power over the sphere plus ``ridge * sum(|w|**2)``, summed over the frequencies.

    With the beam held at 1, the least of it is the highest directivity.
    """
    formulation = task.formulation
    size = formulation.pattern.size
    ridge = task.ridge * len(task.ratios)
    rules = [(ratio, *task.array.whole.sphere_rule(ratio)) for ratio in task.ratios]
    if task.in_autocorrelation:
        linear = np.zeros(size)
        for ratio, points, share in rules:
            for block in row_blocks(len(points), size):
                linear += share[block] @ formulation.whole_rows(points[block], ratio)
        linear[0] += ridge  # lag 0 of the autocorrelation is sum(|w|**2)
        return Cost(linear)
    blocks = (
        real_rows(np.sqrt(share[block])[:, None] * formulation.whole_rows(points[block], ratio))
        for ratio, points, share in rules
        for block in row_blocks(len(points), size)
    )
    return Cost(np.zeros(size), triangle(blocks, size, ridge))


def _bounds(task: MaskProblem, soft_rows: SoftRows) -> list[Bound]:
    bounds = []
    for limit in task.limits:
        for side in limit.sides:
            gain = partial(_gain, task, limit, side)
            slack = partial(_slack, task, limit, side)
            soft = _is_soft(task, limit, side, soft_rows)
            for ratio in task.ratios:
                bounds.append(Bound(limit.region, gain, Side(side), soft, ratio, slack=slack))
    return bounds


def _is_soft(task: MaskProblem, limit: Limit, side: int, soft_rows: SoftRows) -> bool:
    if soft_rows is SoftRows.ALL:
        return True
    if soft_rows is SoftRows.NONE or limit.two_sided:
        return False
    return not (task.hold_ceilings and task.passes_through_beam(limit, side))


def _held_ceilings(task: MaskProblem, soft_rows: SoftRows) -> list[Limit]:
    if task.hold_ceilings:
        return task.ceilings
    if soft_rows is SoftRows.ALL:
        return []
    return [limit for limit in task.ceilings if limit.two_sided]


def _gain(task: MaskProblem, limit: Limit, side: int, points: Array) -> Array:
    formulation = task.formulation
    level = from_db(limit.level_db(side, points))
    return np.asarray((formulation.gain(points) / level) ** formulation.exponent)


def _slack(task: MaskProblem, limit: Limit, side: int, points: Array) -> Array:
    """The share by which a held bound is tightened on the points."""
    width_db = limit.level_db(UPPER, points) - limit.level_db(LOWER, points)
    slack_db = np.minimum(SLACK_DB, width_db / WIDTH_PER_SLACK)
    if task.aim is not None and task.passes_through_beam(limit, side):
        # The pattern touches this bound at the beam and leaves it as a parabola, so the slack must do the same.
        space = task.array.space
        offsets = space.waves(points) - space.waves(task.aim)
        distance = np.abs(offsets).reshape(len(points), -1).max(axis=1)
        slack_db = slack_db * np.minimum(1, (task.array.length * distance) ** 2)
        slack_db[distance < AT_BEAM] -= EASING_DB
    return 1 - from_db(-task.formulation.exponent * slack_db)


def least_excess(task: MaskProblem) -> float:
    """The excess that takes the lowest upper bound down to the floor of the formulation."""
    upper_rows = [limit for limit in task.limits if UPPER in limit.sides]
    if not upper_rows:
        return LEAST_EXCESS_WITHOUT_UPPER_BOUNDS
    lowest_db = min(limit.level_db(UPPER, limit.region.grid(LEVEL_STEP)).min() for limit in upper_rows)
    return excess_of(task, max(lowest_db - task.formulation.floor_db, 0))


def _spectrum(task: MaskProblem) -> Spectrum | None:
    if not isinstance(task.formulation, Autocorrelation):
        return None
    return Spectrum(task.formulation.period, task.most_power * _beam_power(task), reach=max(task.ratios))


def least_power(task: MaskProblem) -> float:
    """About the least ``sum(|w|**2)`` that gives the beam its level: that of equal weights in phase."""
    return _beam_power(task) / len(task.array)


def _beam_power(task: MaskProblem) -> float:
    """The power of the array factor that the beam and the lower bounds ask for."""
    factors = []
    if task.aim is not None:
        factors.append(1 / task.element_gain(task.aim)[0])
    for limit in task.limits:
        if limit.two_sided:
            points = limit.region.grid(LEVEL_STEP)
            gain = np.maximum(task.element_gain(points), LEAST_GAIN)
            factors.append(np.median(from_db(limit.level_db(LOWER, points)) / gain))
    return float(max(factors)) ** 2

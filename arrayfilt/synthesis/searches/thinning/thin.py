"""The public call."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ....analysis._interpolation import warn_if_margin_is_in_doubt
from ....arguments._checks import Elements, Seed, Workers, as_count, quoted, warn
from ....geometry._array import as_sensor_array
from ....geometry._element import ElementLike
from ....geometry._positions import DEFAULT_SPACING, as_positions
from ....model._base import revised
from ....model._design import Design, in_coords
from ....model._mask import Mask
from ....numerics._types import Array
from ....numerics.least_squares._fit import DENSE_LIMIT
from ....numerics.parallel._search import Search
from ....numerics.parallel._threads import one_thread
from ...masks._report import (
    as_ratios,
    as_search,
    check_element_at_beam,
    mask_coords,
    mask_info,
    warn_if_mask_lacks_azimuth,
    warn_if_missed,
    working_coords,
)
from .._goal import Goal, SampledGoal
from ._enumeration import best_of_all, can_enumerate
from ._fields import distinct_samples, has_table
from ._slots import Slots, paired_slots, single_slots
from ._walk import Walk

# Grids are sized as if the array were at least this long, which keeps their steps finite.
LEAST_LENGTH = 0.5
# The grids of a walk and those that rank choices, as multiples of the descent's density, by the space's dimension.
WALK_DENSITY = {1: 0.9, 2: 1.3}
FINE_DENSITY = {1: 4, 2: 4}
# A walk takes this many steps for each unit. A step costs more on a large array, so their number is capped: at
# MOST_STEPS, and so that the steps times the samples of the pattern stay within a budget.
STEPS_PER_UNIT = 25
MOST_STEPS = 2500
SAMPLE_BUDGET = 1e7
# Without a table of responses, a step takes about this many times longer.
UNTABLED_COST = 2
FEWEST_STEPS = 50
# By default this many units are shared out among the starts.
UNIT_BUDGET = 2000
FEWEST_STARTS = 4
MOST_STARTS = 24


def thin(
    array: Elements,
    mask: Mask,
    *,
    keep: int,
    symmetric: bool = False,
    freq_ratios: ArrayLike = (1,),
    element: ElementLike | None = None,
    d: float = 0.5,
    coords: str | None = None,
    starts: int | None = None,
    seed: Seed = 0,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Design:
    """Choose the slots to fill with equal elements, so that the array meets a mask by the largest margin.

    Parameters
    ----------
    array : int or array_like
        The slots: their number on a uniform line, or positions in wavelengths, of shape (N,), (N, 2) or (N, 3).
    mask : Mask
        The bounds. The phases steer to its beam at the design frequency, and are all equal if it has none.
    keep : int
        The number of slots that hold an element.
    symmetric : bool
        Keep or drop each slot together with the one opposite it through the centre. An odd `keep` then needs a
        slot at the centre.
    freq_ratios, d, coords
        As in `fit_mask`.
    element : callable, DataFrame or one of `arrayfilt.elements`, optional
        The pattern that all elements share, or one for each slot. Embedded patterns hold only if the dropped
        elements stay in place, terminated in their loads.
    starts, seed, workers, progress
        As in `phase_only`. The default is 4 to 24 starts, and is larger for fewer slots. They do not matter where
        every choice is tried.

    Returns
    -------
    Design
        The kept elements alone, in the order of the slots, each with the amplitude ``1/keep``. If the mask has no
        beam and its two-sided rows can hold, the common amplitude is instead the one that fits it best.
        ``info["kept"]`` has their indices among the slots. A design is centred on its own midpoint, so if slots
        at an end are dropped, its positions differ from ``slots[kept]`` by one common shift. That changes no level.
        ``info`` also has ``margin_db`` and ``met``. ``info["optimum"]`` is "global" if no other choice (no other
        symmetric one, with `symmetric`) can be better, and otherwise "local".

    Notes
    -----
    Every choice is tried where they are few: on a line, up to about 20 slots, or 40 with `symmetric`. Otherwise each
    start is a tabu search that swaps one element at a time, from a random layout that is denser at its centre.
    On a panel of a thousand slots or more, a start is slow and may end short of its best; `workers` runs the starts
    side by side.

    References
    ----------
    R. L. Haupt, "Thinned Arrays Using Genetic Algorithms", states the problem.
    F. Glover, "Tabu Search, Part I".

    Examples
    --------
    >>> import arrayfilt as af
    >>> design = af.thin(16, af.Mask([(10, 90, -14)], beam=0), keep=12)
    >>> len(design.info["kept"]), design.info["met"], design.info["optimum"]
    (12, True, 'global')
    """
    result_coords = mask_coords(mask, coords)
    coords = working_coords(mask, result_coords, element)
    full = as_sensor_array(array, d, element, coords, most=DENSE_LIMIT)
    warn_if_mask_lacks_azimuth(mask, result_coords, full)
    keep = _as_keep(keep, len(full))
    if not isinstance(symmetric, bool | np.bool_):
        raise TypeError(f"symmetric = {quoted(symmetric)} is not a switch; pass True or False")
    ratios = as_ratios(freq_ratios, full.length)
    full.searchable_length(max(ratios), "use a smaller array")
    full.check_ratios(ratios)
    check_element_at_beam(full.element, mask, full.space)

    goal = Goal(mask, full.space, max(full.length, LEAST_LENGTH), ratios)
    if symmetric:
        slots = paired_slots(full, goal, keep)
    else:
        slots = single_slots(full, goal, keep)
    if starts is None:
        starts = int(np.clip(UNIT_BUDGET // max(len(slots.units), 1), FEWEST_STARTS, MOST_STARTS))
    search = as_search(starts, seed, workers, progress)

    with one_thread():
        choice, is_proved = _best_choice(slots, search)
        design = slots.design(choice, coords)
        info = mask_info(design, mask, ratios)
    optimum = "global" if is_proved else "local"
    design = revised(design, info=info | {"kept": slots.kept(choice), "optimum": optimum})
    _check_stays_solid(design)
    warn_if_margin_is_in_doubt(design, mask)
    _review(design, symmetric)
    return in_coords(design, result_coords)


def _as_keep(keep: int, slot_count: int) -> int:
    keep = as_count(keep, "keep")
    if keep > slot_count:
        raise ValueError(f"keep = {keep} is more than the {slot_count} slots of array; pass at most {slot_count}")
    return keep


def _best_choice(slots: Slots, search: Search) -> tuple[Array, bool]:
    """The best choice found, and whether it is proved to be the best of all."""
    goal = slots.goal
    fine = distinct_samples(slots, goal, FINE_DENSITY[goal.space.dimension])
    if can_enumerate(slots, fine):
        return best_of_all(slots, fine)

    strict = search.best("thin", _walk(slots, goal, fine).run)
    two_sided_rows_hold = slots.rank(strict)[0] == 0
    if two_sided_rows_hold or len(fine.hard) == 0:
        return strict, False
    # The margin is then that of the worst row of any kind, so the miss is shared among them all.
    eased = replace(goal, all_soft=True)
    fine = distinct_samples(slots, eased, FINE_DENSITY[goal.space.dimension])
    shared = search.best("thin", _walk(slots, eased, fine).run)
    return min(strict, shared, key=slots.rank), False


def _walk(slots: Slots, goal: Goal, fine: SampledGoal) -> Walk:
    samples = distinct_samples(slots, goal, WALK_DENSITY[goal.space.dimension])
    affordable = SAMPLE_BUDGET / samples.count
    if not has_table(slots, samples):
        affordable /= UNTABLED_COST
    steps = min(STEPS_PER_UNIT * len(slots.units), MOST_STEPS, int(affordable))
    return Walk(slots, samples, fine, max(steps, FEWEST_STEPS))


def _check_stays_solid(design: Design) -> None:
    """What is left of a three-dimensional array may be read as another kind of array when its file is opened."""
    reread = as_positions(design.positions, DEFAULT_SPACING)
    if len(reread) != len(design):
        raise ValueError("keep = 1 leaves no three-dimensional array; pass at least 2")
    if reread.shape != design.positions.shape and design.coords != "azimuth":
        warn(
            "the kept elements all have the same z, so a saved copy opens as a planar array, which has no pattern "
            "behind it; keep more elements, or thin that layer alone"
        )


def _review(design: Design, symmetric: bool) -> None:
    remedies = ["try another keep or more slots"]
    if symmetric:
        remedies.append("pass symmetric=False")
    if design.info["optimum"] == "local":
        remedies.append("use more starts")
    remedies += ["let fit_mask taper the amplitudes", "or ease the mask"]
    warn_if_missed(design, ", ".join(remedies))

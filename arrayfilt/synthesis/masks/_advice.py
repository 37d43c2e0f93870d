"""Why a design misses its mask or is doubtful, and the change to the call that cures it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...analysis._check import judge
from ...analysis._interpolation import warn_if_margin_is_in_doubt
from ...arguments._checks import warn
from ...geometry._line import LINE
from ...model._base import radiator_of
from ...model._design import Design, array_radiator_of
from ...numerics._types import to_db
from ...numerics.parallel._progress import stage
from .._superdirectivity import SUPERDIRECTIVE, radiated_power, warn_if_superdirective
from ._noise_gain import ROOM_DB, FloorTooHigh
from ._obstacles import obstacle
from ._problem import MaskProblem
from ._report import warn_if_missed
from ._statement import LEVEL_STEP, excess_of

# The pattern may pass the level of the beam by this much, where the mask leaves it free, without a warning.
STRAY_PEAK_DB = 3.5
# Such a peak is a whole lobe wide, so its grid can be this many times coarser than that of a search.
COARSER_GRID = 4
# With objective="directivity" the regularization is a noise power. The search for a cure starts at this one.
FIRST_NOISE = 1e-3
# With objective="margin" it starts where the penalty on acceptable weights is this share of the excess.
FIRST_PENALTY_SHARE = 0.1
# The range of that search. Beyond its top the weights no longer shrink.
LEAST_REGULARIZATION = 1e-12
MOST_REGULARIZATION = 1e4
# The least and the largest factor of one step up.
STEPS_UP = (2, 100)
# This factor, rounded up, goes one step down the series 1, 2, 5, 10.
STEP_DOWN = 0.35
# A floor that costs the mask is lowered by 1 dB at most this many times, since each is one more design.
MOST_FLOOR_STEPS = 6

Solver = Callable[[MaskProblem], Design]


class _Cure(NamedTuple):
    """The value of an argument, and the design that it gives."""

    value: float
    design: Design


def review_masked(
    design: Design, task: MaskProblem, solver: Solver, objective: str = "margin", call: str = "pass "
) -> None:
    """Warn of what is wrong with ``design``.

    ``solver`` repeats the design, so that advice is tried before it is given. ``call`` says how to pass a keyword.
    """
    solver = stage("trying advice")(solver)
    warn_if_margin_is_in_doubt(design, task.mask, task.ratios[0])
    _warn_if_below_floor(design, task)
    if not design.info["met"]:
        warn_if_missed(design, f"{_what_is_proven(design, task)}: {_cure_for_miss(task, solver)}")
    if _superdirectivity(design) > 1:
        warn_if_superdirective(design, _cure_for_superdirectivity(design, task, solver, objective, call))
    elif design.info["met"]:
        _warn_of_stray_peak(design, task)


def _warn_if_below_floor(design: Design, task: MaskProblem) -> None:
    if task.min_wng_db is not None and design.info["wng_db"] < task.min_wng_db - 2 * ROOM_DB:
        warn(
            f"the search did not settle, and the white-noise gain of {design.info['wng_db']:.3f} dB is below "
            f"min_wng_db = {task.min_wng_db:g}; ease the mask or the floor"
        )


def _what_is_proven(design: Design, task: MaskProblem) -> str:
    """What is proven of a design that misses its mask, with all that the proof assumes."""
    if design.info["optimum"] != "global":
        return "this is the best found"
    holds_two_sided_rows = task.is_shaped and all(judge(design, task.mask, ratio).holds for ratio in task.ratios)
    conditions = []
    if holds_two_sided_rows:
        conditions.append("hold the two-sided rows")
    if task.nulls is not None:
        conditions.append("keep the nulls")
    if task.pin_peak:
        conditions.append("peak at the beam")
    if task.min_wng_db is not None:
        conditions.append(f"keep a white-noise gain of {task.min_wng_db:g} dB")
    if not conditions:
        return "no weights on this array do better"
    claim = f"no weights on this array that {' and '.join(conditions)} do better"
    if holds_two_sided_rows:
        claim += " (weights that break a two-sided row can miss by less)"
    return claim


def _cure_for_miss(task: MaskProblem, solver: Solver) -> str:
    if task.ridge:
        free = solver(replace(task, ridge=0.0))
        if free.info["met"]:
            margin = free.info["margin_db"]
            return (
                f"regularization = {task.ridge:g} is the cause, so lower it; without it the margin is {margin:.3g} dB"
            )
    if task.min_wng_db is not None:
        free = solver(replace(task, min_wng_db=None, ridge=0.0))
        if free.info["met"]:
            return (
                f"min_wng_db = {task.min_wng_db:g} is the cause, so lower it or use a larger array; without it, "
                'objective="efficiency" finds the highest white-noise gain that the mask allows'
            )
    larger = "use a larger array"
    if task.array.lies_on_axis and task.array.has_common_element:
        larger = "use a longer array (min_elements finds the count)"
    return obstacle(task) or f"{larger}, widen the gap round the beam, or relax the levels"


def _superdirectivity(design: Design) -> float:
    """Above 1 for weights that draw the warning."""
    spacing = array_radiator_of(design).array.isotropic().spacing
    if spacing is not None and spacing >= 0.5:  # a whole period of the pattern is visible, so no power can hide
        return 0.0
    return float(np.sum(np.abs(design.weights) ** 2)) / _acceptable_power(design)


def _acceptable_power(design: Design) -> float:
    """The largest ``sum(|w|**2)`` that draws no warning, for the power that the array factor radiates."""
    return SUPERDIRECTIVE * radiated_power(array_radiator_of(design).array.isotropic(), design.weights)


def _cure_for_superdirectivity(design: Design, task: MaskProblem, solver: Solver, objective: str, call: str) -> str:
    """Name a floor on white-noise gain, or else a regularization, that makes the weights acceptable, and its price."""
    cure = _least_floor(design, task, solver)
    if cure is not None:
        return f"{call}min_wng_db={cure.value:g}, {_price(cure.design, objective)}"

    if objective == "directivity":
        ridge = FIRST_NOISE
    else:
        ridge = FIRST_PENALTY_SHARE * excess_of(task, design.info["margin_db"]) / _acceptable_power(design)
    cure = _least_cure(task, solver, _rounded_up(max(ridge, 2 * task.ridge)))
    if cure is None:
        return (
            "regularization does not cure this, so ease the mask, drop any nulls near the beam, or use a longer array"
        )
    return f"{call}regularization={cure.value:g}, {_price(cure.design, objective)}"


def _price(design: Design, objective: str) -> str:
    info = design.info
    if objective == "directivity" and info["met"]:
        return f"which gives {info['directivity_dbi']:.2f} dBi"
    return f"which gives a margin of {info['margin_db']:.3g} dB"


def _least_floor(design: Design, task: MaskProblem, solver: Solver) -> _Cure | None:
    """A floor, in whole dB, whose weights are not superdirective. A mask without a beam can have none."""
    if task.aim is None:
        return None
    floor_db = design.info["wng_db"]
    while (superdirectivity := _superdirectivity(design)) > 1:
        too_low_db = floor_db
        # This floor would just do if the radiated power stayed as it is.
        floor_db = math.ceil(max(floor_db, design.info["wng_db"]) + 10 * math.log10(superdirectivity))
        try:
            design = solver(replace(task, min_wng_db=floor_db))
        except FloorTooHigh:
            return None

    # A step too far may have cost the mask, so go back while the cure lasts.
    cure = _Cure(floor_db, design)
    for _ in range(MOST_FLOOR_STEPS):
        lower_db = cure.value - 1
        if cure.design.info["met"] or lower_db <= too_low_db:
            break
        design = solver(replace(task, min_wng_db=lower_db))
        if _superdirectivity(design) > 1:
            break
        cure = _Cure(lower_db, design)
    return cure


def _least_cure(task: MaskProblem, solver: Solver, ridge: float) -> _Cure | None:
    """A round regularization, searched from ``ridge``, whose weights are not superdirective."""
    too_small = task.ridge
    while True:
        design = solver(replace(task, ridge=ridge))
        superdirectivity = _superdirectivity(design)
        if superdirectivity <= 1:
            break
        too_small = ridge
        ridge = _rounded_up(ridge * np.clip(superdirectivity, *STEPS_UP))  # sum(|w|**2) falls about as 1/ridge
        if ridge > MOST_REGULARIZATION:
            return None

    # A step too far may have cost the mask, so go back while the cure lasts.
    cure = _Cure(ridge, design)
    while not cure.design.info["met"]:
        smaller = _rounded_up(STEP_DOWN * cure.value)
        if smaller <= max(too_small, LEAST_REGULARIZATION):
            break
        design = solver(replace(task, ridge=smaller))
        if _superdirectivity(design) > 1:
            break
        cure = _Cure(smaller, design)
    return cure


def _rounded_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20, ..., exactly as it will be read back from the message."""
    exponent = math.floor(math.log10(value))
    steps = (float(f"{digit}e{exponent}") for digit in (1, 2, 5, 10))
    return next(step for step in steps if step >= value * (1 - 1e-12))


def _warn_of_stray_peak(design: Design, task: MaskProblem) -> None:
    space = task.array.space
    points = space.visible.grid(COARSER_GRID * space.search_step(task.array.length))
    highest_db = _highest_level_db(task)
    for ratio in task.ratios:
        levels_db = to_db(radiator_of(design).field(points, ratio) / judge(design, task.mask, ratio).scale)
        stray_db = levels_db.max() - highest_db
        if stray_db > STRAY_PEAK_DB:
            where = space.describe(points[[levels_db.argmax()]], task.mask.coords)
            warn(
                f"the pattern peaks {stray_db:.1f} dB above the beam at {where}, where the mask leaves it free; "
                f"{_cure_for_stray_peak(task, highest_db)}"
            )
            return


def _cure_for_stray_peak(task: MaskProblem, highest_db: float) -> str:
    ceiling = f"cover the free directions with a row at {highest_db + 1:g} dB"
    if task.array.space != LINE or task.aim is None:
        return ceiling
    regions = [limit.region for limit in task.limits]
    if all(region.start >= task.aim[0] for region in regions) or all(region.stop <= task.aim[0] for region in regions):
        return f"rows are not mirrored, so add one for the sidelobes on the other side of the beam, or {ceiling}"
    return ceiling


def _highest_level_db(task: MaskProblem) -> float:
    """The highest level that the mask names, in a row or by having a beam."""
    levels_db = []
    for limit in task.limits:
        points = limit.region.grid(LEVEL_STEP)
        levels_db += [limit.level_db(side, points).max() for side in limit.sides]
    if task.aim is not None:
        levels_db.append(0.0)
    return float(max(levels_db))

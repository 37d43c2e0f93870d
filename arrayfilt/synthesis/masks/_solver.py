"""From a mask problem to its best design, with the figures that say how good that is."""

from contextlib import closing
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ...analysis._check import judge
from ...arguments._checks import warn
from ...geometry._array import SensorArray
from ...model._base import radiator_of, revised
from ...model._design import Design, new_design, without_imaginary_rounding
from ...numerics._types import Array, Function, to_db
from ...numerics.minimax._exchange import Exchange
from ...numerics.minimax._problem import TINY, Result
from ...numerics.parallel._progress import report, stage
from ...numerics.parallel._search import Search
from ...numerics.parallel._threads import one_thread
from ._effort import check_size
from ._formulations import DenseField, FourierField
from ._margin import BoundedResult, best_margin, convex_optimum
from ._noise_gain import quietest, with_reachable_floor, wng_db_of
from ._problem import MaskProblem
from ._report import mask_info, mask_rank
from ._statement import SoftRows, efficiency_problem, least_excess, margin_db_of, minimax_problem, radiated_power

# A margin this close to its bound is reported as the global optimum.
PROVEN_DB = 0.05
# A bound that the design itself beats by more than this was lost to rounding.
BEATEN_DB = 1e-3
# A shaped beam this close to the floor of its formulation has all the margin that is on offer.
AT_FLOOR_DB = 1.0
# The step of the grid on which a local search finds the middle and the radius of the shaped beam.
BEAM_STEP = 0.02
# This many of its points are enough to tell which elements face the beam.
CENTRE_POINTS = 200
# The ranges of a random start's delay and chirp. They keep the phase's slope to what the aperture can radiate.
DELAYS = (-0.25, 0.25)
CHIRPS = (0.05, 0.3)


class _Candidate(NamedTuple):
    """A design, with the problem in whose unknowns its ``result`` is stated."""

    task: MaskProblem
    result: Result
    design: Design


def solve(task: MaskProblem, coords: str, search: Search, objective: str = "margin", prove: bool = True) -> Design:
    """The best design, with its figures. Whether it meets the mask is left to the caller to report.

    Without ``prove``, a regularised design is spared the second solution that its bound needs.
    """
    check_size(task)
    task = with_reachable_floor(task)
    with one_thread(task.formulation.pattern.size):
        if task.is_local:
            found = BoundedResult(_best_of_starts(task, search), np.inf, is_settled=True)
        else:
            found = convex_optimum(task)
        bound_db = found.bound_db
        best = _Candidate(task, found.result, _as_design(task, found.result, coords))
        if _needs_refining(best, found):
            best = _refined_in_field(best)
        if task.ridge and prove and not task.is_local:
            # The bound is for all weights that keep the floor, without the penalty.
            with stage("without regularization"):
                bound_db = convex_optimum(replace(task, ridge=0.0)).bound_db

        design = best.design
        info = _proof_info(design, bound_db)
        if objective != "margin":
            # Regularization may have cost the margin of a mask that can be met.
            if design.info["met"] or (task.ridge and info["bound_db"] >= 0):
                report(f"raising the {objective} from a margin of {design.info['margin_db']:.2f} dB")
                design = _best_within_mask(best, objective)
            if best.task.is_local or best.task.has_free_phases:
                info["optimum"] = "local"
        if objective == "directivity":
            info["directivity_dbi"] = _directivity_dbi(design, task)
        if task.aim is not None:
            info["wng_db"] = wng_db_of(design, task)
    design = revised(design, info=dict(design.info) | info)
    report(figures_of(design))
    return design


def figures_of(design: Design) -> str:
    """A design's margin and bound, for the line of status."""
    margin = f"margin {design.info['margin_db']:.2f} dB"
    bound_db = design.info.get("bound_db", np.inf)
    if np.isinf(bound_db):
        return f"{margin}, no bound"
    return f"{margin}, bound {bound_db:.2f} dB"


def _proof_info(design: Design, bound_db: float) -> dict[str, Any]:
    margin_db = design.info["margin_db"]
    if not margin_db <= bound_db + BEATEN_DB:
        bound_db = np.inf
    is_proven = bound_db - margin_db <= PROVEN_DB
    return {"bound_db": bound_db, "optimum": "global" if is_proven else "local"}


# The local search, for a shaped beam on an array that has no autocorrelation.


def _best_of_starts(task: MaskProblem, search: Search) -> Result:
    found: list[tuple[float, Result]] = []
    with closing(search.each(partial(_local_attempt, task))) as attempts:
        for done in range(search.starts):
            name = f"start {done + 1} of {search.starts}"
            if found:
                name += f" (best margin {-min(score for score, _ in found):.2f} dB)"
            with stage(name):
                found.append(next(attempts))
        next(attempts, None)  # workers that are closed before their end are stopped, and would have to start again
    return min(found, key=itemgetter(0))[1]


def _local_attempt(task: MaskProblem, start: tuple[int, np.random.Generator]) -> tuple[float, Result]:
    """One search and its score. The first starts from a flat phase, and the others from random ones."""
    index, rng = start
    delay = chirp = 0.0
    if index > 0:
        delay = rng.uniform(*DELAYS)
        chirp = rng.uniform(*CHIRPS)
    phase = _chirped_phase(task, delay, chirp)
    result = best_margin(task, phase=phase).result
    design = _as_design(task, result, task.mask.coords)
    if task.min_wng_db is not None and not design.info["met"]:
        start_above_floor = _efficient_start(task, phase)
        if start_above_floor is not None:
            result = best_margin(task, start_above_floor).result
            design = _as_design(task, result, task.mask.coords)
    return -design.info["margin_db"], result


def _efficient_start(task: MaskProblem, phase: Function) -> Array | None:
    """Unknowns that meet both the mask and the floor, if the search for efficiency finds any.

    A floor can trap the search for margin at phases that it would otherwise leave.
    """
    assert task.min_wng_db is not None
    free = replace(task, min_wng_db=None)
    result = best_margin(free, phase=phase).result
    candidate = _Candidate(free, result, _as_design(free, result, task.mask.coords))
    if not candidate.design.info["met"]:
        return None
    efficient = _most_efficient(candidate)
    if efficient is None or not efficient.holds:
        return None
    if wng_db_of(_as_design(free, efficient, task.mask.coords), free) < task.min_wng_db:
        return None
    return efficient.z


def _chirped_phase(task: MaskProblem, delay: float, chirp: float) -> Function:
    """The phase ``pi * length * (delay * s[0] + chirp * |s|**2 / radius)``, at the offset s from the beam's middle.

    It is referred to the phase centre of the elements that face the beam.
    """
    waves = task.array.space.waves
    passband = np.concatenate([limit.region.grid(BEAM_STEP) for limit in task.limits if limit.two_sided])
    centre = _phase_centre(task.array, passband)
    in_beam = waves(passband)
    middle = in_beam.mean(axis=0)
    if task.aim is not None:
        middle = waves(task.aim)[0]
    radius = max(float(np.abs(in_beam - middle).max()), BEAM_STEP)

    def phase(points: Array) -> Array:
        offset = (waves(points) - middle).reshape(len(points), -1)
        shape = delay * offset[:, 0] + chirp * (offset**2).sum(axis=1) / radius
        return np.asarray(np.pi * task.array.length * shape + 2 * np.pi * offset @ centre)

    return phase


def _phase_centre(array: SensorArray, points: Array) -> Array:
    """The mean of the sites, each weighted by the power that its element sends to the points."""
    sites = array.sites.reshape(len(array), -1)
    if array.has_common_element:
        return np.zeros(sites.shape[1])
    sample = points[:: len(points) // CENTRE_POINTS + 1]
    powers = np.sum(np.abs(array.matrix(sample)) ** 2, axis=0)
    return np.asarray(powers @ sites / max(powers.sum(), TINY))


# From the autocorrelation to the field, which has twice the digits for deep levels and exact nulls.


def _needs_refining(candidate: _Candidate, found: BoundedResult) -> bool:
    """Whether a spectral factor has nulls to make exact, or falls short of the margin that it should have."""
    task = candidate.task
    if not task.in_autocorrelation:
        return False
    if task.nulls is not None:
        return True
    expected_db = found.bound_db
    if task.ridge and found.is_settled:
        expected_db = margin_db_of(task, found.result.excess)
    most_db = margin_db_of(task, least_excess(task))
    return bool(candidate.design.info["margin_db"] < min(expected_db - PROVEN_DB, most_db - AT_FLOOR_DB))


def _refined_in_field(candidate: _Candidate) -> _Candidate:
    """The better of a spectral factor and of a local search that starts from it."""
    refined = _searched_from(candidate.task, candidate.design)
    task = refined.task
    is_better = mask_rank(refined.design, task.mask, task.ratios) < mask_rank(candidate.design, task.mask, task.ratios)
    if is_better or task.nulls is not None:
        return refined
    return candidate


def solve_from(task: MaskProblem, design: Design) -> Design:
    """The local optimum of a shaped beam that is nearest to a design on the same positions. It has no bound."""
    check_size(task)
    with one_thread(task.formulation.pattern.size):
        return _searched_from(task, design).design


def _searched_from(task: MaskProblem, design: Design) -> _Candidate:
    task = replace(task, in_field=True)
    formulation = task.formulation
    assert isinstance(formulation, FourierField | DenseField)
    weights = design.weights
    if task.aim is not None:
        # The unknowns leave out the phase of a common element, so it is their own pattern that is real at the beam.
        weights = weights / formulation.pattern.values(formulation.coordinates(weights), task.aim, task.ratios[0])[0]
    scales = [judge(design, task.mask, ratio).scale for ratio in task.free_scales]
    result = best_margin(task, np.append(formulation.coordinates(weights), scales)).result
    return _Candidate(task, result, _as_design(task, result, design.coords))


# Directivity and efficiency.


def _best_within_mask(candidate: _Candidate, objective: str) -> Design:
    """The design of highest directivity or efficiency, given one that meets the mask."""
    task = candidate.task
    if objective == "directivity":
        result = Exchange(minimax_problem(task, SoftRows.NONE)).run(candidate.result.z, cost=radiated_power(task))
    else:
        result = _most_efficient(candidate)
    if result is not None and result.holds:
        design = _as_design(task, result, candidate.design.coords)
        if design.info["met"]:
            return design
    if candidate.design.info["margin_db"] > PROVEN_DB:
        warn(f"the search for {objective} did not settle, so this is the design of largest margin; ease the mask")
    return candidate.design


def _most_efficient(candidate: _Candidate) -> Result | None:
    return Exchange(efficiency_problem(candidate.task, _likely_wng_db(candidate))).run(candidate.result.z)


def _likely_wng_db(candidate: _Candidate) -> float:
    """A gain that scales the search for efficiency. The design of largest margin can be far below the optimum."""
    best = quietest(candidate.task)
    if best is None:
        return wng_db_of(candidate.design, candidate.task)
    return best.wng_db


def _directivity_dbi(design: Design, task: MaskProblem) -> float:
    assert task.aim is not None
    radiator = radiator_of(design)
    return float(to_db(radiator.field(task.aim)[0]) - 10 * np.log10(radiator.mean_power()))


# From unknowns to a design.


def _as_design(task: MaskProblem, result: Result, coords: str) -> Design:
    """The design with a response of 1 at its beam, and with its margin."""
    size = task.formulation.pattern.size
    design = new_design(
        "fit_mask",
        task.formulation.weights(result.z[:size]),
        task.array.positions,
        coords,
        spec=task.mask,
        beams=task.placed_mask.beams,
        element=task.element,
    )
    if task.aim is not None:
        at_beam = radiator_of(design).field(task.aim, task.ratios[0])[0]
        design = revised(design, weights=without_imaginary_rounding(design.weights / at_beam))
    design = _judged(design, task)
    if task.free_scales:
        return _at_best_scale(design, task, scales=result.z[size:])
    return design


def _judged(design: Design, task: MaskProblem) -> Design:
    return revised(design, info=mask_info(design, task.mask, task.ratios))


def _at_best_scale(design: Design, task: MaskProblem, scales: Array) -> Design:
    """`check` keeps a scale of 1 wherever the two-sided rows hold at it, even if another gives more margin.

    With the largest of the frequencies' scales at 1, that cannot cost the design its margin.
    """
    largest = float(scales.max()) ** (1 / task.formulation.exponent)
    if largest <= 1:
        return design
    scaled = _judged(revised(design, weights=design.weights / largest), task)
    if scaled.info["margin_db"] > design.info["margin_db"] + PROVEN_DB / 10:
        return scaled
    return design

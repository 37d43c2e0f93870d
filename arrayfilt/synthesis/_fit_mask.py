"""The best weights for a mask, and the smallest uniform array that meets one."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis._power import mean_power
from ..model._checks import as_choice, as_count, as_number, warn
from ..model._curve import as_element
from ..model._design import Design, made
from ..model._geometry import as_positions, spacing
from ..model._mask import Mask
from ..numerics._fourier import extent
from ..numerics._least_squares import DENSE_LIMIT
from ..numerics._minimax import Exchange, Problem, Result
from ..numerics._regions import Interval, Ring, search_step
from ..numerics._search import Search
from ..numerics._threads import one_thread
from ..numerics._types import Array, Function, to_db
from ._mask_problem import MaskProblem
from ._mask_report import as_ratios, as_search, check_element_at_beam, mask_coords, mask_info, warn_if_missed
from ._review import as_nulls, warn_if_superdirective

# A margin this close to its bound is reported as the global optimum.
PROVEN_DB = 0.05
# The pattern may pass the level of the beam by this much, where the mask leaves it free, without a warning.
STRAY_PEAK_DB = 3.5
# Entries of the cone program's matrix; it is held four times over.
MAX_ENTRIES = 400_000_000


def fit_mask(
    array: int | ArrayLike,
    mask: Mask,
    *,
    objective: str = "margin",
    freq_ratios: ArrayLike = (1,),
    pin_peak: bool = False,
    nulls: ArrayLike | None = None,
    regularization: float = 0,
    element: Any = None,
    d: float = 0.5,
    coords: str | None = None,
    starts: int = 4,
    seed: int = 0,
    workers: Any = 1,
    progress: bool | None = None,
) -> Design:
    """Find the weights that meet a mask by the largest margin, with a proof where one exists.

    Parameters
    ----------
    array : int or array_like
        A number of elements, or linear or planar positions in wavelengths.
    mask : Mask
        The bounds.
    objective : {"margin", "directivity"}
        "directivity" spends the margin on the highest directivity at the beam that still meets the mask.
    freq_ratios : array_like
        Frequencies, over the design frequency, at which the same weights hold the mask. At each, 0 dB is that
        frequency's own response at the beam.
    pin_peak : bool
        Make the pattern level at the beam (at the first frequency), so that its peak cannot lean away.
    nulls : array_like, optional
        Directions where a line array's response is exactly zero.
    regularization : float
        Trades margin for smaller weights: adds this times ``sum(|w|**2)`` to the ratio of pattern to mask.
    element, d
        As in `firls`.
    coords : {"broadside", "axis", "u"}, optional
        For `nulls`, `element` and the result. Default: the mask's.
    starts, seed, workers, progress
        For a shaped beam on unequal or planar positions, which is a local search: as in `phase_only`.

    Returns
    -------
    Design
        ``info`` has ``margin_db`` and ``met``; ``bound_db``, a margin that no weights can beat (infinite if
        none is known); and ``optimum``: "global" when the bound proves the result, and otherwise "local".

    Examples
    --------
    >>> import arrayfilt as af
    >>> design = af.fit_mask(23, af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0))
    >>> round(design.info["margin_db"], 1), round(design.info["bound_db"], 1), design.info["optimum"]
    (0.5, 0.5, 'global')
    """
    coords = mask_coords(mask, coords)
    task = as_task(
        as_positions(array, d, most=DENSE_LIMIT), mask, coords, freq_ratios, element, pin_peak, nulls, regularization
    )
    if as_choice(objective, "objective", ("margin", "directivity")) == "directivity" and mask.beam is None:
        raise ValueError('objective = "directivity" needs a direction; give the mask a beam')
    design = solve(task, coords, as_search(starts, seed, workers, progress), objective)
    review_masked(design, task)
    return design


def as_task(
    x: Array,
    mask: Mask,
    coords: str,
    freq_ratios: Any,
    element: Any,
    pin_peak: bool = False,
    nulls: Any = None,
    ridge: Any = 0,
) -> MaskProblem:
    ratios, gain = as_ratios(freq_ratios, extent(x)), as_element(element, coords, x)
    check_element_at_beam(gain, mask)
    if pin_peak and mask.beam is None:
        raise ValueError("pin_peak needs a direction; give the mask a beam")
    if nulls is not None and x.ndim > 1:
        raise ValueError("nulls are angles in one plane and these positions are planar; use a narrow mask row")
    return MaskProblem(
        x, mask, ratios, gain, as_nulls(nulls, coords, len(x)), pin_peak, as_number(ridge, "regularization", least=0)
    )


def solve(task: MaskProblem, coords: str, search: Search, objective: str = "margin") -> Design:
    """The best design, with its figures but without warnings."""
    entries = 2 * task.basis.size * sum((5 * extent(task.x) * ratio) ** task.x.ndim for ratio in task.ratios)
    if entries > MAX_ENTRIES * (1 + task.mirrored):
        raise ValueError(
            f"array has {len(task.x):,} elements over {extent(task.x):,.0f} wavelengths, which needs a matrix of about "
            f"{entries / 1e9:.1f} billion entries; use fewer elements or freq_ratios, or a shorter array"
        )
    with one_thread(task.basis.size):
        if task.local:
            result, bound = search.best("fit_mask", partial(_local_attempt, task)), np.inf
        else:
            exchange, result = _best_margin(task)
            bound = _bound_db(task, exchange, result)
            result = _tamed(exchange.problem, result)
        design = _as_design(task, result, coords)
        info = {"bound_db": bound, "optimum": "global" if bound - design.info["margin_db"] <= PROVEN_DB else "local"}
        if objective == "directivity" and design.info["met"]:
            sharpest = Exchange(task.problem("none")).run(result.z, cost=task.radiated_power())
            if sharpest is not None and sharpest.holds and (other := _as_design(task, sharpest, coords)).info["met"]:
                design = other
            elif design.info["margin_db"] > PROVEN_DB:
                warn(
                    "the search for directivity did not settle, so this is the design of largest margin; ease the mask"
                )
    if objective == "directivity" and task.aim is not None:
        info["directivity_dbi"] = float(to_db(design._field(task.aim)[0]) - 10 * np.log10(mean_power(design)))
    return design._with(_info=dict(design.info) | info)


def _best_margin(task: MaskProblem, phase: Function | None = None) -> tuple[Exchange, Result]:
    """Hold the two-sided rows if they can hold; if not, miss every row by as little as possible."""
    held = task.problem("upper")
    can_hold = any(bound.soft for bound in held.bounds)
    exchange = Exchange(held)
    result = exchange.run(phase=phase) if can_hold else None
    if result is None or not result.holds:
        exchange = Exchange(task.problem("all"))
        result = exchange.run(phase=phase)
        if result is not None and task.local and can_hold:  # better phases may have been found on the way
            again = Exchange(held).run(result.z)
            result = again if again is not None and again.holds else result
    if result is None:
        raise ValueError("no weights give the beam a response beside these nulls; move the nulls or add elements")
    return exchange, result


def _tamed(problem: Problem, result: Result) -> Result:
    """Where the margin has run into rounding, many designs share it: take one of small weights."""
    if result.ratio > 2 * problem.least_ratio or problem.ridge or not problem.power:
        return result
    tamer = Exchange(replace(problem, ridge=problem.least_ratio / result.z[0])).run()
    return tamer if tamer is not None and tamer.holds and tamer.ratio < 4 * problem.least_ratio else result


def _local_attempt(task: MaskProblem, start: tuple[int, np.random.Generator]) -> tuple[float, Result]:
    """Search from a pattern phase: flat at first, and then a random delay and chirp that fit the aperture."""
    index, rng = start
    inside = np.concatenate([limit.region.grid(0.02) for limit in task.limits if limit.two_sided])
    centre = inside.mean(axis=0) if task.aim is None else task.aim[0]
    reach = max(float(np.abs(inside - centre).max()), 0.02)
    delay, chirp = (rng.uniform(-0.25, 0.25), rng.uniform(0.05, 0.3)) if index else (0, 0)

    def phase(points: Array) -> Array:
        offset = (points - centre).reshape(len(points), -1)
        return np.asarray(np.pi * extent(task.x) * (delay * offset[:, 0] + chirp * (offset**2).sum(axis=1) / reach))

    result = _best_margin(task, phase)[1]
    return -_as_design(task, result, "u").info["margin_db"], result


def _bound_db(task: MaskProblem, exchange: Exchange, result: Result) -> float:
    problem = exchange.problem
    if not task.power and any(map(problem.moves, task.ratios)):
        # The phases of the beam at the other frequencies are free, so only each frequency alone is convex.
        singles = [
            replace(task, ratios=(ratio,), pin_peak=task.pin_peak and ratio == task.ratios[0]) for ratio in task.ratios
        ]
        return min(_bound_db(single, *_best_margin(single)) for single in singles)
    return -float(to_db(exchange.prove(result))) / (1 + task.power)


def _as_design(task: MaskProblem, result: Result, coords: str) -> Design:
    mask = task.mask
    design = made(
        "fit_mask",
        task.weights(result.z),
        task.x,
        coords,
        spec=mask,
        beams=mask._beams(task.x.ndim),
        element=task.element,
    )
    if task.aim is not None:
        response = design._field(task.aim, task.ratios[0])[0]
        design = made(
            "fit_mask", design.weights / response, task.x, coords, spec=mask, beams=design._beams, element=task.element
        )
    return design._with(_info=mask_info(design, mask, task.ratios))


def review_masked(design: Design, task: MaskProblem) -> None:
    step, reach = spacing(task.x), 1 + (0 if task.aim is None else float(np.abs(task.aim).max()))
    remedy = "use a longer array (min_elements finds the count), widen the gap round the beam, or relax the levels"
    if step is not None and step * max(task.ratios) * reach > 0.95:
        remedy = "a grating lobe is in view, so use a smaller or unequal spacing (fit_spacing), or relax the levels"
    warn_if_missed(
        design,
        f"{'no weights on this array do better' if design.info['optimum'] == 'global' else 'this is the best found'}:"
        f" {remedy}",
    )
    if warn_if_superdirective(design, "pass regularization=1e-3 or more, or use a wider spacing"):
        return
    points = (Interval(-1, 1) if task.x.ndim == 1 else Ring()).grid(4 * search_step(extent(task.x), task.x.ndim))
    levels = [limit.level_db(side, limit.region.grid(0.05)).max() for limit in task.limits for side in limit.sides]
    stray = float(to_db(design._field(points, task.ratios[0])).max()) - max(levels + [0] * (task.aim is not None))
    if stray > STRAY_PEAK_DB and design.info["met"]:
        warn(
            f"the pattern peaks {stray:.1f} dB above the beam where the mask leaves it free; add a row there, or pass"
            " pin_peak=True"
        )


def min_elements(
    mask: Mask,
    *,
    max_elements: int = 512,
    freq_ratios: ArrayLike = (1,),
    pin_peak: bool = False,
    element: Any = None,
    d: float = 0.5,
    coords: str | None = None,
) -> Design:
    """Find the smallest uniform array that meets a mask.

    Parameters
    ----------
    mask, freq_ratios, pin_peak, element, d, coords
        As in `fit_mask`.
    max_elements : int
        The largest count to try.

    Returns
    -------
    Design
        The `fit_mask` design of that size; its ``len`` is the count. If no size meets the mask, it is that
        of `max_elements`, with a negative margin and a `DesignWarning`.

    Notes
    -----
    An array can do all that a shorter one can, so the best margin never falls with the count, and bisection
    on it is exact.

    Examples
    --------
    >>> import arrayfilt as af
    >>> len(af.min_elements(af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0)))
    23
    """
    coords, most = mask_coords(mask, coords), as_count(max_elements, "max_elements", most=DENSE_LIMIT)

    def attempt(n: int) -> tuple[Design, MaskProblem]:
        task = as_task(as_positions(n, d), mask, coords, freq_ratios, element, pin_peak)
        return solve(task, coords, Search(1)), task

    failing, count = 0, 1
    while not (found := attempt(count))[0].info["met"] and count < most:
        failing, count = count, min(2 * count, most)
    while found[0].info["met"] and count - failing > 1:
        middle = (failing + count) // 2
        if (trial := attempt(middle))[0].info["met"]:
            found, count = trial, middle
        else:
            failing = middle
    design = found[0]._with(method="min_elements")
    if design.info["met"]:
        review_masked(design, found[1])
    warn_if_missed(design, f"max_elements = {most} is too few: raise it, use a smaller d, or ease the mask")
    return design

"""The smallest line array that meets a mask."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from numpy.typing import ArrayLike

from ...arguments._checks import Seed, Workers, as_count, as_number
from ...arguments._remedies import last_that_works
from ...geometry._element import ElementLike, ElementPattern
from ...geometry._positions import as_positions
from ...model._base import revised
from ...model._design import Design, in_coords
from ...model._mask import Mask
from ...numerics._types import Array
from ...numerics.least_squares._fit import DENSE_LIMIT
from ...numerics.parallel._progress import report, stage, status_line
from ...numerics.parallel._search import Search
from .._superdirectivity import warn_if_superdirective
from ..searches._free_line import FreeLine
from ..searches._spacing_request import as_span
from ._advice import Solver, review_masked
from ._arguments import as_task
from ._effort import warn_if_long
from ._margin import NoBeam
from ._noise_gain import FloorTooHigh
from ._obstacles import mirror_obstacle, obstacle
from ._problem import MaskProblem
from ._report import as_search, check_mask_suits_line, mask_coords, warn_if_missed, working_coords
from ._solver import figures_of, solve

# A line of this many elements has lobes narrow enough to show the mirror image of its beam.
TRIAL_COUNT = 32
DEFAULT_SPACING = 0.5


def min_elements(
    mask: Mask,
    *,
    length: float | None = None,
    min_spacing: float = 0.5,
    max_elements: int = 512,
    freq_ratios: ArrayLike = (1,),
    pin_peak: bool = False,
    min_wng_db: float | None = None,
    element: ElementLike | None = None,
    d: float = 0.5,
    coords: str | None = None,
    starts: int = 16,
    seed: Seed = 0,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Design:
    """Find the smallest line array that meets a mask, with equal gaps or with free positions.

    Parameters
    ----------
    mask, freq_ratios, pin_peak, min_wng_db, element, d, coords
        As in `fit_mask`. The line lies along x. The mask has no regions, and all elements have one pattern.
    length : float, optional
        The most that the array may span, in wavelengths. With it, the positions are free as well as the weights.
        Equal gaps of `d` are still tried where they fit.
    min_spacing : float
        With `length`, the least gap between neighbours, in wavelengths.
    max_elements : int
        The largest count to try.
    starts, seed, workers
        With `length`, as in `fit_spacing`. They apply to each count that is tried.
    progress : bool, optional
        As in `fit_mask`, with the count that is being tried.

    Returns
    -------
    Design
        The `fit_mask` design of that size; its ``len`` is the count. If no size meets the mask, it is that
        of `max_elements`, with a negative margin and a `DesignWarning`. If not even that size can reach
        `min_wng_db`, the call raises a `ValueError`. With `length`, the search is local, so fewer elements may
        be enough, and ``info["optimum"]`` is "local". The largest count is then also limited by what fits.

    Notes
    -----
    With equal gaps, an array can do all that a shorter one can, so the best margin never falls with the count,
    and bisection on it is exact. With `length`, the positions for each count come from the search of `fit_spacing`.
    That search sees only the mask: `pin_peak` and `min_wng_db` apply to the weights on the positions that it finds.

    Examples
    --------
    >>> import arrayfilt as af
    >>> len(af.min_elements(af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0)))
    23
    """
    result_coords = mask_coords(mask, coords)
    coords = working_coords(mask, result_coords, element)
    check_mask_suits_line(mask, "min_elements")
    if isinstance(element, ElementPattern) and not element.is_common:
        raise ValueError(
            "element has a pattern for each element, which fixes their number; pass one pattern for all of them, "
            "or use fit_mask"
        )
    most = as_count(max_elements, "max_elements", most=DENSE_LIMIT)
    least_gap = as_number(min_spacing, "min_spacing", least=0)
    search = as_search(starts, seed, workers, progress)
    if length is None and least_gap != DEFAULT_SPACING:
        raise ValueError("min_spacing applies to free positions; pass length too, or set the equal gaps with d")
    solver = partial(solve, coords=coords, search=Search(1))

    def task_at(positions: Array) -> MaskProblem:
        return as_task(positions, mask, coords, freq_ratios, element, pin_peak, min_wng_db=min_wng_db)

    @cache
    def task_of(count: int) -> MaskProblem:
        return task_at(as_positions(count, d))

    def design_of(count: int) -> Design:
        warn_if_long(task_of(count), "margin", starts=1)
        return solver(task_of(count))

    if mask.coords == "azimuth" and (reason := mirror_obstacle(task_of(TRIAL_COUNT))):
        raise ValueError(f"no line array meets this mask: {reason}")

    with status_line(progress, "min_elements"):
        if length is not None:
            line = FreeLine(task_at, as_span(length, None), least_gap, as_number(d, "d", above=0), coords, search)
            return in_coords(_fewest_free(line, most), result_coords)
        try:
            design = _fewest(design_of, most)
        except FloorTooHigh as error:
            raise ValueError(f"with max_elements = {most}, {error}") from None
        _review(design, task_of(len(design)), partial(solver, prove=False))
    return in_coords(revised(design, method="min_elements"), result_coords)


def _review(design: Design, task: MaskProblem, solver: Solver) -> None:
    if design.info["met"]:
        review_masked(design, task, solver, call=f"call fit_mask with {len(design)} elements and ")
        return
    demands = "the mask" if task.min_wng_db is None else "the mask or min_wng_db"
    warn_if_missed(design, obstacle(task) or f"max_elements = {len(design)} is too few: raise it, or ease {demands}")


def _fewest_free(line: FreeLine, max_elements: int) -> Design:
    most = line.count_that_fits(max_elements)
    if most == max_elements:
        limit, remedy = f"max_elements = {most}", "raise it"
    else:
        limit, remedy = f"the {most} elements that fit in length = {line.length:g}", "pass a longer length"
    try:
        design = _fewest(line.design, most)
    except FloorTooHigh as error:
        raise ValueError(f"with {limit}, {error}") from None
    warn_if_missed(design, f"a local search found no layout with {limit}: {remedy}, or ease the mask")
    warn_if_superdirective(design, "pass min_spacing=0.5 or more, with a length that has room for it")
    info = {name: value for name, value in design.info.items() if name != "bound_db"}
    return revised(design, method="min_elements", info=info | {"optimum": "local"})


def _fewest(design_of: Callable[[int], Design], most: int) -> Design:
    """The design of the least count that meets the mask, or that of ``most``."""

    latest = ""

    @cache
    def tried(count: int) -> Design:
        nonlocal latest
        with stage(f"trying {count}{latest}"):
            design = design_of(count)
        latest = f" ({count} gave {design.info['margin_db']:.2f} dB)"
        return design

    design = tried(_least_count(partial(_meets_mask, tried), most))
    report(f"{len(design)} elements, {figures_of(design)}")
    return design


def _meets_mask(design_of: Callable[[int], Design], count: int) -> bool:
    try:
        return bool(design_of(count).info["met"])
    except (NoBeam, FloorTooHigh):
        return False


def _least_count(is_enough: Callable[[int], bool], most: int) -> int:
    """The least count that is enough, or ``most`` if none is. Doubling first keeps the trial arrays small."""
    too_few = 0
    count = 1
    while not is_enough(count):
        if count == most:
            return most
        too_few = count
        count = min(2 * count, most)
    return last_that_works(lambda trial: not is_enough(trial), too_few, count) + 1

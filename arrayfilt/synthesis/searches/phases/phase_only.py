"""The public call."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....analysis._check import judge
from ....analysis._interpolation import warn_if_margin_is_in_doubt
from ....arguments._checks import Elements, Seed, Workers, as_choice, as_count, as_number, warn
from ....geometry._angles import as_line_coords
from ....geometry._element import ElementLike
from ....model._aperture import ApertureDesign, CircularAperture, LineSource
from ....model._base import revised
from ....model._design import Design, in_coords
from ....model._mask import Mask
from ....numerics._types import from_db
from ....numerics.parallel._search import Search
from ....numerics.parallel._threads import one_thread
from ...masks._report import (
    as_search,
    check_element_at_beam,
    mask_coords,
    mask_info,
    warn_if_mask_lacks_azimuth,
    warn_if_missed,
    working_coords,
)
from .._goal import Goal
from ._amplitude import AmplitudeLike
from ._gradient import best_phases
from ._phases import phases_of
from ._source import ApertureSource, ArraySource, as_source
from ._states import best_states
from ._zeros import displaced_zeros

# A loss this close to its cap is held back by it.
AT_CAP_DB = 0.05
# The search keeps this fraction of the cap to spare, so that the cap holds under any other integration too.
CAP_SPARE = 1e-6
# A loss that passes its cap by less than this is rounding.
ROUNDING_DB = 1e-6
MAX_BITS = 16

# A start costs more on a larger grid, so by default this many points are shared out among the starts.
POINT_BUDGET = 24_000
FEWEST_STARTS = 4
# Shaped beams have many more local optima than pencil beams, and the smooth phase of an aperture has the fewest.
MOST_STARTS_SHAPED = 96
MOST_STARTS_ARRAY = 24
MOST_STARTS_APERTURE = 6
# Each start of the zeros method is a whole evolution.
ZEROS_STARTS = 8


def phase_only(
    array: Elements | LineSource | CircularAperture,
    mask: Mask,
    *,
    amplitude: AmplitudeLike | None = None,
    method: str = "gradient",
    max_loss_db: float | None = 3.0,
    max_phase: float | None = None,
    bits: int | None = None,
    nbar: int | None = None,
    perturbation: str = "real",
    element: ElementLike | None = None,
    d: float = 0.5,
    coords: str | None = None,
    starts: int | None = None,
    seed: Seed = 0,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Design | ApertureDesign:
    """Search for the phases that meet a mask by the largest margin, with the amplitudes held fixed.

    Parameters
    ----------
    array : int, array_like, LineSource or CircularAperture
        A number of elements, positions of shape (N,), (N, 2) or (N, 3), or a continuous aperture.
    mask, element, d, coords
        As in `fit_mask`.
    amplitude : array_like, callable, str or tuple, optional
        The fixed amplitudes: one value for each element, a callable of the position, or
        ``("taylor", sll, nbar)``. A uniform line array also takes any window of `scipy.signal.get_window`.
        Default: all equal.
    method : {"gradient", "zeros"}
        Optimise the phases themselves, or move the pattern's zeros as Trastoy and Ares do.
    max_loss_db : float or None
        The most that the response at the mask's beam may fall below that of the same amplitudes in phase.
        None allows any loss. A mask without a beam ignores this limit.
    max_phase : float, optional
        The most, in degrees, that a phase may differ from the ramp that steers to the beam.
    bits : int, optional
        Use only the ``2**bits`` states of a phase shifter.
    nbar : int, optional
        For ``method="zeros"``: the ``nbar - 1`` zeros nearest to the beam on each side are moved.
    perturbation : {"real", "complex"}
        For ``method="zeros"``: "real" moves the zeros along the u axis, which lowers the sidelobes on one side
        of the beam. "complex" also moves them off the axis, in pairs, which lowers both sides alike.
    starts : int, optional
        Number of random starts. More starts take longer and may find a better design. The default is between
        4 and 96, and is larger for small arrays and for shaped beams.
    seed : int
        The same seed gives the same result for any `workers`.
    workers : int, callable or Dask client
        A number of processes (-1: one a core), a map-like callable, or an object with a ``map`` method.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after 2 s, on a terminal or in a notebook.

    Returns
    -------
    Design or ApertureDesign
        ``info`` has ``margin_db``, ``met``, ``loss_db`` and ``scale``. ``loss_db`` is the loss at the mask's
        beam or, if it has none, at the highest point of the pattern. ``scale`` is the magnitude
        of the response that 0 dB in the mask stands for. ``method="zeros"`` adds ``zeros`` and
        ``displacements``, both in u.

    References
    ----------
    A. Trastoy and F. Ares, "Phase-Only Control of Antenna Sum Patterns".

    Examples
    --------
    >>> import arrayfilt as af
    >>> design = af.phase_only(20, af.Mask([(10, 90, -25)], beam=0), max_loss_db=1, starts=4)
    >>> design.info["met"], design.info["loss_db"] <= 1
    (True, True)
    """
    result_coords = mask_coords(mask, coords)
    coords = working_coords(mask, result_coords, element)
    if isinstance(array, LineSource | CircularAperture) and coords != result_coords:
        as_line_coords(result_coords, "phase_only on an aperture")
    source = as_source(array, amplitude, mask, element, as_number(d, "d", above=0), coords)
    warn_if_mask_lacks_azimuth(mask, result_coords, source.nodes)
    check_element_at_beam(source.nodes.element, mask, source.nodes.space)
    cap_db = _as_loss_cap(max_loss_db, mask)
    limit = _as_phase_limit(max_phase)
    least_beam = float(source.beam_shares.sum() * from_db(-cap_db * (1 - CAP_SPARE)))
    goal = Goal(mask, source.nodes.space, source.width, least_beam=least_beam)

    method = as_choice(method, "method", ("gradient", "zeros"))
    bits = _as_bits(bits, method, source)
    if method != "zeros" and (nbar is not None or perturbation != "real"):
        raise ValueError('nbar and perturbation belong to method="zeros"; pass that, or leave them out')
    if starts is None:
        starts = _default_starts(goal, method, source)
    search = as_search(starts, seed, workers, progress)

    info: dict[str, Any] = {}
    with one_thread():
        if method == "zeros":
            design, info = displaced_zeros(source, goal, nbar, perturbation, limit, search, coords)
        else:
            design = _by_gradient(source, goal, bits, limit, search, coords)
        info |= {"loss_db": source.loss_db(design), "scale": judge(design, mask).scale, "optimum": "local"}
        design = revised(design, info=mask_info(design, mask) | info)
    warn_if_margin_is_in_doubt(design, mask)
    _review(design, method, cap_db, limit, bits)
    return in_coords(design, result_coords)


def _as_loss_cap(max_loss_db: float | None, mask: Mask) -> float:
    """The cap in dB, which is infinite if there is none."""
    if max_loss_db is None or mask.beam is None or np.array_equal(max_loss_db, np.inf):
        return np.inf
    return as_number(max_loss_db, "max_loss_db", least=0)


def _as_phase_limit(max_phase: float | None) -> float | None:
    """The limit in radians, or None if every phase is allowed."""
    if max_phase is None:
        return None
    limit = float(np.radians(as_number(max_phase, "max_phase", above=0)))
    if limit >= np.pi:
        return None
    return limit


def _as_bits(bits: int | None, method: str, source: ArraySource | ApertureSource) -> int | None:
    if bits is None:
        return None
    if method == "zeros" or isinstance(source, ApertureSource):
        raise ValueError(f'bits = {bits} needs a count or positions as array, and method="gradient"; pass those')
    return as_count(bits, "bits", most=MAX_BITS)


def _default_starts(goal: Goal, method: str, source: ArraySource | ApertureSource) -> int:
    if method == "zeros":
        return ZEROS_STARTS
    if goal.placed.is_shaped:
        most = MOST_STARTS_SHAPED
    elif isinstance(source, ApertureSource):
        most = MOST_STARTS_APERTURE
    else:
        most = MOST_STARTS_ARRAY
    points = sum(len(grid) for grid in goal.grids())
    return int(np.clip(POINT_BUDGET // points, FEWEST_STARTS, most))


def _by_gradient(
    source: ArraySource | ApertureSource, goal: Goal, bits: int | None, limit: float | None, search: Search, coords: str
) -> Design | ApertureDesign:
    model = phases_of(source, limit)
    unknowns = best_phases(model, goal, search)
    if bits is None:
        return model.design(unknowns, coords)
    assert isinstance(source, ArraySource)
    return best_states(source, goal, model.phases(unknowns), bits, limit, search, coords)


def _review(design: Design | ApertureDesign, method: str, cap_db: float, limit: float | None, bits: int | None) -> None:
    """Warn of a broken cap or a missed mask. The remedies name the restrictions that this call has, and no others."""
    loss_db = design.info["loss_db"]
    # Only these two can break the cap, since continuous phases are shrunk until they keep it.
    finer_phases = []
    if bits is not None:
        finer_phases.append("use more bits")
    if method == "zeros":
        finer_phases.append('use method="gradient"')
    if loss_db > cap_db + ROUNDING_DB:
        remedy = ", or ".join([*finer_phases, "raise max_loss_db"])
        warn(f"the loss is {loss_db:.3g} dB, above max_loss_db = {cap_db:g}; {remedy}")

    remedies = []
    if loss_db > cap_db - AT_CAP_DB:
        remedies.append("allow a larger max_loss_db")
    if limit is not None:
        remedies.append("allow a larger max_phase")
    remedies += [*finer_phases, "use a larger aperture or more starts", "or ease the mask"]
    warn_if_missed(design, ", ".join(remedies))

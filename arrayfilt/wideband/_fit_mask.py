"""The filters with the lowest sidelobes under a mask, over a band of frequencies."""

from __future__ import annotations

import math
from typing import Any

from numpy.typing import ArrayLike

from ..analysis._check import NULL_DB, TOUCHING_DB
from ..arguments._checks import warn
from ..model._beamformer import seen_in
from ..model._mask import Mask, placed
from ..numerics._types import from_db, to_db
from ..numerics.parallel._threads import one_thread
from ..synthesis.masks._report import mask_coords, working_coords
from ..synthesis.masks._solver import PROVEN_DB
from ._arguments import SPEED_OF_SOUND, as_setup
from ._beamformer import Beamformer, new_beamformer
from ._mask_arguments import RIPPLE_RANGE_DB, as_problem
from ._mask_problem import MaskProblem
from ._mask_rounds import Fit, reachable_ripple, solve
from ._review import review

# A suggested ripple is this many times the least one on a grid, so that it can hold between the points too.
RIPPLE_HEADROOM = 1.25
# At fs/2 a real filter has a real response, so above this many cycles a sample a fractional delay is hard to make.
NEAR_NYQUIST = 0.4


def fit_mask(
    positions: ArrayLike,
    numtaps: int,
    band: ArrayLike,
    mask: Mask,
    *,
    fs: float,
    ripple_db: float = 0.1,
    min_wng_db: float | None = -10,
    speed: float = SPEED_OF_SOUND,
    coords: str | None = None,
    delay: float | None = None,
) -> Beamformer:
    """Find the filters that meet a mask by the largest margin at every frequency of a band, with a proof.

    Parameters
    ----------
    positions : array_like
        Shape ``(N,)``, ``(N, 2)`` or ``(N, 3)``, in metres.
    numtaps : int
        The length of each sensor's filter.
    band : (float, float)
        The lowest and the highest frequency, in hertz.
    mask : Mask
        A beam and upper bounds, which are the same at every frequency. As in `arrayfilt.check`, 0 dB is the response
        at the beam at that frequency. A mask in azimuth shapes the pattern in the x-y plane, and leaves other
        directions free. Lower bounds are refused: use `firls` to shape a wide beam.
    fs : float
        The sampling rate in hertz.
    ripple_db : float
        Over the band, the response at the beam differs from the pure delay by at most ``1 - 10**(-ripple_db/20)``.
        So its gain is within `ripple_db` of 0 dB, and at the default its phase is within 0.66 degrees.
    min_wng_db : float or None
        The least white-noise gain in the band. Outside the band, from 0 to ``fs/2``, it caps the filters' gain
        for white noise, ``sum(abs(w)**2)``, at ``-min_wng_db`` dB. None stands for -100 dB, the lowest floor.
    speed : float
        Of the wave, in metres a second.
    coords : {"broadside", "axis", "u", "azimuth"}, optional
        How the result measures angles. The default is that of the mask. Only the mask's own coords decide whether
        the design is made in azimuth.
    delay : float, optional
        The samples by which the output lags the wave at the midpoint of the array. Default: ``(numtaps - 1) / 2``.

    Returns
    -------
    Beamformer
        ``info["margin_db"]`` is the least margin at any frequency of the band and in any direction, and
        ``info["met"]`` says whether the mask is met. ``info["bound_db"]`` is a margin that no real taps of this length
        can beat while they keep the same delay, ripple, floor and cap. It is infinite if none is known.
        ``info["optimum"]`` is "global" when the margin is within 0.05 dB of the bound, and otherwise "local".

    Raises
    ------
    ValueError
        If no taps can keep the ripple and the floor, whatever the mask. The message names a ripple that they can keep.
        Also for more than 1,024 unknowns, or for an array so many wavelengths across that the design would take hours.

    Warns
    -----
    DesignWarning
        If the mask is missed. The ripple, the floor and the cap hold even then.

    Notes
    -----
    The response is linear in the taps, so this is a sequence of second-order cone programs. Each one takes in the true
    peaks of the one before, over frequency and direction, and the dual of a last program gives the bound. The
    programs measure levels from the real part of the response at the beam. That may leave the bound further above
    the margin by 0.0006 dB at the default ripple, and by 0.05 dB at a ripple of 1 dB. Sidelobes are not lowered
    further once they are below -100 dB.

    There are ``N * numtaps`` unknowns. If each sensor has another opposite it through the midpoint and `delay` is the
    default, there are half as many: opposite sensors get each other's taps reversed, which loses nothing and gives
    exactly linear phase in every direction.

    The margin is usually set at the bottom of the band, where the array is smallest in wavelengths, or at the top if
    it aliases there. At other frequencies the sidelobes meet that margin, but are not as low as they could be.

    References
    ----------
    Lebret and Boyd, "Antenna array pattern synthesis via convex optimization".

    Examples
    --------
    >>> import numpy as np
    >>> import arrayfilt as af
    >>> mask = af.Mask([(-90, -25, -14), (60, 90, -14)], beam=15)
    >>> beamformer = af.wideband.fit_mask(0.04 * np.arange(6), 24, (1000, 3400), mask, fs=8000)
    >>> round(beamformer.info["margin_db"], 1), beamformer.info["met"], beamformer.info["optimum"]
    (0.8, True, 'global')
    """
    result_coords = mask_coords(mask, coords)
    setup = as_setup(positions, numtaps, band, fs, speed, working_coords(mask, result_coords, None), delay)
    placed_mask = placed(mask, setup.space)
    problem = as_problem(setup, placed_mask, ripple_db, min_wng_db)

    with one_thread(problem.size):
        fit = solve(problem)
        if fit is None:
            raise ValueError(_why_no_beam(problem, ripple_db))

    taps = problem.taps(fit.z)
    beamformer = new_beamformer("fit_mask", taps, setup, spec=mask, info=_info(fit), beams=placed_mask.beams)
    _warn_if_missed(beamformer)
    review(beamformer)
    return seen_in(beamformer, result_coords)


def _info(fit: Fit) -> dict[str, Any]:
    margin_db = -float(to_db(max(fit.excess, float(from_db(NULL_DB)))))
    bound_db = math.inf
    # A bound that the result itself beats was spoilt by rounding.
    if 0 < fit.proven <= fit.excess:
        bound_db = -float(to_db(fit.proven))
    return {
        "margin_db": margin_db,
        "met": margin_db >= -TOUCHING_DB,
        "bound_db": bound_db,
        "optimum": "global" if bound_db - margin_db <= PROVEN_DB else "local",
    }


def _warn_if_missed(beamformer: Beamformer) -> None:
    info = beamformer.info
    if info["met"]:
        return
    shortfall_db = -info["margin_db"]
    proof = ""
    if info["bound_db"] < 0:
        proof = f", and no {beamformer.taps.shape[1]} taps with this ripple and floor can meet it"
    warn(
        f"the mask is missed by {shortfall_db:.3g} dB{proof}; raise its levels by "
        f"{math.ceil(10 * shortfall_db + 0.1) / 10:g} dB, or try a wider gap round the beam, a narrower band, "
        "a lower min_wng_db, or more sensors or taps"
    )


def _why_no_beam(problem: MaskProblem, ripple_db: float) -> str:
    """The message for a beam that cannot be held, with a ripple that can be if there is one."""
    remedies = ["use more taps", "lower min_wng_db"]
    if problem.delay != (problem.numtaps - 1) / 2:
        remedies.append("leave delay at its default")
    if problem.band[1] > NEAR_NYQUIST and problem.delay % 1:
        remedies.insert(0, "make delay a whole number or end the band further below fs/2")
    ripple = RIPPLE_HEADROOM * reachable_ripple(problem)
    if problem.ripple < ripple < 1 - from_db(-RIPPLE_RANGE_DB[1]):
        remedies.insert(0, f"pass ripple_db={-to_db(1 - ripple):.2g}")
    return (
        f"found no filters of {problem.numtaps} taps that keep the beam within ripple_db = {ripple_db:g} of a delay of "
        f"{problem.delay:g} samples, and keep the floor on white-noise gain; {', or '.join(remedies)}"
    )

"""The best weights for a mask."""

from __future__ import annotations

from functools import partial

from numpy.typing import ArrayLike

from ...arguments._checks import Seed, Workers
from ...geometry._element import ElementLike
from ...geometry._positions import as_positions
from ...model._design import Design, in_coords
from ...model._mask import Mask
from ...numerics.least_squares._fit import DENSE_LIMIT
from ...numerics.parallel._progress import status_line
from ._advice import review_masked
from ._arguments import as_objective, as_task
from ._effort import warn_if_long
from ._report import as_search, mask_coords, warn_if_mask_lacks_azimuth, working_coords
from ._solver import solve


def fit_mask(
    array: int | ArrayLike,
    mask: Mask,
    *,
    objective: str = "margin",
    freq_ratios: ArrayLike = (1,),
    pin_peak: bool = False,
    nulls: ArrayLike | None = None,
    min_wng_db: float | None = None,
    regularization: float = 0,
    element: ElementLike | None = None,
    d: float = 0.5,
    coords: str | None = None,
    starts: int = 4,
    seed: Seed = 0,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Design:
    """Find the weights that meet a mask by the largest margin, with a proof where one exists.

    Parameters
    ----------
    array : int or array_like
        A number of elements, or positions in wavelengths, of shape (N,), (N, 2) or (N, 3).
    mask : Mask
        The bounds. A mask in azimuth shapes the pattern in the x-y plane, and leaves other directions free.
    objective : {"margin", "directivity", "efficiency"}
        "margin" keeps the pattern as far inside the mask as possible. "directivity" finds the highest
        directivity at the beam among the patterns that meet the mask. It needs an element pattern that is not
        confined to azimuth. "efficiency" finds the highest white-noise gain among those patterns, at the worst
        of `freq_ratios`. Both need a mask with a beam.
    freq_ratios : array_like
        Frequencies, divided by the design frequency, at which the same weights must meet the mask. The pattern
        at each frequency is normalised to its own response at the beam. If the mask has no beam, the pattern at
        each frequency is scaled to fit the mask, as in `check`.
    pin_peak : bool
        Give the pattern zero slope at the mask's beam, so that the main lobe peaks exactly there and not a
        little to one side. This applies at the first of `freq_ratios`.
    nulls : array_like, optional
        Directions where the response is exactly zero: angles on a line or in azimuth, and otherwise a list of
        ``(theta, phi)`` pairs.
    min_wng_db : float, optional
        A floor on the white-noise gain, ``abs(F(beam))**2 / sum(abs(w)**2)``, at each of `freq_ratios`. F includes
        the element pattern, so N isotropic elements reach at most ``10*log10(N)`` dB. The floor is kept even if
        the mask is then missed. It needs a mask with a beam, and one that the array cannot reach is an error. The
        warning about superdirective weights suggests a value.
    regularization : float
        Gives up some margin or directivity for smaller weights. The quantity that is minimised gains the penalty
        ``regularization * sum(|w|**2)``. That quantity is the largest ratio of the pattern to the mask or, with
        "directivity", the radiated power. It does not change the optimum of "efficiency". For a mask without a
        beam, the warning about superdirective weights suggests a value.
    element, d
        As in `firls`.
    coords : {"broadside", "axis", "u", "azimuth"}, optional
        How `nulls`, `element` and the result measure angles. The default is that of the mask. Only the mask's
        own coords decide whether the design is made in azimuth.
    starts, seed, workers
        As in `phase_only`. They matter only where the design is a local search, which is when the mask has a
        lower bound, unless the array is a uniform line of like elements and the mask is not in azimuth.
    progress : bool, optional
        Show a line with the time, the margin so far and the bound. By default it appears after 2 s, in a terminal or
        a notebook. A design that is expected to take over two minutes also starts with a `DesignWarning`.

    Returns
    -------
    Design
        ``info["margin_db"]`` is the margin, and ``info["met"]`` says whether the mask is met.
        ``info["bound_db"]`` is a margin that no weights can beat, and is infinite if none is known. If the result
        meets the rows that have a lower bound, this applies to weights that meet those rows too. With
        `min_wng_db`, it applies to weights that keep the floor.
        ``info["optimum"]`` is "global" when the margin reaches the bound, and otherwise "local".
        ``info["wng_db"]`` is the white-noise gain at the worst of `freq_ratios`, if the mask has a beam.

    Examples
    --------
    >>> import arrayfilt as af
    >>> design = af.fit_mask(23, af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0))
    >>> round(design.info["margin_db"], 1), round(design.info["bound_db"], 1), design.info["optimum"]
    (0.5, 0.5, 'global')

    The lowest sidelobes of a ring, all round the horizon:

    >>> ring = af.ring_positions(16, radius=1.2732)
    >>> round(af.fit_mask(ring, af.Mask([(30, 330, -20)], beam=0, coords="azimuth")).info["margin_db"], 1)
    6.9

    Closely spaced elements, with a floor that keeps the weights from being superdirective:

    >>> close = af.fit_mask(16, af.Mask([(-90, -25, -20), (25, 90, -20)], beam=0), d=0.25, min_wng_db=5)
    >>> round(close.info["wng_db"], 2), close.info["met"]
    (5.0, True)
    """
    result_coords = mask_coords(mask, coords)
    coords = working_coords(mask, result_coords, element, nulls)
    positions = as_positions(array, d, most=DENSE_LIMIT)
    task = as_task(positions, mask, coords, freq_ratios, element, pin_peak, nulls, regularization, min_wng_db)
    warn_if_mask_lacks_azimuth(mask, result_coords, task.array)
    objective = as_objective(objective, task)
    search = as_search(starts, seed, workers, progress)

    solver = partial(solve, coords=coords, search=search, objective=objective)
    warn_if_long(task, objective, search.starts)
    with status_line(search.progress, "fit_mask"):
        design = solver(task)
        review_masked(design, task, partial(solver, prove=False), objective)
    return in_coords(design, result_coords)

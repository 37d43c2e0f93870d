"""Element positions that suit a mask."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ...arguments._checks import Seed, Workers
from ...geometry._element import ElementLike
from ...model._design import Design, in_coords
from ...model._mask import Mask
from ..masks._report import mask_coords
from ._disc_search import search_disc
from ._line_search import search_line
from ._spacing_request import as_request, as_span


def fit_spacing(
    n: int,
    mask: Mask,
    *,
    length: float | None = None,
    radius: float | None = None,
    min_spacing: float = 0.5,
    freq_ratios: ArrayLike = (1,),
    amplitude: str = "uniform",
    symmetric: bool = False,
    nulls: ArrayLike | None = None,
    element: ElementLike | None = None,
    coords: str | None = None,
    starts: int | None = None,
    seed: Seed = 0,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Design:
    """Search for the positions, on a line or in a disc, that meet a mask by the largest margin.

    Parameters
    ----------
    n : int
        Number of elements.
    mask, freq_ratios, element, coords
        As in `fit_mask`. On a line, the mask has no regions.
    length : float, optional
        The most that a line along x may span, in wavelengths. Pass either this or `radius`.
    radius : float, optional
        The radius of a disc in the x-y plane, in wavelengths. The elements may lie anywhere in it.
    min_spacing : float
        The least gap between neighbours, in wavelengths.
    amplitude : {"uniform", "free"}
        With "uniform", all amplitudes are equal and the phases steer to the mask's beam. With "free", the
        complex weights are optimised together with the positions, and equal gaps are tried too.
    symmetric : bool
        Give each element a partner opposite it through the centre. With an odd `n`, one lies at the centre.
    nulls : array_like, optional
        Directions where the response is zero at each of `freq_ratios`, given as in `fit_mask`.
    starts, seed, workers, progress
        As in `phase_only`.

    Returns
    -------
    Design
        ``info`` has ``margin_db`` and ``met``. The search is local, so ``optimum`` is "local".

    Examples
    --------
    >>> import arrayfilt as af
    >>> mask = af.Mask([(-90, -15, -15), (15, 90, -15)], beam=0)
    >>> af.fit_spacing(10, mask, length=6, starts=4).info["met"]
    True
    """
    result_coords = mask_coords(mask, coords)
    request = as_request(
        n,
        mask,
        as_span(length, radius),
        min_spacing=min_spacing,
        freq_ratios=freq_ratios,
        amplitude=amplitude,
        symmetric=symmetric,
        element=element,
        nulls=nulls,
        coords=result_coords,
        starts=starts,
        seed=seed,
        workers=workers,
        progress=progress,
    )
    if radius is None:
        return in_coords(search_line(request), result_coords)
    return in_coords(search_disc(request), result_coords)

"""Minimax design over bands."""

from typing import Any

from numpy.typing import ArrayLike

from ..model._bands import as_bands
from ..model._checks import warn
from ..model._curve import as_element
from ..model._design import Design, made
from ..model._doubts import WEAK_GAIN
from ..model._equiripple import equiripple, error_bounds, largest_error, warn_of_jumps
from ..model._geometry import as_line
from ._review import review


def remez(
    array: int | ArrayLike,
    bands: Any,
    desired: Any = None,
    *,
    weight: Any = None,
    symmetry: str | None = None,
    element: Any = None,
    d: float = 0.5,
    coords: str = "broadside",
) -> Design:
    """Design the array of least largest weighted error over bands of angles.

    Parameters
    ----------
    array, bands, desired, symmetry, element, d, coords
        As in `firls`. Slopes are straight in u, and a band may be a single direction.
    weight : array_like or list, optional
        Multiplies the error, not its square. One entry a band.

    Returns
    -------
    Design
        ``info["error"]`` is the largest weighted error at any angle of the bands. No weights can go below
        ``info["error_bound"]``.

    Examples
    --------
    >>> import arrayfilt as af
    >>> design = af.remez(16, [0, 10, 25, 90], [1, 0], weight=[1, 10])
    >>> round(design.info["error"], 2)
    0.04
    """
    x = as_line(array, d, "remez")
    spec = as_bands(bands, desired, weight, coords, symmetry, points=True)
    gain = as_element(element, coords, x)
    warn_of_jumps(spec)
    weights, bound = equiripple(x, spec, gain)
    bounds = error_bounds(spec, gain, both_sides=True)
    info = {"error": largest_error(bounds, x, weights), "error_bound": bound}
    design = made("remez", weights, x, coords, spec=spec, info=info, beams=spec.beams(), element=gain)
    remedy = "use fewer elements, or firls with regularization"
    if not review(design, spec.largest(), spec.gaps(), remedy, spec) and info["error"] > (
        1 - WEAK_GAIN
    ) * largest_error(bounds, x, 0 * x):
        warn(
            f"the error is {info['error']:.3g}, hardly less than with no weights at all; the array's symmetry may force"
            " a zero where gain is desired, so change the count by one, or narrow the band"
        )
    return design

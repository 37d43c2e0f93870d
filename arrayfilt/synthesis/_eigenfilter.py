"""The eigenfilter method."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model._angles import as_direction, from_u
from ..model._bands import as_bands, seen_through
from ..model._curve import as_element
from ..model._design import Design, made
from ..model._doubts import warn_of_eigenvector
from ..model._geometry import as_line
from ..model._reference import default_reference, gain_at, relative_to
from ..numerics._eigen import least_error_vector
from ..numerics._fourier import extent
from ._review import as_nulls, review, squared_errors


def eigenfilter(
    array: int | ArrayLike,
    bands: Any,
    desired: Any = None,
    *,
    weight: Any = None,
    reference: float | None = None,
    measure: str = "theta",
    symmetry: str | None = None,
    nulls: ArrayLike | None = None,
    element: Any = None,
    d: float = 0.5,
    coords: str = "broadside",
) -> Design:
    """Design an array as the eigenvector of least error, exact in one direction.

    Parameters
    ----------
    array, bands, desired, weight, measure, symmetry, nulls, element, d, coords
        As in `firls`, but `measure` defaults to "theta".
    reference : float, optional
        The direction in which the response equals the target. Default: broadside if it lies in the beam,
        and otherwise the middle of the target's highest part.

    Returns
    -------
    Design
        ``info`` has ``eigenvalue``, ``reference``, ``mse`` and ``normalized_error``.

    Notes
    -----
    The weights minimise the integral of ``weight * |D/D(reference) * F(reference) - F|**2`` among whole
    weight vectors of unit norm. Where that vector hardly responds at the reference, the weights of least
    error with the right response are returned, with a `DesignWarning`.

    References
    ----------
    J. A. Jervase and I. H. Zabalawi, "Synthesis of a Uniformly Spaced Linear Antenna Array with Symmetric
    Amplitude Excitation by a Least-Squares Method", 1998.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.eigenfilter(12, af.targets.main_lobe(20, 40)).normalize().weights[6:].round(3)
    array([ 1.   ,  0.8  ,  0.484,  0.184, -0.017, -0.069])
    """
    x = as_line(array, d, "eigenfilter")
    spec = as_bands(bands, desired, weight, coords, symmetry, measure)
    gain = as_element(element, coords, x)
    aim = default_reference(spec) if reference is None else as_direction(reference, coords, "reference")
    at_aim = 1.0 if gain is None else gain.at(np.array([aim]))[0]
    if abs(at_aim) < 1e-9:
        raise ValueError(f"element has no gain at the reference, {from_u(aim, coords):g}; pass another reference")
    level = gain_at(spec, aim, reference) / at_aim
    samples = spec.integrand(extent(x), gain).samples
    error, zeros = seen_through(samples, gain, as_nulls(nulls, coords, len(x)))
    found = least_error_vector(x, relative_to(error.samples, level), aim, zeros)
    design = made("eigenfilter", level * found.weights, x, coords, spec=spec, beams=spec.beams(), element=gain)
    if found.replaced:
        warn_of_eigenvector()
    review(design, spec.largest(), spec.gaps(), "use firls with regularization", spec)
    info = {"eigenvalue": found.eigenvalue, "reference": float(from_u(aim, coords))}
    return design._with(_info=info | squared_errors(design, samples))

"""Element patterns: values for ``element=``, on arrays of every shape.

Each is a complex field of one polarisation. Theta is measured from +z, and phi from +x toward +y, in degrees. A line
lies along x and a planar array in the x-y plane, so an element that is not turned faces their broadside.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .arguments._checks import as_array, as_choice, as_number, quoted
from .geometry._angles import as_coords
from .geometry._element import ElementLike, ElementPattern, accepts, as_custom, as_sphere_pattern
from .geometry._vectors import X_AXIS, Y_AXIS, Z_AXIS, spherical_angles, unit_vectors
from .geometry.patterns._analytic import Cardioid, Cosine, Dipole
from .geometry.patterns._facing import Facing
from .geometry.patterns._gathering import as_embedded
from .numerics._types import Array

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["cardioid", "cosine", "custom", "dipole", "embedded", "facing"]

_AXES = {"x": X_AXIS, "y": Y_AXIS, "z": Z_AXIS}
# Unit vectors that are closer than this are parallel.
_PARALLEL = 1e-9


def cosine(power: float = 1) -> ElementPattern:
    """An element whose field is ``cos(theta)**power`` in front, and zero behind.

    Parameters
    ----------
    power : float
        The exponent of the field, not of the power. The directivity is ``2*(2*power + 1)``.

    Returns
    -------
    element pattern

    Examples
    --------
    >>> import arrayfilt as af
    >>> panel = af.Design([1] * 256, af.grid_positions(16, 16), element=af.elements.cosine())
    >>> print(f"{af.metrics(panel)['directivity_dbi']:.2f}")
    29.15
    """
    return Cosine(as_number(power, "power", least=0))


def cardioid(alpha: float = 0.5) -> ElementPattern:
    """A first-order microphone, whose field is ``alpha + (1 - alpha)*cos(theta)``.

    Parameters
    ----------
    alpha : float
        From 0 to 1. It is 1 for an omnidirectional element, 0.5 for a cardioid, 0.25 for a hypercardioid and 0 for
        a figure of eight.

    Returns
    -------
    element pattern

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.elements.cardioid(0.25)
    cardioid(0.25)
    """
    alpha = as_number(alpha, "alpha", least=0)
    if alpha > 1:
        raise ValueError(f"alpha = {alpha:g} is too large; pass a number from 0 to 1")
    return Cardioid(alpha)


def dipole(axis: str | ArrayLike = "z", length: float = 0.5) -> ElementPattern:
    """A thin dipole in free space, fed at its centre, with a sinusoidal current and a peak field of 1.

    Parameters
    ----------
    axis : {"x", "y", "z"} or array_like
        The direction of the wire, along which it has a null. Upright dipoles for a design in azimuth are "z". For
        a beam at the broadside of a line, "x" is collinear and "y" is side by side.
    length : float
        From tip to tip, in wavelengths. 0 is a Hertzian dipole.

    Returns
    -------
    element pattern

    Notes
    -----
    At the angle a from the wire, the field is proportional to ``(cos(pi*length*cos(a)) - cos(pi*length)) / sin(a)``.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.elements.dipole("y")
    dipole((0, 1, 0), 0.5)
    """
    if isinstance(axis, str):
        axis = _AXES[as_choice(axis, "axis", _AXES)]
    wire = _as_unit_vectors(axis, "axis")
    if wire.ndim != 1:
        raise ValueError("axis holds several directions; pass one, and turn each dipole with elements.facing")
    x, y, z = wire.tolist()
    return Dipole((x, y, z), as_number(length, "length", least=0))


def custom(function: Callable[[Any, Any], ArrayLike]) -> ElementPattern:
    """An element whose complex field is any function of the direction.

    Parameters
    ----------
    function : callable
        ``function(theta, phi)`` takes arrays of degrees, with theta in 0..180 and phi in -180..180. A function that
        cannot be pickled, such as a lambda, is stored as samples 1 degree apart. Workers get the function itself.

    Returns
    -------
    element pattern

    Examples
    --------
    >>> import numpy as np
    >>> import arrayfilt as af
    >>> horn = af.elements.custom(lambda theta, phi: np.exp(-((theta / 40) ** 2)))
    >>> design = af.Design([1] * 4, af.grid_positions(2, 2), element=horn)
    """
    if not callable(function) or not accepts(function, 2):
        raise TypeError(f"function = {quoted(function)} does not take two angles; pass a callable of (theta, phi)")
    return as_custom(function)


def facing(element: ElementLike, normals: ArrayLike, *, x_axis: ArrayLike | None = None) -> ElementPattern:
    """Turn an element so that its +z lies along a normal, as on a tilted panel or a conformal array.

    Parameters
    ----------
    element : element pattern, table or callable
        The pattern of an element that faces +z. A callable or a table of one angle is a pattern of theta that
        radiates to the front only.
    normals : array_like
        One vector ``(x, y, z)`` for all elements, or a row for each, of any length. Rows of x and y lie in the x-y
        plane, so the positions of a ring are its outward normals.
    x_axis : array_like, optional
        One vector, or one for each element, toward which the element's own +x leans. By default the element is
        tilted about y by the theta of its normal, and then turned about z by the phi. Round an upright cylinder,
        its +x then points down and its +y runs along the circumference.

    Returns
    -------
    element pattern

    Examples
    --------
    >>> import arrayfilt as af
    >>> ring = af.ring_positions(16)
    >>> af.elements.facing(af.elements.cosine(), ring)
    facing(cosine(1), <16 normals>)
    """
    pattern = as_sphere_pattern(element)
    normals = _as_unit_vectors(normals, "normals")
    if x_axis is None:
        x_axes = _tilted_x_axes(normals)
    else:
        normals, x_axes = _leaning_x_axes(normals, _as_unit_vectors(x_axis, "x_axis"))
    if normals.ndim == 2 and not pattern.is_common:
        raise ValueError(
            "element already has a pattern for each element; pass it as it is, or one normal to turn them all"
        )
    return Facing(pattern, normals, x_axes)


def embedded(
    patterns: Iterable[pd.DataFrame] | tuple[ArrayLike, ArrayLike],
    *,
    positions: ArrayLike | None = None,
    coords: str | None = None,
) -> ElementPattern:
    """A measured or simulated complex pattern for each element, which includes its coupling to the others.

    Parameters
    ----------
    patterns : list of DataFrame, or (angles, matrix)
        The far field with each port driven in turn and the others terminated, in the order of the array's
        elements. Tables from `read_pattern` may be cuts or whole spheres. `matrix` has a row for each angle and a
        column for each element. Its angles may be rows of theta and phi.
    positions : array_like, optional
        The elements' places in the solver's own coordinates, in wavelengths. Pass them if the data include the
        phase of position, as NEC's do. Leave them out if each pattern is referred to its own element.
    coords : {"broadside", "axis", "u", "azimuth"}, optional
        How the angles of cuts are measured. By default the tables say, or else the call that takes the result.

    Returns
    -------
    element pattern
        Cuts are known only in their own plane, and a call that asks for another direction raises an error.

    Warns
    -----
    DesignWarning
        Here or in the call that takes the result, if the slope of the phase contradicts `positions` or their
        absence, if the patterns are not in the order of `positions`, if `positions` are not the array's, or if the
        patterns have no phase or too few angles. Also in a call at another frequency, and where the error of
        interpolation can move the margin of a mask.

    Examples
    --------
    Two elements, each of which scatters a fifth of the other's field:

    >>> import numpy as np
    >>> import arrayfilt as af
    >>> x, azimuth = np.array([-0.25, 0.25]), np.arange(360)
    >>> alone = np.exp(2j * np.pi * np.outer(np.cos(np.radians(azimuth)), x))
    >>> af.elements.embedded((azimuth, alone @ [[1, 0.2j], [0.2j, 1]]), positions=x, coords="azimuth")
    <2 embedded patterns of 360 angles, coords='azimuth'>
    """
    return as_embedded(patterns, positions, None if coords is None else as_coords(coords))


def _as_unit_vectors(values: ArrayLike, name: str) -> Array:
    """One unit vector of the shape (3,), or a row for each element."""
    vectors = as_array(values, name)
    if vectors.ndim == 2 and vectors.shape[1] == 2:
        vectors = np.pad(vectors, ((0, 0), (0, 1)))
    if vectors.shape == (1, 3):
        vectors = vectors[0]
    if vectors.ndim not in (1, 2) or vectors.shape[-1] != 3 or not vectors.size:
        raise ValueError(f"{name} has the shape {vectors.shape}; pass one vector (x, y, z), or a row for each element")
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    if not lengths.all():
        where = name if vectors.ndim == 1 else f"{name}[{np.argmin(lengths)}]"
        raise ValueError(f"{where} is zero, and has no direction; pass a vector such as (0, 0, 1)")
    return np.asarray(vectors / lengths)


def _tilted_x_axes(normals: Array) -> Array:
    theta, phi = spherical_angles(normals)
    # On the z axis, phi comes from rounding and the sign of zero. It must not spin the element.
    on_axis = np.hypot(normals[..., 0], normals[..., 1]) < _PARALLEL
    return unit_vectors(theta + 90, np.where(on_axis, 0, phi))


def _leaning_x_axes(normals: Array, wanted: Array) -> tuple[Array, Array]:
    """The normals, and the part of ``wanted`` that is square to them, in one shape."""
    if normals.ndim == wanted.ndim and normals.shape != wanted.shape:
        raise ValueError(f"x_axis has {len(wanted)} rows, and normals has {len(normals)}; pass one, or one for each")
    square = wanted - normals * np.sum(wanted * normals, axis=-1, keepdims=True)
    lengths = np.linalg.norm(square, axis=-1, keepdims=True)
    if lengths.min() < _PARALLEL:
        raise ValueError("x_axis lies along a normal; pass a direction across the face of the element")
    return np.broadcast_to(normals, square.shape).copy(), square / lengths

"""The complex pattern, as arrays and as a table."""

from __future__ import annotations

import numbers
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import MAX_ANGLES, as_array, as_count, first_of
from ..geometry._angles import VISIBLE, as_visible, to_u
from ..geometry._disc import Disc
from ..geometry._element import ElementLike
from ..geometry._space import Sweep
from ..geometry._vectors import unit_vectors
from ..model._base import radiator_of
from ..model._design import in_coords
from ..model._design_like import DesignLike, as_design
from ..model._radiator import Radiator
from ..numerics._types import Array, to_db
from ._arguments import as_response_ratio, as_sweep

if TYPE_CHECKING:
    import pandas as pd

# Directions evaluated at once, so that a call needs little memory beyond its result.
BLOCK_ANGLES = 1 << 21
# Rows of a table filled at once. Each has several columns, and temporaries for them.
BLOCK_ROWS = BLOCK_ANGLES // 16
# Directions in space that are evaluated at once. Each is a vector, with temporaries for the element pattern.
BLOCK_VECTORS = BLOCK_ANGLES // 8
# An angle that passes a pole by no more than this many degrees is on it, but for rounding.
POLE_ROUNDING = 1e-7


def freqz(
    design: DesignLike,
    angles: int | ArrayLike = 1801,
    *,
    coords: str | None = None,
    freq_ratio: float = 1.0,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
) -> tuple[Array, Array]:
    """Compute the complex pattern, ``F(u) = sum(w * exp(2j*pi*x*u))``.

    Parameters
    ----------
    design : Design, ApertureDesign or array_like
        A result, or bare weights.
    angles : int or array_like
        The directions, or a count of them that spans visible space evenly.
    coords : {"broadside", "axis", "u", "azimuth"}, optional
        How the angles are measured. Default: as the design does. "azimuth" gives the pattern in the x-y plane,
        in degrees from +x toward +y, and suits positions of any shape.
    freq_ratio : float
        Frequency over the design frequency. The weights stay as they are.
    d, positions : optional
        The spacing (default 0.5) or the positions of bare weights, in wavelengths.
    element : callable, DataFrame or a value from `arrayfilt.elements`, optional
        The elements' field pattern. Default: the design's own.

    Returns
    -------
    angles, response : ndarray

    Examples
    --------
    >>> import arrayfilt as af
    >>> angles, response = af.freqz([1, 1, 1, 1], [0, 30])
    >>> abs(response).round(12)
    array([4., 0.])
    """
    radiator = radiator_of(as_design(design, d, positions, coords, element))
    space = as_sweep(radiator.space, "freqz", positions)
    angles = _as_angles(angles, radiator.coords)
    response = _response(radiator, space, angles.ravel(), as_response_ratio(freq_ratio, radiator))
    return angles, response.reshape(angles.shape)


def pattern(
    design: DesignLike,
    angles: int | ArrayLike = 1801,
    *,
    coords: str | None = None,
    freq_ratio: float = 1.0,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
) -> pd.DataFrame:
    """Tabulate the pattern.

    Parameters
    ----------
    design, angles, coords, freq_ratio, d, positions, element
        As in `freqz`.

    Returns
    -------
    DataFrame
        Columns ``angle, u, frequency, response, magnitude, db, phase_deg``. `db` is ``20*log10(magnitude)``,
        not normalised. `frequency` is ``2*d*u``, at which the equivalent FIR filter has this response, with Nyquist
        at 1. It is NaN unless the elements are alike and equally spaced along a line, and in azimuth.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.pattern([5, 5], [0, 30])[["angle", "frequency", "db"]].round(2)
       angle  frequency     db
    0    0.0        0.0  20.00
    1   30.0        0.5  16.99
    """
    import pandas as pd

    radiator = radiator_of(as_design(design, d, positions, coords, element))
    space = as_sweep(radiator.space, "pattern", positions)
    angles = _as_angles(angles, radiator.coords).ravel()
    ratio = as_response_ratio(freq_ratio, radiator)
    response = _response(radiator, space, angles, ratio)
    spacing = radiator.spacing or np.nan
    # At the limit the table alone takes 3.2 GB, so its columns are filled in place and never copied.
    u, frequency, magnitude, db, phase_deg = (np.empty(len(angles)) for _ in range(5))
    for block in _blocks(len(angles), BLOCK_ROWS):
        u[block] = to_u(angles[block], radiator.coords)
        frequency[block] = 2 * spacing * ratio * u[block]
        magnitude[block] = np.abs(response[block])
        db[block] = to_db(magnitude[block])
        phase_deg[block] = np.angle(response[block], deg=True)
    columns = {
        "angle": angles,
        "u": u,
        "frequency": frequency,
        "response": response,
        "magnitude": magnitude,
        "db": db,
        "phase_deg": phase_deg,
    }
    table = pd.DataFrame(columns, copy=False)
    table.attrs["coords"] = radiator.coords
    return table


def freqz2(
    design: DesignLike, u: ArrayLike, v: ArrayLike, *, freq_ratio: float = 1.0, positions: ArrayLike | None = None
) -> Array:
    """Compute the complex pattern of a planar array, ``sum(w * exp(2j*pi*(x*u + y*v)))``.

    Parameters
    ----------
    design : Design or array_like
        A planar design, or bare weights with `positions`.
    u, v : array_like
        Direction cosines along x and y. They are broadcast together, and may lie outside the visible disc.
    freq_ratio : float
        Frequency over the design frequency.
    positions : array_like, shape (N, 2), optional
        The positions of bare weights, in wavelengths.

    Returns
    -------
    ndarray
        The response, in the broadcast shape.

    Examples
    --------
    >>> import arrayfilt as af
    >>> square = af.Design([1] * 16, af.grid_positions(4, 4))
    >>> abs(af.freqz2(square, [0, 0.5], 0)).round(12)
    array([16.,  0.])
    """
    radiator = radiator_of(in_coords(as_design(design, None, positions), "u"))
    if not isinstance(radiator.space, Disc):
        raise ValueError(
            "freqz2 takes a planar design, or bare weights with positions of shape (N, 2); for this one use freqz "
            "along one angle, or freqz3"
        )
    u, v = _as_pair(u, v, ("u", "v"))
    ratio = as_response_ratio(freq_ratio, radiator)
    response = np.empty(u.size, complex)
    for block in _blocks(u.size):
        response[block] = radiator.field(np.column_stack([u.flat[block], v.flat[block]]), ratio)
    return response.reshape(u.shape)


def freqz3(
    design: DesignLike,
    theta: ArrayLike,
    phi: ArrayLike,
    *,
    freq_ratio: float = 1.0,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
) -> Array:
    """Compute the complex pattern of any design in any directions, ``sum(w * g * exp(2j*pi*(x*u + y*v + z*c)))``.

    Parameters
    ----------
    design : Design, ApertureDesign or array_like
        A result, or bare weights. A line lies along x, and a planar array or a disc in the x-y plane.
    theta, phi : array_like
        Degrees from +z, and from +x toward +y, whatever the design's `coords`. They are broadcast together.
        A negative theta lies on the other side of the z axis.
    freq_ratio, d, positions, element
        As in `freqz`.

    Returns
    -------
    ndarray
        The response, in the broadcast shape.

    Notes
    -----
    ``u = sin(theta)*cos(phi)``, ``v = sin(theta)*sin(phi)`` and ``c = cos(theta)``. ``g`` is each element's pattern.
    On a line, a pattern of one angle is the same all round the array's axis. A pattern that is known only in
    azimuth needs a theta of 90.

    Examples
    --------
    >>> import arrayfilt as af
    >>> pair = af.Design([1, -1j], [[0, 0, 0], [0, 0, 0.25]])
    >>> abs(af.freqz3(pair, [0, 90, 180], 0)).round(3)
    array([2.   , 1.414, 0.   ])
    """
    source = as_design(design, d, positions, None, element)
    radiator = radiator_of(source)
    theta, phi = _as_pair(_as_theta(theta), phi, ("theta", "phi"))
    # The azimuth does not see the heights of the elements, so the length is that of another view.
    ratio = as_response_ratio(freq_ratio, radiator_of(in_coords(source, "broadside")))
    response = np.empty(theta.size, complex)
    for block in _blocks(theta.size, BLOCK_VECTORS):
        response[block] = radiator.field_toward(unit_vectors(theta.flat[block], phi.flat[block]), ratio)
    return response.reshape(theta.shape)


def _as_theta(theta: ArrayLike) -> Array:
    angles = as_array(theta, "theta")
    outside = (angles > 180 + POLE_ROUNDING) | (angles < -180 - POLE_ROUNDING)
    if outside.any():
        raise ValueError(
            f"{first_of(angles, outside, 'theta')} is more than 180 degrees from +z; pass theta first, and then phi"
        )
    return angles


def _as_angles(angles: int | ArrayLike, coords: str) -> Array:
    if isinstance(angles, numbers.Integral):
        return np.linspace(*VISIBLE[coords], as_count(angles, "angles", most=MAX_ANGLES))
    return as_visible(np.atleast_1d(as_array(angles, "angles")), coords, "angles")


def _as_pair(first: ArrayLike, second: ArrayLike, names: tuple[str, str]) -> tuple[Array, Array]:
    """Views of two coordinates in their common shape."""
    one, other = names
    first, second = as_array(first, one), as_array(second, other)
    try:
        shape = np.broadcast_shapes(first.shape, second.shape)
    except ValueError:
        raise ValueError(
            f"{one} and {other} have the shapes {first.shape} and {second.shape}; "
            f"for a grid pass np.reshape({one}, (-1, 1)) and np.ravel({other})"
        ) from None
    as_count(int(np.prod(shape)), f"the number of points in {one} and {other}", least=0, most=MAX_ANGLES)
    first, second = np.broadcast_arrays(first, second)
    return first, second


def _response(radiator: Radiator, space: Sweep, angles: Array, ratio: float) -> Array:
    response = np.empty(len(angles), complex)
    for block in _blocks(len(angles)):
        response[block] = radiator.field(space.points_at(angles[block], radiator.coords), ratio)
    return response


def _blocks(count: int, size: int = BLOCK_ANGLES) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))

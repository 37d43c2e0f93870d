"""Element positions, in wavelengths."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import (
    MAX_APERTURE,
    MAX_ELEMENTS,
    as_array,
    as_choice,
    as_count,
    as_number,
    as_vector,
    quoted,
    warn,
)
from ..arguments._remedies import rounded_up
from ..numerics._fourier import extent
from ..numerics._types import Array

DEFAULT_SPACING = 0.5
# Heights that differ by no more than this many wavelengths are one, and the array is planar.
FLAT = 1e-13
# Positions typed to nine digits still count as equally spaced.
UNIFORM_TOLERANCE = 1e-9
# No array is this few wavelengths long. A frequency in megahertz, or the speed of light for sound, makes one so.
SHORTEST_LENGTH = 1e-4


def as_positions(array: Any, d: Any, name: str = "array", most: int = MAX_ELEMENTS) -> Array:
    """Centred positions, of shape ``(N,)``, ``(N, 2)`` or ``(N, 3)``, from a count or from positions."""
    step = as_number(d, "d", above=0)
    is_count = not hasattr(array, "__len__") or getattr(array, "ndim", 1) == 0 or isinstance(array, str)
    if is_count:
        count = as_count(array, name, most=most)
        check_aperture((count - 1) * step, f"{name} = {count} at d = {step:g}")
        return (np.arange(count) - (count - 1) / 2) * step
    x = _as_rows(array, name, most)
    if name == "array":
        _warn_if_shape(array)
    check_aperture(float(np.ptp(x, axis=0).max()), name)
    if step != DEFAULT_SPACING and len(x) > 1 and not math.isclose(spacing(x) or 0, step, rel_tol=1e-6):
        raise ValueError(f"d = {step:g} contradicts the positions in {name}; leave d out")
    return centred(x)


def _warn_if_shape(array: Any) -> None:
    """Where a count is accepted, a pair of counts is more likely the shape of a panel than two positions."""
    if not isinstance(array, tuple | list) or len(array) != 2:
        return
    if all(isinstance(entry, int | np.integer) and entry > 1 for entry in array):
        first, second = array
        warn(
            f"array = ({first}, {second}) is read as the positions of two elements; for a panel pass "
            f"grid_positions({first}, {second}), or to keep the positions write them as floats"
        )


def _as_rows(array: Any, name: str, most: int) -> Array:
    """Positions with one row, or one number, for each element."""
    if hasattr(array, "weights"):
        raise TypeError(f"{name} is a Design; pass its .positions")
    as_count(len(array), f"the number of positions in {name}", least=0, most=most)
    x = as_array(array, name, most=3 * MAX_ELEMENTS)
    # One row of three numbers is a line of three elements, as MATLAB keeps it.
    has_rows = x.ndim == 2 and x.size and (x.shape[1] == 2 or (x.shape[1] == 3 and len(x) > 1))
    if not has_rows:
        if x.size > max(x.shape, default=1):
            raise ValueError(f"{name} has shape {x.shape}, not (N,), (N, 2) or (N, 3); {_shape_remedy(x.shape, name)}")
        x = as_vector(x, name)
    elif x.shape[1] == 3 and np.ptp(x[:, 2]) <= FLAT:
        x = x[:, :2]
    as_count(len(x), f"the number of positions in {name}", most=most)
    return x


def centred(x: Array) -> Array:
    """Positions with their midpoint at 0. Those that are centred to rounding stay bit for bit as they are."""
    while True:
        middle = (x.max(axis=0) + x.min(axis=0)) / 2
        if np.abs(middle).max() <= 4e-16 * np.abs(x).max():
            return x
        x = x - middle


def _shape_remedy(shape: tuple[int, ...], name: str) -> str:
    """How to turn a table of coordinates into one row an element."""
    remedies = []
    for count, axes in ((2, "x and y"), (3, "x, y and z")):
        if len(shape) == 2 and shape[0] == count:
            return f"if its rows are {axes}, pass np.transpose({name})"
        if len(shape) > 2 and shape[-1] == count:
            remedies.append(f"if its last axis holds {axes}, pass np.reshape({name}, (-1, {count}))")
    if len(shape) > 2 and shape[0] in (2, 3):
        remedies.append(f"if it holds a grid for each coordinate, pass np.reshape({name}, ({shape[0]}, -1)).T")
    # A shape such as (2, 4, 3) can be read either way.
    return "; ".join(remedies) or "pass one x, or one row of x and y or of x, y and z, for each element"


def check_aperture(length: float, what: str, remedy: str | None = None) -> None:
    if length > MAX_APERTURE:
        remedy = remedy or "shorten it, or convert other units of length with wavelengths()"
        raise ValueError(f"{what} spans {length:,.0f} wavelengths, past the limit of {MAX_APERTURE:,}; {remedy}")


def position_columns(x: Array) -> dict[str, Array]:
    """Positions as the columns of a table."""
    if x.ndim == 1:
        return {"position": x}
    return dict(zip("xyz", x.T, strict=False))


def spacing(x: Array) -> float | None:
    """The common gap of a line array in any order, or None."""
    if x.ndim > 1 or len(x) < 2:
        return None
    gaps = np.diff(np.sort(x))
    step = extent(x) / (len(x) - 1)
    return step if step > 0 and np.abs(gaps - step).max() <= UNIFORM_TOLERANCE * max(step, 1) else None


def graded_positions(n: int, d: float = 0.5, delta: float = 0.0) -> Array:
    """Positions whose gaps grow steadily: ``d + k*delta`` for ``k = 1..n-1``.

    Parameters
    ----------
    n : int
        Number of elements.
    d, delta : float
        The base gap and its growth, in wavelengths.

    Returns
    -------
    ndarray
        Ascending positions with their midpoint at 0.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.graded_positions(3, 0.5, 0.25)
    array([-0.875, -0.125,  0.875])
    """
    gaps = as_number(d, "d", above=0) + as_number(delta, "delta") * np.arange(1, as_count(n, "n"))
    if (gaps <= 0).any():
        raise ValueError(f"delta = {delta:g} closes the last gap; pass a delta above {rounded_up(-d / (n - 1))}")
    return as_positions(np.append(0, np.cumsum(gaps)), 0.5, "the graded array")


def grid_positions(
    nx: int,
    ny: int,
    *,
    dx: float = 0.5,
    dy: float | None = None,
    lattice: str = "rectangular",
    radius: float | None = None,
) -> Array:
    """Positions of a planar lattice.

    Parameters
    ----------
    nx, ny : int
        Number of elements along x, and of rows along y.
    dx : float
        Spacing along x, in wavelengths.
    dy : float, optional
        Spacing of the rows. Default: `dx`, or ``dx*sqrt(3)/2`` for equilateral triangles.
    lattice : {"rectangular", "triangular"}
        A triangular lattice shifts every other row by ``dx/2``.
    radius : float, optional
        Keep only the elements within this distance of the centre.

    Returns
    -------
    ndarray, shape (N, 2)
        Columns x and y. Uncut, the order is that of ``weights.reshape(nx, ny)``.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.grid_positions(8, 8, radius=2).shape
    (52, 2)
    """
    nx, ny, dx = as_count(nx, "nx"), as_count(ny, "ny"), as_number(dx, "dx", above=0)
    as_count(nx * ny, "nx * ny")
    triangular = as_choice(lattice, "lattice", ("rectangular", "triangular")) == "triangular"
    if dy is not None:
        dy = as_number(dy, "dy", above=0)
    elif triangular:
        dy = dx * math.sqrt(0.75)
    else:
        dy = dx
    column, row = np.divmod(np.arange(nx * ny), ny)
    stagger = (row % 2) / 2 if triangular else 0
    points = as_positions(np.column_stack([(column + stagger) * dx, row * dy]), DEFAULT_SPACING, "the grid")
    if radius is None:
        return points
    inside = np.hypot(*points.T) <= as_number(radius, "radius", above=0) * (1 + 1e-12)
    if not inside.any():
        nearest = rounded_up(np.hypot(*points.T).min())
        raise ValueError(f"radius = {quoted(radius)} holds no element; pass {nearest} wavelengths or more")
    return np.asarray(points[inside])


def ring_positions(n: int, *, radius: float | None = None, d: float = 0.5) -> Array:
    """Positions that are equally spaced round a circle in the x-y plane.

    Parameters
    ----------
    n : int
        Number of elements, at least 2.
    radius : float, optional
        In wavelengths. Default: the radius that puts neighbours `d` apart.
    d : float
        The straight distance between neighbours, in wavelengths, when there is no `radius`.

    Returns
    -------
    ndarray, shape (n, 2)
        Columns x and y about the centre of the circle. Element 0 lies on +x, and the others follow toward +y.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.ring_positions(6, d=0.5)[:2].round(3)
    array([[0.5  , 0.   ],
           [0.25 , 0.433]])
    """
    n, gap = as_count(n, "n", least=2), as_number(d, "d", above=0)
    radius_for_gap = gap / (2 * math.sin(math.pi / n))
    if radius is None:
        radius = radius_for_gap
    radius = as_number(radius, "radius", above=0)
    if gap != DEFAULT_SPACING and not math.isclose(radius, radius_for_gap, rel_tol=1e-6):
        raise ValueError(f"radius = {radius:g} and d = {gap:g} give different rings of {n} elements; leave one out")
    check_aperture(2 * radius, "the ring")
    angles = 2 * np.pi * np.arange(n) / n
    return np.asarray(radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def wavelengths(metres: ArrayLike, frequency: float, *, speed: float = 299_792_458.0) -> Array:
    """Convert lengths in metres to wavelengths.

    Parameters
    ----------
    metres : array_like
        Lengths or positions.
    frequency : float
        In hertz.
    speed : float
        Of the wave, in metres a second: light by default, about 343 for sound in air.

    Returns
    -------
    ndarray
        The lengths in wavelengths.

    Warns
    -----
    DesignWarning
        If they are all below 0.0001, as when the frequency is in gigahertz, or sound is given the speed of light.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.wavelengths([0, 0.05], 3430, speed=343)
    array([0. , 0.5])
    """
    lengths = in_wavelengths(metres, frequency, speed)
    warn_if_too_short(lengths, frequency, speed)
    return lengths


def in_wavelengths(metres: ArrayLike, frequency: float, speed: float) -> Array:
    """The conversion alone, for one coordinate of an array, which may well be nearly zero."""
    ratio = as_number(frequency, "frequency", above=0) / as_number(speed, "speed", above=0)
    return as_array(metres, "metres") * ratio


def warn_if_too_short(lengths: Array, frequency: float, speed: float) -> None:
    """Warn of lengths that were converted to wavelengths with the wrong frequency or speed."""
    longest = np.abs(lengths).max(initial=0)
    if 0 < longest < SHORTEST_LENGTH:
        warn(
            f"at frequency = {frequency:g} Hz and speed = {speed:g} m/s, the lengths reach only {longest:.2g} "
            "wavelengths; give the frequency in hertz, and for sound in air pass speed=343"
        )

"""What ``element=`` may be, and what it means on each array. The kinds of pattern are in `patterns`."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_number, quoted
from ..numerics._types import Array
from ._azimuth import AZIMUTH
from ._curve import Curve, as_curve, is_sphere_table, is_table
from ._disc import DISC
from ._line import LINE
from ._space import Space
from ._spaces import space_of
from ._sphere import SPHERE
from .patterns._base import ElementPattern, SpherePattern, only_in_azimuth
from .patterns._custom import Custom
from .patterns._facing import Cut
from .patterns._one_angle import CurvePattern, OfTheta, of_theta
from .patterns._sphere_table import sphere_table
from .patterns._units import warn_of_units

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "CurvePattern",
    "Element",
    "ElementLike",
    "ElementPattern",
    "accepts",
    "as_custom",
    "as_element",
    "as_sphere_pattern",
    "cut_of",
    "pattern_of",
]

# An element pattern as a design keeps it, and as the user may give it: a function of the angle, a pattern table,
# or (angles, field).
Element: TypeAlias = Curve | ElementPattern
ElementLike: TypeAlias = "Callable[..., ArrayLike] | pd.DataFrame | tuple[ArrayLike, ArrayLike] | Element"

# An element is tried at directions this many radians apart, to see that it radiates at all.
TRIAL_STEP = 0.1
# A field below this share of the element's peak is the rounding of a zero, such as cos(pi/2).
SILENT = 1e-12


def pattern_of(element: Element) -> ElementPattern:
    return CurvePattern(element) if isinstance(element, Curve) else element


def as_element(element: ElementLike | None, coords: str, positions: Array) -> Element | None:
    """The checked pattern of the elements at ``positions``, for a call in ``coords``."""
    if element is None:
        return None
    space = space_of(positions, coords)
    pattern = _of_two_angles(element)
    if pattern is None:
        if space in (LINE, AZIMUTH):
            return _as_cut(element, coords, positions)
        if space != DISC:
            raise ValueError(
                "element is a pattern of one angle, and a three-dimensional array radiates all round; pass "
                "elements.facing(element, normals) for a pattern of the angle from each normal, or "
                "elements.custom(lambda theta, phi: ...)"
            )
        pattern = _of_theta(element, coords)
    pattern = pattern.read_in(coords)
    pattern.check_array(positions, coords)
    if isinstance(pattern, SpherePattern) and pattern.is_common:
        _check_radiates(pattern, space)
    return pattern


def as_sphere_pattern(element: ElementLike) -> SpherePattern:
    """A pattern that can be turned. One of a single angle is a pattern of theta that radiates to the front."""
    pattern = _of_two_angles(element)
    if pattern is None:
        return _of_theta(element, "broadside")
    if not isinstance(pattern, SpherePattern):
        raise ValueError(
            f"element = {pattern!r} is known in one plane, so it cannot be turned; embedded patterns already face "
            "as they did in the solver, so pass them as they are"
        )
    return pattern


def cut_of(element: Element, phi: float) -> ElementPattern:
    """The pattern for the line that stands for a planar array in the plane at ``phi`` degrees from x."""
    pattern = pattern_of(element)
    if not isinstance(pattern, SpherePattern):
        # A planar array takes no other pattern that is known in part.
        raise only_in_azimuth()
    return Cut(pattern, as_number(phi, "phi"))


def _of_two_angles(element: Any) -> ElementPattern | None:
    """The pattern, unless it is a curve of one angle, whose meaning depends on the array."""
    if isinstance(element, ElementPattern):
        return element
    if is_sphere_table(element):
        return sphere_table(element, "element")
    first = element[0] if isinstance(element, list) and element else element
    if isinstance(first, str | PathLike):
        raise TypeError(
            f"element = {quoted(element)} is not a pattern; pass a callable of the angle or one of arrayfilt.elements, "
            "or read a file with read_pattern(path). For a file for each element, pass those tables to "
            "elements.embedded"
        )
    if isinstance(element, list) and element and is_table(element[0]):
        raise TypeError("element is a list of tables; for a pattern for each element, pass elements.embedded(tables)")
    if getattr(element, "__module__", None) == "arrayfilt.elements":
        raise TypeError(f"element is the function elements.{element.__name__}; call it, and pass the result")
    if callable(element) and not accepts(element, 1) and accepts(element, 2):
        return as_custom(element)
    return None


def as_custom(function: Callable[[Any, Any], Any]) -> Custom:
    """The pattern of the user's function of theta and phi."""
    pattern = Custom(function)
    warn_of_units(lambda theta: pattern.at_angles(theta, np.zeros(len(theta))), (0, 180))
    return pattern


def _of_theta(element: Any, coords: str) -> OfTheta:
    pattern = of_theta(element, coords)
    _review_curve(element, pattern.curve)
    return pattern


def _review_curve(element: Any, curve: Curve) -> None:
    """Only a function or bare numbers can have the wrong units. A table names its columns."""
    if not isinstance(element, Curve) and not is_table(element):
        warn_of_units(curve, curve.span)


def accepts(function: Callable[..., Any], count: int) -> bool:
    """Whether a function can be called with ``count`` arguments, as far as its signature tells."""
    if isinstance(function, np.ufunc):
        return function.nin == count
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return True
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


def _as_cut(element: Any, coords: str, positions: Array) -> Curve:
    """A curve of u for a line, or one of the azimuth."""
    curve = as_curve(element, coords, "element")
    if curve.coords == "azimuth" and coords != "azimuth":
        raise only_in_azimuth()
    if curve.coords != "azimuth" and space_of(positions) != LINE:
        raise ValueError(
            f"element is a cut with coords={curve.coords!r}, which gives no pattern in the azimuth of this array; "
            'read it with coords="azimuth" if its angles are azimuths, or pass elements.facing(element, normals)'
        )
    if not curve(np.linspace(*curve.span, 721)).any():
        raise ValueError("element is zero at every angle; pass its field pattern as linear amplitude")
    _review_curve(element, curve)
    return curve


def _check_radiates(pattern: SpherePattern, space: Space) -> None:
    everywhere = np.abs(pattern.toward(SPHERE.lattice(TRIAL_STEP))).max()
    seen = np.abs(pattern.field(space, space.visible.grid(TRIAL_STEP))).max()
    if seen > SILENT * everywhere:
        return
    if everywhere == 0:
        raise ValueError("element is zero at every angle; pass its field pattern as linear amplitude")
    raise ValueError(
        f"element = {pattern!r} is zero all over the {space.adjective} pattern; turn it with "
        "elements.facing(element, normals). For outward elements on a ring, the normals are its positions"
    )

"""What the calls that analyse, plot or save a design accept in its place."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from numpy.typing import ArrayLike

from ..arguments._checks import warn
from ..geometry._angles import as_coords
from ..geometry._element import ElementLike, as_element
from ._base import BaseDesign, radiator_of, revised
from ._design import Design, in_coords

if TYPE_CHECKING:
    import pandas as pd

# A result of a design call, or bare weights.
DesignLike: TypeAlias = "BaseDesign | ArrayLike"
# The same, or a table from `pattern` or `read_pattern`.
PatternLike: TypeAlias = "DesignLike | pd.DataFrame"


def as_design(
    design: DesignLike,
    d: float | None = None,
    positions: ArrayLike | None = None,
    coords: str | None = None,
    element: ElementLike | None = None,
) -> BaseDesign:
    """What an analysis call was given: a result, or bare weights with their geometry."""
    if not isinstance(design, BaseDesign):
        if hasattr(design, "columns"):
            raise TypeError("design is a table, which this call does not take; pass a Design or its weights")
        coords = "broadside" if coords is None else coords
        return Design(design, positions, d=0.5 if d is None else d, coords=coords, element=element)
    if d is not None or positions is not None:
        raise ValueError("d and positions describe bare weights, and this design has its own; leave them out")
    if coords is not None:
        design = in_coords(design, as_coords(coords))
    if element is None or element is design.element:
        return design
    if design.element is not None:
        warn("element replaces the element pattern that the design already has; leave it out to keep that one")
    return revised(design, element=as_element(element, design.coords, radiator_of(design).excitation(2).places))

"""The arguments that the analyses share."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..arguments._checks import MAX_APERTURE, as_number
from ..arguments._remedies import rounded_down
from ..geometry._disc import Disc
from ..geometry._element import ElementLike
from ..geometry._line import Line
from ..geometry._positions import check_aperture
from ..geometry._space import Space, Sweep
from ..model._base import BaseDesign, radiator_of
from ..model._design_like import DesignLike, as_design
from ..model._radiator import Radiator


def as_sweep(space: Space, call: str, positions: ArrayLike | None) -> Sweep:
    """Refuse a design whose pattern is more than the one cut that ``call`` looks at."""
    if isinstance(space, Sweep):
        return space
    remedy = 'pass coords="azimuth" for the x-y plane, or use freqz3 for any directions'
    if isinstance(space, Disc):
        remedy = f"{_cut_remedy(positions)}, {remedy}"
    raise ValueError(f"{call} follows one angle, and these positions are {space.adjective}; {remedy}")


def _cut_remedy(positions: ArrayLike | None) -> str:
    design = "design" if positions is None else "Design(weights, positions)"
    return f"use {design}.cut(phi) for the linear Design of one cut"


def as_linear(
    call: str,
    design: DesignLike,
    d: float | None,
    positions: ArrayLike | None,
    coords: str | None,
    element: ElementLike | None,
) -> BaseDesign:
    """As `as_design`, for a call that takes a line array or a continuous aperture."""
    source = as_design(design, d, positions, coords, element)
    space = radiator_of(source).space
    if isinstance(space, Line):
        return source
    if isinstance(space, Sweep):
        raise ValueError(
            f'{call} takes a linear array, and this design has coords="azimuth"; pass a line in coords="axis", which '
            "is its azimuth from 0 to 180 degrees"
        )
    remedy = _cut_remedy(positions) if isinstance(space, Disc) else "pass a design with one x for each element"
    raise ValueError(f"{call} takes a linear array, and these positions are {space.adjective}; {remedy}")


def refuse_narrowband_arguments(
    freq_ratio: float, d: float | None, positions: ArrayLike | None, element: ElementLike | None
) -> None:
    """Refuse the arguments that mean nothing for a `Beamformer`."""
    is_given = {
        "freq_ratio": as_number(freq_ratio, "freq_ratio") != 1,
        "d": d is not None,
        "positions": positions is not None,
        "element": element is not None,
    }
    for name in filter(is_given.get, is_given):
        raise ValueError(
            f"{name} does not apply to a Beamformer; leave it out, or pass beamformer.at(f), the Design at f hertz"
        )


def refuse_hertz(value: ArrayLike | None, name: str) -> None:
    """Refuse an argument that only a `Beamformer` takes."""
    if value is not None:
        raise ValueError(f"{name} is for a wideband.Beamformer; for a design at another frequency, pass freq_ratio")


def as_ratio(freq_ratio: float, radiator: Radiator) -> float:
    """The frequency over the design frequency, for a call that searches the whole pattern."""
    ratio = as_number(freq_ratio, "freq_ratio", above=0)
    space, length = radiator.space, radiator.length
    if length > space.longest_search:
        # The fault is then the array's size, and the search refuses it in its own words.
        return ratio
    if ratio * length > space.longest_search:
        raise ValueError(
            f"at freq_ratio = {ratio:g}, the array is {ratio * length:.4g} wavelengths across, and a search of its "
            f"whole {space.adjective} pattern is limited to {space.longest_search:,}; "
            f"{_ratio_remedy(space.longest_search / length)}"
        )
    return as_response_ratio(ratio, radiator)


def as_response_ratio(freq_ratio: float, radiator: Radiator) -> float:
    """The frequency over the design frequency, at which an aperture must stay within the limit on its length."""
    ratio = as_number(freq_ratio, "freq_ratio", above=0)
    length = radiator.length
    if ratio > 1 and ratio * length > MAX_APERTURE:
        check_aperture(ratio * length, f"at freq_ratio = {ratio:g}, the array", _ratio_remedy(MAX_APERTURE / length))
    radiator.check_ratio(ratio)
    return ratio


def _ratio_remedy(highest: float) -> str:
    return f"pass the frequency over the design frequency, at most {rounded_down(highest)}"

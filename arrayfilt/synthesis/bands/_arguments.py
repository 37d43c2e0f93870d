"""The arguments that `firls`, `eigenfilter`, `remez` and `wls` share, on any geometry."""

from __future__ import annotations

from collections.abc import Sequence
from functools import singledispatch
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from ...arguments._checks import as_choice, as_count, quoted
from ...geometry._angles import as_coords
from ...geometry._array import SensorArray, as_sensor_array
from ...geometry._azimuth import Azimuth
from ...geometry._element import ElementLike
from ...geometry._line import Line
from ...geometry._space import Space, Surface
from ...geometry.shapes._shapes import Shape
from ...model._azimuth_bands import as_azimuth_bands
from ...model._bands import Bands, BandsLike, as_bands
from ...model._region_bands import as_region_bands, holds_regions
from ...model._specification import Specification
from ...numerics._fourier import extent
from ...numerics.least_squares._fit import DENSE_LIMIT
from ._misreadings import warn_if_mirroring_is_expected

# Band edges or a ready-made target for one angle, or regions for two.
BandsOrRegions: TypeAlias = BandsLike | Shape | Sequence[Shape]

# The limit on the number of elements times the array's diameter in wavelengths, where the pattern has two angles.
# The work grows as its square, and is some minutes at the limit.
LARGEST_SURFACE_FIT = {"firls": 200_000, "eigenfilter": 200_000, "remez": 25_000}


class BandArguments(NamedTuple):
    """The unchecked arguments that state the bands of the call ``method``."""

    method: str
    bands: Any
    desired: Any
    weight: Any
    coords: str
    symmetry: Any
    measure: Any = None

    @property
    def allows_points(self) -> bool:
        """A band with no width adds nothing to an integral, but it has a largest error."""
        return self.method == "remez"


def as_fitted_array(
    method: str, array: int | ArrayLike, d: float, element: ElementLike | None, coords: str, most: int = DENSE_LIMIT
) -> SensorArray:
    """The array of a call, which is refused at once if it is too large to fit."""
    sensors = as_sensor_array(array, d, element, as_coords(coords), most)
    if isinstance(sensors.space, Line):
        return sensors
    as_count(
        len(sensors), f"the number of elements for a fit of the {sensors.space.adjective} pattern", most=DENSE_LIMIT
    )
    sensors.searchable_length(remedy='use a smaller array, or design one plane with coords="azimuth"')
    limit = LARGEST_SURFACE_FIT.get(method)
    diameter = extent(sensors.sites)
    if sensors.space.dimension == 2 and limit is not None and len(sensors) * diameter > limit:
        raise ValueError(
            f"array has {len(sensors):,} elements and is {diameter:.3g} wavelengths across, and their product is past "
            f"the limit of {limit:,} for {method} over regions; use a smaller array or, for a grid, design each axis "
            f"with {method} and join the two with separable"
        )
    return sensors


def as_specification(array: SensorArray, given: BandArguments) -> Specification:
    if holds_regions(given.bands) and array.space.dimension == 1:
        raise ValueError(
            f"bands holds regions, which span two angles, and the {array.space.adjective} pattern has one; pass a "
            'start and a stop for each band, or use planar or three-dimensional positions with coords="broadside"'
        )
    specification = _specification(array.space, given)
    if given.symmetry is None:
        warn_if_mirroring_is_expected(array, specification)
    return specification


def is_mirrored_by_default(specification: Specification, symmetry: str | None) -> bool:
    return symmetry is None and isinstance(specification, Bands) and specification.parity != 0


def as_phase(phase: Any) -> str:
    return as_choice(phase, "phase", ("midpoint", "element"))


@singledispatch
def _specification(space: Space, given: BandArguments) -> Specification:
    raise NotImplementedError(f"the {space.adjective} pattern has no bands")


@_specification.register
def _bands_of_u(space: Line, given: BandArguments) -> Specification:
    measure = given.measure
    if measure is None:
        measure = "theta" if given.method == "eigenfilter" else "u"
    return as_bands(
        given.bands, given.desired, given.weight, given.coords, given.symmetry, measure, given.allows_points
    )


@_specification.register
def _bands_of_azimuth(space: Azimuth, given: BandArguments) -> Specification:
    _refuse_line_options(given, "theta", "the azimuth")
    return as_azimuth_bands(given.bands, given.desired, given.weight, given.allows_points)


@_specification.register
def _regions(space: Surface, given: BandArguments) -> Specification:
    if not holds_regions(given.bands):
        raise ValueError(
            f"bands = {quoted(given.bands)} states one angle, and the pattern of a {space.adjective} array has two; "
            "pass a list of arrayfilt.regions, such as [regions.cone((0, 0), 10), ~regions.cone((0, 0), 30)], or "
            'coords="azimuth" for angles in the x-y plane'
        )
    specification = as_region_bands(given.bands, given.desired, given.weight, space, given.allows_points)
    if specification.domain == "plane":
        _refuse_line_options(given, "u", "the u-v plane")
    else:
        _refuse_line_options(given, "theta", "the sphere")
    return specification


def _refuse_line_options(given: BandArguments, own_measure: str, variable: str) -> None:
    if given.symmetry is not None and as_choice(given.symmetry, "symmetry", ("even", "odd", "none")) != "none":
        raise ValueError(
            f"symmetry = {given.symmetry!r} mirrors the bands of a line array, and nothing is mirrored over "
            f"{variable}; leave it out, and give the bands on both sides"
        )
    if given.measure is not None and as_choice(given.measure, "measure", ("u", "theta")) != own_measure:
        raise ValueError(
            f"measure = {given.measure!r} is for a line array, and here the integral is over {variable}; leave it out"
        )

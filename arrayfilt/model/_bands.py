"""Bands with a desired response and a weight: the specification of the least-squares and minimax calls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_array, as_choice, first_of, plain_floats, quoted
from ..geometry._angles import as_coords, as_visible, from_u, to_u
from ..geometry._array import SensorArray
from ..geometry._beams import Beams, beam_spans
from ..geometry._curve import Curve
from ..geometry._element import Element, pattern_of
from ..numerics._quadrature import gauss_in_angle
from ..numerics._regions import Interval, Region
from ..numerics._types import Array, real_if_exact
from ..numerics.least_squares._integrand import Ramps, Samples
from ._band_entries import Entry as Entry
from ._band_entries import as_entries
from ._band_entries import as_entry as as_entry
from ._specification import Specification
from ._zones import joined

PARITY = {"even": 1, "odd": -1, "none": 0}
# A direction this close to a band's edge, in u, is on it.
EDGE_ROUNDING = 1e-15
# The points inside each band that show the target's shape. The count is odd, so that one is the band's middle.
GRID_POINTS = 513
# The points on each side of broadside at which two-sided bands are tested for symmetry.
SYMMETRY_POINTS = 1000


class Band(NamedTuple):
    """Ascending edges in the user's angles, and what holds between them."""

    start: float
    stop: float
    desired: Entry
    weight: Entry


@dataclass(frozen=True)
class Target:
    """A ready-made pattern from `arrayfilt.targets`, which gets its bands once ``coords`` is known."""

    name: str
    build: Callable[[str], tuple[list[float], list[Any]]]

    def __call__(self, angles: ArrayLike, coords: str = "broadside") -> Array:
        """The desired field at ``angles``."""
        from ._azimuth_bands import as_azimuth_bands  # that module builds on this one

        checked = as_visible(as_array(angles, "angles"), as_coords(coords), "angles")
        if coords == "azimuth":
            return as_azimuth_bands(self, None, None).desired_at(np.radians(checked))
        return as_bands(self, None, None, coords).desired_at(to_u(checked, coords))

    def __repr__(self) -> str:
        return self.name


# Ascending band edges, or a ready-made target.
BandsLike: TypeAlias = ArrayLike | Target
# One value for each edge; or for each band a number, a (start, end) pair or a function of the angle.
BandValue: TypeAlias = complex | tuple[complex, complex] | Callable[[Any], ArrayLike]
BandValues: TypeAlias = ArrayLike | Sequence[BandValue] | Callable[[Any], ArrayLike]


@dataclass(frozen=True)
class Bands(Specification):
    """Checked bands of a line array or a filter, with their edges in ``coords``.

    A ``parity`` of 1 or -1 implies the mirror image of every band, where the target is multiplied by it.
    ``measure`` is the variable, "u" or "theta", over which the error is integrated and in which slopes are straight.
    """

    rows: tuple[Band, ...]
    coords: str = "u"
    parity: int = 0
    measure: str = "u"

    def limits(self, band: Band) -> tuple[float, float]:
        """The band's edges in u, ascending."""
        if self.coords == "u":
            return band.start, band.stop
        low, high = sorted(to_u(np.array([band.start, band.stop]), self.coords).tolist())
        return low, high

    def value(self, band: Band, entry: Entry, u: Array) -> Array:
        """The band's desired field or weight, whichever ``entry`` is, at points inside it."""
        if isinstance(entry, Curve):
            return entry.at(u)
        first, last = entry
        if first == last or band.start == band.stop:
            return np.full(np.shape(u), first)
        ends = to_u(np.array([band.start, band.stop]), self.coords)
        places = u
        if self.measure == "theta":
            ends = np.arcsin(ends)
            places = np.arcsin(np.clip(u, -1, 1))
        return np.asarray(first + (last - first) * (places - ends[0]) / (ends[1] - ends[0]))

    def weight_of(self, band: Band, u: Array) -> Array:
        weight = self.value(band, band.weight, u)
        if isinstance(band.weight, Curve) and (weight < 0).any():
            raise ValueError(f"{band.weight.name} gave {weight.min():g}; return weights of 0 or more")
        return np.asarray(np.maximum(weight, 0))

    def desired_at(self, u: Array) -> Array:
        """The target at ``u``: NaN in the gaps, and the larger value where two bands meet."""
        flat = np.ravel(u)
        result = np.full(len(flat), np.nan, complex)
        limits = np.array([self.limits(band) for band in self.rows])
        sides = [(1, 1)]
        if self.parity:
            sides.append((-1, self.parity))
        for sign, factor in sides:
            # In ascending order each band owns one slice of the points, so no band looks at all of them.
            order = np.argsort(sign * flat, kind="stable")
            ascending = sign * flat[order]
            starts = ascending.searchsorted(limits[:, 0] - EDGE_ROUNDING, "left").tolist()
            stops = ascending.searchsorted(limits[:, 1] + EDGE_ROUNDING, "right").tolist()
            for band, start, stop in zip(self.rows, starts, stops, strict=True):
                if stop > start:
                    inside = order[start:stop]
                    value = factor * self.value(band, band.desired, ascending[start:stop])
                    earlier = result[inside]
                    result[inside] = np.where(np.abs(earlier) >= np.abs(value), earlier, value)
        return real_if_exact(result.reshape(np.shape(u)))

    def squared_error(self, array: SensorArray) -> Samples | Ramps:
        return self.integrand(array.length, array.element)

    def integrand(self, length: float, element: Element | None = None) -> Samples | Ramps:
        """The weighted squared error for an aperture of ``length``, over the bands and their mirror images.

        It is an error of the total pattern. ``element`` only places the nodes, so that they resolve its kinks.
        """
        if self.measure == "u" and element is None and all(map(_is_real_ramp, self.rows)):
            return self._ramps(length)
        kinks = np.empty(0)
        if element is not None:
            kinks = pattern_of(element).kinks()
        if self.parity:
            kinks = np.append(kinks, -kinks)
        parts = [self._nodes(band, length, kinks) for band in self.rows if band.stop > band.start]
        one_side = joined(parts)
        return replace(one_side, weight=self._copies * one_side.weight, parity=self.parity)

    @property
    def _copies(self) -> int:
        """How many times each band counts in the error."""
        return 2 if self.parity else 1

    def _ramps(self, length: float) -> Ramps:
        """Straight bands of constant weight, whose integrals have a closed form."""
        ramps = []
        for band in self.rows:
            assert isinstance(band.desired, tuple) and isinstance(band.weight, tuple)
            first, last = band.desired
            if self.coords == "axis":  # angles from the axis fall as u rises
                first, last = last, first
            if band.weight[0] > 0 and band.stop > band.start:
                ramps.append((*self.limits(band), self._copies * band.weight[0], first, last))
        return Ramps(ramps, length, self.parity)

    def _nodes(self, band: Band, length: float, kinks: Array) -> tuple[Array, Array, Array]:
        """The quadrature nodes of a band in u, with the weight and the target at each."""
        # The rule is in theta, where a function of the angle stays smooth right up to endfire.
        low, high = np.arcsin(self.limits(band))
        breaks = [np.array([low, high]), np.clip(kinks, low, high)]
        breaks += [entry.breaks(low, high) for entry in (band.desired, band.weight) if isinstance(entry, Curve)]
        theta, weight = gauss_in_angle(np.unique(np.concatenate(breaks)), length)
        u = np.sin(theta)
        if self.measure == "u":
            weight = weight * np.cos(theta)
        return u, weight * self.weight_of(band, u), self.value(band, band.desired, u)

    def grid(self) -> Array:
        """Ascending u inside every band and its mirror image, close enough to show the target's shape."""
        u = np.concatenate([np.linspace(*self.limits(band), GRID_POINTS + 2)[1:-1] for band in self.rows])
        return np.unique(self._with_images(u))

    def gaps(self) -> list[tuple[float, float]]:
        """The spans of visible u that no weighted band covers."""
        spans = [self.limits(band) for band in self.rows if band.weight != (0, 0)]
        if self.parity:
            spans += [(-high, -low) for low, high in spans]
        edges = [-1.0, *(edge for span in sorted(spans) for edge in span), 1.0]
        return [(low, high) for low, high in zip(edges[::2], edges[1::2], strict=True) if high > low]

    def gap_regions(self) -> list[Region]:
        return [Interval(low, high) for low, high in self.gaps()]

    def largest(self) -> float:
        ends: list[complex] = []
        for band in self.rows:
            if isinstance(band.desired, Curve):
                return float(np.abs(self.desired_at(self.grid())).max())
            ends += band.desired
        return float(max(map(abs, ends)))

    def beams(self) -> Beams:
        edges = np.array([self.limits(band) for band in self.rows]).ravel()
        u = np.union1d(self.grid(), self._with_images(edges))
        return beam_spans(u, self.desired_at(u))

    def clears_broadside(self) -> bool:
        """Whether all bands lie on one side of broadside, and stop short of it."""
        broadside = float(from_u(0.0, self.coords))
        return self.rows[0].start > broadside or self.rows[-1].stop < broadside

    def _with_images(self, u: Array) -> Array:
        if self.parity:
            return np.append(u, -u)
        return u

    def __repr__(self) -> str:
        rows = ", ".join(f"{band.start:g}..{band.stop:g}: {band.desired}" for band in self.rows)
        return f"Bands({rows}; coords={self.coords!r})"


def _is_real_ramp(band: Band) -> bool:
    if isinstance(band.desired, Curve) or isinstance(band.weight, Curve):
        return False
    return band.weight[0] == band.weight[1] and not isinstance(band.desired[0] + band.desired[1], complex)


def as_edges(bands: Any, name: str = "bands") -> Array:
    """Ascending band edges, flat."""
    listed = plain_floats(bands)
    if listed and len(listed) % 2 == 0 and listed == sorted(listed):
        return np.array(listed)
    edges = as_array(bands, name)
    is_vector = edges.size == max(edges.shape, default=1)
    is_pairs = edges.shape[1:] == (2,)
    if edges.size < 2 or edges.size % 2 != 0 or not (is_vector or is_pairs):
        raise ValueError(f"{name} has {edges.size} edges in shape {edges.shape}; pass a start and a stop for each band")
    edges = edges.ravel()
    listed = edges.tolist()
    if listed != sorted(listed):
        raise ValueError(
            f"{first_of(edges, np.append(False, np.diff(edges) < 0), name)} is below the edge before it; "
            "edges must ascend, and bands may touch but not overlap"
        )
    return edges


def as_rows(edges: Array, desired: Any, weight: Any, coords: str, points: bool = False) -> tuple[Band, ...]:
    """Pair ascending edges with their entries. With ``points`` a band may have no width."""
    pairs = edges.reshape(-1, 2).tolist()
    for index, (start, stop) in enumerate(pairs):
        if start == stop and not points:
            raise ValueError(f"bands[{2 * index}] and the next edge are both {start:g}; give each band a width")
    targets = as_entries(desired, pairs, coords, "desired")
    weights: list[Entry] = [(1.0, 1.0)] * len(pairs)
    if weight is not None:
        weights = as_entries(weight, pairs, coords, "weight", real=True)
        if any(isinstance(entry, tuple) and min(entry) < 0 for entry in weights):
            raise ValueError(f"weight = {quoted(weight)} has a negative entry; pass weights of 0 or more")
    if weights.count((0, 0)) == len(weights):
        raise ValueError("weight is zero in every band; give at least one band a positive weight")
    rows = []
    asks_for_gain = False
    for (start, stop), target, emphasis in zip(pairs, targets, weights, strict=True):
        rows.append(Band(start, stop, target, emphasis))
        asks_for_gain |= target != (0, 0) and emphasis != (0, 0)
    if not asks_for_gain:
        raise ValueError("desired is zero in every weighted band, so the answer is zero; give one band a gain")
    return tuple(rows)


def edges_and_desired(bands: Any, desired: Any, coords: str) -> tuple[Any, Any]:
    """The two arguments as they stand, or those for which a ready-made target stands."""
    if isinstance(bands, Target):
        if desired is not None:
            raise TypeError(f"desired = {quoted(desired)} is given beside {bands!r}, which has its own; leave it out")
        return bands.build(coords)
    if desired is None:
        raise TypeError("desired is missing; pass it after bands, or pass a target from arrayfilt.targets")
    return bands, desired


def as_bands(
    bands: Any, desired: Any, weight: Any, coords: str, symmetry: Any = None, measure: Any = "u", points: bool = False
) -> Bands:
    """Check the bands of a call on a line array, and settle their symmetry."""
    as_coords(coords)
    bands, desired = edges_and_desired(bands, desired, coords)
    edges = as_visible(as_edges(bands), coords, "bands")
    rows = as_rows(edges, desired, weight, coords, points)
    given = Bands(rows, coords, 0, as_choice(measure, "measure", ("u", "theta")))
    broadside = float(from_u(0.0, coords))
    one_sided = edges[0] >= broadside or edges[-1] <= broadside
    if symmetry is None:
        symmetry = "even" if one_sided else "none"
    parity = PARITY[as_choice(symmetry, "symmetry", PARITY)]
    if one_sided or not parity:
        return replace(given, parity=parity)
    # Bands on both sides hold their own images, so they only have to agree with the symmetry.
    u = np.linspace(0, 1, SYMMETRY_POINTS)[1:-1]
    if not np.allclose(given.desired_at(u), parity * given.desired_at(-u), equal_nan=True):
        raise ValueError(
            f"symmetry = {symmetry!r} mirrors the bands, but they lie on both sides of broadside and differ; "
            'give one side, or pass symmetry="none"'
        )
    return given

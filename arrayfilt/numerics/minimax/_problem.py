"""The statement of a minimax problem.

A pattern F is linear in real unknowns z. Each bound covers a continuous region of points p, at one frequency, and
measures F against the reference R, which is 0 dB at that frequency. The problem is

    minimise    t
    subject to  |gain(p) * F(p) / R - target(p)| <= limit(p)    for each upper bound,
                |gain(p) * F(p) / R| >= 1 / limit(p)            for each lower bound,
                |M @ z| / |R| <= limit                          for each cap on a norm,

where the limit is t for a *soft* bound, and 1 for one that is *held*. So t is the factor by which the pattern passes
its soft bounds. It is called the *excess*, and below 1 it is a margin. ``ratio`` always means a frequency over the
design frequency.

Upper bounds with a fixed reference make a convex problem: see Lebret and Boyd, "Antenna array pattern synthesis via
convex optimization". Lower bounds are convex too if F is a power pattern and z an autocorrelation: see Wu, Boyd and
Vandenberghe, "FIR filter design via spectral factorization and convex optimization".
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from .._regions import Region
from .._types import Array, Function
from ._patterns import LinearPattern

# The least divisor. It turns a division by zero into a huge number, which still sorts and compares.
TINY = 1e-300
# Rows of references that agree to within this differ only by rounding.
SAME_REFERENCE = 1e-13
# Grids are sized for at least this length, so that a single element has one too.
LEAST_LENGTH = 0.5
# Well above the residual of a program with held bounds, and only 0.0003 dB of a field.
CAP_SLACK = 3e-5
# It moves a zero of a spectrum off the unit circle by about a hundredth of a lobe.
SPECTRUM_SLACK = 1e-4


class Side(Enum):
    """Whether a bound lies above or below the pattern. The value is the sign of the inequality."""

    UPPER = 1
    LOWER = -1


@dataclass(frozen=True)
class Bound:
    """One bound over a region, at ``ratio`` times the design frequency.

    On the points of a round, a held bound has the limit ``1 - slack``, so that it holds between the points too.
    """

    region: Region
    gain: Function
    side: Side = Side.UPPER
    soft: bool = True
    ratio: float = 1.0
    target: Function | None = None
    slack: Function | None = None

    def error(self, values: Array, points: Array) -> Array:
        """``gain * F - target``, given the ``values`` of F at the points."""
        weighted = self.gain(points) * values
        if self.target is None:
            return np.asarray(weighted)
        return np.asarray(weighted - self.target(points))


@dataclass(frozen=True)
class NormCap:
    """A cap on the norm of ``matrix @ z``, for a real matrix with a column for each coordinate of the pattern.

    It is measured against the reference at ``ratio``, so in a problem without references a held cap says
    ``|matrix @ z| <= 1``. A held cap has the limit ``1 - slack`` in a program, so that it holds in spite of the
    solver's tolerance.
    """

    matrix: Array
    soft: bool = False
    ratio: float = 1.0
    slack: float = CAP_SLACK
    side: ClassVar[Side] = Side.UPPER


class Spectrum(NamedTuple):
    """Says that a pattern is a power: the spectrum of an autocorrelation, whose lag 0 is the first unknown.

    Weights with that autocorrelation exist only if the spectrum is non-negative over all of ``period``.
    ``most_power`` caps lag 0, since a large one would bury the sidelobes in its rounding.

    No bound looks beyond ``reach``, and there the spectrum can be huge. The slightest dip below zero between two points
    would then outweigh the sidelobes, so on the points it keeps above the share ``slack`` of its level nearby.
    """

    period: Region
    most_power: float
    reach: float = np.inf
    slack: float = SPECTRUM_SLACK


class Cost(NamedTuple):
    """``linear @ z + |square @ z|**2 / 2``, to be minimised in place of the excess."""

    linear: Array
    square: Array | None = None


class Result(NamedTuple):
    """Unknowns, their true excess at any point of the regions, and whether the held bounds and caps hold."""

    z: Array
    excess: float
    holds: bool


@dataclass(frozen=True)
class Problem:
    """Bounds on a pattern.

    Attributes
    ----------
    references
        For each frequency ratio, the row whose product with z is R. The first R is held at 1. Without any, R is 1.
    free_scales
        Frequency ratios whose R is one more unknown. These follow the pattern's coordinates in z.
    zeros
        Rows whose product with the coordinates is held at 0.
    spectrum
        Given if the pattern is a power and not a field.
    distinct
        For a symmetric problem: drops, from some points, those whose bounds follow from their mirror images.
    least_excess
        The search stops at this excess, below which lies only rounding.
    ridge
        Adds ``ridge * sum(|w|**2)`` to the excess.
    tie_break
        Adds the share ``tie_break * sum(|w|**2)`` of the excess to it. This is meant to be too small to cost much,
        and picks small weights from among those that are about equally good.
    tolerance
        The relative distance from the optimum at which the rounds stop.
    caps
        Caps on norms of the coordinates, such as a floor on white-noise gain.
    """

    pattern: LinearPattern
    bounds: Sequence[Bound]
    references: dict[float, Array] = field(default_factory=dict)
    free_scales: tuple[float, ...] = ()
    zeros: Array | None = None
    spectrum: Spectrum | None = None
    distinct: Function | None = None
    least_excess: float = 0.0
    ridge: float = 0.0
    tie_break: float = 0.0
    tolerance: float = 2e-4
    caps: Sequence[NormCap] = ()

    @property
    def size(self) -> int:
        """The number of unknowns: the coordinates, and then the free scales."""
        return self.pattern.size + len(self.free_scales)

    @property
    def length(self) -> float:
        """The length for which grids are sized."""
        return max(self.pattern.length, LEAST_LENGTH)

    def values(self, z: Array, points: Array, ratio: float = 1.0) -> Array:
        return self.pattern.values(z[: self.pattern.size], points, ratio)

    def reference_row(self, ratio: float) -> Array:
        if ratio in self.free_scales:
            return unit_row(self.size, self.pattern.size + self.free_scales.index(ratio))
        return self.references[ratio]

    def reference(self, z: Array, ratio: float) -> complex:
        if self.references or ratio in self.free_scales:
            return complex(self.reference_row(ratio) @ z)
        return 1.0

    def cap_excess(self, z: Array, cap: NormCap) -> float:
        """The least limit with which a cap would hold."""
        norm = float(np.linalg.norm(cap.matrix @ z[: self.pattern.size]))
        return norm / max(abs(self.reference(z, cap.ratio)), TINY)

    def is_capped(self, z: Array) -> bool:
        """Whether the cap on an autocorrelation may be what keeps ``z`` from doing better."""
        return self.spectrum is not None and bool(z[0] > self.spectrum.most_power / 2)

    # What kind of problem this is. The rounds and the proof choose their rules from these.

    @cached_property
    def moving_references(self) -> set[float]:
        """The frequency ratios at which R can differ from 1. Their bounds hold the product t * R of two unknowns."""
        moving = set(self.free_scales)
        rows = list(self.references.values())
        for ratio, row in self.references.items():
            if not np.allclose(row, rows[0], rtol=0, atol=SAME_REFERENCE):
                moving.add(ratio)
        return moving

    @cached_property
    def has_held_bounds(self) -> bool:
        return not all(bound.soft for bound in self.bounds)

    @cached_property
    def has_soft_lower_bounds(self) -> bool:
        """Such a bound holds 1/t, which is not linear in t."""
        return any(bound.soft and bound.side is Side.LOWER for bound in self.bounds)

    @cached_property
    def is_local(self) -> bool:
        """Whether a field has a lower bound. That is not convex, so the result depends on the first phase."""
        return self.spectrum is None and any(bound.side is Side.LOWER for bound in self.bounds)

    @property
    def is_linearised(self) -> bool:
        """Whether a round's program only approximates the bounds, near the solution of the round before."""
        return self.has_soft_lower_bounds or self.is_local or bool(self.moving_references)

    @property
    def is_plain(self) -> bool:
        """Whether there are only soft, convex bounds, with no cap and no penalty.

        Then any z is feasible with a large enough t, and every round's program is a relaxation of the problem.
        """
        return not (self.is_linearised or self.has_held_bounds or self.caps or self.ridge)


def unit_row(size: int, index: int) -> Array:
    """The row that picks one of ``size`` unknowns."""
    row = np.zeros(size)
    row[index] = 1
    return row

"""The positions of a line array as unknowns that cannot break a constraint.

Every gap is at least ``least_gap``, which leaves a ``spare`` length to share out. With n unknowns r, the *roots*,

    gap[k] = least_gap + spare * r[k]**2 / sum(r**2),   k = 0 .. n - 2,

and the last share stays unused. A symmetric layout has one root for each pair of mirrored gaps. Free weights follow
the roots, as n real parts and then n imaginary parts.

The weights w are steered to the direction u0 at the design frequency, so that

    F(u)      = sum over n of w[n] * g[n](u) * exp(2j*pi * x[n] * (ratio * u - u0)),
    dF/dx[n]  = 2j*pi * (ratio * u - u0) * (term n of that sum).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...geometry._array import Operator, SensorArray
from ...numerics._types import Array, Function
from ._goal import TINY
from ._model import Directions, Evaluator
from ._moving_sum import MovingSum
from ._responses import element_phases, movable_operator

# The spread of the imaginary parts of free weights at a start. Real weights alone would stay real.
START_SPREAD = 0.05
# Up to this many terms, a direct sum is as quick as an interpolated one.
DIRECT_TERMS = 2000
# Beyond this product of the count and the length, FINUFFT is quicker in spite of its planning.
LARGEST_MOVING_SUM = 500_000
# About the mean size of the roots of a random layout.
USUAL_ROOT = 0.5
# A root of zero has no gradient, so a move opens every gap by this many wavelengths.
LEAST_OPENING = 0.002
# The steps of a lattice, as shares of that at which a grating lobe appears, and the slots it needs for each element.
LATTICE_STEPS = (0.9, 0.99)
LEAST_SLOTS = 1.3


@dataclass(frozen=True, eq=False)
class LineLayout:
    """A `Model` of the elements of ``array``, moved along their line and steered to the point ``aim``."""

    array: SensorArray
    least_gap: float
    spare: float
    aim: Array
    has_free_weights: bool
    is_symmetric: bool = False

    @property
    def length(self) -> float:
        """The most that the elements can span."""
        return (len(self.array) - 1) * self.least_gap + self.spare

    @cached_property
    def _root_of_share(self) -> Array:
        """For each gap, and then for the unused share, the index of its root among the unknowns."""
        gaps = np.arange(len(self.array) - 1)
        if self.is_symmetric:
            gaps = np.minimum(gaps, gaps[::-1])
        return np.append(gaps, gaps.max() + 1)

    @cached_property
    def _root_count(self) -> int:
        return int(self._root_of_share[-1]) + 1

    def _with_roots(self, roots: Array, weight_parts: Array) -> Array:
        """The unknowns for a root of each share. Mirrored gaps of a symmetric layout take their mean."""
        owners = self._root_of_share
        return np.append(np.sqrt(np.bincount(owners, roots**2) / np.bincount(owners)), weight_parts)

    def _along_line(self, points: Array) -> Array:
        """u, the direction cosine along x."""
        return self.array.space.vectors(points)[:, 0]

    @cached_property
    def _aim_wave(self) -> float:
        return float(self._along_line(self.aim)[0])

    @cached_property
    def _alignment(self) -> Array:
        """The phasors that bring the elements' own patterns into phase at the aim."""
        return np.asarray(np.exp(-1j * element_phases(self.array, self.aim)))

    def positions(self, unknowns: Array) -> Array:
        """The positions, with their ends equally far from 0."""
        shares = unknowns[self._root_of_share] ** 2
        gaps = self.least_gap + self.spare / shares.sum() * shares[:-1]
        from_first = np.zeros(len(shares))
        gaps.cumsum(out=from_first[1:])
        return np.asarray(from_first - from_first[-1] / 2)

    def weights(self, unknowns: Array) -> Array:
        """The weights before they are steered."""
        n = len(self.array)
        if self.has_free_weights:
            real, imaginary = unknowns[self._root_count :].reshape(2, n)
            return np.asarray((real + 1j * imaginary) / n)
        return np.full(n, 1 / n)

    def steered(self, weights: Array, positions: Array) -> Array:
        return np.asarray(weights * self._alignment * np.exp(-2j * np.pi * positions * self._aim_wave))

    def field(self, unknowns: Array, points: Array, ratio: float) -> Array:
        positions = self.positions(unknowns)
        weights = self.steered(self.weights(unknowns), positions)
        return replace(self.array, positions=positions).field(weights, points, ratio)

    def bind(self, batches: Sequence[Directions]) -> Evaluator:
        points = np.concatenate([batch.points for batch in batches])
        waves = np.concatenate([batch.ratio * self._along_line(batch.points) for batch in batches])
        offsets = waves - self._aim_wave
        operator_at = self._movable_operator(points, offsets)
        n = len(self.array)

        def evaluate(unknowns: Array) -> tuple[Array, Function]:
            operator = operator_at(self.positions(unknowns))
            weights = self.weights(unknowns) * self._alignment

            def chain_rule(by_field: Array) -> Array:
                by_position = -2 * np.pi * (operator.adjoint(by_field * offsets).conj() * weights).imag
                by_root = self._through_positions(by_position, unknowns[self._root_of_share])
                if not self.has_free_weights:
                    return by_root
                by_weight = operator.adjoint(by_field) * self._alignment.conj() / n
                return np.concatenate([by_root, by_weight.real, by_weight.imag])

            return operator.forward(weights), chain_rule

        return evaluate

    def _movable_operator(self, points: Array, waves: Array) -> Callable[[Array], Operator]:
        n = len(self.array)
        suits_moving_sum = n * len(waves) > DIRECT_TERMS and n * self.length <= LARGEST_MOVING_SUM
        if not (suits_moving_sum and self.array.has_common_element):
            return movable_operator(self.array, points, waves)
        factor_at = MovingSum(waves, self.length)
        if self.array.element is None:
            return factor_at
        gain = self.array.gain(points)

        def operator_at(positions: Array) -> Operator:
            factor = factor_at(positions)
            return Operator(
                lambda weights: gain * factor.forward(weights), lambda values: factor.adjoint(gain.conj() * values)
            )

        return operator_at

    def _through_positions(self, by_position: Array, roots: Array) -> Array:
        """From a gradient in the positions to that in the roots."""
        # A gap moves every element beyond it, and centring moves all back by half as much. The unused share moves none.
        up_to_gap = by_position.cumsum()
        by_gap = up_to_gap[-1] / 2 - up_to_gap
        by_gap[-1] = 0
        total = roots @ roots
        by_share = 2 * self.spare / total * (by_gap - by_gap @ roots**2 / total)
        return np.bincount(self._root_of_share, roots * by_share)

    def random_unknowns(self, rng: np.random.Generator, may_be_short: bool) -> Array:
        """Random gaps that tend to widen toward the ends, as a taper in density does.

        With ``may_be_short``, they leave part of a generous length unused.
        """
        n = len(self.array)
        outward = np.abs(np.linspace(-1, 1, n - 1))
        scatter = rng.uniform(0.2, 1, n - 1)
        taper = 0.1 + outward ** rng.uniform(0, 2)
        gap_roots = scatter * taper
        unused_root = rng.uniform(0, 1)
        # The spare length in units of a quarter wavelength for each element.
        generosity = 4 * self.spare / n
        if may_be_short and generosity > 1:
            # The gaps then take spare / shrink, which is spread evenly in its logarithm down to that unit.
            shrink = generosity ** rng.uniform(0, 1)
            unused_root = float(np.linalg.norm(gap_roots) * np.sqrt(shrink - 1))
        roots = np.append(gap_roots, unused_root)
        if not self.has_free_weights:
            return self._with_roots(roots, np.empty(0))
        return self._with_roots(roots, np.append(np.ones(n), rng.normal(0, START_SPREAD, n)))

    def grating_gap(self, ratio: float) -> float:
        """The equal gap at which a grating lobe comes into sight, at ``ratio`` times the design frequency."""
        return 1 / (ratio + abs(self._aim_wave))

    def lattice_step(self, ratio: float, rng: np.random.Generator) -> float | None:
        """The step of a lattice whose grating lobes are just out of sight at ``ratio``, if the line has room for one.

        Its pattern repeats, so it has half as many lobes to hold down as that of scattered elements.
        """
        step = rng.uniform(*LATTICE_STEPS) * self.grating_gap(ratio)
        if int(self.length / step) < LEAST_SLOTS * len(self.array) or step < self.least_gap:
            return None
        return step

    def thinned_lattice(self, unknowns: Array, ratio: float, rng: np.random.Generator) -> Array:
        """The elements at random slots of such a lattice. If there is none, the unknowns stay as they are."""
        step = self.lattice_step(ratio, rng)
        if step is None:
            return unknowns
        last = int(self.length / step)
        inner = 1 + rng.choice(last - 1, len(self.array) - 2, replace=False)
        return self.moved_to(step * np.sort([0, *inner, last]), unknowns)

    def with_gaps_swapped(self, unknowns: Array, rng: np.random.Generator) -> Array:
        """The unknowns after a wide gap has changed places with a narrow one."""
        shares = unknowns[: self._root_count - 1] ** 2 + TINY
        wide = rng.choice(len(shares), p=shares / shares.sum())
        middle = (shares.min() + shares.max()) / 2
        narrow = rng.choice(np.flatnonzero(shares <= middle))
        swapped = unknowns.copy()
        swapped[[wide, narrow]] = unknowns[[narrow, wide]]
        return self.moved_to(self.positions(swapped), swapped)

    def unknowns_at(self, positions: Array, weight_parts: Array) -> Array:
        """The unknowns of a given layout, whose roots are of the size that those of a random one have."""
        return self.moved_to(positions, self._with_roots(np.full(len(positions), USUAL_ROOT), weight_parts))

    def moved_to(self, positions: Array, unknowns: Array) -> Array:
        """The unknowns whose gaps are as near as they may be to those of sorted ``positions``. The weights stay."""
        beyond_least = np.maximum(np.diff(positions) - self.least_gap, 0)
        unused = max(self.spare - beyond_least.sum(), 0)
        roots = np.sqrt(np.append(beyond_least, unused) + LEAST_OPENING)
        # The size of the roots sets the length of the descent's first steps, so it is kept.
        roots *= np.linalg.norm(unknowns[self._root_of_share]) / np.linalg.norm(roots)
        return self._with_roots(roots, unknowns[self._root_count :])

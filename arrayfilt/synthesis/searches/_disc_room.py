"""The room that elements have in a disc: the price of leaving it, and layouts that keep to it.

With m the midpoint of the box round the positions p, on which a design centres them, the *overlap*

    V = sum over pairs of max(least_gap - |p[i] - p[j]|, 0)**2 + sum over i of max(|p[i] - m| - radius, 0)**2

is zero just when every gap and the radius hold. The unknowns are x and y of each *movable* element in turn. In a
symmetric layout their mirror images follow them, and then the element at the centre, if there is one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...arguments._remedies import rounded_up
from ...geometry._positions import centred
from ...numerics._types import Array
from ._lagrangian import soft_maximum

# A cost of the unknowns, with its gradient.
Cost = Callable[[Array], tuple[float, Array]]

# Settling aims inside the limits by this share of the gap, so that it reaches them in a finite number of steps.
CLEARANCE = 1e-6
SETTLING_ITERATIONS = 1500
# The relative error that is forgiven in a disc with no room to spare, such as seven elements in a radius of one gap.
ROUNDING = 1e-14
# A soft maximum of coordinates with this exponent is the true one, well within the clearance.
EXACT_SHARPNESS = 1e9
# The share of the plane that equal circles cover at most.
DENSEST_PACKING = np.pi / np.sqrt(12)
# Spirals that are squeezed into a disc too small for the triangular lattice, before it is refused.
PACKING_TRIALS = 6
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# The core of a spiral is no denser than this spacing makes it, since closer elements do not lower any visible lobe.
CORE_SPACING = 0.5
# The ranges from which a spiral draws the size of its core, its outer radius, the power at which it opens out from
# one to the other, and the scatter of its angles in radians.
CORE_SCALES = (0.95, 1.15)
OUTER_SCALES = (0.9, 1.05)
OPENING_POWERS = (2, 5)
SCATTERS = (0, 1)


@dataclass(frozen=True)
class Room:
    """``n`` elements within ``radius`` of their midpoint, and ``least_gap`` or more apart."""

    n: int
    radius: float
    least_gap: float
    is_symmetric: bool

    @property
    def movable(self) -> int:
        return self.n // 2 if self.is_symmetric else self.n

    def positions(self, unknowns: Array) -> Array:
        """One row an element. Unknowns after the coordinates are ignored."""
        own = unknowns[: 2 * self.movable].reshape(-1, 2)
        if not self.is_symmetric:
            return own
        return np.concatenate([own, -own, np.zeros((self.n % 2, 2))])

    def through_positions(self, by_position: Array) -> Array:
        """From a gradient in the positions to that in the coordinates among the unknowns."""
        if not self.is_symmetric:
            return by_position.ravel()
        half = self.movable
        return np.ravel(by_position[:half] - by_position[half : 2 * half])

    def overlap(self, unknowns: Array, sharpness: float) -> tuple[float, Array]:
        """V and its gradient. The box has soft maxima of the exponent ``sharpness`` for its sides, so V is smooth."""
        positions = self.positions(unknowns)
        crowding, by_crowding = _crowding(positions, self.least_gap)
        straying, by_straying = _straying(positions, self.radius, sharpness)
        gradient = np.zeros(len(unknowns))
        gradient[: 2 * self.movable] = self.through_positions(by_crowding + by_straying)
        return crowding + straying, gradient

    def holds(self, unknowns: Array) -> bool:
        positions = centred(self.positions(unknowns))
        gaps, _ = scipy.spatial.KDTree(positions).query(positions, k=[2])
        gaps_hold = gaps.min() >= self.least_gap * (1 - ROUNDING)
        return bool(gaps_hold and np.hypot(*positions.T).max() <= self.radius * (1 + ROUNDING))

    def settled(self, unknowns: Array, further_cost: Cost | None = None) -> Array:
        """Nearby unknowns at which V and a further sum of squares vanish, if the descent finds any."""
        clearance = CLEARANCE * min(self.radius, max(self.least_gap, CORE_SPACING))
        tighter = replace(self, radius=self.radius - clearance, least_gap=self.least_gap + clearance)

        def cost(values: Array) -> tuple[float, Array]:
            total, gradient = tighter.overlap(values, EXACT_SHARPNESS)
            if further_cost is None:
                return total, gradient
            further, by_further = further_cost(values)
            return total + further, gradient + by_further

        options = {"maxiter": SETTLING_ITERATIONS, "ftol": 0, "gtol": CLEARANCE * clearance}
        return np.asarray(scipy.optimize.minimize(cost, unknowns, jac=True, method="L-BFGS-B", options=options).x)

    def spiral(self, rng: np.random.Generator, may_be_small: bool = False) -> Array:
        """The coordinates of a random sunflower that thins out toward its rim, as a taper in density does.

        With ``may_be_small``, it leaves part of a generous disc unused.
        """
        filled_radius = max(self.least_gap, CORE_SPACING) * np.sqrt(self.n / np.pi)
        outer = self.radius * rng.uniform(*OUTER_SCALES)
        core = min(filled_radius * rng.uniform(*CORE_SCALES), outer)
        if may_be_small:
            outer = core * (outer / core) ** rng.uniform(0, 1)

        steps = np.arange(self.movable)
        share_inside = (steps + 0.5) / self.movable
        radii = core * np.sqrt(share_inside) + (outer - core) * share_inside ** rng.uniform(*OPENING_POWERS)
        angles = GOLDEN_ANGLE * steps + rng.normal(0, rng.uniform(*SCATTERS), self.movable)
        if self.is_symmetric:
            # The mirror images fill the other half of each turn.
            angles = angles / 2
        angles = angles + rng.uniform(0, 2 * np.pi)
        return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]).ravel()

    def packed(self) -> Array:
        """The coordinates of some layout that holds. A disc for which none is found is refused."""
        lattice = triangular_patch(self.n, self.least_gap or self.radius / self.n)
        coordinates = lattice[: self.movable].ravel()
        if self.holds(coordinates):
            return coordinates

        # Circles of half a gap round the elements do not overlap, and lie in a disc that is half a gap larger.
        covered_share = self.n * (self.least_gap / (2 * self.radius + self.least_gap)) ** 2
        verdict = "cannot hold"
        if covered_share <= DENSEST_PACKING:
            verdict = "is too tight for the search to place"
            # Whether a disc is refused must not depend on the user's seed.
            for rng in np.random.default_rng(0).spawn(PACKING_TRIALS):
                coordinates = self.settled(self.spiral(rng))
                if self.holds(coordinates):
                    return coordinates
        enough = rounded_up(float(np.hypot(*lattice.T).max()))
        raise ValueError(
            f"radius = {self.radius:g} {verdict} {self.n} elements at min_spacing = {self.least_gap:g}; "
            f"pass radius={enough} or more, fewer elements or a smaller min_spacing"
        )


def _crowding(positions: Array, least_gap: float) -> tuple[float, Array]:
    """The first sum of V, and its gradient in the positions."""
    first, second = scipy.spatial.KDTree(positions).query_pairs(least_gap, output_type="ndarray").T
    apart = positions[first] - positions[second]
    gaps = np.hypot(*apart.T)
    shortfall = least_gap - gaps
    push = apart * (2 * shortfall / np.maximum(gaps, np.finfo(float).eps))[:, None]
    gradient = np.empty_like(positions)
    n = len(positions)
    for axis in range(2):
        gradient[:, axis] = np.bincount(second, push[:, axis], n) - np.bincount(first, push[:, axis], n)
    return float(shortfall @ shortfall), gradient


def _straying(positions: Array, radius: float, sharpness: float) -> tuple[float, Array]:
    """The second sum of V, and its gradient in the positions."""
    midpoint = np.empty(2)
    midpoint_shares = np.empty_like(positions)
    for axis in range(2):
        highest, high_shares = soft_maximum(positions[:, axis], sharpness)
        negated_lowest, low_shares = soft_maximum(-positions[:, axis], sharpness)
        midpoint[axis] = (highest - negated_lowest) / 2
        midpoint_shares[:, axis] = (high_shares + low_shares) / 2

    outward = positions - midpoint
    distances = np.hypot(*outward.T)
    beyond = np.maximum(distances - radius, 0)
    pull = outward * (2 * beyond / np.maximum(distances, radius))[:, None]
    return float(beyond @ beyond), pull - midpoint_shares * pull.sum(axis=0)


def triangular_patch(n: int, gap: float) -> Array:
    """The ``n`` sites of a triangular lattice nearest to its centre, in the order of a symmetric layout."""
    reach = int(np.sqrt(n)) + 2
    along, rows = np.mgrid[-reach : reach + 1, : reach + 1].reshape(2, -1)
    # The centre is a site if n is odd, and lies midway between two if it is even.
    x = along + rows / 2 + (n + 1) % 2 / 2
    in_upper_half = (rows > 0) | (x > 0)
    sites = gap * np.column_stack([x, rows * np.sqrt(3) / 2])[in_upper_half]
    nearest = sites[np.argsort(np.hypot(*sites.T), kind="stable")[: n // 2]]
    return np.concatenate([nearest, -nearest, np.zeros((n % 2, 2))])

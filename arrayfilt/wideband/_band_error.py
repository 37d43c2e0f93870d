"""The squared error over a band of frequencies and over bands of directions, which `firls` and `eigenfilter` share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arguments._checks import as_choice
from ..arguments._decibels import warn_if_decibels
from ..geometry._space import Surface
from ..model._specification import Specification
from ..numerics._quadrature import gauss
from ..numerics._types import Array
from ..numerics.least_squares._filter_bank import lag_sums, weights_of
from ..numerics.least_squares._fit import row_blocks
from ..numerics.least_squares._integrand import Samples
from ..synthesis.bands._arguments import BandArguments, as_specification
from ._arguments import Setup
from ._beamformer import Beamformer, new_beamformer
from ._limits import check_size

# The most products of a frequency, a direction and a sensor, which take 10 to 20 seconds.
MOST_TERMS = 100_000_000
# The longest array, in wavelengths at the top of the band, for which a rule over two angles is built.
LONGEST_OVER_REGIONS = 60


@dataclass(frozen=True, eq=False)
class BandError:
    """The integral of ``weight * |H - desired|**2`` over radians a sample and over directions.

    H is the response with the delay taken out. Both rules are exact to rounding for every set of taps.
    """

    setup: Setup
    specification: Specification
    directions: Samples
    omega: Array
    omega_weight: Array

    @cached_property
    def equations(self) -> tuple[Array, Array]:
        """The blocks and the right-hand side of the normal equations, as `solve_taps` states them."""
        count, sensors = len(self.omega), len(self.setup.positions)
        grams = np.zeros((count, sensors, sensors), complex)
        targets = np.zeros((count, sensors), complex)
        for index, block, rows in self._responses():
            adjoint = rows.conj().T * (self.omega_weight[index] * self.directions.weight[block])
            grams[index] += adjoint @ rows
            targets[index] += adjoint @ self.directions.desired[block]
        numtaps = self.setup.numtaps
        return lag_sums(grams, self.omega, numtaps), lag_sums(targets, self.omega, numtaps, self.setup.delay)

    @property
    def target_energy(self) -> float:
        """The error of taps that are all zero."""
        return float(self.omega_weight.sum() * (self.directions.weight @ np.abs(self.directions.desired) ** 2))

    def figures(self, taps: Array) -> dict[str, float]:
        """The error of some taps. It is summed term by term, because the quadratic form cancels for large taps."""
        weights = weights_of(taps, self.omega, self.setup.delay)
        cost = 0.0
        for index, block, rows in self._responses():
            error = rows @ weights[index] - self.directions.desired[block]
            cost += float(self.omega_weight[index] * (self.directions.weight[block] @ np.abs(error) ** 2))
        total_weight = float(self.omega_weight.sum() * self.directions.weight.sum())
        return {"cost": cost, "mse": cost / total_weight, "normalized_error": cost / self.target_energy}

    def beamformer(self, method: str, taps: Array, info: dict[str, Any] | None = None) -> Beamformer:
        asked = self.specification
        return new_beamformer(method, taps, self.setup, spec=asked.recorded(), info=info, beams=asked.beams())

    def _responses(self) -> Iterator[tuple[int, slice, Array]]:
        """For each frequency and each block of directions, their places and the response of the sensors."""
        array = self.setup.array_at(1.0)
        for block in row_blocks(len(self.directions.u), len(array)):
            for index, omega in enumerate(self.omega):
                yield index, block, array.matrix(self.directions.u[block], omega * self.setup.fs / (2 * np.pi))


def as_band_error(setup: Setup, bands: Any, desired: Any, weight: Any, measure: str) -> BandError:
    """Check the bands of a call, and refuse at once a fit that is too large."""
    check_size(setup)
    directions, specification = _directions(setup, bands, desired, weight, measure)
    low, high = 2 * np.pi * np.array(setup.band) / setup.fs
    omega, omega_weight = gauss(low, high, rate=setup.numtaps + setup.crossing)
    terms = len(omega) * len(directions.u) * len(setup.positions)
    if terms > MOST_TERMS:
        raise ValueError(
            f"the fit needs {len(omega):,} frequencies by {len(directions.u):,} directions by {len(setup.positions)} "
            f"sensors, and their product is past the limit of {MOST_TERMS:,}; check that positions are in metres, or "
            "pass fewer taps or a lower top of the band"
        )
    return BandError(setup, specification, directions, omega, omega_weight)


def _directions(setup: Setup, bands: Any, desired: Any, weight: Any, measure: str) -> tuple[Samples, Specification]:
    """The rule over directions. That for the top of the band, where the lobes are narrowest, serves all of it."""
    array = setup.array_at(setup.band[1])
    space = array.space
    given = BandArguments("firls", bands, desired, weight, setup.coords, None, measure)
    over_solid_angle = False
    if isinstance(space, Surface):
        if array.length > LONGEST_OVER_REGIONS:
            raise ValueError(
                f"the array is {array.length:,.0f} wavelengths across at {setup.band[1]:g} Hz, which is past the limit "
                f"of {LONGEST_OVER_REGIONS} for a fit over regions; check that positions are in metres, or design "
                'one plane with coords="azimuth"'
            )
        over_solid_angle = as_choice(measure, "measure", ("u", "theta")) == "theta"
        if over_solid_angle:
            given = given._replace(measure=None)
    specification = as_specification(array, given)
    samples = specification.squared_error(array).samples.unfolded()
    warn_if_decibels(samples.desired, "desired")
    if isinstance(space, Surface) and over_solid_angle:
        # The rule of a planar array is over u and v.
        density = space.density(space.vectors(samples.u))
        solid_angles = np.divide(samples.weight, density, out=np.zeros(len(density)), where=density > 0)
        samples = replace(samples, weight=solid_angles)
    return samples, specification

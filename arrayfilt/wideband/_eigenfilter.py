"""The eigenfilter over frequency and direction."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_number, quoted
from ..geometry._space import Direction
from ..model._bands import BandValues
from ..numerics._types import Array
from ..numerics.least_squares._filter_bank import solve_taps
from ..numerics.parallel._threads import one_thread
from ..synthesis.bands._arguments import BandsOrRegions
from ..synthesis.bands._directions import as_direction_point, direction_of, printed
from ..synthesis.bands._reference import reference_point, unfit_reference
from ._arguments import SPEED_OF_SOUND, as_setup
from ._band_error import BandError, as_band_error
from ._beamformer import Beamformer
from ._review import review

# A direction, or a frequency in hertz and a direction.
ReferenceLike: TypeAlias = Direction | tuple[float, Direction]

# A condition on the taps that is weaker than this share of the other is rounding, as the phase is at 0 Hz.
NO_CONDITION = 1e-10
# Taps that can explain less than this share of the target's energy are no degree of freedom.
NO_FREEDOM = 1e-12


class Reference(NamedTuple):
    """Where the response is exact, and its value there."""

    frequency: float
    point: Array
    desired: complex


class Eigen(NamedTuple):
    taps: Array
    eigenvalue: float
    regularization: float


def eigenfilter(
    positions: ArrayLike,
    numtaps: int,
    band: ArrayLike,
    bands: BandsOrRegions,
    desired: BandValues | None = None,
    *,
    fs: float,
    weight: BandValues | None = None,
    reference: ReferenceLike | None = None,
    regularization: float = 0,
    measure: str = "theta",
    speed: float = SPEED_OF_SOUND,
    coords: str = "broadside",
    delay: float | None = None,
) -> Beamformer:
    """Design the filters as the eigenvector of least error, exact at one frequency in one direction.

    Parameters
    ----------
    positions, numtaps, band, bands, desired, fs, weight, regularization, measure, speed, coords, delay
        As in `wideband.firls`.
    reference : direction or (frequency, direction), optional
        Where the response equals the target, in gain and in delay. A direction is an angle or, with regions,
        ``(theta, phi)``. The frequency is in hertz, and defaults to the middle of `band`. The direction defaults to
        broadside (azimuth 0, or +z) if that lies in the beam, and otherwise to the middle of the target's highest part.

    Returns
    -------
    Beamformer
        ``info`` has the figures of `wideband.firls`, the ``eigenvalue``, and the ``reference`` as
        ``(frequency, direction)``.

    Notes
    -----
    Let H be the response and D the delayed target. The error is the integral of
    ``weight * |D/D(reference) * H(reference) - H|**2``, and the energy is that of ``weight * |H|**2``. Both cover the
    frequencies and directions of `wideband.firls`, and both have ``regularization * sum(taps**2)`` added. They are
    quadratic forms in the taps, so their least ratio is the smallest generalised eigenvalue. The eigenvector is sought
    among the taps that have the target's phase at the reference, and is scaled to its gain there.

    Doclo and Moonen count the energy in all directions. Here it is counted in the bands alone, since otherwise the
    best ratio may belong to a beam in a gap between them. Taps of unit norm would likewise put all their gain outside
    the band of frequencies.

    References
    ----------
    S. Doclo and M. Moonen, "Design of far-field and near-field broadband beamformers using eigenfilters", 2003.

    Examples
    --------
    >>> import numpy as np
    >>> import arrayfilt as af
    >>> line = 0.04 * np.arange(8)
    >>> beam = af.wideband.eigenfilter(
    ...     line, 32, (800, 3400), [0, 10, 40, 90], [1, 0], fs=8000, reference=(1500, 0), regularization=0.01
    ... )
    >>> abs(af.freqz(beam.at(1500), [0])[1]).round(9)
    array([1.])
    """
    setup = as_setup(positions, numtaps, band, fs, speed, coords, delay)
    regularization = as_number(regularization, "regularization", least=0)
    error = as_band_error(setup, bands, desired, weight, measure)
    exact = _as_reference(error, reference)

    def regularized(value: float) -> Beamformer:
        return error.beamformer("eigenfilter", _least_ratio(error, exact, value).taps)

    with one_thread():
        found = _least_ratio(error, exact, regularization)
        info = error.figures(found.taps) | {
            "regularization": found.regularization,
            "eigenvalue": found.eigenvalue,
            "reference": (exact.frequency, direction_of(setup.space, exact.point, setup.coords)),
        }
        return review(error.beamformer("eigenfilter", found.taps, info), regularized=regularized)


def _as_reference(error: BandError, reference: Any) -> Reference:
    setup, specification = error.setup, error.specification
    space = setup.space
    low, high = setup.band
    frequency, direction = (low + high) / 2, reference
    if isinstance(reference, np.ndarray):
        reference = reference.tolist()
    # On a surface, a pair of numbers is a direction.
    if isinstance(reference, tuple | list) and len(reference) == 2 and np.ndim(reference[1]) == space.dimension - 1:
        frequency, direction = as_number(reference[0], "the frequency of reference"), reference[1]
    if not low <= frequency <= high:
        raise ValueError(
            f"reference = {quoted(reference)} is at {frequency:g} Hz, outside the band; pass (frequency, direction) "
            f"with a frequency from {low:g} to {high:g} Hz, or a direction alone"
        )

    if direction is None:
        point = reference_point(specification, preferred=space.broadside)
    else:
        point = as_direction_point(space, direction, setup.coords, "reference")
    desired = specification.desired_at(point)[0]
    symptom = unfit_reference(specification, desired, printed(space, point, setup.coords))
    if symptom is not None:
        raise ValueError(f"{symptom}; pass a direction inside the beam")
    return Reference(frequency, point, desired)


def _least_ratio(error: BandError, reference: Reference, regularization: float) -> Eigen:
    """The eigenvector, from one solve with three right-hand sides.

    Let the energy be ``h @ T @ h`` for taps h that are exact at the reference. The error is then that of `firls`,
    ``h @ T @ h - 2 * b @ h + c``. It differs from the energy only through ``b @ h``, so the optimum is
    ``base + step * fit``. Here ``base`` is the exact h of least energy s, and ``fit`` is the least-squares fit among
    taps that have no response at the reference. With ``q = b @ fit`` and ``m = c - 2 * b @ base``,

        error / energy = 1 - (2 * q * step - m) / (s + q * step**2),

    which is least at the positive root of ``q * step**2 - m * step - s``.
    """
    blocks, target = error.equations
    conditions, values = _conditions(error, reference)
    sides = np.column_stack([target.ravel(), conditions.T])
    solution, used = solve_taps(blocks, sides.reshape(*target.shape, -1), regularization)
    solution = solution.reshape(sides.shape)
    free_fit, spikes = solution[:, 0], solution[:, 1:]

    coupling = conditions @ spikes
    multipliers = np.linalg.solve(coupling, values)
    base = spikes @ multipliers
    fit = free_fit - spikes @ np.linalg.solve(coupling, conditions @ free_fit)

    s = float(values @ multipliers)
    q = float(target.ravel() @ fit)
    m = error.target_energy - 2 * float(target.ravel() @ base)
    step = 0.0
    if q > NO_FREEDOM * error.target_energy:
        step = (m + np.sqrt(m**2 + 4 * q * s)) / (2 * q)
    eigenvalue = 1 - (2 * q * step - m) / (s + q * step**2)
    return Eigen((base + step * fit).reshape(target.shape).T, max(float(eigenvalue), 0.0), used)


def _conditions(error: BandError, reference: Reference) -> tuple[Array, Array]:
    """Independent real rows, and their values, which say that the response at the reference is the target."""
    setup = error.setup
    sensors = setup.array_at(reference.frequency).matrix(reference.point)[0]
    row = np.outer(setup.tap_phases(reference.frequency), sensors).ravel() / reference.desired
    # The real part must be 1, and the imaginary part 0.
    mixes, strengths, rows = np.linalg.svd(np.array([row.real, row.imag]), full_matrices=False)
    counts = strengths > NO_CONDITION * strengths[0]
    shares = mixes[0, counts]
    if 1 - shares @ shares > NO_CONDITION:
        raise ValueError(
            f"{setup.numtaps} real taps cannot have the target's phase at the reference, at {reference.frequency:g} Hz "
            f"with a delay of {setup.delay:g} samples; pass 2 taps or more, and a frequency above 0 and below fs/2"
        )
    return rows[counts], shares / strengths[counts]

"""Minimax design over bands."""

from __future__ import annotations

from dataclasses import replace

from numpy.typing import ArrayLike

from ...arguments._checks import as_number
from ...geometry._element import ElementLike
from ...model._bands import Bands, BandValues
from ...model._design import Design
from ...model._zones import ZonedSpecification
from .._nulls import as_nulls, with_mirror_images
from .._rough_peak import rough_step
from ._advice import solve_and_warn
from ._arguments import (
    BandArguments,
    BandsOrRegions,
    as_fitted_array,
    as_phase,
    as_specification,
    is_mirrored_by_default,
)
from ._doubts import WEAK_GAIN
from ._equiripple import equiripple, error_bounds, error_without_weights, largest_error, warn_of_jumps
from ._minimax import largest_bound_error, largest_target, least_largest_error, warn_of_touching_zones, zone_bounds
from ._reference import aim_of
from ._request import Doubt, Fault, Outcome, Request, goal_of
from ._review import review
from .firls import solve_firls

# A bound that the design itself beats by this share was lost to the rounding of superdirective weights.
BEATEN = 1e-4


def remez(
    array: int | ArrayLike,
    bands: BandsOrRegions,
    desired: BandValues | None = None,
    *,
    weight: BandValues | None = None,
    symmetry: str | None = None,
    nulls: ArrayLike | None = None,
    regularization: float = 0,
    element: ElementLike | None = None,
    phase: str = "midpoint",
    d: float = 0.5,
    coords: str = "broadside",
) -> Design:
    """Design the array of least largest weighted error over bands of angles, or over regions.

    Parameters
    ----------
    array, bands, desired, symmetry, nulls, element, phase, d, coords
        As in `firls`. A sloped band is a straight line in u, the sine of the angle from broadside, or else in the
        azimuth. A band whose two edges are equal is a single direction, and a region too may have no area.
    weight : array_like or list, optional
        One entry for each band. It multiplies the error itself, whereas in `firls` it multiplies the squared error.
    regularization : float
        Adds this times ``sum(|w|**2)`` to the largest error, which keeps the weights small. Try 1e-4 to 0.1.

    Returns
    -------
    Design
        ``info["error"]`` is the largest weighted error at any angle of the bands. No weights can go below
        ``info["error_bound"]``, which is 0 with `regularization`, or if rounding has put it above the error.

    Examples
    --------
    >>> import arrayfilt as af
    >>> design = af.remez(16, [0, 10, 25, 90], [1, 0], weight=[1, 10])
    >>> round(design.info["error"], 2)
    0.04
    """
    sensors = as_fitted_array("remez", array, d, element, coords)
    specification = as_specification(sensors, BandArguments("remez", bands, desired, weight, coords, symmetry))
    request = Request(
        "remez",
        _solve,
        sensors,
        coords,
        bands=specification,
        mirrored_by_default=is_mirrored_by_default(specification, symmetry),
        nulls=as_nulls(nulls, coords, len(sensors), sensors.space),
        regularization=as_number(regularization, "regularization", least=0),
        phase=as_phase(phase),
        aim=aim_of(sensors, specification),
        firls=solve_firls,
    )
    if isinstance(specification, ZonedSpecification):
        warn_of_touching_zones(specification)
    else:
        assert isinstance(specification, Bands)
        warn_of_jumps(specification)
    return solve_and_warn(request)


def _solve(request: Request) -> Outcome:
    if isinstance(request.bands, ZonedSpecification):
        return _solve_zones(request, request.bands)
    assert isinstance(request.bands, Bands)
    return _solve_line(request, request.bands)


def _solve_line(request: Request, bands: Bands) -> Outcome:
    array = request.array
    if request.nulls is None and not request.regularization:
        weights, error_bound = equiripple(array, bands)
    else:
        nulls = with_mirror_images(request.nulls) if bands.parity else request.nulls
        bounds = error_bounds(bands, both_sides=True)
        weights, error_bound = least_largest_error(array, bounds, nulls, request.regularization or 0.0)
    outcome = review(request, weights, goal_of(bands), bands)
    if outcome.design is None:
        return outcome
    return _with_error(outcome, largest_error(array, bands, weights), error_bound, error_without_weights(array, bands))


def _solve_zones(request: Request, specification: ZonedSpecification) -> Outcome:
    array = request.array
    bounds = zone_bounds(specification)
    silence = largest_target(array, bounds)
    weights, error_bound = least_largest_error(array, bounds, request.nulls, request.regularization or 0.0)
    # Remedies size their regularization by the sum of the samples' weights. This sum suits a largest error.
    samples = specification.sampled(rough_step(array.space, array.length))
    total_weight = silence / specification.largest() ** 2
    samples = replace(samples, weight=samples.weight * total_weight / samples.weight.sum())
    outcome = review(request, weights, goal_of(specification, samples), specification)
    if outcome.design is None:
        return outcome
    return _with_error(outcome, largest_bound_error(array, bounds, weights), error_bound, silence)


def _with_error(outcome: Outcome, error: float, error_bound: float, silence: float) -> Outcome:
    """Report the error, and doubt one that is near ``silence``, the error with no weights at all."""
    if error_bound > error * (1 + BEATEN):
        error_bound = 0.0
    outcome = outcome.with_info({"error": error, "error_bound": error_bound})._replace(error=error / silence)
    if not outcome.doubts and error > (1 - WEAK_GAIN) * silence:
        symptom = f"the error is {error:.3g}, hardly less than with no weights at all"
        return outcome._replace(doubts=(Doubt(Fault.WEAK_BEAM, symptom),))
    return outcome

"""The minimum-variance distortionless-response beamformer."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ...arguments._checks import as_number, warn
from ...geometry._angles import as_coords
from ...geometry._array import SensorArray, as_sensor_array
from ...geometry._element import ElementLike
from ...geometry._ring import warn_if_azimuth_is_meant
from ...model._base import revised
from ...model._design import Design, new_design
from ...numerics._loading import EPSILON, CancelledBeamError, Distortionless, Loaded, squared_norm
from ...numerics._types import Array
from ...numerics.least_squares._fit import DENSE_LIMIT
from ...numerics.parallel._threads import one_thread
from .._nulls import as_nulls
from ..bands._directions import as_direction_point, printed
from ..bands._reference import NO_GAIN
from ._covariance import Interferers, as_noise, mean_power_of, with_interferers
from ._review import Review

# A floor is held within this many dB of zero, so that its power of ten is a finite number.
WIDEST_DB = 3000.0


def mvdr(
    array: int | ArrayLike,
    beam: float | tuple[float, float],
    *,
    noise: str | ArrayLike = "isotropic",
    interferers: Interferers | None = None,
    nulls: ArrayLike | None = None,
    min_wng_db: float | None = None,
    element: ElementLike | None = None,
    d: float = 0.5,
    coords: str = "broadside",
) -> Design:
    """Design the weights that pass one direction with a gain of 1, and as little noise as possible.

    Parameters
    ----------
    array : int or array_like
        A number of equally spaced elements, or positions in wavelengths, of shape ``(N,)``, ``(N, 2)`` or ``(N, 3)``.
    beam : float or (float, float)
        The direction to pass: an angle or, for a planar or three-dimensional array, ``(theta, phi)``.
    noise : {"isotropic", "white"} or array_like
        "isotropic" noise comes equally from the whole sphere, and gives the highest directivity. "white" noise is
        independent at each sensor, and gives delay-and-sum. A matrix is the covariance ``E[x @ x.conj().T]`` of the
        sensors' signals. For samples with a column for each sensor, that is ``x.T @ x.conj() / len(x)``.
    interferers : mapping, optional
        The direction of each further source, and its power in dB over the noise, such as ``{40: 30}``. That is the
        power at a sensor of unit gain. The power of a matrix is the mean of its diagonal.
    nulls : array_like, optional
        Directions in which the response is exactly zero.
    min_wng_db : float, optional
        A floor on the white-noise gain, ``abs(F(beam))**2 / sum(abs(w)**2)``. It limits how much the weights amplify
        sensor noise and mismatch. N isotropic elements reach at most ``10*log10(N)``.
    element : callable, DataFrame or one of `arrayfilt.elements`, optional
        The field pattern that all elements share, or one for each.
    d : float
        Spacing in wavelengths, when `array` is a number.
    coords : {"broadside", "axis", "u", "azimuth"}
        How the directions are measured.

    Returns
    -------
    Design
        Its output is ``sum(weights * x)``, with no conjugate. ``info`` has ``wng_db``; ``array_gain_db``, the power of
        noise and interferers at the mean sensor over that at the output; and ``loading``, which the floor added to
        the covariance's diagonal.

    Raises
    ------
    ValueError
        If no weights reach `min_wng_db`. The message gives the highest floor that they can.

    Warns
    -----
    DesignWarning
        If the weights are superdirective, unless `min_wng_db` is -20 or more; if the pattern peaks well above the
        beam; if the matrix is singular; or if `beam` is one angle on a ring, and `coords` is not "azimuth".

    Notes
    -----
    With the covariance R and the elements' responses a at the beam, the weights are the conjugate of
    ``R^-1 a / (a^H R^-1 a)``. A floor adds to R the least multiple of the identity at which it holds, and that is the
    exact optimum. If R is singular, the result is the shortest of the optimal weight vectors.

    Examples
    --------
    >>> import arrayfilt as af
    >>> design = af.mvdr(4, 90, d=0.1, min_wng_db=-10)
    >>> round(design.info["wng_db"], 6), round(float(af.metrics(design).directivity_dbi), 1)
    (-10.0, 9.7)
    """
    coords = as_coords(coords)
    sensors = as_sensor_array(array, d, element, coords, most=DENSE_LIMIT)
    space = sensors.space
    aim = as_direction_point(space, beam, coords, "beam")
    warn_if_azimuth_is_meant(sensors.positions, coords, beam, "beam")
    null_points = as_nulls(nulls, coords, len(sensors), space)
    if min_wng_db is not None:
        min_wng_db = as_number(min_wng_db, "min_wng_db")
    if abs(sensors.gain(aim)[0]) < NO_GAIN:
        raise ValueError(f"element has no gain at the beam, {printed(space, aim, coords)}; move the beam or turn it")
    response = sensors.matrix(aim)[0]

    def design_of(weights: Array) -> Design:
        beams = space.beams_of(aim, [])
        return new_design("mvdr", weights, sensors.positions, coords, beams=beams, element=sensors.element)

    with one_thread(len(sensors), len(sensors)):
        background = as_noise(noise, sensors)
        covariance = with_interferers(background, interferers, sensors, coords)
        solver = _factored(covariance, response, sensors, null_points)
        found = solver.solve(_as_floor(min_wng_db, solver, has_nulls=null_points is not None))

        review = Review(solver, design_of, plain=response.conj() / squared_norm(response))
        review.warn_of_faults(found, min_wng_db)
    if found.is_singular and background.is_given:
        warn(
            "noise is singular, as a covariance from fewer samples than sensors is, so these are the shortest of many "
            "weights that suit it equally; use more samples, or add the sensors' own noise to its diagonal, such as "
            f"{0.01 * background.power:.2g}"
        )
    return revised(design_of(found.weights), info=_figures(found, covariance))


def _factored(covariance: Array, response: Array, sensors: SensorArray, nulls: Array | None) -> Distortionless:
    if nulls is None:
        return Distortionless(covariance, response)
    try:
        return Distortionless(covariance, response, sensors.matrix(nulls))
    except CancelledBeamError:
        raise ValueError(
            "nulls cancel the beam: one lies on it, on its mirror image or on a grating lobe, or several crowd round "
            "it; move or drop them"
        ) from None


def _as_floor(min_wng_db: float | None, solver: Distortionless, has_nulls: bool) -> float | None:
    """The floor as a ratio of powers."""
    if min_wng_db is None:
        return None
    floor = float(10 ** (np.clip(min_wng_db, -WIDEST_DB, WIDEST_DB) / 10))
    if solver.reaches(floor):
        return floor
    # Rounded down, so that the figure in the message can be passed as it stands.
    most_db = math.floor(1000 * math.log10(solver.most_wng) + 1e-10) / 100
    condition = " with these nulls" if has_nulls else ""
    raise ValueError(
        f"min_wng_db = {min_wng_db:g} is out of reach: the white-noise gain of this array{condition} is at most "
        f"{most_db:.2f} dB at the beam; pass min_wng_db={most_db:g} or less, or add elements"
    )


def _figures(found: Loaded, covariance: Array) -> dict[str, float]:
    at_sensor = mean_power_of(covariance)
    at_output = float((found.weights @ covariance @ found.weights.conj()).real)
    # Weights that cancel a singular covariance leave only rounding, of either sign.
    at_output = max(at_output, EPSILON * at_sensor / found.wng)
    return {
        "wng_db": 10 * math.log10(found.wng),
        "array_gain_db": 10 * math.log10(at_sensor / at_output),
        "loading": found.loading,
    }

"""Least squares over frequency and direction."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..arguments._checks import as_number
from ..model._bands import BandValues
from ..numerics._types import Array
from ..numerics.least_squares._filter_bank import solve_taps
from ..numerics.parallel._threads import one_thread
from ..synthesis.bands._arguments import BandsOrRegions
from ._arguments import SPEED_OF_SOUND, as_setup
from ._band_error import BandError, as_band_error
from ._beamformer import Beamformer
from ._review import review


def firls(
    positions: ArrayLike,
    numtaps: int,
    band: ArrayLike,
    bands: BandsOrRegions,
    desired: BandValues | None = None,
    *,
    fs: float,
    weight: BandValues | None = None,
    measure: str = "theta",
    regularization: float = 0,
    speed: float = SPEED_OF_SOUND,
    coords: str = "broadside",
    delay: float | None = None,
) -> Beamformer:
    """Design the filters of least weighted squared error over a band of frequencies and bands of directions.

    Parameters
    ----------
    positions : array_like
        The sensors' places in metres, of shape ``(N,)``, ``(N, 2)`` or ``(N, 3)``.
    numtaps : int
        The length of each sensor's filter.
    band : (float, float)
        The lowest and the highest frequency, in hertz. The response is not controlled outside them.
    bands : array_like, target or list of regions
        As in `arrayfilt.firls`: the start and stop angle of each band, one of `arrayfilt.targets`, or a list of
        `arrayfilt.regions` for a planar or three-dimensional array. On a line, bands that all lie on one side of
        broadside are mirrored. Nothing is mirrored in azimuth or over regions.
    desired : array_like or list
        The desired response, as a linear amplitude that is the same at every frequency. Give one value for each band
        edge, or one entry for each band: a number, a ``(start, end)`` pair, or a callable of the angle. A region
        takes one number.
    fs : float
        The sampling rate in hertz.
    weight : array_like or list, optional
        Multiplies the squared error. It has one entry for each band, in the same forms as `desired`.
    measure : {"theta", "u"}
        "theta" integrates over the angle in radians or, with regions, over the solid angle. "u" integrates over the
        sine of the angle from broadside on a line, and over the u-v plane for a planar array.
    regularization : float
        Adds this times ``sum(taps**2)`` to the integral. It raises the white-noise gain, and lowers the gain outside
        the band. Most designs for real sensors need some: try 1e-4 to 1e-1.
    speed : float
        Of the wave, in metres a second.
    coords : {"broadside", "axis", "u", "azimuth"}
        How angles are measured, as in `arrayfilt.firls`.
    delay : float, optional
        The samples by which the output should lag the wave at the array's midpoint. Default: ``(numtaps - 1) / 2``.

    Returns
    -------
    Beamformer
        ``info`` has ``cost``, the integral below without the term of `regularization`; ``mse``, the weighted mean of
        the squared error; ``normalized_error``, which is ``mse`` over the weighted mean of ``|desired|**2``; and the
        ``regularization`` that was used.

    Notes
    -----
    With the frequency ``omega`` in radians a sample, and the response H, the real taps minimise the integral of
    ``weight * |H - desired * exp(-1j*omega*delay)|**2`` over `band` and over the bands and their mirror images.

    The normal equations are block Toeplitz, so time grows as ``N**3 * numtaps**2`` and memory as ``N**2 * numtaps``.
    They are singular to rounding unless the band is full, so the regularization is never below about 1e-13 of their
    norm. That gives up only what taps far too large for any real sensor could gain.

    References
    ----------
    S. Doclo and M. Moonen, "Design of far-field and near-field broadband beamformers using eigenfilters", 2003.

    Examples
    --------
    >>> import numpy as np
    >>> import arrayfilt as af
    >>> line = 0.04 * np.arange(8)
    >>> beam = af.wideband.firls(line, 32, (800, 3400), [0, 10, 40, 90], [1, 0], fs=8000, regularization=0.01)
    >>> abs(af.freqz(beam.at(2000), [0, 60])[1]).round(1)
    array([1., 0.])
    """
    setup = as_setup(positions, numtaps, band, fs, speed, coords, delay)
    regularization = as_number(regularization, "regularization", least=0)
    error = as_band_error(setup, bands, desired, weight, measure)
    with one_thread():
        taps, used = _least_error_taps(error, regularization)
        result = error.beamformer("firls", taps, error.figures(taps) | {"regularization": used})
        return review(result, regularized=lambda value: error.beamformer("firls", _least_error_taps(error, value)[0]))


def _least_error_taps(error: BandError, regularization: float) -> tuple[Array, float]:
    """The taps, with a row for each sensor, and the regularization that was used."""
    blocks, target = error.equations
    solution, used = solve_taps(blocks, target[:, :, None], regularization)
    return solution[:, :, 0].T, used

"""Least-squares filters and eigenfilters."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_count, as_number, warn
from ..model._bands import Bands, BandValues
from ..model._design import without_imaginary_rounding
from ..numerics._basis import Basis
from ..numerics._types import Array
from ..numerics.least_squares._eigen import least_error_vector
from ..numerics.least_squares._fit import DENSE_LIMIT, Fit, fit_paired, least_squares
from ..numerics.least_squares._integrand import Ramps, Samples
from ..synthesis.bands._doubts import warn_of_eigenvector, warn_unless
from ..synthesis.bands._reference import default_reference, gain_at, relative_to
from ._review import forced_zero, review_taps
from ._spec import TAP_SPACING, as_filter_bands, as_rate, tap_positions


def firls(
    numtaps: int,
    bands: ArrayLike,
    desired: BandValues,
    *,
    weight: BandValues | None = None,
    fs: float | None = None,
    antisymmetric: bool = False,
) -> Array:
    """Design the FIR filter of least weighted squared error, as `scipy.signal.firls` does.

    It also takes even lengths and antisymmetric and complex filters, and stays accurate to rounding when the
    transitions are wide.

    Parameters
    ----------
    numtaps : int
        Number of taps, odd or even.
    bands : array_like
        Ascending edge pairs, in the units of `fs`. Negative edges give complex taps.
    desired : array_like or list
        The gain at each edge; or for each band a number, a ``(start, end)`` pair or a callable of frequency.
        A complex gain sets the phase, measured from the centre tap.
    weight : array_like or list, optional
        Multiplies the squared error. One entry a band, in the same forms.
    fs : float, optional
        The sampling rate. Default 2.
    antisymmetric : bool
        Design type III or IV, whose response is ``+1j * desired`` times the delay, as in SciPy's `remez`.

    Returns
    -------
    ndarray
        The taps.

    Examples
    --------
    >>> from arrayfilt import fir
    >>> fir.firls(8, [0, 0.1, 0.2, 1], [1, 1, 0, 0]).round(4)
    array([0.0804, 0.1147, 0.1422, 0.1574, 0.1574, 0.1422, 0.1147, 0.0804])
    """
    fs = as_rate(fs, default=2.0)
    numtaps = as_count(numtaps, "numtaps", least=2 if antisymmetric else 1)
    spec = as_filter_bands(bands, desired, weight, fs, antisymmetric)
    error = spec.integrand((numtaps - 1) / 2)
    weights: Array
    if isinstance(error, Samples) and spec.parity and np.iscomplexobj(error.desired):
        # Real taps have an even real part and an odd imaginary part in their response.
        real = _fit_taps(numtaps, replace(error, desired=error.desired.real))
        imag = _fit_taps(numtaps, replace(error, desired=error.desired.imag, parity=-spec.parity))
        weights = real.weights + 1j * imag.weights
        converged = real.converged and imag.converged
    else:
        weights, converged = _fit_taps(numtaps, error)
        fault = forced_zero(numtaps, spec, fs)
        if fault:
            warn(fault)
    if antisymmetric:
        weights = -weights.imag  # the real part of 1j * weights, whose response is +1j * desired
    elif spec.parity:
        weights = weights.real
    taps = weights[::-1].copy()
    warn_unless(converged)
    review_taps(taps, spec, fs)
    return taps


def _fit_taps(numtaps: int, error: Samples | Ramps) -> Fit:
    """The least-squares weights of the half-wave array that stands for the filter."""
    positions = tap_positions(numtaps)
    if isinstance(error, Samples):
        return least_squares(positions, error)
    # Straight bands have a real target, and the layout is known, so a short design need not wait for their tests.
    return fit_paired(Basis(positions, error.parity, paired=True, step=TAP_SPACING), error)


def eigenfilter(
    numtaps: int,
    bands: ArrayLike,
    desired: BandValues,
    *,
    weight: BandValues | None = None,
    fs: float | None = None,
    reference: float | None = None,
) -> Array:
    """Design an FIR eigenfilter, after Vaidyanathan and Nguyen.

    Parameters
    ----------
    numtaps, bands, desired, weight, fs
        As in `firls`.
    reference : float, optional
        The frequency at which the gain is exact. The default is 0, or else Nyquist, if the desired gain there is
        at least half the largest. Otherwise it is the middle of the band with the most gain.

    Returns
    -------
    ndarray
        The taps.

    Examples
    --------
    >>> from arrayfilt import fir
    >>> round(float(fir.eigenfilter(21, [0, 0.2, 0.4, 1], [1, 1, 0, 0]).sum()), 12)
    1.0
    """
    fs = as_rate(fs, default=2.0)
    numtaps = as_count(numtaps, "numtaps", most=DENSE_LIMIT)
    spec = as_filter_bands(bands, desired, weight, fs)
    u = _reference_u(reference, numtaps, spec, fs)
    gain = gain_at(spec, u, reference)
    error = relative_to(spec.integrand((numtaps - 1) / 2).samples, gain)
    found = least_error_vector(tap_positions(numtaps), error, u)
    taps = without_imaginary_rounding(gain * found.weights[::-1])
    # A forced zero spoils the eigenvector too, and narrower gaps would not mend that.
    fault = forced_zero(numtaps, spec, fs)
    if fault:
        warn(fault)
    elif found.replaced:
        warn_of_eigenvector()
    review_taps(taps, spec, fs)
    return taps


def _reference_u(reference: float | None, numtaps: int, spec: Bands, fs: float) -> float:
    if reference is not None:
        return 2 * as_number(reference, "reference") / fs
    if numtaps % 2:
        return default_reference(spec, (0.0, 1.0))
    # A symmetric filter of even length has no gain at Nyquist.
    return default_reference(spec, (0.0,))

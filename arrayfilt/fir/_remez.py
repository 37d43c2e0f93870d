"""Equiripple filters: SciPy's exchange where it can be verified, and the minimax engine where it cannot."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..arguments._checks import as_choice, as_count
from ..geometry._array import array_at
from ..geometry._curve import Curve
from ..model._bands import Band, Bands, BandValues
from ..numerics._fourier import steering
from ..numerics._types import Array
from ..numerics.least_squares._fit import DENSE_LIMIT
from ..synthesis.bands._equiripple import equiripple, warn_of_jumps
from ._review import forced_zero, review_taps
from ._spec import as_filter_bands, as_rate, free_taps, tap_positions

# SciPy's result stands if it is proven within this factor of the optimum. Its grid alone costs up to 20%.
NEAR_OPTIMAL = 1.25
# A differentiator's relative error is 0/0 at zero frequency; its limit is taken here.
NEAR_ZERO = 1e-7
MOST_GRID_DENSITY = 1024
# The alternation of the error is checked on a grid with this many points from 0 to Nyquist for each tap.
CHECKED_POINTS_PER_TAP = 16
# An exchange needs a grid with at least this many more points than half the number of taps.
SPARE_GRID_POINTS = 3
# A band that is short of a whole number of steps by this share of one is short only by rounding.
STEP_ROUNDING = 1e-9


def remez(
    numtaps: int,
    bands: ArrayLike,
    desired: BandValues,
    *,
    weight: BandValues | None = None,
    type: str = "bandpass",
    maxiter: int = 25,
    grid_density: int = 16,
    fs: float | None = None,
) -> Array:
    """Design the FIR filter of least largest weighted error, as `scipy.signal.remez` does.

    SciPy's taps are returned when their error alternates often enough to prove them near the optimum. When
    its exchange fails or stops short, arrayfilt's own exchange finds the optimum.

    Parameters
    ----------
    numtaps : int
        Number of taps.
    bands : array_like
        Ascending edge pairs, in the units of `fs`. Negative edges give complex taps.
    desired : array_like or list
        The gain of each band. Pairs, callables and one value an edge are taken too, as in `firls`.
    weight : array_like or list, optional
        Multiplies the error. One entry a band.
    type : {"bandpass", "differentiator", "hilbert"}
        The last two are antisymmetric, with the response ``+1j * desired``. A differentiator's `desired` is
        its slope against ``f/fs``, and its error is relative.
    maxiter, grid_density : int
        Passed to SciPy's exchange.
    fs : float, optional
        The sampling rate. Default 1, as in SciPy's `remez`.

    Returns
    -------
    ndarray
        The taps.

    Examples
    --------
    >>> from arrayfilt import fir
    >>> fir.remez(5, [0, 0.1, 0.4, 0.5], [1, 0]).round(3) + 0
    array([0.   , 0.276, 0.5  , 0.276, 0.   ])
    """
    fs = as_rate(fs, default=1.0)
    kind = as_choice(type, "type", ("bandpass", "differentiator", "hilbert"))
    numtaps = as_count(numtaps, "numtaps", 2, DENSE_LIMIT)
    spec = as_filter_bands(bands, desired, weight, fs, kind != "bandpass", points=True)
    maxiter = as_count(maxiter, "maxiter")
    density = as_count(grid_density, "grid_density", most=MOST_GRID_DENSITY)
    return exchange(numtaps, spec, kind, maxiter, density, fs)


def exchange(
    numtaps: int, given: Bands, kind: str, maxiter: int, density: int, fs: float, on_grid: bool = False
) -> Array:
    """The equiripple taps. With ``on_grid``, sloped bands too are fitted on Parks and McClellan's grid."""
    spec = given
    if kind == "differentiator":
        spec = replace(given, rows=tuple(map(_differentiating, given.rows)))
    fault = forced_zero(numtaps, spec, fs)
    if fault:
        raise ValueError(fault)
    warn_of_jumps(spec)
    positions = tap_positions(numtaps)
    # The response of antisymmetric taps is +1j times the pattern that is fitted.
    phase = 1j if spec.parity < 0 else 1
    taps = _scipy_exchange(numtaps, given, kind, maxiter, density)
    if taps is None or not _alternates(spec, positions, taps[::-1] / phase):
        grids = None
        if on_grid and taps is None:
            grids = exchange_grids(numtaps, spec, density)
        taps = (_own_exchange(positions, spec, grids) * phase)[::-1]
        if spec.parity:
            taps = taps.real
        taps = taps.copy()
    review_taps(taps, spec, fs, equiripple=True)
    return taps


def _own_exchange(x: Array, spec: Bands, grids: list[Array] | None) -> Array:
    if spec.parity and np.iscomplexobj(spec.desired_at(spec.grid())):
        raise TypeError(
            "desired is complex, but the taps of bands from 0 up have linear phase; give bands over negative "
            'frequencies too, with type="bandpass"'
        )
    weights = equiripple(array_at(x), spec, grids).weights
    if grids is not None and not _alternates(spec, x, weights):
        return equiripple(array_at(x), spec).weights
    return weights


def _differentiating(band: Band) -> Band:
    """A band with the gain ``slope * f/fs``, and with its error divided by ``f/fs`` unless that gain is zero."""
    if band.desired == (0, 0):
        return band
    start = max(band.start, min(NEAR_ZERO, band.stop))
    span = (start, band.stop)
    whole = Bands((band,))
    desired = Curve(lambda u: whole.value(band, band.desired, u) * u / 2, "u", "desired", span)
    weight = Curve(lambda u: whole.value(band, band.weight, u) * 2 / u, "u", "weight", span, True)
    return Band(*span, desired, weight)


def _scipy_exchange(numtaps: int, spec: Bands, kind: str, maxiter: int, density: int) -> Array | None:
    """SciPy's taps, or None if its exchange does not take the specification or fails on it."""
    if not spec.parity:
        return None
    edges, desired, weight = [], [], []
    covered = 0.0
    for band in spec.rows:
        levels = _levels(band)
        if levels is None:
            return None
        edges += [band.start / 2, band.stop / 2]
        desired.append(levels[0])
        weight.append(levels[1])
        covered += band.stop - band.start
    grid_points = covered * density * (numtaps // 2)
    if grid_points <= numtaps / 2 + SPARE_GRID_POINTS:
        return None
    try:
        taps = scipy.signal.remez(
            numtaps, edges, desired, weight=weight, type=kind, maxiter=maxiter, grid_density=density
        )
    except ValueError:
        return None
    if not np.isfinite(taps).all():
        return None
    return np.asarray(taps)


def _levels(band: Band) -> tuple[float, float] | None:
    """The band's desired gain and its weight, if both are real constants."""
    if isinstance(band.desired, Curve) or isinstance(band.weight, Curve):
        return None
    (first, last), (first_weight, last_weight) = band.desired, band.weight
    if first != last or first_weight != last_weight or isinstance(first + last, complex):
        return None
    return first, first_weight


def _alternates(spec: Bands, x: Array, weights: Array) -> bool:
    """Whether the weights are proven near the optimum, by the theorem of de la Vallee Poussin.

    If the weighted error E of a filter with M free taps alternates in sign at M + 1 frequencies f_k, then

        min |E(f_k)|  <=  the largest error of the best filter  <=  max |E(f)|.
    """
    errors = _weighted_errors(spec, x, weights)
    sizes = np.abs(errors)
    # The f_k are sought among the errors that are large enough for the proof. M changes of sign give M + 1 of them.
    is_positive = errors[NEAR_OPTIMAL * sizes >= sizes.max()] > 0
    sign_changes = np.count_nonzero(is_positive[1:] != is_positive[:-1])
    return bool(sign_changes >= free_taps(len(x), spec.parity))


def _weighted_errors(spec: Bands, x: Array, weights: Array) -> Array:
    """The error of a linear-phase filter, in ascending order: at the edges of its bands and on a fine grid inside."""
    steps = scipy.fft.next_fast_len(CHECKED_POINTS_PER_TAP * len(x), real=True)
    on_grid = _amplitude_on_grid(weights, steps)
    bands = [band for band in spec.rows if band.weight != (0, 0)]
    edges = np.array([(band.start, band.stop) for band in bands])
    at_edges = _amplitude_at(x, weights, edges).tolist()
    errors = []
    for band, (at_start, at_stop) in zip(bands, at_edges, strict=True):
        # The grid points that enclose the band give way to its edges.
        first, last = math.floor(band.start * steps), math.ceil(band.stop * steps)
        amplitude = on_grid[first : last + 1].copy()
        amplitude[0], amplitude[-1] = at_start, at_stop
        desired: float | Array
        weight: float | Array
        if levels := _levels(band):
            desired, weight = levels
        else:
            u = np.clip(np.arange(first, last + 1) / steps, band.start, band.stop)
            desired, weight = spec.value(band, band.desired, u), spec.weight_of(band, u)
        errors.append(weight * (amplitude - desired))
    return np.concatenate(errors)


def _amplitude_at(x: Array, weights: Array, u: Array) -> Array:
    """The pattern at any ``u``. Mirrored weights are conjugate, so each pair gives twice the real part of one."""
    middle = len(x) // 2
    upper = weights[middle:].copy()
    upper[len(x) % 2 :] *= 2
    return np.asarray((steering(x[middle:], u) @ upper).real)


def _amplitude_on_grid(weights: Array, steps: int) -> Array:
    """The pattern at ``u = k/steps``, from 0 to Nyquist, by a real FFT of the upper half of the weights."""
    upper = weights[len(weights) // 2 :]
    if len(weights) % 2:
        return np.fft.irfft(upper, 2 * steps, norm="forward")[: steps + 1]
    # An even number of taps lie at odd multiples of half a sample from the centre.
    by_half_samples = np.zeros(len(weights), upper.dtype)
    by_half_samples[1::2] = upper
    return np.fft.irfft(by_half_samples, 4 * steps, norm="forward")[: steps + 1]


def exchange_grids(numtaps: int, spec: Bands, density: int) -> list[Array]:
    """Equal steps from each band's start, with the last point moved to its stop."""
    step = 1 / (density * free_taps(numtaps, spec.parity))
    grids = []
    for band in spec.rows:
        if band.weight == (0, 0):
            continue
        start = band.start
        if spec.parity < 0:
            start = max(start, step)  # antisymmetric taps cannot change the gain at 0
        count = int((band.stop - start) / step + STEP_ROUNDING)
        grids.append(np.append(start + step * np.arange(count), band.stop))
    return grids

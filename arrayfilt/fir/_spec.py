"""A filter specification as bands of a half-wave array, where u is the frequency with Nyquist at 1."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_number, first_of, quoted
from ..arguments._decibels import DEEP_LEVEL, warn_if_decibels
from ..geometry._curve import Curve
from ..model._bands import Band, Bands, BandValues, Entry, as_edges, as_rows
from ..numerics._types import Array

# The gap, in wavelengths, between the elements that stand for the taps.
TAP_SPACING = 0.5


class RateError(TypeError, ValueError):
    """A sampling rate that is not a number. Code written for SciPy catches it as a ValueError."""


def as_rate(fs: object, default: float | None = None) -> float:
    if fs is None and default is not None:
        return default
    try:
        return as_number(fs, "fs", above=0)
    except TypeError:
        # SciPy's tests look for "Sampling" and "single scalar".
        raise RateError(
            f"fs = {quoted(fs)} is not a real number. Sampling rates are given as a single scalar; pass one number"
        ) from None


def tap_positions(numtaps: int) -> Array:
    """The positions, in wavelengths, of the centred half-wave array whose weights are the taps reversed."""
    return np.arange((1 - numtaps) * TAP_SPACING / 2, numtaps * TAP_SPACING / 2, TAP_SPACING)


def free_taps(numtaps: int, parity: int) -> int:
    """How many taps of a linear-phase filter can be chosen. An antisymmetric filter's middle tap is zero."""
    if parity > 0:
        return (numtaps + 1) // 2
    return numtaps // 2


def as_filter_bands(
    bands: ArrayLike,
    desired: BandValues,
    weight: BandValues | None,
    fs: float,
    antisymmetric: bool = False,
    points: bool = False,
) -> Bands:
    """Check a specification. Negative edges mean a complex filter, which has no parity.

    With ``points``, a band may be a single frequency.
    """
    nyquist = fs / 2
    edges = as_edges(bands)
    if edges[0] < -nyquist or edges[-1] > nyquist:
        raise ValueError(
            f"{first_of(edges, np.abs(edges) > nyquist, 'bands')} is beyond Nyquist, fs/2 = {nyquist:g}; "
            f"pass the sampling rate as fs, which these bands need to be at least {2 * float(np.abs(edges).max())!r}"
        )
    if antisymmetric and edges[0] < 0:
        raise ValueError("bands has negative edges, but an antisymmetric filter mirrors its own; start at 0 or above")
    rows = as_rows(edges, desired, weight, "u", points)
    gains = [gain for band in rows if isinstance(band.desired, tuple) for gain in band.desired]
    if any(gain.real <= DEEP_LEVEL for gain in gains):  # a quick test first, since short filters take microseconds
        warn_if_decibels(np.array(gains), "desired")
    if nyquist != 1:
        rows = tuple(_band_in_u(band, nyquist) for band in rows)
    if edges[0] < 0:
        parity = 0
    elif antisymmetric:
        parity = -1
    else:
        parity = 1
    return Bands(rows, "u", parity)


def _band_in_u(band: Band, nyquist: float) -> Band:
    desired = _entry_in_u(band.desired, nyquist)
    weight = _entry_in_u(band.weight, nyquist)
    return Band(band.start / nyquist, band.stop / nyquist, desired, weight)


def _entry_in_u(entry: Entry, nyquist: float) -> Entry:
    if not isinstance(entry, Curve):
        return entry
    return replace(
        entry, function=lambda u: entry(u * nyquist), span=(entry.span[0] / nyquist, entry.span[1] / nyquist)
    )

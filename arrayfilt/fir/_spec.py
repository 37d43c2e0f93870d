"""A filter specification as bands of a half-wave array, where u is the frequency with Nyquist at 1."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from ..model._bands import Band, Bands, as_edges, as_rows
from ..model._checks import as_number, first_of
from ..model._curve import Curve
from ..model._doubts import warn_of_stray_gain, warn_of_weak_gain
from ..numerics._types import Array


def tap_positions(numtaps: int) -> Array:
    return np.arange(1 - numtaps, numtaps, 2) / 4


def as_filter_bands(
    bands: Any, desired: Any, weight: Any, fs: Any, antisymmetric: bool = False, points: bool = False
) -> Bands:
    """Check a specification. Negative edges mean a complex filter, which has no parity."""
    nyquist, edges = as_number(fs, "fs", above=0) / 2, as_edges(bands)
    if edges[0] < -nyquist or edges[-1] > nyquist:
        raise ValueError(
            f"{first_of(edges, np.abs(edges) > nyquist, 'bands')} is beyond Nyquist, fs/2 = {nyquist:g}; "
            "pass the sampling rate as fs"
        )
    if antisymmetric and edges[0] < 0:
        raise ValueError("bands has negative edges, but an antisymmetric filter mirrors its own; start at 0 or above")
    rows = as_rows(edges, desired, weight, "u", points)
    if nyquist != 1:
        rows = tuple(
            Band(band.start / nyquist, band.stop / nyquist, *(_rescaled(entry, nyquist) for entry in band[2:]))
            for band in rows
        )
    return Bands(rows, "u", 0 if edges[0] < 0 else -1 if antisymmetric else 1)


def _rescaled(entry: Any, nyquist: float) -> Any:
    if not isinstance(entry, Curve):
        return entry
    return replace(
        entry, function=lambda u: entry(u * nyquist), span=(entry.span[0] / nyquist, entry.span[1] / nyquist)
    )


def forced_zero(numtaps: int, bands: Bands) -> str | None:
    """Say so if a band asks for gain where the filter's type has none."""
    first, last = bands.rows[0], bands.rows[-1]
    kind = "a symmetric" if bands.parity > 0 else "an antisymmetric"

    def has_gain(band: Band, u: float) -> bool:
        return (
            band.desired != (0, 0) and abs(bands.value(band, band.desired, np.array([u]))[0]) > 1e-9 * bands.largest()
        )

    if bands.parity < 0 and first.start == 0 and has_gain(first, 0):
        return f"{kind} filter has no gain at zero frequency, but desired asks for some; start the band above 0"
    if bands.parity == (-1 if numtaps % 2 else 1) and last.stop == 1 and has_gain(last, 1):
        length, other = ("odd", "even") if numtaps % 2 else ("even", "odd")
        return (
            f"numtaps = {numtaps}: {kind} filter of {length} length has no gain at Nyquist, but desired asks "
            f"for some; use an {other} length, or end the band below Nyquist"
        )
    return None


def review_taps(taps: Array, bands: Bands, fs: float) -> None:
    """Warn of a large gain between the bands, or of too little in them."""
    half = scipy.fft.next_fast_len(2 * len(taps) + 32, real=True)
    if taps.dtype.kind == "c":
        gain, zero = np.abs(scipy.fft.fftshift(scipy.fft.fft(taps, 2 * half))), half
    else:
        gain, zero = np.abs(scipy.fft.rfft(taps, 2 * half)), 0
    wanted, stray, where = bands.largest(), 0.0, 0
    for low, high in bands.gaps():
        start, stop = max(0, zero + math.ceil(low * half)), min(len(gain), zero + math.floor(high * half) + 1)
        if stop > start and gain[index := start + int(gain[start:stop].argmax())] > stray:
            stray, where = gain[index], index - zero
    remedy = "cover that range with a band of low weight, narrow the gaps, or use fewer taps"
    if not warn_of_stray_gain(stray, wanted, f"at frequency {where / half * fs / 2:.4g}", remedy):
        warn_of_weak_gain(gain.max(), wanted, "use more taps, widen the passband or raise its weight")

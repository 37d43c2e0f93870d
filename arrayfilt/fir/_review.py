"""What is doubtful about a filter, with remedies whose values are computed from its bands."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ..model._bands import Band, Bands
from ..numerics._types import Array
from ..synthesis.bands._doubts import STRAY_GAIN, WEAK_GAIN, warn_of_stray_gain, warn_of_weak_gain

# A response moves from one gain to another within about this many times Nyquist, divided by the number of taps.
TRANSITION = 4
# In the same units, a gap that is too narrow to hold a lobe of its own.
SAFE_GAP = 2
# A desired gain below this share of the largest is the rounding of a zero.
NO_GAIN = 1e-9


def lacks_nyquist(numtaps: int, bands: Bands) -> bool:
    """Whether a band asks for gain at Nyquist, where filters of types II and III have none."""
    last = bands.rows[-1]
    parity_with_zero = -1 if numtaps % 2 else 1
    return bands.parity == parity_with_zero and last.stop == 1 and _has_gain(bands, last, 1)


def forced_zero(numtaps: int, bands: Bands, fs: float) -> str | None:
    """Say so if a band asks for gain where the filter's type has none."""
    first, last = bands.rows[0], bands.rows[-1]
    kind = "a symmetric" if bands.parity > 0 else "an antisymmetric"
    # An edge just beside the zero would silence the message and leave the filter as poor.
    room = TRANSITION / numtaps
    faults = []
    if bands.parity < 0 and first.start == 0 and _has_gain(bands, first, 0):
        remedy = "ask for no gain there"
        if room < first.stop / 2:
            remedy = f"start the band at {room * fs / 2:.4g}"
        faults.append(f"{kind} filter has no gain at zero frequency, but the first band asks for some; {remedy}")
    if lacks_nyquist(numtaps, bands):
        remedy = f"use {_length(numtaps + 1)}"
        if room < (1 - last.start) / 2:
            remedy += f", or end the band at {(1 - room) * fs / 2:.8g}"
        faults.append(
            f"numtaps = {numtaps}: {kind} filter of {'odd' if numtaps % 2 else 'even'} length has no gain at Nyquist, "
            f"but the last band asks for some; {remedy}"
        )
    return ". Also, ".join(faults) or None


def review_taps(taps: Array, bands: Bands, fs: float, equiripple: bool = False) -> None:
    """Warn of a large gain between the bands, or of too little in them."""
    sampled = _sampled_gain(taps)
    highest = sampled.gain[sampled.gain.argmax()]
    wanted = bands.largest()
    if highest < WEAK_GAIN * wanted:
        warn_of_weak_gain(highest, wanted, _remedy_for_weak_gain(len(taps), bands, fs))
    elif highest > STRAY_GAIN * wanted:
        stray_gain, stray_u = _peak_in_gaps(sampled, bands)
        if stray_gain > STRAY_GAIN * wanted:
            remedy = _remedy_for_stray_gain(len(taps), fs, equiripple)
            warn_of_stray_gain(stray_gain, wanted, f"at frequency {stray_u * fs / 2:.4g}", remedy)


class _SampledGain(NamedTuple):
    gain: Array
    zero_index: int
    steps_to_nyquist: int


def _peak_in_gaps(sampled: _SampledGain, bands: Bands) -> tuple[float, float]:
    """The largest gain between the bands, and its u."""
    gain, zero, steps = sampled
    stray_gain = 0.0
    stray_u = 0.0
    for low, high in bands.gaps():
        start = max(0, zero + math.ceil(low * steps))
        stop = min(len(gain), zero + math.floor(high * steps) + 1)
        if stop <= start:
            continue
        peak = start + int(gain[start:stop].argmax())
        if gain[peak] > stray_gain:
            stray_gain = gain[peak]
            stray_u = (peak - zero) / steps
    return stray_gain, stray_u


def _sampled_gain(taps: Array) -> _SampledGain:
    """The gain at four or more points a lobe, up to Nyquist. Only complex taps need the negative frequencies."""
    steps = scipy.fft.next_fast_len(2 * len(taps) + 32, real=True)
    if taps.dtype.kind == "c":
        return _SampledGain(np.abs(np.fft.fftshift(np.fft.fft(taps, 2 * steps))), steps, steps)
    return _SampledGain(np.abs(np.fft.rfft(taps, 2 * steps)), 0, steps)


def _remedy_for_stray_gain(numtaps: int, fs: float, equiripple: bool) -> str:
    if equiripple:
        # Narrow gaps would move the excess into the bands as ripple. With a band in each gap, the gain is bounded
        # everywhere by the largest error over the weight.
        return (
            "fill every gap with a band of the least weight, whose gain runs straight between the gains beside it, "
            "or to 0 at an open end; if the ripple is then too large, make the weights equal"
        )
    return (
        f"widen the bands until they reach both ends of the spectrum and no gap is wider than "
        f"{SAFE_GAP / numtaps * fs / 2:.3g}"
    )


def _remedy_for_weak_gain(numtaps: int, bands: Bands, fs: float) -> str:
    """The highest band is too narrow for so few taps, or the other bands outweigh it, or both."""
    highest = max(bands.rows, key=lambda band: _largest(bands, band, "desired"))
    remedy = f"give the band from {highest.start * fs / 2:g} to {highest.stop * fs / 2:g} as much weight as any other"
    width = highest.stop - highest.start
    if width == 0:
        return f"{remedy}, and a width"
    needed = math.ceil(TRANSITION / width)
    if needed <= numtaps:
        return remedy
    needed += (needed - numtaps) % 2  # the same type of filter
    if _largest(bands, highest, "weight") >= max(_largest(bands, band, "weight") for band in bands.rows):
        return f"use {_length(needed)}"
    return f"{remedy}, and use {_length(needed)}"


def _largest(bands: Bands, band: Band, entry: str) -> float:
    """The largest magnitude of a band's "desired" or "weight"."""
    return float(np.abs(bands.value(band, getattr(band, entry), np.linspace(band.start, band.stop, 33))).max())


def _has_gain(bands: Bands, band: Band, u: float) -> bool:
    if band.desired == (0, 0):
        return False
    return bool(abs(bands.value(band, band.desired, np.array([u]))[0]) > NO_GAIN * bands.largest())


def _length(numtaps: int) -> str:
    """A length as both SciPy's and MATLAB's calls take it."""
    return f"{numtaps} taps (order {numtaps - 1})"

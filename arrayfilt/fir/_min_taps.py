"""The shortest filter that meets a deviation in each band."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_choice, as_count, as_vector, first_of, warn
from ..model._bands import Bands, BandValues
from ..numerics._fourier import fourier_sum
from ..numerics._regions import Interval, search_step
from ..numerics._types import Array
from ..numerics.least_squares._fit import DENSE_LIMIT
from ..synthesis.bands._doubts import STRAY_GAIN, warn_of_stray_gain
from ._corridor import Corridor, Fit, fit_corridors
from ._estimates import herrmann_length
from ._minimum_phase import factor_within, gain_error, is_resolved, power_corridors, reflected_within
from ._shortest import first_not_refuted
from ._spec import as_filter_bands, as_rate, tap_positions

# Below this share of the largest gain, a deviation is lost in the rounding of the response.
LEAST_DEVIATION = 1e-13
# A band that only fills a gap may allow about the largest gain. This many times that gain is more likely a level in dB.
LIKE_DECIBELS = 3
# A trial's error steers the search, so it is found within this share. The result's error is levelled further.
TRIAL_TOLERANCE = 0.02
FINAL_TOLERANCE = 1e-4
# Kaiser's rule: each tap gains 14.6 dB times the transition width in cycles a sample. This is in nepers.
DECAY = 14.6 * math.log(10) / 20
# Where gain between the bands must be limited, the limit is this many times the largest gain asked for. It is
# below STRAY_GAIN, and far enough above 1 to cost few taps.
GAP_GAIN = 1.4
# How many lengths are tried after one that rounding leaves undecided.
SPARE_LENGTHS = 4


class Outcome(NamedTuple):
    """Taps that meet the limits, if any were found, and the length below which it is proven that none do."""

    taps: Array | None
    least: int


def min_taps(
    bands: ArrayLike,
    desired: BandValues,
    deviation: ArrayLike,
    *,
    fs: float | None = None,
    phase: Literal["linear", "minimum"] = "linear",
    max_taps: int = 4096,
) -> Array:
    """Design the shortest FIR filter whose gain is within `deviation` of `desired` at every frequency of the bands.

    Parameters
    ----------
    bands : array_like
        Ascending edge pairs from 0 to ``fs/2``.
    desired : array_like or list
        The gain of each band. Pairs, callables and one value an edge are taken too, as in `firls`.
    deviation : array_like
        The largest error of the gain, one linear entry for each band: 0.001 in a stopband is 60 dB.
    fs : float, optional
        The sampling rate. Default 2, so that Nyquist is 1.
    phase : {"linear", "minimum"}
        Symmetric taps of odd or even length, or taps with no zero outside the unit circle. No real filter of any
        phase is shorter than the second kind.
    max_taps : int
        The longest filter to consider.

    Returns
    -------
    ndarray
        The taps.

    Raises
    ------
    ValueError
        If no length meets the specification, or none up to `max_taps` does.

    Warns
    -----
    DesignWarning
        If the gain between the bands is large, or if rounding prevents the proof that no shorter filter exists.

    Notes
    -----
    Remez's exchange settles each length that is tried: it finds taps that meet the deviations at the true peaks of
    their error, or an alternating error which proves that no taps do. Odd and even lengths are searched apart. For
    minimum phase the exchange fits the power response, which is then factored.

    Examples
    --------
    >>> from arrayfilt import fir
    >>> len(fir.min_taps([0, 0.3, 0.35, 1], [1, 0], [0.01, 0.001]))
    106
    """
    fs = as_rate(fs, default=2.0)
    as_choice(phase, "phase", ("linear", "minimum"))
    max_taps = as_count(max_taps, "max_taps", 1, DENSE_LIMIT)
    spec = as_filter_bands(bands, desired, None, fs)
    _check_gains(spec, phase)
    limits = _as_limits(spec, deviation)
    _check_shared_edges(limits, fs)

    search = _shortest_linear if phase == "linear" else _shortest_minimum
    taps, least = search(limits, max_taps)
    if least > max_taps:
        raise ValueError(_too_long(limits, phase, max_taps, fs))
    gaps = [Interval(max(low, 0.0), high) for low, high in spec.gaps() if high > 0]
    if taps is None:
        taps = _despite_rounding(limits, gaps, phase, max_taps)
    elif len(taps) > least:
        _warn_unproven(taps, f"rounding hides whether {least} would do")
    _review_gaps(taps, gaps, _largest_gain(limits), fs)
    return taps


def _despite_rounding(limits: Sequence[Corridor], gaps: Sequence[Interval], phase: str, max_taps: int) -> Array:
    """Taps that meet the limits where the shortest ones cannot be computed, with a warning that says why."""
    # The shortest filter can have so much gain in a wide gap that its rounding swamps the bands.
    gap_gain = GAP_GAIN * _largest_gain(limits)
    caps = [Corridor(gap, np.zeros_like, partial(np.full_like, fill_value=gap_gain)) for gap in gaps]
    capped = [*limits, *caps]
    search = _shortest_linear if phase == "linear" else _shortest_minimum
    taps, least = search(capped, max_taps)
    if taps is not None:
        _warn_unproven(taps, f"rounding spoils the designs with free gaps, so the gain there is held to {gap_gain:.3g}")
        return taps
    if least > max_taps:
        raise ValueError(
            f"no filter of up to max_taps = {max_taps} taps meets the deviations with a gain of at most "
            f"{gap_gain:.3g} between the bands, and rounding spoils those with more; raise max_taps, widen the "
            "narrowest transition or allow larger deviations"
        )
    if phase == "linear":
        raise ValueError("rounding spoils every design that is long enough for these deviations; allow larger ones")

    linear = _shortest_linear(capped, max_taps).taps
    taps = None
    if linear is not None:
        taps = reflected_within(linear, limits)
    if taps is not None:
        _warn_unproven(
            taps, "rounding spoils the power response, so this is a linear-phase filter with its zeros reflected"
        )
        return taps
    raise ValueError(
        f"no minimum-phase filter of up to max_taps = {max_taps} taps was found, because the design squares the "
        'deviations and rounding then swamps them; allow larger deviations, or pass phase="linear"'
    )


def _warn_unproven(taps: Array, reason: str) -> None:
    warn(f"these {len(taps)} taps meet the deviations, but a shorter filter may too: {reason}")


def _check_gains(spec: Bands, phase: str) -> None:
    if not spec.parity:
        raise ValueError("bands has negative edges, but min_taps designs real filters; give bands from 0 up")
    gains = spec.desired_at(spec.grid())
    if np.iscomplexobj(gains):
        raise TypeError("desired is complex, but min_taps sets the phase itself; pass real gains")
    if phase == "minimum" and gains.min() < 0:
        raise ValueError('desired is negative, but phase="minimum" fits the magnitude; pass gains of 0 or more')


def _as_limits(spec: Bands, deviation: ArrayLike) -> list[Corridor]:
    """Check the deviations, and pair them with the bands."""
    deviations = as_vector(deviation, "deviation")
    if len(deviations) != len(spec.rows):
        raise ValueError(f"deviation has {len(deviations)} entries for {len(spec.rows)} bands; pass one for each band")
    if (deviations <= 0).any():
        raise ValueError(
            f"{first_of(deviations, deviations <= 0, 'deviation')} is not positive, and no length meets that; "
            "pass linear deviations, such as 0.001 for 60 dB"
        )
    least = LEAST_DEVIATION * spec.largest()
    if (deviations < least).any():
        raise ValueError(
            f"{first_of(deviations, deviations < least, 'deviation')} is lost in the rounding of double precision, "
            f"so no length meets it; pass more than {least:.3g}"
        )
    limits = [
        Corridor(
            Interval(band.start, band.stop),
            partial(spec.value, band, band.desired),
            partial(np.full_like, fill_value=allowed),
        )
        for band, allowed in zip(spec.rows, deviations, strict=True)
    ]
    if gain_error(np.zeros(1), limits) <= 1:
        raise ValueError(
            "deviation is as large as the gain in every band, so a filter of zeros meets it; "
            "pass linear deviations, such as 0.001 for 60 dB"
        )
    is_huge = deviations > LIKE_DECIBELS * spec.largest()
    if is_huge.any():
        warn(
            f"{first_of(deviations, is_huge, 'deviation')} is far above every desired gain, so it looks like a level "
            "in dB; pass linear deviations, such as 0.001 for 60 dB"
        )
    return limits


def _at(limit: Corridor, u: float) -> tuple[float, float]:
    """The desired gain and the deviation at one frequency."""
    return float(limit.centre(np.array([u]))[0]), float(limit.half_width(np.array([u]))[0])


def _largest_gain(limits: Sequence[Corridor]) -> float:
    return max(float(np.abs(it.centre(it.region.grid(search_step(1)))).max()) for it in limits)


def _check_shared_edges(limits: Sequence[Corridor], fs: float) -> None:
    """A response is continuous, so bands that touch must allow a common gain. Nothing else rules out all lengths."""
    for below, above in pairwise(limits):
        edge = below.region.stop
        if edge != above.region.start:
            continue
        (gain, deviation), (next_gain, next_deviation) = _at(below, edge), _at(above, edge)
        if abs(gain - next_gain) >= deviation + next_deviation:
            raise ValueError(
                f"no length meets this: two bands touch at {edge * fs / 2:g}, where the gain would have to jump from "
                f"{gain:g} +- {deviation:g} to {next_gain:g} +- {next_deviation:g}; leave a gap between them"
            )


def _estimate(limits: Sequence[Corridor]) -> tuple[float, Interval]:
    """Herrmann's estimate of the length, and the transition that sets it."""
    length, hardest = 1.0, Interval(0.0, 1.0)
    # A band that allows the gains on both sides of it is part of a transition, so every pair is looked at.
    for index, below in enumerate(limits):
        for above in limits[index + 1 :]:
            gap = Interval(below.region.stop, above.region.start)
            (gain, deviation), (next_gain, next_deviation) = _at(below, gap.start), _at(above, gap.stop)
            jump = abs(gain - next_gain)
            if gap.stop <= gap.start or jump <= deviation + next_deviation:
                continue
            smaller, larger = sorted((deviation / jump, next_deviation / jump))
            needed = herrmann_length((gap.stop - gap.start) / 2, larger, smaller)
            if needed > length:
                length, hardest = needed, gap
    return length, hardest


def _search(corridors: Sequence[Corridor], lengths: range, guess: float, transition: Interval) -> Outcome:
    """The shortest symmetric taps within the corridors, among lengths of one parity."""

    @cache
    def fit(length: int) -> Fit:
        if length == lengths[-1]:
            # The last length has no next trial to steer, so its first proof is enough.
            return fit_corridors(length, corridors, math.inf)
        return fit_corridors(length, corridors, TRIAL_TOLERANCE)

    least = first_not_refuted(fit, lengths, guess, DECAY * (transition.stop - transition.start) / 2)
    if least is None:
        return Outcome(None, lengths.start + lengths.step * len(lengths))
    for length in lengths[lengths.index(least) :][: 1 + SPARE_LENGTHS]:
        if fit(length).meets:
            return Outcome(fit_corridors(length, corridors, FINAL_TOLERANCE, fit(length)).taps, least)
    return Outcome(None, least)


def _shortest_linear(limits: Sequence[Corridor], max_taps: int) -> Outcome:
    """A zero at each end adds two taps and changes nothing, so the error falls along odd and along even lengths."""
    guess, transition = _estimate(limits)
    odd = _search(limits, range(1, max_taps + 1, 2), guess, transition)
    # Symmetric taps of even length have no gain at Nyquist.
    at_nyquist = [_at(it, 1.0) for it in limits if it.region.stop == 1]
    if any(abs(gain) > deviation for gain, deviation in at_nyquist):
        return odd
    longest = max_taps if odd.taps is None else len(odd.taps) - 1
    even = _search(limits, range(2, longest + 1, 2), odd.least - 1, transition)
    least = min(odd.least, even.least)
    if even.taps is None:
        return Outcome(odd.taps, least)
    return Outcome(even.taps, least)


def _shortest_minimum(limits: Sequence[Corridor], max_taps: int) -> Outcome:
    """Search the lengths 2N - 1 of the autocorrelation, and factor the shortest."""
    powers = power_corridors(limits)
    if not is_resolved(powers):
        return Outcome(None, 1)
    guess, transition = _estimate([it for it in powers if not it.open_above])
    autocorrelation, least_lags = _search(powers, range(1, 2 * max_taps, 2), guess, transition)
    least = (least_lags + 1) // 2
    if autocorrelation is None:
        return Outcome(None, least)
    return Outcome(factor_within(autocorrelation, limits), least)


def _too_long(limits: Sequence[Corridor], phase: str, max_taps: int, fs: float) -> str:
    message = f"no {phase}-phase filter of up to max_taps = {max_taps} taps meets the deviations"
    length, gap = _estimate(limits)
    if phase == "minimum":
        lags, gap = _estimate([it for it in power_corridors(limits) if not it.open_above])
        length = (lags + 1) / 2
    if length > max_taps:
        message += (
            f": the transition from {gap.start * fs / 2:.8g} to {gap.stop * fs / 2:.8g} needs about "
            f"{math.ceil(length):,}, by Herrmann's estimate"
        )
    remedy = "widen the transitions or allow larger deviations"
    if max(length, max_taps) < DENSE_LIMIT:
        remedy = f"raise max_taps, {remedy}"
    return f"{message}; {remedy}"


def _review_gaps(taps: Array, gaps: Sequence[Interval], wanted: float, fs: float) -> None:
    """Warn of a large gain where no band limits it."""
    positions = tap_positions(len(taps))
    stray, where = 0.0, 0.0
    for gap in gaps:
        places, gains = gap.peaks(lambda u: np.abs(fourier_sum(positions, taps, u)), search_step(len(taps)))
        if gains.max() > stray:
            stray, where = float(gains.max()), float(places[gains.argmax()])
    if stray > STRAY_GAIN * wanted:
        remedy = f"fill every gap with a band whose desired gain is 0 and whose deviation is {GAP_GAIN * wanted:.3g}"
        warn_of_stray_gain(stray, wanted, f"at frequency {where * fs / 2:.4g}", remedy)

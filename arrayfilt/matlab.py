"""MATLAB's filter design calls, with its argument order, defaults and signs.

`n` is the order, one less than the number of taps, and frequencies have Nyquist at 1.
"""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import fir
from .fir._remez import exchange
from .fir._spec import as_filter_bands, forced_zero
from .model._bands import Band, Bands
from .model._checks import MAX_ANGLES, MAX_ELEMENTS, as_array, as_count, as_number, as_vector, shown, warn
from .model._curve import Curve
from .model._windows import MAX_NBAR, window_values
from .numerics._least_squares import DENSE_LIMIT
from .numerics._types import Array

__all__ = ["chebwin", "fir1", "firls", "firpm", "freqz", "taylorwin"]

# Where MATLAB starts a differentiator's band at 0, as its published output shows.
_DIFFERENTIATOR_START = 2e-5


def firls(n: int, f: ArrayLike, a: ArrayLike, w: Any = None, ftype: str | None = None) -> Array:
    """Design a least-squares linear-phase filter.

    Parameters
    ----------
    n : int
        The order. An odd order is raised by one, with a warning, if a symmetric filter has gain at Nyquist.
    f, a : array_like
        Band edges, and the amplitude at each.
    w : array_like, optional
        One weight a band. It may be skipped before `ftype`.
    ftype : {"hilbert", "differentiator"}, optional
        Or any abbreviation. The responses are ``-1j*a`` and ``+1j*a``.

    Returns
    -------
    ndarray
        The ``n + 1`` taps.

    Examples
    --------
    >>> from arrayfilt import matlab
    >>> matlab.firls(7, [0, 0.1, 0.2, 1], [1, 1, 0, 0])[:4].round(4)
    array([0.0804, 0.1147, 0.1422, 0.1574])
    """
    numtaps, spec, kind = _specification(n, f, a, w, ftype, MAX_ELEMENTS)
    rows = [_relative(band) for band in spec.rows] if kind == "differentiator" else spec.rows
    edges, desired, weight = (
        [band[:2] for band in rows],
        [band.desired for band in rows],
        [band.weight for band in rows],
    )
    taps = fir.firls(numtaps, edges, desired, weight=weight, antisymmetric=kind != "bandpass")
    return -taps if kind == "hilbert" else taps


def firpm(n: int, f: ArrayLike, a: ArrayLike, w: Any = None, ftype: Any = None, lgrid: Any = 16) -> Array:
    """Design an equiripple linear-phase filter.

    Parameters
    ----------
    n, f, a, w, ftype
        As in `firls`. Bands may slope.
    lgrid : int
        Grid points for each extremum. MATLAB's ``{32}`` may also be written in the place of `w` or `ftype`.

    Returns
    -------
    ndarray
        The ``n + 1`` taps.

    Examples
    --------
    >>> from arrayfilt import matlab
    >>> round(float(matlab.firpm(20, [0, 0.3, 0.5, 1], [1, 1, 0, 0])[10]), 10)
    0.4001429786
    """
    for cell in (w, ftype, lgrid):
        if isinstance(cell, set) and len(cell) == 1:
            (lgrid,) = cell
    w, ftype = (None if isinstance(it, set) else it for it in (w, ftype))
    numtaps, spec, kind = _specification(as_count(n, "n", 3), f, a, w, ftype, DENSE_LIMIT, points=True)
    if kind == "differentiator":
        spec = replace(spec, rows=tuple(map(_as_slope, spec.rows)))
    taps = exchange(numtaps, spec, kind, 250, as_count(lgrid, "lgrid", most=1024), 2.0, on_grid=True)
    return -taps if kind == "hilbert" else taps


def fir1(n: int, wn: ArrayLike, *options: Any) -> Array:
    """Design a filter by the window method.

    Parameters
    ----------
    n : int
        The order. An odd order is raised by one, with a warning, if the filter passes Nyquist.
    wn : float or array_like
        The cut-offs. One gives a low-pass filter; more begin with a stopband, so two give a band-pass.
    *options
        In any order: "low", "high", "bandpass", "stop", "DC-0" or "DC-1"; a window of ``n + 1`` values
        (default Hamming); "scale" or "noscale".

    Returns
    -------
    ndarray
        The ``n + 1`` taps.

    Examples
    --------
    >>> from arrayfilt import matlab
    >>> round(float(matlab.fir1(20, 0.4, "noscale")[10]), 12)
    0.4
    """
    order, cutoffs = as_count(n, "n", most=MAX_ELEMENTS - 2), as_vector(wn, "wn")
    if (np.diff([0, *cutoffs, 1]) <= 0).any():
        raise ValueError(f"wn = {shown(wn)} is out of order or range; pass ascending cut-offs between 0 and 1")
    passes_zero = {"low": True, "high": False, "bandpass": False, "stop": True, "dc-0": False, "dc-1": True}
    words = [_word(it, "options", [*passes_zero, "scale", "noscale"]) for it in options if isinstance(it, str)]
    windows = [as_vector(it, "window") for it in options if not isinstance(it, str) and np.size(it)]
    kinds = [passes_zero[word] for word in words if word in passes_zero]
    if len(kinds) > 1 or len(windows) > 1:
        raise ValueError("options has more than one filter type or window; pass at most one of each")
    pass_zero = kinds[0] if kinds else len(cutoffs) == 1
    if order % 2 and pass_zero != bool(len(cutoffs) % 2):
        order = _raised(order)
    window = windows[0] if windows else np.hamming(order + 1)
    if len(window) != order + 1:
        raise ValueError(f"window has {len(window)} values for order {order}; pass {order + 1}")
    taps = window * scipy.signal.firwin(order + 1, cutoffs, window="boxcar", pass_zero=pass_zero, scale=False)
    # The gain is made 1 in the first passband: at 0 or Nyquist if it holds one, and else at its centre.
    centre = 0 if pass_zero else 1 if len(cutoffs) == 1 else cutoffs[:2].mean()
    gain = abs(taps @ np.exp(-1j * np.pi * centre * np.arange(order + 1)))
    if gain == 0:
        raise ValueError("window leaves no gain in the passband; pass a window that is not zero")
    return np.asarray(taps if "noscale" in words else taps / gain)


def freqz(b: ArrayLike, a: ArrayLike = 1, n: Any = 512, *options: Any) -> tuple[Array, Array]:
    """Compute a filter's frequency response.

    Parameters
    ----------
    b, a : array_like
        Numerator and denominator.
    n : int or array_like
        A number of points, or the frequencies themselves. ``[]`` means 512.
    *options
        "whole" for the whole circle; a number for the sampling rate, which puts frequencies in hertz.

    Returns
    -------
    h, w : ndarray
        The response first, and then the frequencies: the reverse of SciPy's order.

    Examples
    --------
    >>> from arrayfilt import matlab
    >>> h, f = matlab.freqz([1, 1], 1, 2, 1000)
    >>> abs(h).round(4), f
    (array([2.    , 1.4142]), array([  0., 250.]))
    """
    if isinstance(n, str):
        n, options = 512, (n, *options)
    words = [_word(it, "options", ["whole", "half"]) for it in options if isinstance(it, str)]
    rates = [as_number(it, "fs", above=0) for it in options if not isinstance(it, str)]
    if isinstance(n, numbers.Real):
        points: Any = as_count(n, "n", most=MAX_ANGLES)
    else:
        points = as_vector(n, "n") if np.size(n) else 512
    numerator, denominator = as_vector(b, "b", real=False), as_vector(a, "a", real=False)
    if not denominator.any():
        raise ValueError("a is zero; pass 1 for an FIR filter")
    w, h = scipy.signal.freqz(
        numerator, denominator, points, whole="whole" in words, fs=rates[0] if rates else 2 * np.pi
    )
    return h, w


def chebwin(n: int, r: float = 100) -> Array:
    """Return a Dolph-Chebyshev window with a largest value of 1.

    Parameters
    ----------
    n : int
        The length.
    r : float
        Sidelobe attenuation in dB.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> from arrayfilt import matlab
    >>> matlab.chebwin(3, 20).round(4)
    array([0.6111, 1.    , 0.6111])
    """
    return window_values(("chebwin", as_number(r, "r", above=0)), as_count(n, "n"), "chebwin")


def taylorwin(n: int, nbar: int = 4, sll: float = -30) -> Array:
    """Return a Taylor window, not normalised: its mean is 1.

    Parameters
    ----------
    n : int
        The length.
    nbar : int
        One more than the number of nearly equal sidelobes.
    sll : float
        Their level in dB, negative.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> from arrayfilt import matlab
    >>> round(float(matlab.taylorwin(16).mean()), 12)
    1.0
    """
    if as_number(sll, "sll") >= 0:
        raise ValueError(f"sll = {sll:g} is not negative, as MATLAB's level is; pass {-sll or -30:g}")
    return window_values(("taylor", as_count(nbar, "nbar", most=MAX_NBAR), -sll, False), as_count(n, "n"), "taylorwin")


def _word(text: Any, name: str, choices: list[str]) -> str:
    matches = [choice for choice in choices if isinstance(text, str) and choice.startswith(text.lower())]
    if len(matches) != 1:
        raise ValueError(f"{name} = {shown(text)} is not known; pass one of {', '.join(map(repr, choices))}")
    return matches[0]


def _raised(order: int) -> int:
    warn(f"a symmetric filter of odd order has no gain at Nyquist, so n = {order} is raised to {order + 1}; pass that")
    return order + 1


def _specification(
    n: Any, f: Any, a: Any, w: Any, ftype: Any, most: int, points: bool = False
) -> tuple[int, Bands, str]:
    if isinstance(w, str):
        w, ftype = ftype, w
    kind = _word(ftype, "ftype", ["hilbert", "differentiator"]) if ftype else "bandpass"
    order, edges, amplitudes = as_count(n, "n", most=most - 2), as_vector(f, "f"), as_vector(a, "a")
    if len(edges) % 2 or len(amplitudes) != len(edges):
        raise ValueError(
            f"f has {len(edges)} edges and a has {len(amplitudes)} values; pass pairs, and one value an edge"
        )
    if (np.diff([0, *edges, 1]) < 0).any():
        raise ValueError(f"f = {shown(f)} is out of order or range; pass ascending edges from 0 to 1, which is Nyquist")
    weight = None if w is None or not np.size(w) else as_array(w, "w").ravel()
    if weight is not None and 2 * len(weight) != len(edges):
        raise ValueError(f"w has {len(weight)} values for {len(edges) // 2} bands; pass one for each band")
    spec = as_filter_bands(edges, amplitudes, weight, 2.0, kind != "bandpass", points)
    return (_raised(order) if kind == "bandpass" and forced_zero(order + 1, spec) else order) + 1, spec, kind


def _relative(band: Band) -> Band:
    """A band of a least-squares differentiator: one with gain is weighted by ``4/f**2``."""
    if band.desired == (0, 0):
        return band
    assert isinstance(band.weight, tuple)
    span, weight = (band.start or _DIFFERENTIATOR_START, band.stop), band.weight[0]
    return Band(*span, band.desired, Curve(lambda f: 4 * weight / f**2, "u", "w", span, True))


def _as_slope(band: Band) -> Band:
    """A band of an equiripple differentiator, with its amplitude restated as SciPy's slope, ``2*a/f``."""
    assert isinstance(band.desired, tuple)
    first, last = band.desired
    if np.isclose(first * band.stop, last * band.start, rtol=1e-12, atol=0):
        return band._replace(desired=(2 * last / band.stop,) * 2)
    if band.start == 0:
        raise ValueError(f"a starts at {first:g}, but a differentiator has no gain at 0; start it at 0")
    line = Bands((band,))
    return band._replace(desired=Curve(lambda f: 2 * line.value(band, band.desired, f) / f, "u", "a", band[:2]))

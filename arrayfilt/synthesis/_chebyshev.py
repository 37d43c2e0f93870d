"""Chebyshev arrays: Dolph's, Riblet's, and the endfire cases."""

from typing import Any

import numpy as np

from ..model._checks import as_choice, as_number, shown, warn
from ..model._design import Design, made
from ..model._windows import as_levels, window_values
from ..numerics._fourier import fourier_sum
from ..numerics._types import Array, from_db
from ._review import peak_in, warn_if_superdirective
from ._tapers import as_uniform, verified

# The pattern in invisible space, over the sidelobes: beyond this the weights cancel to rounding.
MAX_CANCELLATION = 1e12


def chebyshev(
    n: int,
    sll: float,
    *,
    endfire: str | None = None,
    hpbw: float | None = None,
    d: float = 0.5,
    coords: str = "broadside",
) -> Design:
    """Design the narrowest beam whose sidelobes all lie at one level.

    Parameters
    ----------
    n : int
        Number of elements.
    sll : float
        The sidelobe level in dB, with either sign.
    endfire : {"ordinary", "optimum"}, optional
        Point the beam along the axis, at u = 1. "optimum" is narrower and superdirective, and needs an odd `n`.
    hpbw : float, optional
        With "optimum": the half-power beamwidth in degrees.
    d, coords
        As in `firls`.

    Returns
    -------
    Design
        The largest weight is 1, and ``info["sll_db"]`` is the level reached.

    Notes
    -----
    For odd `n` the pattern is ``T_m(a*cos(2*pi*d*u + alpha) + b)`` with ``m = (n - 1)/2``. Below half-wave
    spacing (quarter-wave at endfire) that is Riblet's design, which spends every lobe in visible space.
    Otherwise, and for even `n`, it is Dolph's.

    Examples
    --------
    >>> import arrayfilt as af
    >>> round(af.chebyshev(16, -30).info["sll_db"], 3)
    -30.0
    """
    x, level = as_uniform(n, d, coords), float(as_levels(as_number(sll, "sll"))[0])
    aim = 0.0 if endfire is None else 1.0
    optimum = endfire is not None and as_choice(endfire, "endfire", ("ordinary", "optimum")) == "optimum"
    if hpbw is not None and not optimum:
        raise ValueError(f'hpbw = {shown(hpbw)} applies only with endfire="optimum"; pass that, or leave hpbw out')
    order, kd = (len(x) - 1) // 2, 2 * np.pi * d
    if optimum and (len(x) % 2 == 0 or order < 1 or d >= 0.5):
        raise ValueError(f'endfire="optimum" does not exist for n = {n} and d = {d:g}; pass an odd n and d below 0.5')
    weights = None
    if optimum or (len(x) % 2 and order and kd * (1 + aim) < np.pi):
        terms = _optimum(order, level, kd, hpbw) if optimum else _riblet(order, level, kd, aim)
        weights = _weights_of(order, terms)
        if weights is None and optimum:
            raise ValueError(f"n = {n} at d = {d:g} is too superdirective for double precision; use fewer elements")
        if weights is None:
            warn(
                f"Riblet's weights for n = {n} at d = {d:g} cancel to rounding, so these are Dolph's; for those use"
                " taper"
            )
    if weights is None:
        weights = window_values(("chebwin", -level), len(x)) * np.exp(-2j * np.pi * x * aim)
    design = made("chebyshev", weights, x, coords, spec=level, beams=((aim, aim),))
    if optimum and abs(design._field(np.ones(1))[0]) < 0.999 * peak_in(design, [(-1, 1)])[0]:
        raise ValueError(
            f'endfire="optimum" has no beam at endfire for d = {d:g} and hpbw = {hpbw}; use a smaller d, or another'
            " hpbw"
        )
    warn_if_superdirective(design, f'use a larger d, or taper(n, ("chebwin", {-level:g})) for a wider beam')
    return verified(design, level, "use a smaller d" if hpbw is None else "change hpbw or d")


def _inverse(order: int, value: Any) -> float:
    """The argument at which the Chebyshev polynomial of ``order`` takes a value of 1 or more."""
    return float(np.cosh(np.arccosh(value) / order))


def _riblet(order: int, level: float, kd: float, aim: float) -> Array:
    """Terms of the argument in ``cos(psi), sin(psi), 1``: its peak at ``aim``, and -1 at the far end."""
    peak = _inverse(order, from_db(-level))
    a = (peak + 1) / (1 - np.cos(kd * (1 + aim)))
    return np.array([a * np.cos(kd * aim), a * np.sin(kd * aim), peak - a])


def _optimum(order: int, level: float, kd: float, hpbw: Any) -> Array:
    """As `_riblet`: the peak at endfire, 1 at backfire, and between them a least value of -1 or a given width."""
    peak = _inverse(order, from_db(-level))
    if hpbw is None:
        root = np.sqrt((peak + 1) / 2)
        psi, value = -2 * np.arctan(np.tan(kd / 2) * (root - 1) / (root + 1)), -1.0
    elif as_number(hpbw, "hpbw", above=0) < 360 and level < -3.02:
        psi, value = kd * np.cos(np.radians(hpbw / 2)), _inverse(order, from_db(-level) / np.sqrt(2))
    else:
        raise ValueError(f"hpbw = {hpbw:g} with sll = {level:g} is no beam; pass hpbw below 360 and sll below -3.02")
    phases = np.array([kd, -kd, psi])
    return np.linalg.solve(np.column_stack([np.cos(phases), np.sin(phases), np.ones(3)]), [peak, 1, value])


def _weights_of(order: int, terms: Array) -> Array | None:
    """The Fourier coefficients of the pattern, or None if they are too large to sum."""
    if order * np.arccosh(max(1, np.hypot(*terms[:2]) + abs(terms[2]))) > np.log(MAX_CANCELLATION):
        return None
    index = np.arange(-order, order + 1.0)
    turns = index / len(index)
    argument = terms[0] * np.cos(2 * np.pi * turns) + terms[1] * np.sin(2 * np.pi * turns) + terms[2]
    return fourier_sum(turns, np.cos(order * np.arccos(argument + 0j)).real, -index)

"""The cone programs of a wideband mask, each on a finite set of frequencies and directions.

``|B|`` on the right of a constraint is not convex. B is near 1, so ``Re B`` stands in for it, which asks a little
more. The product ``t * Re B`` is linearised at an estimate t0 of the excess:

    |H| / (t0 * level) <= Re B + factor - 1.

The least factor is 1 exactly when t0 is the optimum. See Crouzeix, Ferland and Schaible, "An algorithm for
generalized fractional programs". The unknowns of a program are z and then the factor.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model._limits import UPPER
from ..numerics._types import Array, from_db
from ..numerics.minimax._cones import Accuracy, Solution, solve_cones
from ..numerics.minimax._problem import unit_row
from ._mask_peaks import Pairs
from ._mask_problem import MaskProblem

# The accuracy of a program whose answer is reported: 1e-4 dB.
FINE = 1e-5


class Samples(NamedTuple):
    """Where a program applies each kind of constraint."""

    rows: list[Pairs]
    ripple: Array
    floor: Array
    cap: Array


class _Cones(NamedTuple):
    """``rows @ unknowns + offset`` lies in these cones. ``rows`` has the shape (cones, size, unknowns)."""

    rows: Array
    offset: Array


def solve_on(
    problem: MaskProblem, samples: Samples, estimate: float, accuracy: float, *, relative: bool = True
) -> Solution:
    """The least factor. Unless ``relative``, levels are measured from 1 and not from B, which suits a wild estimate."""
    small = [_mask_block(problem, samples, estimate, relative), _ripple_block(problem, samples.ripple)]
    return _least_factor(small, _norm_block(problem, samples, 1.0), accuracy)


def proven_excess(problem: MaskProblem, samples: Samples, estimate: float) -> float:
    """An excess that no taps can beat, or 0 if none is shown.

    Take any taps that keep the ripple, the floor and the cap, and let their excess be t. The ripple limits the phase
    of B, so that ``|B| <= Re B / cosine``, with ``cosine = sqrt(1 - ripple**2)``. Those taps are then feasible in the
    program whose floor is eased by that cosine, with

        factor - 1 = the largest (t / (cosine * t0) - 1) * Re B.

    The dual of the program bounds the factor from below, and Re B lies within the ripple of 1. That bounds t.
    The program is convex, so keeping it to linear phase hides no better taps.
    """
    cosine = math.sqrt(1 - problem.ripple**2)
    small = [_mask_block(problem, samples, estimate, relative=True), _ripple_block(problem, samples.ripple)]
    shift = _least_factor(small, _norm_block(problem, samples, 1 / cosine), FINE).bound - 1
    least_shift = min(shift / (1 + problem.ripple), shift / (1 - problem.ripple))
    return max(cosine * estimate * (1 + least_shift), 0.0)


def least_ripple(problem: MaskProblem, samples: Samples) -> float:
    """The least ``|B - 1|`` that the floor and the cap allow, whatever the sidelobes."""
    ripple = _ripple_block(problem, samples.ripple)
    ripple.rows[:, 0, -1] = 1
    ripple.offset[:, 0] = 0
    solution = _least_factor([ripple], _norm_block(problem, samples, 1.0), FINE)
    return float(solution.z[-1]) * problem.ripple


def _least_factor(small: list[_Cones], wide: _Cones, accuracy: float) -> Solution:
    rows = np.concatenate([cones.rows for cones in small])
    offset = np.concatenate([cones.offset for cones in small])
    return solve_cones(rows, offset, unit_row(rows.shape[2], -1), accuracy=Accuracy(accuracy), wide=wide)


def _mask_block(problem: MaskProblem, samples: Samples, estimate: float, relative: bool) -> _Cones:
    tails = []
    for limit, pairs in zip(problem.limits, samples.rows, strict=True):
        levels = estimate * from_db(limit.level_db(UPPER, pairs.points))
        tails.append(problem.response_rows(*pairs) / levels[:, None, None])
    block = _with_heads(np.concatenate(tails))
    block.rows[:, 0, -1] = 1
    if relative:
        block.rows[:, 0, :-1] = _real_beam_rows(problem, np.concatenate([pairs.f for pairs in samples.rows]))
        block.offset[:, 0] = -1
    return block


def _ripple_block(problem: MaskProblem, f: Array) -> _Cones:
    """``|B - 1| / ripple <= 1``."""
    block = _with_heads(problem.response_rows(f, problem.aim) / problem.ripple)
    block.offset[:, 0] = 1
    block.offset[:, 1] = -1 / problem.ripple
    return block


def _norm_block(problem: MaskProblem, samples: Samples, easing: float) -> _Cones:
    """``|w| / cap <= easing * Re B`` in the band, and ``|w| / cap <= 1`` outside it."""
    block = _with_heads(problem.weight_rows(np.concatenate([samples.floor, samples.cap])) / problem.cap)
    inside = len(samples.floor)
    block.rows[:inside, 0, :-1] = easing * _real_beam_rows(problem, samples.floor)
    block.offset[inside:, 0] = 1
    return block


def _real_beam_rows(problem: MaskProblem, f: Array) -> Array:
    return problem.response_rows(f, problem.aim)[:, 0]


def _with_heads(tails: Array) -> _Cones:
    """Cones with these tails. Their heads, the column of the factor and the offsets are left at zero."""
    rows = np.pad(tails, ((0, 0), (1, 0), (0, 1)))
    return _Cones(rows, np.zeros(rows.shape[:2]))

"""The constraints of a minimax problem on a finite set of points, as cones.

The excess is written as t = s * t0, where t0 is an estimate, so that the program is well scaled at any depth. The
unknowns are z and, last, the factor s. With G = gain * F, each point gives one cone:

    upper bound on a field    |G - target| / L            <=  R + |R0| * (s - 1)
    upper bound on a power    G / L                       <=  R + |R0| * (s - 1)
    lower bound on a field    Re(G * exp(-1j*phase)) * L  >=  R - |R0| * (s - 1)
    lower bound on a power    G * L                       >=  R - |R0| * (s - 1)

Each cap on a norm gives one wide cone:   |M @ z| / L  <=  R + |R0| * (s - 1).

For a soft bound L is t0, and the right sides are the tangents of R*s and of R/s at s = 1 and at the estimate R0. For a
held bound L is 1 - slack, and the term in s is left out. A reference that moves is measured along the phase of R0.

The real part of a turned field is at most its magnitude, so a solution meets the true lower bound. Taking ``phase``
from the round before is the convex-concave procedure: see Lipp and Boyd, "Variations and extension of the
convex-concave procedure".
"""

from typing import NamedTuple

import numpy as np

from .._types import Array, Function
from ._points import PointSet
from ._problem import Bound, NormCap, Problem, Side, Spectrum, unit_row

# |R0| is taken as at least this, so that a reference that has collapsed still ties its bounds to s.
LEAST_REFERENCE = 0.01


class Estimate(NamedTuple):
    """The excess and the unknowns at which a program is scaled and linearised.

    The phase of the field is that of ``z``, unless a ``phase`` at any points is given, or unknowns ``ahead`` of z.
    """

    excess: float = 1.0
    z: Array | None = None
    phase: Function | None = None
    ahead: Array | None = None


class Cones(NamedTuple):
    """Constraints ``c[i, 0] >= |c[i, 1:]|``, where ``c = rows @ (z, s) + offset``."""

    rows: Array
    offset: Array


class PatternCones(NamedTuple):
    """One cone for each point, with the entries ``Re(gains * F) + offset``, and with ``head @ (z, s)`` in its first."""

    points: Array
    ratio: float
    gains: Array
    head: Array
    offset: Array


def cap_cones(problem: Problem, estimate: Estimate) -> Cones | None:
    if not problem.caps:
        return None
    return stacked([_cap_cone(problem, cap, estimate) for cap in problem.caps])


def _cap_cone(problem: Problem, cap: NormCap, estimate: Estimate) -> Cones:
    limit = estimate.excess if cap.soft else 1 - cap.slack
    rows = np.zeros((1, 1 + len(cap.matrix), problem.size + 1))
    offset = np.zeros(rows.shape[:2])
    rows[0, 0], offset[0, 0] = _right_side(problem, cap, estimate)
    rows[0, 1:, : problem.pattern.size] = cap.matrix / limit
    return Cones(rows, offset)


def bound_cones(problem: Problem, bound: Bound, points: Array, estimate: Estimate) -> PatternCones:
    """The cones of one bound, in the four forms at the top of this file."""
    sign = bound.side.value
    limit = _limits(bound, points, estimate)
    gain = bound.gain(points) / limit**sign
    head, constant = _right_side(problem, bound, estimate)
    offsets = [np.full(len(points), constant)]

    if problem.spectrum is not None:
        gains = [-sign * gain]
    elif bound.side is Side.LOWER:
        gains = [gain * np.exp(-1j * _phase(problem, bound, points, estimate))]
    else:
        target = np.zeros(len(points))
        if bound.target is not None:
            target = bound.target(points) / limit
        gains = [np.zeros(len(points)), gain]
        offsets.append(-target.real)
        sample = problem.pattern.matrix(points[:1], bound.ratio)
        if any(map(np.iscomplexobj, (sample, gain, target))):
            gains.append(-1j * gain)  # the real part of this is the imaginary part of G
            offsets.append(-target.imag)
    return PatternCones(points, bound.ratio, np.column_stack(gains), head, np.column_stack(offsets))


def _limits(bound: Bound, points: Array, estimate: Estimate) -> Array:
    """L at each point."""
    if bound.soft:
        return np.full(len(points), estimate.excess)
    if bound.slack is None:
        return np.ones(len(points))
    return 1 - bound.slack(points)


def _phase(problem: Problem, bound: Bound, points: Array, estimate: Estimate) -> Array:
    if estimate.phase is not None:
        return estimate.phase(points)
    z = estimate.z if estimate.ahead is None else estimate.ahead
    assert z is not None, "a lower bound on a field needs a start or a phase"
    return np.asarray(np.angle(problem.values(z, points, bound.ratio)))


def _right_side(problem: Problem, bound: Bound | NormCap, estimate: Estimate) -> tuple[Array, float]:
    """``sign * R + |R0| * (s - 1)``, as a row for (z, s) and a constant."""
    row = np.zeros(problem.size + 1)
    constant = 0.0
    sign = bound.side.value
    reference: complex = 1.0
    if bound.ratio in problem.moving_references:
        if estimate.z is not None:
            reference = problem.reference(estimate.z, bound.ratio)
        turned_row = problem.reference_row(bound.ratio) * np.exp(-1j * np.angle(reference))
        row[:-1] = sign * turned_row.real
    else:
        constant = sign
    if bound.soft:
        row[-1] = max(abs(reference), LEAST_REFERENCE)
        constant -= row[-1]
    return row, constant


def floors(problem: Problem, estimate: Estimate) -> list[Cones]:
    """The excess stays above its least value, and no free scale is negative."""
    unknowns = problem.size + 1
    cones = [_at_least(unit_row(unknowns, -1), _least_factor(problem, estimate))]
    for index in range(problem.pattern.size, problem.size):
        cones.append(_at_least(unit_row(unknowns, index), 0))
    return cones


def _least_factor(problem: Problem, estimate: Estimate) -> float:
    return min(problem.least_excess / estimate.excess, 1)


def spectrum_cones(problem: Problem, spectrum: Spectrum, points: PointSet, estimate: Estimate) -> list[Cones]:
    """A power pattern is not negative, and its lag 0 stays below the cap."""
    places = points.of_spectrum()
    at_places = problem.pattern.matrix(places)
    nearby = np.zeros(at_places.shape)
    is_hidden = np.abs(places) > spectrum.reach
    for shift in np.array([-0.5, 0.5]) / problem.length:
        nearby[is_hidden] += problem.pattern.matrix(places[is_hidden] + shift) / 2

    # Each row is scaled to its own level, so that the sidelobes weigh as much as the beam.
    levels = np.ones(len(places))
    if estimate.z is not None:
        coordinates = estimate.z[: problem.pattern.size]
        levels = np.maximum(np.maximum(at_places @ coordinates, nearby @ coordinates), points.lowest_level)
    rows = widened((at_places - spectrum.slack * nearby) / levels[:, None], problem)
    non_negative = Cones(rows[:, None], np.zeros((len(rows), 1)))
    below_cap = _at_least(-unit_row(problem.size + 1, 0) / spectrum.most_power, -1)
    return [non_negative, below_cap]


def _at_least(row: Array, least: float) -> Cones:
    """The one constraint ``row @ (z, s) >= least``."""
    return Cones(row[None, None], np.full((1, 1), -least, float))


def widened(rows: Array, problem: Problem) -> Array:
    """Rows with zeros for the unknowns that they lack, up to s."""
    return np.pad(rows, ((0, 0), (0, problem.size + 1 - rows.shape[1])))


def stacked(parts: list[Cones]) -> Cones:
    return Cones(joined([part.rows for part in parts]), joined([part.offset for part in parts]))


def joined(parts: list[Array]) -> Array:
    """All the cones in one array. Zeros fill up the narrower ones, which does not change their meaning."""
    width = max(part.shape[1] for part in parts)
    whole = np.zeros((sum(map(len, parts)), width, *parts[0].shape[2:]), np.result_type(*parts))
    start = 0
    for part in parts:
        whole[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    return whole

"""The equalities of a mask problem: 0 dB at the beam, the nulls, and a beam that must be a peak."""

from functools import partial, singledispatch

import numpy as np

from ...geometry._space import Space
from ...geometry._sphere import Sphere
from ...geometry._vectors import tangents as tangent_vectors
from ...geometry.shapes._region import ON_EDGE, ShapeRegion
from ...model._limits import UPPER, Limit
from ...numerics._regions import Region, Ring
from ...numerics._types import Array, Function, from_db
from ._problem import MaskProblem

# Slopes are central differences over this share of a lobe, which balances their rounding against their curvature.
SLOPE_STEP = 1e-5
# A region surrounds the beam if it reaches at least this far from it on every side.
SURROUNDING = 1e-9
# A slope below this share of the response is the rounding of its central difference.
NO_SLOPE = 1e-8
# An element whose field is below this is at a zero of its pattern, to rounding.
ELEMENT_ZERO = 1e-15


def beam_rows(task: MaskProblem) -> dict[float, Array]:
    """For each frequency ratio, the row that gives the response at the beam."""
    if task.aim is None:
        return {}
    return {ratio: task.formulation.rows(task.aim, ratio)[0] for ratio in task.ratios}


def zero_rows(task: MaskProblem, held_ceilings: list[Limit]) -> Array | None:
    """The rows whose product with the unknowns must be 0, if there are any."""
    rows = _null_rows(task) + _peak_rows(task, held_ceilings)
    if not rows:
        return None
    return np.vstack(rows)


def _null_rows(task: MaskProblem) -> list[Array]:
    if task.nulls is None:
        return []
    # Where the element has a zero of its own, any weights keep the null.
    nulls = task.nulls[task.element_gain(task.nulls) > ELEMENT_ZERO]
    if not len(nulls):
        return []
    pattern = task.formulation.pattern
    rows = [pattern.matrix(nulls, ratio) for ratio in task.ratios]
    if task.in_autocorrelation:
        # A power is never negative, so its zeros are double.
        rows += [_slopes(task, partial(pattern.matrix, ratio=ratio), nulls) for ratio in task.ratios]
    return rows


def _peak_rows(task: MaskProblem, held_ceilings: list[Limit]) -> list[Array]:
    """Rows that make the beam a peak, or make it touch a ceiling without crossing it.

    They give the magnitude over the ceiling's level no slope. Where F = 1, the slope of |F| is the real part of F's.
    """
    if task.aim is None or task.is_mirrored:  # a mirrored pattern has no slope at broadside anyway
        return []
    slopes = []
    for limit in held_ceilings:
        if _surrounds(limit.region, task.array.space, task.aim):
            slopes += [_beam_slopes(task, task.aim, partial(_rows_under, task, limit, ratio)) for ratio in task.ratios]
    if task.pin_peak:
        slopes.append(_beam_slopes(task, task.aim, partial(task.formulation.rows, ratio=task.ratios[0])))
    return [rows for rows in slopes if len(rows)]


def _rows_under(task: MaskProblem, ceiling: Limit, ratio: float, points: Array) -> Array:
    level = from_db(task.formulation.exponent * ceiling.level_db(UPPER, points))
    return np.asarray(task.formulation.rows(points, ratio) / level[:, None])


def _beam_slopes(task: MaskProblem, aim: Array, rows_at: Function) -> Array:
    """The slopes at the beam, less those that no weights can have, as in azimuth at the endfire of a line."""
    slopes = _slopes(task, rows_at, aim).real
    _, sizes, directions = np.linalg.svd(slopes, full_matrices=False)
    is_real = sizes > NO_SLOPE * np.linalg.norm(rows_at(aim))
    if is_real.all():
        return slopes
    return np.asarray(directions[is_real])


def _slopes(task: MaskProblem, rows_at: Function, points: Array) -> Array:
    """The derivatives of some rows along each axis of the space, with a lobe as the unit of distance."""
    step = SLOPE_STEP / max(task.array.length, 1)
    slopes = []
    for axis in tangents(task.array.space, points):
        difference = rows_at(points + step * axis) - rows_at(points - step * axis)
        slopes.append(difference / (2 * SLOPE_STEP))
    return np.vstack(slopes)


@singledispatch
def tangents(space: Space, points: Array) -> Array:
    """For each dimension of a space, a unit step along it from the points.

    These are the axes of the points themselves. A space whose points have more numbers than it has dimensions, as
    unit vectors do, must register its own.
    """
    return np.eye(space.dimension).reshape(space.dimension, *points.shape[1:])


@tangents.register
def _tangents_of_sphere(space: Sphere, points: Array) -> Array:
    return np.stack(tangent_vectors(points))


@singledispatch
def _surrounds(region: Region, space: Space, aim: Array) -> bool:
    """Whether the beam lies inside a region, and not on its edge."""
    steps = SURROUNDING * tangents(space, aim)
    return bool(region.contains(np.concatenate([aim + steps, aim - steps])).all())


@_surrounds.register
def _ring_surrounds(region: Ring, space: Space, aim: Array) -> bool:
    """A row's ring is centred on the beam, so only its radii and the horizon matter."""
    return region.start < SURROUNDING < region.stop and bool(np.hypot(*region.centre) < 1 - SURROUNDING)


@_surrounds.register
def _shape_surrounds(region: ShapeRegion, space: Space, aim: Array) -> bool:
    _, to_edge = region.edges.nearest(space.vectors(aim))
    return bool(region.contains(aim)[0] and to_edge[0] > ON_EDGE)

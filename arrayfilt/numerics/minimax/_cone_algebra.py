"""The algebra of the second-order cone ``head >= |tail|``, for many cones at once.

A vector has one row for each cone: its head in column 0, and its tail in the rest. With the Jordan product

    a o b = (a . b,  head(a) * tail(b) + head(b) * tail(a)),

whose identity is ``e = (1, 0, ...)``, a cone behaves as the positive numbers do in a linear program.

References: Alizadeh and Goldfarb, "Second-order cone programming"; Nesterov and Todd, "Self-scaled barriers and
interior-point methods for convex programming".
"""

import numpy as np

from .._types import Array


def identity_like(vector: Array) -> Array:
    identity = np.zeros(vector.shape)
    identity[:, 0] = 1
    return identity


def product(a: Array, b: Array) -> Array:
    """The Jordan product ``a o b``."""
    result = a[:, :1] * b + b[:, :1] * a
    result[:, 0] = _dot(a, b)
    return np.asarray(result)


def quotient(b: Array, a: Array) -> Array:
    """The x with ``a o x = b``."""
    head = (a[:, 0] * b[:, 0] - _dot(a[:, 1:], b[:, 1:])) / _radius(a) ** 2
    result = (b - head[:, None] * a) / a[:, :1]
    result[:, 0] = head
    return np.asarray(result)


def is_inside(vector: Array) -> bool:
    """Whether the vector lies strictly inside every cone."""
    return bool((vector[:, 0] > np.linalg.norm(vector[:, 1:], axis=1)).all())


def shifted_inside(vector: Array) -> Array:
    """The vector plus a multiple of e that puts it at least 1 inside every cone."""
    worst_violation = (np.linalg.norm(vector[:, 1:], axis=1) - vector[:, 0]).max()
    shifted = vector.copy()
    shifted[:, 0] += 1 + max(0, worst_violation)
    return shifted


def inverse_scaling(s: Array, y: Array) -> Array:
    """For each cone, the inverse of Nesterov and Todd's scaling: the symmetric W with ``W @ W @ y = s``.

    With s and y scaled to unit radius, ``(h, t) = (head(y) + head(s), tail(y) - tail(s)) / sqrt(2 + 2 * s . y)`` and

        inverse(W) = sqrt(radius(y) / radius(s)) * [[h, t^T], [t, I + t t^T / (1 + h)]].
    """
    s_radius = _radius(s)
    y_radius = _radius(y)
    s = s / s_radius[:, None]
    y = y / y_radius[:, None]
    divisor = np.sqrt(2 * (1 + _dot(s, y)))
    head = (s[:, 0] + y[:, 0]) / divisor
    tail = (y[:, 1:] - s[:, 1:]) / divisor[:, None]

    inverse = np.empty((*s.shape, s.shape[1]), order="F")
    inverse[:, 0, 0] = head
    inverse[:, 0, 1:] = tail
    inverse[:, 1:, 0] = tail
    np.multiply(tail[:, :, None], (tail / (1 + head[:, None]))[:, None], out=inverse[:, 1:, 1:])
    diagonal = np.arange(1, s.shape[1])
    inverse[:, diagonal, diagonal] += 1
    inverse *= np.sqrt(y_radius / s_radius)[:, None, None]
    return inverse


def apply_each(matrices: Array, vector: Array) -> Array:
    """Each cone's matrix times its row of the vector."""
    return np.asarray(np.einsum("ijk,ik->ij", matrices, vector))


def overshoot(point: Array, step: Array) -> float:
    """The reciprocal of the longest multiple of ``step`` that stays in the cones; 0 or less if all multiples do.

    A map of the cone onto itself takes the point to e, and the step to (head, tail). From e the step reaches the
    boundary at ``1 / (|tail| - head)``.
    """
    radius = _radius(point)[:, None]
    point = point / radius
    step = step / radius
    head = point[:, 0] * step[:, 0] - _dot(point[:, 1:], step[:, 1:])
    tail = step[:, 1:] - ((head + step[:, 0]) / (point[:, 0] + 1))[:, None] * point[:, 1:]
    return float((np.sqrt(_dot(tail, tail)) - head).max())


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", a, b))


def _radius(vector: Array) -> Array:
    """``sqrt(head**2 - |tail|**2)``, factored so that it keeps its digits near the boundary."""
    tail = np.sqrt(_dot(vector[:, 1:], vector[:, 1:]))
    return np.asarray(np.sqrt((vector[:, 0] - tail) * (vector[:, 0] + tail)))

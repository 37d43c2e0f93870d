"""Cones of several sizes in one program.

Cones of one size form a *block*, whose vectors have one row for each cone. The iteration holds the vectors of all the
blocks end to end in one flat array, so that a few wide cones do not widen the many small ones. Within a block, that
array runs down the columns, because NumPy is several times slower on many short rows than on a few long ones.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._types import Array
from ._cone_algebra import apply_each
from ._cone_rows import ConeRows


class Block(NamedTuple):
    """The rows of A and of b for the cones of one size. ``offset`` has the shape (cones, size)."""

    rows: ConeRows
    offset: Array


class Blocks:
    """A and b of a whole program, for flat vectors."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._rows = [block.rows for block in blocks]
        self._shapes = [block.offset.shape for block in blocks]
        self._places = []
        start = 0
        for block in blocks:
            self._places.append(slice(start, start + block.offset.size))
            start += block.offset.size
        self.offset = _joined([block.offset for block in blocks])
        self.cone_count = sum(len(block.offset) for block in blocks)

    def split(self, vector: Array) -> list[Array]:
        """A view of the vector for each block, with one row for each cone."""
        if len(self._shapes) == 1:  # the usual case, which is called too often to be general
            return [vector.reshape(self._shapes[0], order="F")]
        blocks = zip(self._places, self._shapes, strict=True)
        return [vector[place].reshape(shape, order="F") for place, shape in blocks]

    def each(self, operation: Callable[..., Array], *vectors: Array) -> Array:
        """An operation of the cones' algebra, on flat vectors."""
        return _joined(list(map(operation, *map(self.split, vectors))))

    def scaled(self, scalings: list[Array], vector: Array) -> Array:
        """Each cone's matrix times its part of the vector."""
        return _joined(list(map(apply_each, scalings, self.split(vector))))

    def forward(self, x: Array) -> Array:
        return _joined([rows.forward(x) for rows in self._rows])

    def adjoint(self, y: Array) -> Array:
        parts = self.split(y)
        total = self._rows[0].adjoint(parts[0])
        for index in range(1, len(parts)):
            total = total + self._rows[index].adjoint(parts[index])
        return total

    def normal_matrix(self, scalings: list[Array]) -> Array:
        normal = self._rows[0].normal_matrix(scalings[0])
        for rows, scaling in zip(self._rows[1:], scalings[1:], strict=True):
            normal += rows.normal_matrix(scaling)
        return normal


def _joined(parts: list[Array]) -> Array:
    if len(parts) == 1:  # the usual case, which needs no copy
        return parts[0].ravel("F")
    return np.concatenate([part.ravel("F") for part in parts])

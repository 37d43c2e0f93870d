"""A filter in each of the forms that MATLAB takes one, read as a cascade."""

from typing import Any

import numpy as np

from ..arguments._checks import as_array, as_vector, warn
from ..numerics._types import Array

SOS_COLUMNS = 6

# The numerator and the denominator of each filter in a cascade.
Sections = list[tuple[Array, Array]]


def is_sos(b: Any) -> bool:
    """Whether ``b`` is second-order sections. MATLAB reads a single row as six taps."""
    shape = as_array(b, "b", real=False).shape
    return len(shape) == 2 and shape[0] > 1 and shape[1] == SOS_COLUMNS


def as_sections(b: Any, a: Any, ctf: bool) -> tuple[Sections, list[Any]]:
    """The filter, and a list that holds ``a`` if that is no denominator but the next argument."""
    no_denominator = a is None or isinstance(a, str)
    if ctf and no_denominator:
        return _scaled_cascade(b), []
    if ctf:
        return _cascade(b, a), []
    numerator = as_array(b, "b", real=False)
    if _is_matrix(numerator):
        sections = _second_order_sections(numerator, a)
        if no_denominator:
            return sections, []
        return sections, [a]
    if numerator.shape == (1, SOS_COLUMNS) and numerator[0, 3] == 1 and (no_denominator or np.size(a) == 1):
        warn(
            "b looks like one second-order section, but is read as six taps, as in MATLAB; for the section pass "
            "b[0, :3] and b[0, 3:], and for the taps b[0]"
        )
    denominator = np.ones(1) if no_denominator else as_vector(a, "a", real=False)
    return [(as_vector(numerator, "b", real=False), denominator)], []


def _scaled_cascade(parts: Any) -> Sections:
    """The cascade of the form ``(B, A, g)``."""
    if not isinstance(parts, tuple | list) or len(parts) != 3:
        raise ValueError('"ctf" needs denominators; pass B, A, "ctf" or (B, A, g), "ctf"')
    numerators, denominators, gains = parts
    return scaled(_cascade(numerators, denominators), gains)


def _second_order_sections(matrix: Array, next_argument: Any) -> Sections:
    if matrix.shape[1] != SOS_COLUMNS or _is_matrix(next_argument):
        raise ValueError(
            f'b has shape {matrix.shape}; pass a vector, second-order sections alone, or a cascade as B, A, "ctf"'
        )
    return [(row[:3], row[3:]) for row in matrix]


def _is_matrix(value: Any) -> bool:
    return np.ndim(value) == 2 and min(np.shape(value)) > 1


def _cascade(b: Any, a: Any) -> Sections:
    """A section for each row. A scalar serves every section, and two columns are one filter."""
    numerators, denominators = np.atleast_2d(as_array(b, "b", real=False), as_array(a, "a", real=False))
    shapes = f"b has shape {numerators.shape} and a has {denominators.shape}"
    if max(numerators.ndim, denominators.ndim) > 2 or not numerators.size or not denominators.size:
        raise ValueError(f"{shapes}; pass two matrices with a row for each section")
    if numerators.shape[1] == denominators.shape[1] == 1:
        return [(numerators.ravel(), denominators.ravel())]
    if numerators.size == 1:
        numerators = np.repeat(numerators, len(denominators), axis=0)
    if denominators.size == 1:
        denominators = np.repeat(denominators, len(numerators), axis=0)
    if len(numerators) != len(denominators):
        raise ValueError(f"{shapes}; pass two matrices with a row for each section")
    return list(zip(numerators, denominators, strict=True))


def scaled(sections: Sections, g: Any) -> Sections:
    """The cascade times its gain: one number, or one for each section and one for the output."""
    gains = as_vector(g, "g", real=False)
    if len(gains) not in (1, len(sections) + 1):
        raise ValueError(f"g has {len(gains)} values for {len(sections)} sections; pass 1 or {len(sections) + 1}")
    (numerator, denominator), *others = sections
    return [(gains.prod() * numerator, denominator), *others]

"""The forms in which a user can give the desired field, or the weight, of each band."""

import numbers
from typing import Any

import numpy as np

from ..arguments._checks import as_array, plain_floats, quoted
from ..geometry._curve import Curve

# Values at the two edges of a band, or a function of the angle.
Entry = tuple[Any, Any] | Curve


def as_entries(values: Any, pairs: list[list[float]], coords: str, name: str, real: bool = False) -> list[Entry]:
    """One entry for each pair of edges, from one value an edge or one number, pair or callable a band."""
    floats = plain_floats(values)
    if floats is not None:
        return _numeric_entries(floats, len(pairs), name)
    items = _as_items(values, len(pairs), name)
    if isinstance(items, np.ndarray) or all(isinstance(item, numbers.Number) for item in items):
        return _numeric_entries(as_array(items, name, real=real).ravel().tolist(), len(pairs), name)
    _check_count(len(items), len(pairs), name)
    return [as_entry(item, pairs[index], coords, f"{name}[{index}]", real) for index, item in enumerate(items)]


def _numeric_entries(values: list[Any], band_count: int, name: str) -> list[Entry]:
    """Entries from one number an edge, or from one a band."""
    if len(values) == 2 * band_count:
        return list(zip(values[::2], values[1::2], strict=True))
    _check_count(len(values), band_count, name)
    return list(zip(values, values, strict=True))


def _check_count(count: int, band_count: int, name: str) -> None:
    if count != band_count:
        raise ValueError(
            f"{name} has {count} entries for {band_count} bands; pass one for each band or one for each edge"
        )


def _as_items(values: Any, band_count: int, name: str) -> Any:
    """A numeric array as it is, and anything else as a list. A single number or callable serves every band."""
    if callable(values) or isinstance(values, numbers.Number):
        return [values] * band_count
    if isinstance(values, str | dict) or not hasattr(values, "__iter__"):
        raise TypeError(f"{name} = {quoted(values)} is not a list; pass one entry for each band")
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if isinstance(values, np.ndarray) and values.dtype.kind != "O":
        return values
    return list(values)


def as_entry(item: Any, span: list[float], coords: str, name: str, real: bool) -> Entry:
    if callable(item):
        return Curve(item, coords, name, (span[0], span[1]), real)
    ends = as_array(item, name, real=real).ravel().tolist()
    if len(ends) not in (1, 2):
        raise ValueError(f"{name} = {quoted(item)} has {len(ends)} values; pass a number, a pair or a callable")
    return ends[0], ends[-1]

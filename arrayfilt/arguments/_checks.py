"""Argument checks, the limits, and the warning."""

import math
import numbers
import sys
import warnings
from collections.abc import Callable, Collection, Iterable
from contextvars import ContextVar
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..numerics._types import Array
from ..numerics.parallel._progress import make_way

MAX_ELEMENTS = 2_000_000
MAX_ANGLES = 50_000_000
MAX_APERTURE = 1_000_000

# A list that takes this thread's warnings. The filters of the warnings module are shared by all threads.
collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class Pool(Protocol):
    """An executor, a Dask client, or anything else that maps a function over items."""

    def map(self, function: Any, items: Any, /) -> Iterable[Any]: ...


# A number of equally spaced elements, or their positions in wavelengths.
Elements: TypeAlias = int | ArrayLike
# A number of processes, a callable like `map`, or a pool.
Workers: TypeAlias = int | Callable[..., Iterable[Any]] | Pool
Seed: TypeAlias = int | np.random.Generator | None


class DesignWarning(UserWarning):
    """A result is valid, but probably not what was meant. The message says what to change.

    Examples
    --------
    Treat every doubtful design as an error:

    >>> import warnings
    >>> import arrayfilt as af
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", af.DesignWarning)
    ...     af.firls(16, [0, 5, 10, 20], [1, 1, 0, 0])
    Traceback (most recent call last):
    arrayfilt.DesignWarning: ...
    """

    __module__ = "arrayfilt"


def warn(message: str) -> None:
    """Issue a `DesignWarning` against the first caller outside the package, or add it to `collected`."""
    if (messages := collected.get()) is not None:
        return messages.append(message)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("arrayfilt."):
        frame, level = frame.f_back, level + 1
    make_way()
    warnings.warn(message, DesignWarning, stacklevel=level)


def quoted(value: Any) -> str:
    """A value as an error message quotes it."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def refuse_beamformer(value: Any, name: str) -> None:
    """Refuse a `Beamformer`, which is known here by its attributes because its class lies in a higher layer."""
    if all(hasattr(type(value), method) for method in ("at", "filter", "table")):
        raise TypeError(
            f"a Beamformer cannot stand for {name}, because its weights change with frequency; pass beamformer.at(f) "
            "for the Design at f hertz, or beamformer.taps[n] for the filter of one sensor"
        )


def as_count(value: Any, name: str, least: int = 1, most: int = MAX_ELEMENTS) -> int:
    """A whole number in a range. 16.0 passes, because spreadsheets and pandas rows make such counts."""
    if type(value) is not int:
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
            refuse_beamformer(value, name)
            raise TypeError(f"{name} = {quoted(value)} is not a count; pass a whole number")
        if not math.isfinite(value) or value != math.floor(value):
            raise ValueError(f"{name} = {quoted(value)} is not a count; pass a whole number")
        value = math.floor(value)
    if value < least:
        raise ValueError(f"{name} = {value} is too small; pass at least {least}")
    if value > most:
        raise ValueError(f"{name} = {value:,} is past the limit; pass at most {most:,}")
    return int(value)


def as_number(value: Any, name: str, *, above: float | None = None, least: float | None = None) -> float:
    """A finite real number, ``above`` or at ``least`` a bound."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, (float, numbers.Real)):
        raise TypeError(f"{name} = {quoted(value)} is not a real number; pass one number")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} = {number} is not finite; pass a finite number")
    if above is not None and number <= above:
        raise ValueError(f"{name} = {number:g} is too small; pass a number above {above:g}")
    if least is not None and number < least:
        raise ValueError(f"{name} = {number:g} is too small; pass {least:g} or more")
    return number


def as_array(values: Any, name: str, *, real: bool = True, most: int = MAX_ANGLES) -> Array:
    """A finite float or complex copy, so that the caller's data is never changed."""
    size = len(values) if isinstance(values, range) else getattr(values, "size", 0)
    if isinstance(size, int) and size > most:
        raise ValueError(f"{name} has {size:,} values, which is past the limit; pass at most {most:,}")
    try:
        array = np.array(values)
        if array.dtype.kind == "O" and all(isinstance(item, numbers.Number) for item in array.flat):
            array = array.astype(complex)
    except ValueError:
        raise ValueError(f"{name} = {quoted(values)} is ragged; pass rows of equal length") from None
    if array.dtype.kind not in "biufc":
        refuse_beamformer(values, name)
        raise TypeError(f"{name} = {quoted(values)} is not numeric; pass numbers")
    if array.dtype.kind == "c" and array.imag.any():
        if real:
            raise TypeError(f"{name} = {quoted(values)} is complex; pass real numbers")
        array = array.astype(complex, copy=False)
    else:
        array = array.real.astype(float, copy=array.dtype.kind == "c")
    if not np.isfinite(array).all():
        raise ValueError(f"{first_of(array, ~np.isfinite(array), name)} is not finite; pass finite numbers")
    return array


def plain_floats(values: Any) -> list[float] | None:
    """A list or tuple of finite built-in real numbers as floats, and None for anything that needs `as_array`.

    Bands are mostly typed as short lists, and a round trip through NumPy would slow the design of a short filter.
    """
    if type(values) not in (list, tuple) or not set(map(type, values)) <= {int, float}:
        return None
    floats = list(map(float, values))
    if not all(map(math.isfinite, floats)):
        return None
    return floats


def as_vector(values: Any, name: str, *, real: bool = True, most: int = MAX_ANGLES) -> Array:
    """As `as_array`, for a non-empty list. A single row or column, as MATLAB keeps it, passes."""
    array = as_array(values, name, real=real, most=most)
    if array.size == 0:
        raise ValueError(f"{name} is empty; pass at least one value")
    if array.size != max(array.shape, default=1):
        raise ValueError(f"{name} has shape {array.shape}; pass a one-dimensional list")
    return array.ravel()


def first_of(array: Array, faulty: Array, name: str) -> str:
    """``name[index] = value`` for the first faulty entry."""
    index = int(np.argmax(faulty))
    return f"{name}[{index}] = {array.flat[index]:g}" if array.ndim else f"{name} = {array.item():g}"


def as_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} = {quoted(value)} is not known; pass one of {', '.join(map(repr, choices))}")
    return value


def as_workers(workers: Any) -> Any:
    """A count of processes, a map-like callable, or an object with a ``map`` method."""
    if callable(workers) or hasattr(workers, "map"):
        return workers
    return -1 if isinstance(workers, numbers.Integral) and workers == -1 else as_count(workers, "workers", most=1024)


def as_seed(seed: Any) -> int:
    """A seed. None draws a fresh one, and a NumPy generator gives its next number."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**63))
    return as_count(seed, "seed", 0, 2**128)

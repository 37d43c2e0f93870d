"""Several designs side by side."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..arguments._checks import warn
from ..geometry._curve import is_table
from ..geometry._element import ElementLike
from ..model._base import BaseDesign
from ..model._design import from_taps
from ..model._design_like import PatternLike, as_design
from ..model._mask import Mask, as_mask
from ._check import judge, ratio_for_mask
from ._interpolation import warn_if_margin_is_in_doubt
from ._metrics import metrics

if TYPE_CHECKING:
    import pandas as pd

# Designs, pattern tables or FIR taps: one of them, a list, or a mapping from their names.
Patterns: TypeAlias = "PatternLike | Sequence[PatternLike] | Mapping[Any, PatternLike]"
Pattern: TypeAlias = "BaseDesign | pd.DataFrame"


def as_named(designs: Patterns, d: float, coords: str | None, element: ElementLike | None) -> dict[Hashable, Pattern]:
    """Results and pattern tables by name. Bare arrays are FIR taps."""
    if not isinstance(designs, Mapping):
        designs = _named_by_kind(_as_list(designs))
    if not designs:
        raise ValueError("designs is empty; pass at least one design")
    named = {}
    for name, item in designs.items():
        try:
            named[name] = _as_pattern(item, d, coords, element)
        except (TypeError, ValueError) as error:
            raise type(error)(f"designs[{name!r}]: {error}") from None
    return named


def _as_list(designs: Patterns) -> list[PatternLike]:
    if not isinstance(designs, list | tuple):
        return [designs]
    if designs and np.isscalar(designs[0]):  # a list of numbers is one filter
        return [designs]
    if _looks_recursive(designs):
        warn(
            "designs looks like the (b, a) of a recursive filter, but is read as two sets of taps; for that filter use "
            "fir.compare or fir.plot, or to keep the two pass them as a list"
        )
    return list(designs)


def _looks_recursive(designs: Sequence[Any]) -> bool:
    """SciPy returns a tuple whose denominator starts with 1. Unlike most taps, it is not the same backward."""
    if not isinstance(designs, tuple) or len(designs) != 2:
        return False
    if not all(isinstance(item, np.ndarray) and item.ndim == 1 and item.dtype.kind in "fc" for item in designs):
        return False
    denominator = designs[1]
    starts_with_one = len(denominator) > 1 and denominator[0] == 1
    return bool(starts_with_one and not np.allclose(np.abs(denominator), np.abs(denominator[::-1])))


def _named_by_kind(items: list[PatternLike]) -> dict[str, PatternLike]:
    """Items of the same kind are told apart by their places in the list."""
    kinds = [_kind(item) for item in items]
    named = {}
    for index, (kind, item) in enumerate(zip(kinds, items, strict=True)):
        name = kind if kinds.count(kind) == 1 else f"{kind} {index}"
        named[name] = item
    return named


def _kind(item: PatternLike) -> str:
    if isinstance(item, BaseDesign):
        return item.method
    return "table" if is_table(item) else "taps"


def _as_pattern(item: PatternLike, d: float, coords: str | None, element: ElementLike | None) -> Pattern:
    if isinstance(item, BaseDesign):
        return as_design(item, coords=coords, element=element)
    if is_table(item):
        return item
    if coords is None:
        coords = "broadside"
    return from_taps(_numerator(item), d=d, coords=coords, element=element)


def _numerator(taps: Any) -> Any:
    """The taps of a filter that may be given as SciPy's ``(b, a)``."""
    is_pair = isinstance(taps, tuple) and len(taps) == 2 and len(np.shape(taps[0])) == 1
    if not is_pair:
        return taps
    b, a = taps
    a = np.trim_zeros(np.atleast_1d(a), "b")
    if len(a) != 1:
        raise ValueError(
            "this (b, a) is a recursive filter, which no array can be; pass FIR taps, or use fir.compare or fir.plot"
        )
    return np.asarray(b) / a[0]


def compare(
    designs: Patterns,
    *,
    mask: Mask | None = None,
    freq_ratio: float = 1.0,
    d: float = 0.5,
    coords: str | None = None,
    element: ElementLike | None = None,
) -> pd.DataFrame:
    """Tabulate the `metrics` of several designs.

    Parameters
    ----------
    designs : dict or list
        Designs, pattern tables, or FIR taps from `scipy.signal` or elsewhere. The items of a list are named
        after the calls that made them.
    mask : Mask, optional
        Adds the columns ``margin_db`` and ``holds``.
    d : float
        The spacing given to bare taps.
    freq_ratio, coords, element
        As in `freqz`, for every design.

    Returns
    -------
    DataFrame
        One row a name.

    Notes
    -----
    `holds` tells whether a design stays inside every two-sided row of the mask, such as a passband. If it
    does, `margin_db` is its margin on the other rows. If not, it is the least margin of all rows, at the scale
    that fits best. The two are not comparable: a design can gain margin by breaking the passband, so rank by
    `holds` first. A pattern table is not judged, and has NaN and False.

    Examples
    --------
    >>> import arrayfilt as af
    >>> from scipy.signal import windows
    >>> af.compare({"uniform": [1] * 16, "hamming": windows.hamming(16)})[["hpbw_deg", "sll_db"]].round(1)
             hpbw_deg  sll_db
    uniform       6.4   -13.1
    hamming       9.7   -39.4
    """
    import pandas as pd

    named = as_named(designs, d, coords, element)
    rows = []
    for name, item in named.items():
        try:
            rows.append(metrics(item, freq_ratio=freq_ratio, coords=coords))
        except ValueError as error:
            raise ValueError(f"designs[{name!r}]: {error}") from None
    table = pd.DataFrame(rows, index=list(named))
    if mask is not None:
        margins, holds = zip(*(_against(item, as_mask(mask), freq_ratio) for item in named.values()), strict=True)
        table = table.assign(margin_db=list(margins), holds=list(holds))
    return table.astype({name: int for name in ("elements", "grating_lobes") if table[name].notna().all()})


def _against(design: Pattern, mask: Mask, freq_ratio: float) -> tuple[float, bool]:
    """A design's margin in dB, and whether it holds the two-sided rows."""
    if not isinstance(design, BaseDesign):
        return np.nan, False
    ratio = ratio_for_mask(freq_ratio, design, mask)
    verdict = judge(design, mask, ratio)
    warn_if_margin_is_in_doubt(design, mask, ratio)
    return verdict.margin_db, verdict.holds

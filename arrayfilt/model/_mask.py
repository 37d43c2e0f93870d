"""A mask: bounds on the level of a pattern."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_array, as_number, quoted, warn
from ..geometry._angles import as_coords, as_visible
from ..geometry._azimuth import AZIMUTH
from ..geometry._line import LINE
from ..geometry._space import Direction, Space
from ..geometry._sphere import SPHERE
from ..geometry.shapes._shapes import Shape
from ._bands import Entry, as_entry
from ._limits import Limit, PlacedMask, RegionRow, Row, check_beam, check_overlaps, check_rows

if TYPE_CHECKING:
    import pandas as pd

# Double precision cannot tell a level beyond this from zero or infinity.
LEVEL_LIMIT_DB = 300
# A ceiling may stand a little over the beam's level to allow for ripple. One that is higher limits no sidelobe.
MOST_HEADROOM_DB = 3.0

# A level in dB: a number, its values at the start and the stop of the row, or a function of the angle.
Level: TypeAlias = float | tuple[float, float] | Callable[[Any], ArrayLike] | None
SpanRow: TypeAlias = tuple[float, float, Level] | tuple[float, float, Level, Level]
MaskRow: TypeAlias = SpanRow | tuple[Shape, float] | tuple[Shape, float | None, float]
MaskRows: TypeAlias = "Iterable[MaskRow] | pd.DataFrame"


class Mask:
    """Upper and lower bounds on a pattern, in dB.

    Parameters
    ----------
    rows : iterable
        Each is ``(start, stop, upper_db)`` or ``(start, stop, upper_db, lower_db)``. A level is a number, a
        ``(start, end)`` pair that is linear in the angle, or a callable of the angle. `upper_db` may be None
        beside a lower bound. Rows may overlap, and a row with ``start == stop`` holds one direction.
        For a planar or three-dimensional array, one of `arrayfilt.regions` may stand in place of ``start,
        stop``. The levels of such a row are numbers.
    beam : float or (float, float), optional
        0 dB is the response in this direction. Without it, the rows with lower bounds set the scale.
        For a planar or three-dimensional array it may be ``(theta, phi)``, or ``(u, v)`` when `coords` is "u".
    coords : {"broadside", "axis", "u", "azimuth"}
        How the angles are measured. A row in azimuth runs from its start up to its stop, and may pass 180.

    Warns
    -----
    DesignWarning
        If every row with only an upper bound lies more than 3 dB above the beam. Sidelobe levels are negative.

    Notes
    -----
    On a planar array a row is a ring round the beam. Its radii in the u-v plane are `start` and `stop`
    converted to u, which is their sine for degrees from broadside. A row that ends at endfire runs on to the
    rim of visible space. On a three-dimensional array, `start` and `stop` are angles from the beam, and a row
    that ends at 90 runs on round the back of the sphere.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0)
    Mask([(-90, -6, -30), (6, 90, -20)], beam=0, coords='broadside')
    """

    __module__ = "arrayfilt"

    def __init__(self, rows: MaskRows, *, beam: Direction | None = None, coords: str = "broadside") -> None:
        self._fill(rows, beam, coords)
        _warn_of_positive_sidelobes(self)

    def _fill(self, rows: MaskRows, beam: Direction | None, coords: str) -> None:
        self._coords = as_coords(coords)
        self._rows = _as_rows(rows, coords)
        self._beam = None if beam is None else _as_beam(beam)
        if self._beam is None and all(row.lower_db is None for row in self._rows):
            raise ValueError("nothing sets 0 dB in this mask; pass beam=angle, or give a row a lower bound")
        self._check()

    def _check(self) -> None:
        """Report now the mistakes that do not depend on the array, and not when the mask is first used."""
        if self._coords == "azimuth":
            placed(self, AZIMUTH)
            return
        spans = tuple(row for row in self._rows if isinstance(row, Row))
        if not spans:
            placed(self, SPHERE)
        elif len(spans) == len(self._rows):
            check_rows(spans, self._coords)
            if not isinstance(self._beam, tuple):
                placed(self, LINE)
        if isinstance(self._beam, tuple):
            SPHERE.as_point(self._beam, self._coords, "beam")

    @property
    def rows(self) -> tuple[tuple[Any, ...], ...]:
        """The rows, in a form that `Mask` takes again."""
        return tuple(map(_as_given, self._rows))

    @property
    def beam(self) -> Direction | None:
        """The direction of 0 dB, or None."""
        return self._beam

    @property
    def coords(self) -> str:
        """How the angles are measured."""
        return self._coords

    def __repr__(self) -> str:
        def text(value: Any) -> str:
            if isinstance(value, tuple):
                return f"({', '.join(map(text, value))})"
            return f"{value:g}" if isinstance(value, float) else repr(value)

        return f"Mask([{', '.join(map(text, self.rows))}], beam={text(self._beam)}, coords={self._coords!r})"


# A search judges its mask many times, and the edges of regions are costly to find.
_PLACED: WeakKeyDictionary[Mask, dict[Space, PlacedMask]] = WeakKeyDictionary()


def mask_from_file(rows: MaskRows, beam: Direction | None, coords: str) -> Mask:
    """A mask without the warning about its levels, which a reader of files gives in its own terms, if at all."""
    mask = Mask.__new__(Mask)
    mask._fill(rows, beam, coords)
    return mask


def _warn_of_positive_sidelobes(mask: Mask) -> None:
    """The tapers ignore the sign of a sidelobe level, so it is easy to leave out here too."""
    ceilings = [row.upper_db for row in mask._rows if row.lower_db is None]
    passband_levels = [
        level for row in mask._rows if row.lower_db is not None for level in (row.upper_db, row.lower_db) if level
    ]
    if not ceilings or any(callable(level) for level in [*ceilings, *passband_levels]):
        return
    # A row that holds the beam itself is meant as a cap on the whole pattern.
    if any(_holds_beam(row, mask.beam) for row in mask._rows if row.lower_db is None):
        return
    beam_db = 0.0
    if mask.beam is None:
        beam_db = np.max(np.array(passband_levels))
    lowest_db = np.min(np.array(ceilings))
    if lowest_db > beam_db + MOST_HEADROOM_DB:
        warn(
            f"the lowest upper bound, {lowest_db:g} dB, is above the beam's {beam_db:g} dB, so the mask limits no "
            f"sidelobe; levels below the beam are negative, as in {-abs(lowest_db):g}"
        )


def _holds_beam(row: Row | RegionRow, beam: Direction | None) -> bool:
    return isinstance(row, Row) and isinstance(beam, float) and row.start <= beam <= row.stop


def as_mask(mask: Mask) -> Mask:
    if not isinstance(mask, Mask):
        raise TypeError(f"mask = {quoted(mask)} is not a Mask; pass arrayfilt.Mask(rows, beam=...)")
    return mask


def placed(mask: Mask, space: Space) -> PlacedMask:
    """The mask as regions of a space of directions, which is how every method and analysis uses it."""
    known = _PLACED.setdefault(mask, {})
    if space not in known:
        known[space] = _place(mask, space)
    return known[space]


def _place(mask: Mask, space: Space) -> PlacedMask:
    if (mask.coords == "azimuth") != (space == AZIMUTH):
        raise ValueError(
            f"the mask has coords={mask.coords!r}, which do not suit the {space.adjective} pattern of this call; give "
            "the mask and the call the same coords"
        )
    aim = None if mask.beam is None else space.as_point(mask.beam, mask.coords, "beam")
    limits = []
    for index, row in enumerate(mask._rows):
        if isinstance(row, RegionRow):
            region = space.shape_region(row.shape, f"mask row {index}")
        else:
            region = space.row_region(row.start, row.stop, mask.coords, aim, f"mask row {index}")
        limits.append(Limit(row, region, mask.coords, space))
    if space == AZIMUTH or any(isinstance(row, RegionRow) for row in mask._rows):
        check_overlaps(limits)
    result = PlacedMask(space, limits, aim)
    check_beam(result, quoted(mask.beam))
    return result


def _as_beam(beam: Any) -> Direction:
    if np.shape(beam) == (2,):
        first, second = as_array(beam, "beam").tolist()
        return first, second
    return as_number(beam, "beam")


def _as_rows(rows: Any, coords: str) -> tuple[Row | RegionRow, ...]:
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        raise TypeError(f"rows = {quoted(rows)} is not a list; pass rows of (start, stop, upper_db)")
    if hasattr(rows, "itertuples"):  # in a table, an empty cell is a missing bound
        table: Any = rows
        rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    checked = tuple(_as_row(row, coords, f"rows[{index}]") for index, row in enumerate(rows))
    if not checked:
        raise ValueError("rows is empty; pass at least one (start, stop, upper_db)")
    return checked


def _as_row(row: Any, coords: str, name: str) -> Row | RegionRow:
    if isinstance(row, tuple | list) and row and isinstance(row[0], Shape):
        return _as_region_row(row, name)
    if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (3, 4):
        raise ValueError(f"{name} = {quoted(row)} is not a row; pass (start, stop, upper_db[, lower_db])")
    start, stop, upper, lower = [*row, None][:4]
    span = as_visible(as_array([start, stop], name), coords, name).tolist()
    if span[0] > span[1]:
        remedy = "swap them"
        if coords == "azimuth":
            remedy += f", or stop at {span[0] + (span[1] - span[0]) % 360:g} to go round"
        raise ValueError(f"{name} starts at {start:g}, after its stop at {stop:g}; {remedy}")
    if span[1] - span[0] > 360:
        raise ValueError(f"{name} runs from {start:g} to {stop:g}, more than a full turn; stop at {span[0] + 360:g}")
    upper_db = _as_level(upper, np.inf, span, coords, f"{name} upper_db")
    lower_db = _as_level(lower, -np.inf, span, coords, f"{name} lower_db")
    if upper_db is None and lower_db is None:
        raise ValueError(f"{name} has no bound; give it an upper or a lower level")
    return Row(span[0], span[1], upper_db, lower_db)


def _as_region_row(row: Any, name: str) -> RegionRow:
    if len(row) not in (2, 3):
        raise ValueError(f"{name} = {quoted(row)} is not a row; pass (region, upper_db[, lower_db])")
    cells: list[Any] = [*row, None]
    shape, upper, lower = cells[:3]
    for level in (upper, lower):
        if callable(level) or np.ndim(level):
            raise TypeError(f"{name} has a region, whose level is one number; for steps, give each its own region")
    upper_db = _as_level(upper, np.inf, [], "u", f"{name} upper_db")
    lower_db = _as_level(lower, -np.inf, [], "u", f"{name} lower_db")
    if upper_db is None and lower_db is None:
        raise ValueError(f"{name} has no bound; give it an upper or a lower level")
    return RegionRow(shape, upper_db, lower_db)


def _as_level(level: Any, unbounded: float, span: list[float], coords: str, name: str) -> Entry | None:
    if level is None or (isinstance(level, float) and level == unbounded):
        return None
    entry = as_entry(level, span, coords, name, real=True)
    if isinstance(entry, tuple) and max(map(abs, entry)) > LEVEL_LIMIT_DB:
        raise ValueError(f"{name} = {quoted(level)} is beyond rounding; keep within {LEVEL_LIMIT_DB} dB")
    return entry


def _as_given(row: Row | RegionRow) -> tuple[Any, ...]:
    """A row in its shortest form: without a missing lower bound, and with one number for a flat level."""
    levels = [row.upper_db] if row.lower_db is None else [row.upper_db, row.lower_db]
    short = [level[0] if isinstance(level, tuple) and level[0] == level[1] else level for level in levels]
    if isinstance(row, RegionRow):
        return (row.shape, *short)
    return (row.start, row.stop, *short)

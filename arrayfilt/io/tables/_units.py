"""Columns in the units that a file states, converted to ours."""

import numpy as np

from ...geometry._positions import in_wavelengths
from ...numerics._types import Array, from_db
from ._table import Table

LEVELS = ("field", "power", "db")
ANGLES = ("deg", "rad")
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "mil": 2.54e-5}
# The scale of a level in each unit, and the units that leave the scale open.
SCALES = {"db": "db", "w": "power", "mw": "power"} | dict.fromkeys(("v", "mv", "v/m", "a", "ma"), "field")
RELATIVE_UNITS = ("", "linear", "-", "norm", "normalized", "normalised", "rel", "a.u", "au")
# A full turn, with room for its rounding in a printed table.
MOST_RADIANS = 2 * np.pi + 0.01


def _unsuitable_unit(table: Table, column: int, unit: str, choices: str) -> ValueError:
    return ValueError(f"{table.label(column)} has the unit {unit!r}, which does not suit it; use {choices}")


def _finite(table: Table, column: int, values: Array) -> Array:
    if not np.isfinite(values).all():
        line = table.line_of(int(np.argmin(np.isfinite(values))))
        raise ValueError(f"line {line}, {table.label(column)}: the value is infinite or too large; correct it")
    return values


def plain(table: Table, column: int, real: bool = True) -> Array:
    """Numbers that are neither levels in dB nor angles."""
    values, unit = table.numbers(column, real)
    if unit in ("db", "deg", "rad"):
        raise _unsuitable_unit(table, column, unit, "plain numbers, or a heading such as 'amplitude [dB]'")
    return _finite(table, column, values)


def degrees(table: Table, column: int, stated: str | None, keyword: str) -> Array:
    """An angle in degrees. With no unit in the file, values that could all be radians are refused."""
    values, unit = table.numbers(column)
    _finite(table, column, values)
    unit = unit or stated or ""
    if not unit and np.abs(values).max() <= MOST_RADIANS and values.any():
        raise ValueError(
            f'{table.label(column)} has no unit, and its values may be radians; pass {keyword}="deg" or "rad"'
        )
    if unit not in ("", "deg", "rad"):
        raise _unsuitable_unit(table, column, unit, "deg or rad")
    if unit == "rad":
        return np.asarray(np.degrees(values))
    return values


def phasors(table: Table, column: int, phase_unit: str | None) -> Array:
    """A column of phases as complex numbers of magnitude 1."""
    return np.asarray(np.exp(1j * np.radians(degrees(table, column, phase_unit, "phase_unit"))))


def field(
    table: Table,
    column: int,
    stated: str | None,
    keyword: str,
    implied: str | None,
    may_be_signed: bool = False,
    blank_is_null: bool = False,
) -> Array:
    """Linear field, from a column on the scale "db", "field" or "power".

    The scale comes from the file's unit, or else is the one that the caller ``stated`` as ``keyword``, or else is
    the one ``implied`` by the column's name.
    """
    blank = None
    if blank_is_null and table.headings[column].unit == "db":
        blank = -np.inf
    values, unit = table.numbers(column, blank=blank)
    in_file = SCALES.get(unit)
    if in_file is None and unit not in RELATIVE_UNITS:
        raise _unsuitable_unit(table, column, unit, "dB, V or W, or none")
    scale = in_file or stated or implied
    if not _suits_scale(values, scale, stated is not None, may_be_signed):
        raise ValueError(f"{table.label(column)} {_level_doubt(in_file, bool(values.min() < 0), keyword)}")
    with np.errstate(all="ignore"):
        if scale == "db":
            values = from_db(values)
        elif scale == "power":
            values = np.sqrt(values)
    return _finite(table, column, values)


def _suits_scale(values: Array, scale: str | None, is_stated: bool, may_be_signed: bool) -> bool:
    """Negative values on a linear scale are likely to be dB, unless the caller vouches for a field."""
    if scale is None:
        return False
    if scale == "db" or (scale == "field" and is_stated):
        return True
    if may_be_signed and values.max() <= 0:
        return False
    if may_be_signed and scale == "field":
        return True
    return bool(values.min() >= 0)


def _level_doubt(in_file: str | None, negative: bool, keyword: str) -> str:
    """Why levels cannot be read, with only the remedies that can work: the file's own unit overrules the keyword."""
    if in_file == "power":
        return "is a power, but has negative values or only zeros; correct them, or the unit"
    if in_file == "field":
        return f'is linear, but its values look like dB; correct the unit, or pass {keyword}="field"'
    if negative:
        return f'has no unit, and its negative values may be dB or a signed field; pass {keyword}="db" or "field"'
    return f'has no unit, and may be in dB or linear; pass {keyword}="db", "field" or "power"'


def length(table: Table, column: int, frequency: float | None, speed: float) -> Array:
    """A position in wavelengths."""
    values, unit = table.numbers(column)
    _finite(table, column, values)
    if unit in ("", "lambda"):
        if frequency is not None and not unit:
            raise ValueError(
                f"{table.label(column)} has no unit for frequency= to convert; give it one, as in "
                f"'{table.headings[column].name} (mm)', or leave frequency out"
            )
        return values
    if unit not in METRES:
        raise _unsuitable_unit(table, column, unit, "wavelengths, " + ", ".join(METRES))
    if frequency is None:
        raise ValueError(f"{table.label(column)} is in {unit}; pass frequency= in hertz to turn it into wavelengths")
    return in_wavelengths(values * METRES[unit], frequency, speed)

"""Read the positions of an array's elements."""

from collections.abc import Callable

import numpy as np

from ..arguments._checks import as_number, quoted
from ..geometry._positions import in_wavelengths, warn_if_too_short
from ..numerics._types import Array
from ._coordinates import AXES, Coordinate, FilePositions, PositionOptions
from ._files import FileName, as_path, naming
from ._position_table import read_sheet_positions, read_text_positions
from ._source import Format, Source, open_source, reader_for
from .formats._acoular import is_xml, read_acoular_positions
from .formats._hfss_index import is_hfss_index, read_hfss_index_positions
from .formats._mat import is_mat
from .formats._mat_positions import read_mat_positions
from .formats._npy import is_npy
from .formats._npy_positions import read_npy_positions
from .formats._refused import refuse_known_format
from .formats._xlsx import is_xlsx
from .tables._cells import UNITS
from .tables._units import METRES

PositionReader = Callable[[Source, PositionOptions], FilePositions]

WAVELENGTHS = "lambda"
METRES_IN = METRES | {"km": 1000.0, "ft": 0.3048}
SPELLINGS = UNITS | {"inch": "in", "inches": "in", "feet": "ft"}
# A z that varies by less than this share of its own size, or of the array's, varies only by a solver's rounding.
FLAT_TOLERANCE = 1e-12


# The first format that recognises a file reads it, and any other file is read as a table of text.
FORMATS: list[Format[PositionReader]] = [
    Format(is_mat, read_mat_positions),
    Format(is_npy, read_npy_positions),
    Format(is_xlsx, read_sheet_positions),
    Format(is_xml, read_acoular_positions),
    Format(is_hfss_index, read_hfss_index_positions),
]


def read_positions(
    path: FileName,
    *,
    frequency: float | None = None,
    speed: float = 299_792_458.0,
    unit: str | None = None,
    columns: list[str] | None = None,
    transpose: bool | None = None,
    variable: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Array:
    """Read a list of element positions. No code in the file is run, and no XML entity is expanded.

    Parameters
    ----------
    path : str or Path
        A table with or without a heading, as text or ``.xlsx``; a ``.mat`` or ``.npy`` file; Acoular's XML; or the
        list that HFSS writes beside its element patterns.
    frequency, speed : float
        The frequency in hertz and the wave's speed in metres a second, about 343 for sound in air. They turn the
        positions into wavelengths.
    unit : {"m", "cm", "mm", "um", "km", "in", "mil", "ft", "wavelengths"}, optional
        The unit of numbers that have none in the file. Acoular's and HFSS's lists are in metres by default.
    columns : list of str, optional
        Headings for a table or a matrix, such as ``["id", "x", "y"]``. An empty string skips a column.
    transpose : bool, optional
        For numbers with no heading, whether each column is an element, and not each row. By default the shape
        decides.
    variable, sheet, decimal, encoding
        As in `load`.

    Returns
    -------
    ndarray, shape (N,), (N, 2) or (N, 3)
        The positions in the file's order and about the file's origin, without a z that is constant. They are in
        wavelengths if `frequency` is given, and otherwise in metres. Numbers that are in wavelengths already, or
        that have no unit, stay as they are.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import arrayfilt as af
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "microphones.csv")
    ...     _ = path.write_text("Mic,x (mm)\\n1,0\\n2,50\\n3,120\\n")
    ...     af.read_positions(path, frequency=3430, speed=343)
    array([0. , 0.5, 1.2])
    """
    if frequency is not None:
        frequency = as_number(frequency, "frequency", above=0)
    speed = as_number(speed, "speed", above=0)
    if unit is not None:
        unit = _as_unit(unit)
    if transpose not in (None, True, False):
        raise TypeError(f"transpose = {quoted(transpose)} is not True or False; pass one of them, or leave it out")
    file = as_path(path)
    with naming(file):
        source = open_source(file, encoding=encoding, decimal=decimal, columns=columns, sheet=sheet)
        refuse_known_format(source)
        read = reader_for(source, FORMATS) or read_text_positions
        found = read(source, PositionOptions(variable, transpose))
        positions = _stacked(_converted(found, unit, frequency, speed))
    if frequency is not None:
        warn_if_too_short(positions, frequency, speed)
    return positions


def _as_unit(unit: object) -> str:
    name = SPELLINGS.get(str(unit), str(unit))
    if name not in (*METRES_IN, WAVELENGTHS):
        raise ValueError(f"unit = {quoted(unit)} is not known; pass one of {', '.join(METRES_IN)} or wavelengths")
    return name


def _converted(found: FilePositions, unit: str | None, frequency: float | None, speed: float) -> dict[str, Array]:
    """The coordinates that count, all in one unit."""
    for coordinate in found.axes.values():
        _check_finite(coordinate)
    axes = _without_constant_z(found.axes)
    units = {axis: _unit_of(coordinate, unit) or found.usual_unit for axis, coordinate in axes.items()}
    lengths = [axis for axis in axes if units[axis] in METRES_IN]

    converted = {}
    for axis, (values, _, label) in axes.items():
        if not units[axis] and frequency is not None:
            raise ValueError(f'{label} has no unit for frequency= to convert; pass unit=, as in unit="m"')
        if not units[axis] and any(units.values()):
            raise ValueError(f"{label} has no unit, though another coordinate has one; pass unit=")
        if units[axis] == WAVELENGTHS and lengths and frequency is None:
            raise ValueError(f"{label} is in wavelengths, and another coordinate is a length; pass frequency=")
        if axis in lengths:
            values = values * METRES_IN[units[axis]]
            if frequency is not None:
                values = in_wavelengths(values, frequency, speed)
        converted[axis] = values
    return converted


def _check_finite(coordinate: Coordinate) -> None:
    finite = np.isfinite(coordinate.values)
    if not finite.all():
        raise ValueError(f"{coordinate.label} is not finite for element {np.argmin(finite) + 1}; correct it")


def _unit_of(coordinate: Coordinate, stated: str | None) -> str:
    if not coordinate.unit:
        return stated or ""
    unit = SPELLINGS.get(coordinate.unit, coordinate.unit)
    if unit not in (*METRES_IN, WAVELENGTHS):
        raise ValueError(
            f"{coordinate.label} has the unit {unit!r}, which is no known length; "
            f"use {', '.join(METRES_IN)} or wavelengths, in the file or in columns="
        )
    if stated not in (None, unit):
        raise ValueError(f"{coordinate.label} is in {unit}, which contradicts unit = {stated!r}; leave unit out")
    return unit


def _without_constant_z(axes: dict[str, Coordinate]) -> dict[str, Coordinate]:
    if "z" not in axes or len(axes) == 1:
        return axes
    z = axes["z"].values
    scale = max(np.abs(z).max(), *(np.ptp(coordinate.values) for coordinate in axes.values()))
    if np.ptp(z) > FLAT_TOLERANCE * scale:
        return axes
    return {axis: coordinate for axis, coordinate in axes.items() if axis != "z"}


def _stacked(axes: dict[str, Array]) -> Array:
    """One coordinate as a vector, and several as columns in the order x, y, z."""
    first = next(iter(axes.values()))
    if len(axes) == 1:
        return np.array(first)
    if "z" not in axes:
        return np.column_stack([axes["x"], axes["y"]])
    # An axis that the file leaves out is 0, so that z stays the third column.
    return np.column_stack([axes.get(axis, np.zeros_like(first)) for axis in AXES])

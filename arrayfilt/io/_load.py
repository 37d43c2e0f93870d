"""Read a design, an excitation table or a list of taps."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeAlias

from ..arguments._checks import MAX_ELEMENTS, as_count, as_number
from ..geometry._angles import as_coords
from ..geometry._positions import warn_if_too_short
from ..model._beamformer import Beamformer, seen_in
from ..model._design import Design, in_coords
from ._beamformer import is_beamformer_table, read_beamformer_table
from ._excitation import EXCITATION_HEADINGS, weight_columns
from ._files import FileName, as_path, naming
from ._other_readers import FOREIGN_HEADINGS, PATTERN, POSITIONS, refuse_foreign_table
from ._source import DesignOptions, Format, Source, open_source, optional_choice, reader_for
from .formats._c_header import is_c_header, read_c_design
from .formats._coe import is_coe, read_coe_design
from .formats._csv import read_csv_design
from .formats._fcf import is_fcf, read_fcf_design
from .formats._ffd import is_ffd
from .formats._ffe import is_ffe
from .formats._ffs import is_ffs
from .formats._json import is_json, read_json_design
from .formats._mat import is_mat, read_mat_design
from .formats._msi import is_msi
from .formats._nec import is_nec
from .formats._npy import is_npy, read_npy_design
from .formats._refused import refuse_known_format
from .formats._xlsx import is_xlsx, read_xlsx_design, sheet_table
from .tables import _units as units
from .tables._text import table_from_text

DesignReader = Callable[[Source, DesignOptions], Design | Beamformer]
# A Design or a Beamformer. A plain union would make type checkers reject every program that loads a design and uses it.
Loaded: TypeAlias = Design | Any

# The first format that recognises a file reads it. These are told by the extension or by the first bytes.
MARKED_FORMATS: list[Format[DesignReader]] = [
    Format(is_npy, read_npy_design),
    Format(is_mat, read_mat_design),
    Format(is_json, read_json_design),
    Format(is_xlsx, read_xlsx_design),
]
# These are told by their lines. Any other text is read as a table.
TEXT_FORMATS: list[Format[DesignReader]] = [
    Format(is_beamformer_table, read_beamformer_table),
    Format(is_fcf, read_fcf_design),
    Format(is_coe, read_coe_design),
    Format(is_c_header, read_c_design),
]
PATTERN_RECOGNISERS = (is_ffd, is_ffs, is_ffe, is_nec, is_msi)


def load(
    path: FileName,
    *,
    d: float | None = None,
    coords: str | None = None,
    frequency: float | None = None,
    speed: float = 299_792_458.0,
    amplitude_unit: str | None = None,
    phase_unit: str | None = None,
    columns: list[str] | None = None,
    variable: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Loaded:
    """Read a file from `save`, a table of excitations, or a list of FIR taps. No code in the file is run.

    Parameters
    ----------
    path : str or Path
        A text table (HFSS's too), JSON, ``.xlsx``, ``.npy``, MATLAB's ``.mat`` or ``.fcf``, Xilinx's ``.coe``, or
        a C header.
    d : float, optional
        The spacing in wavelengths, for a file without positions. Default 0.5.
    coords : {"broadside", "axis", "u", "azimuth"}, optional
        How calls on the design measure angles. The default is what the file says, or else "broadside".
    frequency, speed : float
        The frequency in hertz and the wave's speed in metres a second. They turn positions in a unit of length,
        such as millimetres, into wavelengths.
    amplitude_unit : {"field", "power", "db"}, optional
        The scale of an amplitude column that has no unit.
    phase_unit : {"deg", "rad"}, optional
        The unit of a phase column that states none.
    columns : list of str, optional
        Headings for a table that has none, or to replace its own.
    variable, sheet : str, optional
        Which vector of a ``.mat`` file or a C header, or which sheet of a workbook, to read.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves it in doubt.
    encoding : str, optional
        The text encoding, where it is not recognised.

    Returns
    -------
    Design or Beamformer
        A bare list becomes a design's `taps`, as in `from_taps`. A saved `wideband.Beamformer` comes back as one.

    Warns
    -----
    DesignWarning
        If a column or a variable is left out, or a keyword has nothing to convert.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import arrayfilt as af
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "feed.csv")
    ...     _ = path.write_text("Amplitude [dB];Phase (deg)\\n0;0\\n-20,0;90\\n")
    ...     af.load(path).weights.round(3)
    array([1.+0.j , 0.+0.1j])
    """
    if d is not None:
        d = as_number(d, "d", above=0)
    if frequency is not None:
        frequency = as_number(frequency, "frequency", above=0)
    if coords is not None:
        coords = as_coords(coords)
    options = DesignOptions(
        d=d,
        frequency=frequency,
        speed=speed,
        amplitude_unit=optional_choice(amplitude_unit, "amplitude_unit", units.LEVELS),
        phase_unit=optional_choice(phase_unit, "phase_unit", units.ANGLES),
        variable=variable,
        has_columns=columns is not None,
        is_in_azimuth=coords == "azimuth",
    )
    file = as_path(path)
    with naming(file):
        source = open_source(file, encoding=encoding, decimal=decimal, columns=columns, sheet=sheet)
        design = _read(source, options)
    if isinstance(design, Beamformer):
        return seen_in(design, coords)
    if frequency is not None:
        warn_if_too_short(design.positions, frequency, speed)
    if coords is None:
        return design
    return in_coords(design, coords)


def _read(source: Source, options: DesignOptions) -> Design | Beamformer:
    refuse_known_format(source)
    reader = reader_for(source, MARKED_FORMATS)
    if reader is None:
        _refuse_too_many_rows(source.content)
        _refuse_foreign_format(source)
        reader = reader_for(source, TEXT_FORMATS) or read_csv_design
    if reader not in (read_csv_design, read_xlsx_design):
        return reader(source, options)
    try:
        return reader(source, options)
    except ValueError:
        _refuse_foreign_headings(source)
        raise


def _refuse_foreign_format(source: Source) -> None:
    """Name the reader of a format that never holds weights."""
    if any(recognises(source) for recognises in PATTERN_RECOGNISERS):
        raise ValueError(PATTERN)
    if any("<MicArray" in text for _, text in source.head):
        raise ValueError(POSITIONS)


def _refuse_foreign_headings(source: Source) -> None:
    """A table that could not be read may have the headings of a pattern or a mask, which are looked for only now."""
    known = EXCITATION_HEADINGS | FOREIGN_HEADINGS
    try:
        if is_xlsx(source):
            table = sheet_table(source, known).table
        else:
            table = table_from_text(source.head, known, source.decimal, source.columns)
    except ValueError:
        return
    refuse_foreign_table(table, weight_columns(table))


def _refuse_too_many_rows(content: bytes) -> None:
    """Count the lines that start with a number before any is parsed, so that the refusal is prompt."""
    if content.count(b"\n") >= MAX_ELEMENTS:
        as_count(len(re.findall(rb"\n[-+ .]*\d", b"\n" + content)), "the number of rows", least=0)

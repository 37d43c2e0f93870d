"""Read a mask from a sheet of limits."""

import re

from ..arguments._checks import warn
from ..geometry._angles import as_coords
from ..geometry._space import Direction
from ..model._mask import MOST_HEADROOM_DB, Mask, mask_from_file
from ._files import FileName, as_path, naming
from ._mask_table import MASK_HEADINGS, MaskOptions, SheetRow, refuse_shifted_cells, rows_from_table
from ._source import Source, open_source, optional_choice
from .formats._refused import refuse_known_format
from .formats._xlsx import is_xlsx, sheet_table
from .tables import _units as units
from .tables._margins import COMMENT_MARKS
from .tables._table import Table
from .tables._text import TextLine, best_separator, table_from_text

# How `Mask` names a row, or an angle of one, in its errors.
_ROW_IN_A_MESSAGE = re.compile(r"rows\[(\d+)\](?:\[\d\])?|mask row (\d+)")


def read_mask(
    path: FileName,
    *,
    beam: Direction | None = None,
    coords: str = "broadside",
    level_unit: str | None = None,
    angle_unit: str | None = None,
    columns: list[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Mask:
    """Read a `Mask` from a table with the columns start, stop, upper and lower.

    Parameters
    ----------
    path : str or Path
        A text table or an ``.xlsx``. The columns may have other usual names, such as from, to, max and min, and may
        stand in any order. An empty cell is a missing bound. Attenuation counts down, so 30 dB of it is -30 dB.
    beam, coords
        As in `Mask`. In azimuth, a row whose stop is below its start goes round, so 330 to 30 is ``(330, 390)``.
    level_unit : {"db", "field", "power"}, optional
        The scale of levels that have no unit. They are read as dB, unless all of them could be linear.
    angle_unit : {"deg", "rad"}, optional
        The unit of angles that have none. They are read as degrees, unless all of them could be radians.
    columns, sheet, decimal, encoding
        As in `load`.

    Returns
    -------
    Mask
        It has a row for each row of the table.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import arrayfilt as af
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "limits.csv")
    ...     _ = path.write_text("From (deg),To (deg),Max (dB),Min (dB)\\n-10,10,0,-1\\n20,90,-25,\\n")
    ...     af.read_mask(path)
    Mask([(-10, 10, 0, -1), (20, 90, -25)], beam=None, coords='broadside')
    """
    options = MaskOptions(
        coords=as_coords(coords),
        level_unit=optional_choice(level_unit, "level_unit", units.LEVELS),
        angle_unit=optional_choice(angle_unit, "angle_unit", units.ANGLES),
        columns_are_given=columns is not None,
    )
    file = as_path(path)
    with naming(file):
        source = open_source(file, encoding=encoding, decimal=decimal, columns=columns, sheet=sheet)
        refuse_known_format(source)
        rows = rows_from_table(_table(source), options)
        mask = _mask(rows, beam, options.coords)
    _warn_of_high_ceilings(rows, has_beam=beam is not None)
    return mask


def _table(source: Source) -> Table:
    if is_xlsx(source):
        return sheet_table(source, MASK_HEADINGS).table
    lines = source.lines
    if source.columns is not None and _starts_with_data(lines):
        # Only under a heading may rows have gaps. The caller's names then replace this one.
        separator = best_separator(lines, MASK_HEADINGS, source.decimal)
        lines = [(0, separator.join(["start"] * len(source.columns))), *lines]
    table = table_from_text(lines, MASK_HEADINGS, source.decimal, source.columns)
    refuse_shifted_cells(table, dict(source.lines))
    return table


def _starts_with_data(lines: list[TextLine]) -> bool:
    texts = (text.strip() for _, text in lines)
    first = next((text for text in texts if text and not text.startswith(COMMENT_MARKS)), "")
    return re.match(r"[-+]?\.?\d", first) is not None


def _mask(rows: list[SheetRow], beam: Direction | None, coords: str) -> Mask:
    """The mask, with any complaint about a row turned into one about its line."""
    try:
        return mask_from_file([(row.start, row.stop, row.upper_db, row.lower_db) for row in rows], beam, coords)
    except ValueError as error:
        message = _ROW_IN_A_MESSAGE.sub(lambda match: f"line {rows[int(match[1] or match[2])].line}", str(error))
        raise ValueError(message) from None


def _warn_of_high_ceilings(rows: list[SheetRow], has_beam: bool) -> None:
    """Sidelobe limits are often written as positive dB below the beam, or as gains in dBi."""
    beam_db = 0.0
    if not has_beam:
        beam_db = max(row.lower_db for row in rows if row.lower_db is not None)
    for row in rows:
        if row.lower_db is None and row.upper_db is not None and row.upper_db > beam_db + MOST_HEADROOM_DB:
            warn(
                f"line {row.line}: the upper bound of {row.upper_db:g} dB is above the beam's {beam_db:g} dB, so it "
                "limits no sidelobe; for dB below the beam, head the column attenuation, and from gains in dBi "
                "subtract the beam's"
            )
            return

"""Find the table among rows of cells: its heading and its data, apart from titles, comments and rules."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from ...arguments._checks import as_choice, quoted, warn
from ._along_rows import as_columns, quantities_along_rows
from ._cells import UNITS, is_number
from ._headings import as_heading
from ._margins import COMMENT_MARKS, STARTS_LIKE_DATA, count_numbers, is_comment, may_be_data, split_off_notes
from ._rows import Row, cells_in, filled_cells
from ._table import Table

# After this many rows that are only partly numbers, no heading is expected any more.
MOST_DAMAGED_ROWS = 200
# A message quotes at most this many cells of a heading, and lists at most this many lines.
QUOTED_CELLS = 8
LISTED_LINES = 8


@dataclass(frozen=True)
class Layout:
    """A table's heading (if any) and rows, and the other rows that hold numbers."""

    header: list[str]
    data: list[Row]
    dropped: list[Row]
    # The line of each column, in a table that runs along its rows.
    column_lines: tuple[int, ...] = ()

    @property
    def used_columns(self) -> list[int]:
        used = {index for _, cells in self.data for index, cell in enumerate(cells) if cell}
        named = {index for index, cell in enumerate(self.header) if cell}
        return sorted(used | named)

    def table(self, decimal: str | None, columns: list[str] | None) -> Table:
        if decimal is not None:
            decimal = as_choice(decimal, "decimal", (".", ","))
        kept = self.used_columns
        table = Table([], [(line, cells_in(cells, kept)) for line, cells in self.data], decimal, self.column_lines)
        if self.header:
            table = table.with_headings(cells_in(self.header, kept))
        if columns is not None:
            table = table.with_headings(columns)
        return table

    def warn_of_dropped_lines(self, row_count: int) -> None:
        # A lone number that counts the rows has been put to use.
        dropped = [(line, cells) for line, cells in self.dropped if filled_cells(cells) != [str(row_count)]]
        if not dropped:
            return
        text = quoted(" ".join(filled_cells(dropped[0][1])))
        if len(dropped) == 1:
            warn(f"line {dropped[0][0]} ({text}) is not a row of the table and was left out; correct or delete it")
            return
        lines = ", ".join(str(line) for line, _ in dropped[:LISTED_LINES])
        if len(dropped) > LISTED_LINES:
            lines += f" and {len(dropped) - LISTED_LINES:,} more"
        warn(f"lines {lines} (such as {text}) are not rows of the table and were left out; correct or delete them")


def table_from_rows(
    rows: list[Row], known: Collection[str], decimal: str | None = None, columns: list[str] | None = None
) -> Table:
    """The table among the rows, with a warning of any numbers that are not in it."""
    layout = find_layout(rows, known, columns)
    table = layout.table(decimal, columns)
    layout.warn_of_dropped_lines(len(table.rows))
    return table


def find_layout(rows: list[Row], known: Collection[str], columns: list[str] | None) -> Layout:
    """Where the table is. Its heading is the last text before the numbers with a ``known`` name."""
    # This drops empty rows, and rules such as "-----".
    rows = [(line, cells) for line, cells in rows if any(cell.strip("-=_ ") for cell in cells)]
    quantities = quantities_along_rows(rows, known)
    if quantities and (columns is None or len(columns) == len(quantities)):
        return _layout_along_rows(rows, quantities)

    start, header, displaced = _find_start(rows, known, needs_known_heading=columns is None)
    comments = [(line, cells) for line, cells in rows[start:] if is_comment(cells[0])]
    # Exports that were joined end to end repeat the heading.
    data = [(line, cells) for line, cells in rows[start:] if not is_comment(cells[0]) and cells != header]
    data, notes = split_off_notes(data)
    if header:
        _check_one_heading(data, header, known)
        _check_within_heading(data, header)
    else:
        _check_equal_widths(data)

    _, model = rows[start]
    dropped = dict(displaced)
    dropped |= {line: cells for line, cells in rows[:start] + comments if may_be_data(cells, model, bool(header))}
    dropped |= {line: cells for line, cells in notes if re.search(r"\d", "".join(cells))}
    return Layout(header, data, sorted(dropped.items()))


def _layout_along_rows(rows: list[Row], quantities: list[Row]) -> Layout:
    lines = tuple(line for line, _ in quantities)
    dropped = [(line, cells) for line, cells in rows if line not in lines and count_numbers(cells)]
    header, data = as_columns(quantities)
    return Layout(header, data, dropped, lines)


def _check_one_heading(data: list[Row], header: list[str], known: Collection[str]) -> None:
    for line, cells in data:
        if cells[0] == header[0] and as_heading(cells[0]).name in known and not count_numbers(cells):
            raise ValueError(f"line {line}: another table starts here, with other headings; keep one table a file")


def _check_within_heading(data: list[Row], header: list[str]) -> None:
    for line, cells in data:
        if any(cells[len(header) :]):
            last_named = max(index for index, cell in enumerate(header) if cell)
            raise _wrong_width(line, cells, f"the heading has {last_named + 1}")


def _check_equal_widths(data: list[Row]) -> None:
    if not data:
        return
    first_line, first_cells = data[0]
    width = len(filled_cells(first_cells))
    for line, cells in data:
        if len(filled_cells(cells)) != width:
            raise _wrong_width(line, cells, f"line {first_line} has {width}")


def _wrong_width(line: int, cells: list[str], expected: str) -> ValueError:
    return ValueError(
        f"line {line} has {len(filled_cells(cells))} values, but {expected}; correct the row, or pass decimal="
    )


@dataclass
class _Candidate:
    """A row that may be a title, a heading, a row of units or the first row of data."""

    cells: list[str]
    below: list[str]  # the filled cells of the next row
    filled: list[str] = field(init=False)
    numbers: int = field(init=False)

    def __post_init__(self) -> None:
        self.filled = filled_cells(self.cells)
        self.numbers = count_numbers(self.filled)

    @property
    def is_comment(self) -> bool:
        return is_comment(self.filled[0])

    def gives_units_of(self, header: list[str]) -> bool:
        return len(self.cells) == len(header) and self.numbers == 0 and all(map(_is_unit, self.filled))

    def is_known_heading(self, known: Collection[str]) -> bool:
        if self.numbers or not any(as_heading(cell).name in known for cell in self.filled):
            return False
        # A comment that only mentions a known name is too short to head every column.
        return not self.is_comment or len(self.filled) >= len(self.below)

    def as_header(self) -> list[str]:
        """The cells, without a comment mark that stands in a cell of its own."""
        if self.cells[0] in COMMENT_MARKS and len(self.cells) > len(self.below):
            return self.cells[1:]
        return self.cells

    def is_data_under(self, header: list[str]) -> bool:
        if self.numbers < len(self.filled):
            return False
        if self.numbers > 1:
            return True
        # A lone number, such as a count of rows, is data only in a table of one column.
        return len(self.below) < 2 and not _heads_several(header)

    def is_damaged_data_under(self, header: list[str]) -> bool:
        """Whether a row that is not all numbers belongs to the data, so that it must not be skipped as a title."""
        if _heads_several(header):
            return self.numbers > 0 or len(self.cells) == len(header)
        return STARTS_LIKE_DATA.match(self.filled[0]) is not None

    def looks_like_heading(self) -> bool:
        """Whether this is text that stands over numbers, column by column."""
        if self.numbers or len(self.filled) != len(self.below) or not any(map(is_number, self.below)):
            return False
        if len(self.filled) > 1:
            return True
        # Over a single column, only its words tell a heading from a title.
        (text,) = self.filled
        return as_heading(text).unit in UNITS.values() or bool(re.fullmatch(r"(amp|pha|mag|wei)\w*", text, re.I))


def _find_start(rows: list[Row], known: Collection[str], needs_known_heading: bool) -> tuple[int, list[str], list[Row]]:
    """The index of the first row of data, the heading's cells if there is one, and the rows of any table above it.

    The rows are read from the top, as far as the first that holds only numbers. Rows before it that are partly
    numbers are data too, unless a heading follows them.
    """
    header: list[str] = []
    data_rows: list[int] = []
    displaced: list[Row] = []
    unknown_heading = ""
    for index, (line, cells) in enumerate(rows):
        row = _Candidate(cells, _filled_below(rows, index))
        if row.gives_units_of(header):
            header = [_with_unit(name, unit) for name, unit in zip(header, cells, strict=True)]
        elif cells == header:
            continue
        elif row.is_known_heading(known):
            displaced += _with_known_numbers([rows[above] for above in data_rows], header, known)
            header = row.as_header()
            data_rows.clear()
        elif row.is_comment:
            continue
        elif row.is_data_under(header):
            data_rows.append(index)
            if row.numbers > 1 and not _heads_several(header):
                header = []  # one word over several columns was a title
            break
        elif row.is_damaged_data_under(header):
            data_rows.append(index)
            if len(data_rows) > MOST_DAMAGED_ROWS:
                break
        elif needs_known_heading and not header and row.looks_like_heading():
            unknown_heading = f"line {line}: the heading {', '.join(map(repr, row.filled[:QUOTED_CELLS]))} is not known"

    if unknown_heading and not header:
        raise ValueError(f"{unknown_heading}; name the columns with columns=")
    if not data_rows:
        raise ValueError("no rows of numbers were found; check that it is a table, and its encoding= and decimal=")
    return data_rows[0], header, displaced


def _with_known_numbers(rows: list[Row], header: list[str], known: Collection[str]) -> list[Row]:
    """The rows that have a number under one of the known names of their heading."""
    named = [column for column, cell in enumerate(header) if as_heading(cell).name in known]
    return [(line, cells) for line, cells in rows if count_numbers(cells_in(cells, named))]


def _filled_below(rows: list[Row], index: int) -> list[str]:
    if index + 1 == len(rows):
        return []
    _, cells = rows[index + 1]
    return filled_cells(cells)


def _heads_several(header: list[str]) -> bool:
    return len(filled_cells(header)) > 1


def _is_unit(cell: str) -> bool:
    return cell.lower().strip("[]() .") in (*UNITS, "", "-")


def _with_unit(name: str, unit: str) -> str:
    """A heading with the unit from the row below it, unless it states that unit already."""
    bare = unit.strip("[]() -")
    if not bare or as_heading(name).unit == UNITS[bare.lower().strip(".")]:
        return name
    return f"{name} [{bare}]"

"""A table that runs along its rows, with a heading at the start of each."""

from collections.abc import Collection

from ._cells import is_number
from ._headings import as_heading
from ._margins import STARTS_LIKE_DATA, count_numbers, is_comment
from ._rows import Row, filled_cells

# More rows than this are taken for named elements, and not for quantities.
MOST_QUANTITIES = 200


def quantities_along_rows(rows: list[Row], known: Collection[str]) -> list[Row]:
    """The rows that each hold a heading and then its values. There are none if the table runs down its columns."""
    quantities: list[Row] = []
    for line, cells in rows:
        first, *rest = filled_cells(cells)
        if is_comment(first):
            continue
        if is_number(first) or STARTS_LIKE_DATA.match(first):
            return []
        numbers = count_numbers(rest)
        if not numbers and any(as_heading(cell).name in known for cell in rest):
            return []  # a heading over columns
        # After the first quantity, a known one may have a single value, as a mask's lower bound does.
        is_sparse_quantity = numbers == 1 and bool(quantities) and as_heading(first).name in known
        if is_sparse_quantity or (numbers > 1 and 2 * numbers >= len(rest)):
            quantities.append((line, cells[cells.index(first) :]))
        if len(quantities) > MOST_QUANTITIES:
            return []
    if _are_named_as_quantities(quantities, known):
        return quantities
    return []


def _are_named_as_quantities(rows: list[Row], known: Collection[str]) -> bool:
    """Elements may happen to be named "b" or "x", so one known name among many proves nothing."""
    is_known = [as_heading(cells[0]).name in known for _, cells in rows]
    return bool(rows) and (is_known[0] or 2 * sum(is_known) >= len(rows))


def as_columns(quantities: list[Row]) -> tuple[list[str], list[Row]]:
    """The heading and the rows of the same table turned. Each row carries the line of the first quantity."""
    first_line, _ = quantities[0]
    length = max(len(cells) for _, cells in quantities)
    padded = [cells + [""] * (length - len(cells)) for _, cells in quantities]
    header, *turned = map(list, zip(*padded, strict=True))
    return header, [(first_line, cells) for cells in turned if any(cells)]

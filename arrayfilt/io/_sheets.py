"""Excel workbooks as rows of text, for the table reader."""

import io
import zipfile
from typing import Any

from ._cells import split_number, tidy_text
from ._files import check_size
from ._table import Line


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def numeric_sheet(book: dict[str, list[Line]]) -> list[Line]:
    """The first sheet that has a column of numbers."""
    counts = [sum(any(map(split_number, cells)) for _, cells in rows[:1000]) for rows in book.values()]
    return next((rows for rows, count in zip(book.values(), counts, strict=True) if count >= min(2, max(counts))), [])


def sheets(content: bytes) -> dict[str, list[Line]]:
    """The rows of each sheet, with a formula's stored value in its place."""
    openpyxl = import_openpyxl()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
    except zipfile.BadZipFile:
        raise ValueError("the spreadsheet is damaged; save it again as .xlsx") from None
    check_size(unpacked)
    try:
        book = {}
        for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=True), 1)
            book[sheet.title] = [
                (number, ["" if it is None else tidy_text(str(it)).strip() for it in row])
                for number, row in rows
                if row
            ]
    except Exception as error:  # openpyxl raises whatever its XML and zip readers do
        raise ValueError(f"the spreadsheet cannot be read ({error}); save it again as .xlsx") from None
    return book


def import_openpyxl() -> Any:
    try:
        import openpyxl
    except ImportError:
        raise ImportError('.xlsx files need openpyxl; install the extra: pip install ".[xlsx]"') from None
    return openpyxl

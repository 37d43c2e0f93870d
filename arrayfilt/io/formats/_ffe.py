"""FEKO far fields (.ffe), as in "Far Fields (.FFE)" in the appendix of Altair's Feko User Guide.

``##`` starts a key of the file, ``#`` a key of a block, and ``**`` a comment. A block's keys end with a line of
quoted headings, by which its columns are found. The gains, directivities or cross sections that follow the fields
are functions of them, and are not used.
"""

import re
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from ...arguments._checks import quoted, warn
from ...numerics._types import Array
from .._cuts import Cut, FileCuts
from .._far_field import FarField, far_field_cuts
from .._source import PatternOptions, Source
from ._csv import read_csv_cuts
from ._solver_text import (
    Section,
    check_count,
    complex_fields,
    count_in,
    frequency_in,
    head_text,
    number_in,
    sections,
    warn_if_turned,
)

_MARK = re.compile(r"##\s*File Type:|#\s*No\. of Theta Samples:", re.I)
_KEY = re.compile(r'(#+)\s*([^:"]+):(.*)')
_DERIVED_COLUMN = re.compile(r"(?:(?:reali[sz]ed)?gain|directivity|rcs)\(\w+\)")
COLUMNS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")
COUNT_KEYS = ("no. of theta samples", "no. of phi samples")
USUAL_AXES = {"u-vector": (1, 0, 0), "v-vector": (0, 1, 0)}
# Blocks at one frequency differ in these.
NAMING_KEYS = ("configuration name", "request name", "characteristic mode index", "incident wave direction")


@dataclass
class _Block:
    # The lines that hold the keys, by the key's name in lower case.
    keys: dict[str, Section] = field(default_factory=dict)
    heading: Section | None = None
    # Comments may divide the rows into several parts.
    parts: list[Section] = field(default_factory=list)

    def value(self, key: str) -> str:
        if key not in self.keys:
            return ""
        return self.keys[key].words.partition(":")[2].strip()

    def add_key(self, name: str, value: str, section: Section) -> None:
        if name == "file type" and value.lower() != "far field":
            raise ValueError(f"line {section.line}: this FEKO file holds {quoted(value)}; export a far field (.ffe)")
        if name in self.keys and self.heading is not None:
            raise ValueError(f"line {self.heading.line} heads a block that has no rows; export the file again")
        self.keys[name] = section


def is_ffe(source: Source) -> bool:
    head = head_text(source).lower()
    # With ``columns``, or with gains and no fields, a block is an ordinary table.
    if source.columns is not None or _MARK.search(head) is None:
        return False
    return "re(e" in head or '"theta"' not in head


def read_ffe_cuts(source: Source, options: PatternOptions) -> FileCuts:
    fields = ffe_fields(source)
    found = far_field_cuts(fields, options)
    if len(fields) > 1:
        return found
    return found._replace(lists=[*found.lists, cache(partial(_column_cuts, source, options))])


def _column_cuts(source: Source, options: PatternOptions) -> list[Cut]:
    """The cuts that are named after a column, such as "Re(Ephi) Phi=0". A file of one block is also a table."""
    try:
        lists = [make_list() for make_list in read_csv_cuts(source, options).lists]
    except ValueError:
        return []
    # Of two cuts with one name, the one in the earlier list counts.
    return list({cut.name: cut for cuts in reversed(lists) for cut in cuts}.values())


def ffe_fields(source: Source) -> list[FarField]:
    blocks = _blocks(source)
    varying = [key for key in NAMING_KEYS if len({block.value(key) for block in blocks}) > 1]
    fields = []
    for block in blocks:
        rows = _rows(block)
        frequency = _frequency(block)
        label = " ".join(block.value(key) for key in varying).strip()
        fields.append(FarField(frequency, rows[:, 0], rows[:, 1], *complex_fields(rows[:, 2:]), label))
    for key, usual in USUAL_AXES.items():
        for axis, block in {block.value(key): block for block in blocks if key in block.keys}.items():
            warn_if_turned(block.keys[key], _vector(block.keys[key], axis), usual)
    return fields


def _blocks(source: Source) -> list[_Block]:
    blocks = [_Block()]
    for section in sections(source):
        key = _KEY.fullmatch(section.words)
        is_heading = key is None and section.words.startswith("#") and '"' in section.words
        if (key or is_heading) and blocks[-1].parts:
            blocks.append(_Block())
        block = blocks[-1]
        if key:
            block.add_key(key[2].strip().lower(), key[3].strip(), section)
        elif is_heading and block.heading is None:
            block.heading = section
        if block.heading is None:
            section.refuse_rows()
            continue
        section.refuse_damaged_row(("#", "**"))
        if section.has_rows:
            block.parts.append(section)
    if not blocks[-1].parts:
        raise ValueError(f"the file ends after line {section.line}, before the rows of a block; get the whole file")
    return blocks


def _rows(block: _Block) -> Array:
    """The block's numbers, in the order of `COLUMNS`."""
    heading = block.heading
    assert heading is not None  # a block has rows only under a heading
    written = re.findall(r'"([^"]*)"', heading.words)
    # The angles have a prime if the pattern has axes of its own.
    names = [re.sub(r"[\s']", "", name.lower()) for name in written]
    for name in COLUMNS:
        if names.count(name) != 1:
            raise ValueError(
                f"line {heading.line} should have one column {name!r}; export the fields in spherical coordinates"
            )
    for name, as_written in zip(names, written, strict=True):
        if name not in COLUMNS and not _DERIVED_COLUMN.fullmatch(name):
            warn(f"line {heading.line}: column {as_written!r} is not known and was left out")
    used = [names.index(name) for name in COLUMNS]
    rows = np.concatenate([part.rows(len(names), used=used) for part in block.parts])
    _check_row_count(block, heading, len(rows))
    if len(names) > len(COLUMNS) and not rows[:, 2:].any():
        warn(
            f"the fields under line {heading.line} are all zero; to read a column of gains, name the columns, as in "
            'columns=["theta", "phi", "", "", "", "", "", "", "gain (dB)"]'
        )
    return rows


def _check_row_count(block: _Block, heading: Section, found: int) -> None:
    announced = 1
    for key in COUNT_KEYS:
        if key not in block.keys:
            raise ValueError(f"the block that line {heading.line} heads lacks the key {key!r}; export the file again")
        announced *= count_in(block.keys[key], number_in(block.keys[key], block.value(key)))
    check_count(block.keys[COUNT_KEYS[0]], announced, found, "rows")


def _frequency(block: _Block) -> float | None:
    line = block.keys.get("frequency")
    if line is None:
        return None
    return frequency_in(line, number_in(line, block.value("frequency")))


def _vector(line: Section, written: str) -> Array:
    parts = written.strip("()").split(",")
    if len(parts) != 3:
        raise ValueError(f"line {line.line}: {quoted(written)} is not a vector (x, y, z); export the file again")
    return np.array([number_in(line, part) for part in parts])

"""One cell of a table: a number as people write it, or a column's name and unit."""

import cmath
import re
import unicodedata
from typing import NamedTuple

_DASHES = dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013\u2014"), "-")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060"))
# The degree sign as other code pages show it.
_DEGREES = dict.fromkeys(map(ord, "\u00ba\u02da\u00f8\u00a1"), "\u00b0")
_REAL = r"(?:(?:\d[\d.,]*(?<!,)|[.,]\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)"
_UNIT = "deg(?:rees?)?|°|rad|db[a-z]?|[kmg]?hz|[mcu]?m|in|mil|[mk]?[vw]|m?a"
_NUMBER = re.compile(rf"([-+]?{_REAL}(?:[ij]|[-+]{_REAL}?[ij])?)({_UNIT})?")
UNITS = {
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "°"), "deg"),
    **dict.fromkeys(("rad", "radian", "radians"), "rad"),
    **dict.fromkeys(("db", "dbi", "dbd", "dbic", "dbm", "dbw", "dbv", "dbv/m", "dbuv/m", "dbc"), "db"),
    **dict.fromkeys(("lambda", "λ", "wl", "wavelength", "wavelengths"), "lambda"),
    **dict.fromkeys(("lin", "linear"), "linear"),
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), "m"),
    **{unit: unit for unit in ("mm", "cm", "um", "in", "mil", "hz", "khz", "mhz", "ghz", "v", "mv", "w", "mw", "v/m")},
}


def tidy_text(text: str) -> str:
    """Plain ASCII forms of typographic minus signs, spaces and digits."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text.translate(_DASHES | _INVISIBLE | _DEGREES)).replace("\u03bc", "u")


def split_number(cell: str) -> tuple[str, str] | None:
    """The digits and the unit of a cell that holds a number, or None."""
    text = cell.lower().lstrip("'")
    if " " in text:
        text = re.sub(r" *([-+]) *| +(?=[a-z°])", r"\1", text)
    if text.startswith("(") and text.endswith("j)"):  # Python's complex numbers
        text = text[1:-1]
    match = _NUMBER.fullmatch(text.replace("*i", "i"))
    return None if match is None else (match[1], UNITS.get(match[2], match[2] or ""))


def to_number(digits: str, decimal: str) -> complex | float:
    """The value of the ``digits`` from `split_number`. The other mark may only group thousands."""
    other = "," if decimal == "." else "."
    if other in digits:
        if not re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{decimal}\d*)?", digits):
            raise ValueError(digits)
        digits = digits.replace(other, "")
    digits = digits.replace(",", ".")
    value = complex(digits[:-1] + "j") if digits[-1] in "ij" else float(digits)
    if cmath.isnan(value):
        raise ValueError(digits)
    return value


class Heading(NamedTuple):
    """A column's heading: as written, its bare name, its unit, and settings such as ``Phi='0deg'``."""

    text: str
    name: str
    unit: str
    settings: str


def as_heading(text: str) -> Heading:
    body, _, settings = text.strip().partition(" - ") if "=" in text else (text.strip(), "", "")
    body, unit = body.lower().lstrip("#% "), ""
    if match := re.fullmatch(r"(.*?)\s*\[(.*)\]", body):
        body, unit = match[1], match[2].strip(" .")
    if match := re.fullmatch(
        r"(db(?:10|20)?(?:normalize)?|mag|re|im|c?ang_deg|c?ang_rad)\((.*)\)", body
    ):  # HFSS's functions
        kind, body = match.groups()
        if kind.startswith("db"):
            unit = "db"
        elif kind != "mag":
            body, unit = (kind, unit) if kind in ("re", "im") else ("phase", kind[-3:])
    elif not body.startswith(("abs(", "phase(")) or body.partition("(")[2].strip(" .)") in UNITS:
        match = re.fullmatch(r"(.+?)\s*\((.*)\)", body) or re.fullmatch(r"(.+?)(?:\s+in\s+|[\s_/,]+)(\S+)", body)
        if match and not unit and (body.endswith(")") or match[2].strip(" .") in UNITS):
            body, unit = match[1], match[2].strip(" .")
        elif not unit and (match := re.fullmatch(r"(phase|angle|theta|phi|gain|amp\w*|mag\w*)(deg|rad|dbi?|°)", body)):
            body, unit = match[1], match[2]
    return Heading(
        text.strip(),
        re.sub(r"(?<=\w)[ _]*(angle|part)$|[\W_]", "", body),
        UNITS.get(unit.replace(" ", ""), unit),
        settings.strip(),
    )

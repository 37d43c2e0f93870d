"""The cuts in a table of angles and levels, such as a measurement or the text that CST and HFSS export."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ..arguments._checks import warn
from ..numerics._types import Array
from ._cuts import WHOLE_SPHERE, Cut, FileCuts, Samples, Settings, cut_name, parse_settings, setting_name
from ._pattern_columns import FIELDS, OTHER_LEVELS, Quantity, meaning_of, quantities_in
from ._pattern_readings import (
    Reading,
    are_forms_of_one_pattern,
    column_readings,
    component_readings,
    components_in,
    main_quantities,
)
from ._source import PatternOptions
from ._sweeps import Variable, row_groups
from .tables import _units as units
from .tables._table import Table

# Of several angles that vary, a cut runs along the earliest in this list.
ANGLES = ("angle", "theta", "θ", "elevation", "el", "azimuth", "az", "phi", "φ", "deg", "degrees")
FREQUENCIES = ("freq", "frequency")
PATTERN_HEADINGS = frozenset((*ANGLES, *FIELDS, *OTHER_LEVELS, "u"))
SPHERICAL_ANGLES = ("theta", "phi")
# A message lists at most this many lines or columns.
MOST_LISTED = 8


@dataclass(frozen=True)
class _Sweep:
    """A table, with the variables that its rows run through."""

    table: Table
    variables: dict[int, Variable]  # by column
    options: PatternOptions
    # Columns of numbers that belong to no cut on offer. Reading any other column names them.
    strays: list[int]
    # The components that the table gives with a phase.
    complex_components: list[str]

    def column_of(self, name: str) -> int | None:
        return next((column for column, variable in self.variables.items() if variable.name == name), None)


def cuts_from_table(table: Table, options: PatternOptions) -> FileCuts:
    """A cut for each level column and each value of the other variables.

    Cuts along a second angle, and those of the other level columns, are found only if they are asked for.
    """
    if not table.headings:
        table = _as_angle_and_level(table)
    angles = _angle_columns(table)
    table, variables = _variables(table, angles, options)

    numeric = [column for column in range(table.width) if column not in variables and table.has_numbers(column)]
    quantities = quantities_in(table, numeric)
    main = main_quantities(quantities)
    if not main:
        raise ValueError("no column holds the level; head it db, gain [dB] or magnitude, or pass columns=")
    complex_components = [each.meaning.component for each in quantities if each.meaning.component and each.has_phase]
    sweep = _Sweep(table, variables, options, _strays(table, numeric, quantities, main, options), complex_components)

    offers = _offers(main, quantities, options)
    swept = [column for column in angles if np.ptp(variables[column].values)] or angles
    lists = [cache(partial(_cuts_along, sweep, angle, readings)) for readings in offers for angle in swept[:2]]
    spheres = []
    if all(_has_spherical_angles(sweep, reading) for reading in offers[0]):
        spheres = [partial(_spheres, sweep, readings) for readings in offers]
    return FileCuts(lists, spheres=spheres, other_choices=_other_choices(quantities, main, options))


def _variables(table: Table, angles: list[int], options: PatternOptions) -> tuple[Table, dict[int, Variable]]:
    """The table without its gaps, and what its rows vary: parameters, frequencies and angles, by column."""
    # In a table from pattern(), which has u, the frequency is another measure of the direction.
    frequencies = [] if table.find(["u"]) else table.find(FREQUENCIES)
    columns = [*frequencies, *angles]
    table = _without_gaps(table, columns)
    variables = {column: _variable(table, column, options) for column in columns}
    return table, _parameters(table, variables, options) | variables


def _offers(main: list[Quantity], quantities: list[Quantity], options: PatternOptions) -> list[list[Reading]]:
    """The readings that a cut may be chosen from, with the preferred list first."""
    if options.component is None:
        return [column_readings(main, quantities, options), column_readings(quantities, quantities, options)]
    readings = component_readings(options.component, quantities, options)
    if not readings:
        raise _no_such_component(options.component, quantities)
    return [readings]


def _as_angle_and_level(table: Table) -> Table:
    line = table.line_of(0)
    if table.width == 1:
        raise ValueError(f"line {line}: there is only one column; give each row an angle and a level")
    if table.width > 2:
        raise ValueError(f"line {line}: there is no heading; name the columns, as in {table.example('angle', 'db')}")
    return table.with_headings(["angle", "value"])


def _angle_columns(table: Table) -> list[int]:
    columns = [column for name in ANGLES for column in table.find([name])] or table.find(["u"])
    if not columns:
        raise ValueError("no column holds the angle; head it angle, theta or phi, or pass columns=")
    return columns


def _parameters(table: Table, variables: dict[int, Variable], options: PatternOptions) -> dict[int, Variable]:
    """The lengths and angles of a parametric sweep, which HFSS writes before the other variables.

    A column that varies is one only if the other variables repeat. Otherwise it is a reading, such as a range.
    """
    candidates = {}
    for column, heading in enumerate(table.headings[: max(variables)]):
        is_measure = heading.unit in (*units.METRES, *units.ANGLES) and meaning_of(heading).part == "level"
        if is_measure and column not in variables and not table.gaps(column).any():
            candidates[column] = _variable(table, column, options)
    count = len(table.lines)
    constants = {column: variable for column, variable in candidates.items() if not np.ptp(variable.values)}
    if len(constants) == len(candidates):
        return constants
    points = np.column_stack([variable.values for variable in variables.values()])
    if 2 * len(np.unique(points, axis=0)) <= count:
        return candidates
    return constants


def _variable(table: Table, column: int, options: PatternOptions) -> Variable:
    heading = table.headings[column]
    values, unit = table.numbers(column)
    if not unit and heading.name in ANGLES:
        unit = options.angle_unit or ""
    return Variable(setting_name(heading.name), values, unit)


def _without_gaps(table: Table, columns: list[int]) -> Table:
    """The rows that have a value in each of the columns. A measurement may have missed some directions."""
    gaps = {column: table.gaps(column) for column in columns}
    has_gap = np.any(list(gaps.values()), axis=0)
    if not has_gap.any():
        return table
    labels = " or ".join(table.label(column) for column in gaps if gaps[column].any())
    if has_gap.all():
        raise ValueError(f"every row lacks a value in {labels}; fill them in, or pass another cut= or columns=")
    lines = _listed([str(line) for line in table.lines[has_gap]])
    warn(f"{has_gap.sum()} of {len(has_gap)} rows lack a value in {labels}, and were left out: line {lines}")
    return table.take(~has_gap)


def _listed(words: list[str]) -> str:
    if len(words) > MOST_LISTED:
        words = [*words[:MOST_LISTED], "..."]
    return ", ".join(words)


def _strays(
    table: Table, numeric: list[int], quantities: list[Quantity], main: list[Quantity], options: PatternOptions
) -> list[int]:
    offered = [*main, *(quantity for quantity in quantities if quantity.is_from_a_solver)]
    if are_forms_of_one_pattern(quantities):
        offered = quantities
    used = {column for quantity in offered for column in quantity.columns}
    used.update(table.find(["u", *FREQUENCIES]))
    if options.names_columns:
        used.update(table.find([""]))
    return [column for column in numeric if column not in used and not _counts_rows(table, column)]


def _counts_rows(table: Table, column: int) -> bool:
    """Whether a column is an index, such as the one without a heading that pandas writes."""
    if table.headings[column].name not in ("", "index", "unnamed0"):
        return False
    try:
        values = table.numbers(column).values
    except ValueError:
        return False
    # A table that was filtered or sorted keeps the numbers of its rows.
    return bool(np.all(values == np.abs(np.round(values))) and len(np.unique(values)) == len(values))


def _no_such_component(component: str, quantities: list[Quantity]) -> ValueError:
    headings = _listed([repr(quantity.heading.text) for quantity in quantities])
    remedy = "leave component out, and choose a column with cut="
    if available := components_in(quantities):
        remedy = f"pass one of {', '.join(map(repr, available))}, or {remedy}"
    return ValueError(f"component = {component!r} does not follow from the columns {headings}; {remedy}")


def _other_choices(quantities: list[Quantity], main: list[Quantity], options: PatternOptions) -> list[str]:
    if options.component is not None:
        return []
    choices = []
    if components := components_in(quantities):
        choices.append("component= takes " + ", ".join(f'"{name}"' for name in components))
    offered = {quantity.column for quantity in main}
    others = [repr(quantity.heading.text) for quantity in quantities if quantity.column not in offered]
    if others:
        choices.append(f"for another column, start cut= with its heading: {_listed(others)}")
    return choices


def _cuts_along(sweep: _Sweep, angle: int, readings: list[Reading]) -> list[Cut]:
    """The cuts in which the column ``angle`` varies and the other variables are fixed."""
    along = sweep.variables[angle]
    fixed = [variable for column, variable in sweep.variables.items() if column != angle]
    own_settings = [parse_settings(reading.settings) for reading in readings]
    cuts = []
    for group in row_groups(fixed, len(along.values)):
        for reading, own in zip(readings, own_settings, strict=True):
            heading = ""
            if len(readings) > 1 or not fixed:
                heading = " - ".join(filter(None, [reading.title, reading.settings]))
            settings = group.settings | own
            read = partial(_read_cut, sweep, group.rows, angle, reading, settings)
            name = cut_name(heading, group.settings)
            cuts.append(Cut(name, settings, read, reading.title, reading.component, along.name))
    return cuts


def _has_spherical_angles(sweep: _Sweep, reading: Reading) -> bool:
    settings = parse_settings(reading.settings)
    return all(name in settings or sweep.column_of(name) is not None for name in SPHERICAL_ANGLES)


def _spheres(sweep: _Sweep, readings: list[Reading]) -> list[Cut]:
    """A sphere for each quantity and each value of the other variables. A wide table's columns are stacked."""
    stacks = defaultdict(list)
    for reading in readings:
        if _has_spherical_angles(sweep, reading):
            others = [item for item in parse_settings(reading.settings).items() if item[0] not in SPHERICAL_ANGLES]
            stacks[reading.title, tuple(others)].append(reading)
    has_several_titles = len({title for title, _ in stacks}) > 1

    fixed = [variable for variable in sweep.variables.values() if variable.name not in SPHERICAL_ANGLES]
    spheres = []
    for group in row_groups(fixed, len(sweep.table.lines)):
        for (title, own_settings), stack in stacks.items():
            settings = group.settings | dict(own_settings)
            name = cut_name(f"{WHOLE_SPHERE} {title if has_several_titles else ''}", settings)
            read = partial(_read_sphere, sweep, group.rows, stack)
            spheres.append(Cut(name, settings, read, title, stack[0].component, WHOLE_SPHERE))
    return spheres


def _read_cut(sweep: _Sweep, rows: Array, angle: int, reading: Reading, settings: Settings) -> Samples:
    _warn_of_strays(sweep, reading)
    table = _without_gaps(sweep.table.take(rows), reading.columns)
    samples = {"angle": _read_angles(table, angle, sweep.options), "line": table.lines} | reading.read(table)
    for column in table.find(["u"])[:1]:
        samples["u"] = units.plain(table, column)
    if "field" in samples:
        return samples

    if sweep.variables[angle].name == "phi":
        samples["phi"] = samples["angle"]
    elif "phi" in settings:
        samples["phi"] = np.full(len(samples["angle"]), settings["phi"].in_hertz_or_degrees)
    elif reading.component in ("x", "y"):
        raise ValueError(f"component = {reading.component!r} depends on phi, which the table lacks; add a Phi column")
    else:
        samples["phi"] = np.zeros(len(samples["angle"]))  # the circular components do not use it
    return samples


def _read_sphere(sweep: _Sweep, rows: Array, stack: list[Reading]) -> Samples:
    _warn_of_strays(sweep, stack[0])
    whole = sweep.table.take(rows)
    parts = []
    for reading in stack:
        table = _without_gaps(whole, reading.columns)
        direction = {name: _spherical_angle(sweep, table, name, reading) for name in SPHERICAL_ANGLES}
        parts.append(direction | {"line": table.lines} | reading.read(table))
    if any(part.keys() != parts[0].keys() for part in parts):
        raise ValueError("the cuts do not all have the same columns; export the same quantities for each")

    if sweep.options.component is None and stack[0].component == "total" and sweep.complex_components:
        choices = " or ".join(f'"{name}"' for name in dict.fromkeys(sweep.complex_components))
        warn(
            "the total of both polarisations was read, and it has no phase; for a complex field pass "
            f'component={choices}, or pass component="total"'
        )
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _spherical_angle(sweep: _Sweep, table: Table, name: str, reading: Reading) -> Array:
    column = sweep.column_of(name)
    if column is None:
        return np.full(len(table.lines), parse_settings(reading.settings)[name].in_hertz_or_degrees)
    return units.degrees(table, column, sweep.options.angle_unit, "angle_unit")


def _warn_of_strays(sweep: _Sweep, reading: Reading) -> None:
    headings = sweep.table.headings
    strays = [column for column in sweep.strays if column not in reading.columns]
    if strays:
        labels = [repr(headings[column].text) if headings[column].text else str(column + 1) for column in strays]
        warn(
            f"the numbers in column {_listed(labels)} were left out; in columns=, name a phase after its level, as in "
            '"co [dB]" and "co phase [deg]", or put "" in the place of a column to skip'
        )


def _read_angles(table: Table, column: int, options: PatternOptions) -> Array:
    name = table.headings[column].name
    if options.coords == "u" or name == "u":
        return units.plain(table, column)
    unit = options.angle_unit
    if name.startswith("deg") or table.find(["u"]):  # pattern() writes degrees beside u
        unit = "deg"
    return units.degrees(table, column, unit, "angle_unit")

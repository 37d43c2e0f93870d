"""The search for positions along a line: a race of random starts, hops from the best of them, and a polish."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...geometry._array import SensorArray, array_at
from ...geometry._element import as_element
from ...model._design import Design
from ...numerics._types import Array
from ...numerics.parallel._search import Search
from .._superdirectivity import warn_if_superdirective
from ..masks._report import check_element_at_beam, check_mask_suits_line, warn_if_missed
from ..masks._symmetry import is_own_mirror_image
from ._descent import Rank, Stage, Start, polish
from ._equal_gaps import best_on_lattice, line_lattice
from ._goal import PER_DB, Goal
from ._hopping import improved_by_hops
from ._lattice_start import pruned_start, slot_counts, walked_start
from ._layout import LineLayout
from ._quasi_newton import bfgs
from ._race import Found, Race, descended, leaders
from ._spacing_request import SpacingRequest
from ._spacing_result import (
    best_for_deep_rows,
    best_of,
    design_at,
    finished,
    spacing_rank,
    warn_if_nulls_are_missed,
    weight_parts,
    with_info,
)

# A start costs more on a longer array, so by default this many elements are shared out among the starts.
ELEMENT_BUDGET = 4000
FEWEST_STARTS = 4
MOST_STARTS = 128
# The starts take turns at two first looks. The exponent 2 finds a smooth taper in density, but makes starts alike, and
# so loses the clumps that a wide band needs. A mask with two-sided rows does better with the smooth one alone.
SMOOTH_LOOK = (Stage(2, 12), Stage(8, 15))
SHARP_LOOK = (Stage(8, 27),)
# The heats that follow: the share of the starts that goes on, and the stages that it runs.
HEATS = ((1 / 2, (Stage(8, 25),)), (1 / 4, (Stage(32, 40),)))
# For this many starts, one walk on a lattice joins the race. Its stages end as the last heat does.
STARTS_PER_WALK = 6
OFF_THE_LATTICE = (Stage(8, 25), Stage(32, 40))
# The leaders then descend far enough to be ranked, at the exponent at which hops are judged.
SEMIFINALISTS = 8
SEMIFINAL = (Stage(32, 100), Stage(100, 50))
# The best are polished.
FINALISTS = 2
# Two-sided rows give way at a low exponent, and a long descent there ends where they cannot hold. So a mask with such
# rows takes these stages instead. Only the polish shows whether the rows hold, so none hops and all are polished.
SHAPED_SEMIFINAL = (Stage(100, 50), Stage(100, 40))
# A layout from the heats seldom overtakes a design on a lattice that leads it by this much.
CLEAR_LEAD_DB = 3.0
# Of every four starts, this one is a thinned lattice where the line is long enough. The odd ones may be short.
LATTICE_START = 2
# A length may fall short of the least gaps by this share, so that a rounded one passes.
LENGTH_ROUNDING = 1e-12


def search_line(request: SpacingRequest) -> Design:
    """The best layout found, with a warning for each of its faults."""
    check_mask_suits_line(request.mask, "fit_spacing")
    layout, goal = _problem(request)
    search = request.search(default_starts(request.n))
    design = _best_line(layout, goal, search, "fit_spacing")
    _review(design, goal, request)
    return design


def unreviewed_line(request: SpacingRequest, search: Search, label: str) -> Design:
    """The same for a call that tries several requests, and judges only the last."""
    return _best_line(*_problem(request), search, label)


def default_starts(n: int) -> int:
    return int(np.clip(ELEMENT_BUDGET // n, FEWEST_STARTS, MOST_STARTS))


def _best_line(layout: LineLayout, goal: Goal, search: Search, label: str) -> Design:
    return with_info(best_for_deep_rows(partial(_searched, layout, search, label), goal), goal)


def _problem(request: SpacingRequest) -> tuple[LineLayout, Goal]:
    n, length, coords = request.n, request.span, request.coords
    spare = _spare_length(n, request.least_gap, length)
    # The arguments are checked against a line of the full length. Its gaps differ, so that it has no grating lobes.
    uneven = length * (np.sqrt(np.linspace(0, 1, n)) - 0.5)
    longest = array_at(uneven, as_element(request.element, coords, uneven), coords)
    check_element_at_beam(longest.element, request.mask, longest.space)
    goal = request.goal(longest)
    aim = goal.placed.aim
    if aim is None:
        # Equal phases form a beam across the line.
        across = {"broadside": 0.0, "u": 0.0, "axis": 90.0, "azimuth": 90.0}[coords]
        aim = longest.space.as_point(across, coords, "beam")
    if not request.has_free_weights:
        goal = replace(goal, implied=_mirrored_rows(longest, goal, aim))
    return LineLayout(longest, request.least_gap, spare, aim, request.has_free_weights, request.is_symmetric), goal


def _mirrored_rows(array: SensorArray, goal: Goal, aim: Array) -> frozenset[int]:
    """The rows at negative u, if equal weights give them the same levels as their mirror images."""
    limits = goal.placed.limits
    has_real_weights = array.has_common_element and not aim.any()
    if not (has_real_weights and is_own_mirror_image(array.space, array, limits, None)):
        return frozenset()
    return frozenset(row for row, limit in enumerate(limits) if limit.region.stop < 0)


def _spare_length(n: int, least_gap: float, length: float) -> float:
    """The length that is left when every gap is at its least."""
    shortest = (n - 1) * least_gap
    if length < shortest * (1 - LENGTH_ROUNDING):
        raise ValueError(
            f"length = {length:g} cannot hold {n} elements at min_spacing = {least_gap:g}; "
            f"pass length={shortest:.14g} or more"
        )
    return max(0, length - shortest)


def _searched(layout: LineLayout, search: Search, label: str, goal: Goal) -> Design:
    race = Race(layout, goal, search, label)
    from_lattices = _from_lattices(race)
    explored = _explored(race)
    # With unlike elements a lattice has no special standing, so the race always runs to its end.
    rivals = from_lattices if layout.array.has_common_element else []
    is_lattice_far_ahead = any(_is_far_ahead(design, goal, explored) for design in rivals)
    if goal.placed.is_shaped and is_lattice_far_ahead:
        return best_of(from_lattices, goal)
    # The walks know only equal weights, which cannot shape a beam as free ones do.
    if not is_lattice_far_ahead and not (goal.placed.is_shaped and layout.has_free_weights):
        explored += _walked(race)

    semifinalists = leaders(explored, SEMIFINALISTS)
    if goal.placed.is_shaped:
        finalists = leaders(race.heat(semifinalists, SHAPED_SEMIFINAL), SEMIFINALISTS)
    else:
        finalists = leaders(improved_by_hops(race, race.heat(semifinalists, SEMIFINAL)), FINALISTS)
    return best_of(_polished(race, finalists) + from_lattices, goal)


def _from_lattices(race: Race) -> list[Design]:
    """With free weights: the best design on equal gaps, and those to which layouts near it lead."""
    layout, goal = race.layout, race.goal
    if not layout.has_free_weights:
        return []
    n = len(layout.array)
    widest_gap = layout.least_gap + layout.spare / (n - 1)
    regular = best_on_lattice(line_lattice(n, layout.least_gap, widest_gap), goal, layout.array.element)
    if regular is None:
        return []
    if goal.placed.is_shaped:
        # The descent does not improve a shaped beam on a full lattice.
        gap = float(np.ptp(regular.positions)) / (n - 1)
        starts = race.run(partial(pruned_start, layout, goal, gap), slot_counts(layout, gap))
    else:
        starts = [layout.unknowns_at(regular.positions, weight_parts(layout, regular))]
    return [regular, *_polished(race, [start for start in starts if start is not None])]


def _is_far_ahead(design: Design, goal: Goal, explored: list[Found]) -> bool:
    """Whether a design meets the mask, by clearly more than the leader of the heats."""
    leading_margin_db = -min(entry.cost for entry in explored) / PER_DB
    faults, shortfall_db = spacing_rank(design, goal)
    return not faults and -shortfall_db > max(leading_margin_db + CLEAR_LEAD_DB, 0)


def _polished(race: Race, finalists: list[Array]) -> list[Design]:
    layout, goal = race.layout, race.goal
    polished = race.run(partial(_polish, layout, goal), finalists)
    return [design_at(layout, goal, unknowns, layout.positions(unknowns)) for _, unknowns in polished]


def _explored(race: Race) -> list[Found]:
    """The random starts that outlast the heats."""
    starts = race.search.starts
    streams = _streams(race)[:starts]
    found = race.run(partial(_first_look, race.layout, race.goal), list(enumerate(streams)))
    for share, stages in HEATS:
        found = race.heat(leaders(found, max(int(share * starts), SEMIFINALISTS)), stages)
    return found


def _walked(race: Race) -> list[Found]:
    """The layouts from walks on a lattice, as far descended as those of the heats."""
    streams = _streams(race)[race.search.starts :]
    walked = race.run(partial(walked_start, race.layout, race.goal), streams)
    return race.heat([unknowns for unknowns in walked if unknowns is not None], OFF_THE_LATTICE)


def _streams(race: Race) -> list[np.random.Generator]:
    """A random stream for each start, and then for each walk."""
    starts = race.search.starts
    return np.random.default_rng(race.search.seed).spawn(starts + math.ceil(starts / STARTS_PER_WALK))


def _first_look(layout: LineLayout, goal: Goal, start: Start) -> Found:
    number, rng = start
    unknowns = layout.random_unknowns(rng, may_be_short=number % 2 == 1)
    if number % 4 == LATTICE_START:
        unknowns = layout.thinned_lattice(unknowns, max(goal.ratios), rng)
    if number % 2 == 1 or goal.placed.is_shaped:
        return descended(layout, goal, unknowns, SMOOTH_LOOK)
    return descended(layout, goal, unknowns, SHARP_LOOK)


def _polish(layout: LineLayout, goal: Goal, unknowns: Array) -> tuple[Rank, Array]:
    def finish(found: Array) -> tuple[Rank, Array]:
        return finished(layout, goal, found, layout.positions(found))

    return polish(layout, goal, unknowns, finish, minimiser=bfgs)


def _review(design: Design, goal: Goal, request: SpacingRequest) -> None:
    more_freedom = "use more elements with a longer length"
    if not request.has_free_weights:
        more_freedom += ' or amplitude="free"'
    warn_if_nulls_are_missed(design, goal, f"{more_freedom}, or drop a null")
    warn_if_missed(design, f"{more_freedom}, or ease the mask")

    wider_gaps = "pass min_spacing=0.5"
    half_wave_length = (len(design) - 1) / 2
    if request.span < half_wave_length:
        wider_gaps += f" and length={half_wave_length:g}"
    warn_if_superdirective(design, wider_gaps)

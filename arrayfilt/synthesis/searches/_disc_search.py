"""The search for positions anywhere in a disc.

Each start is a sunflower spiral. The descent lowers its sidelobes under a rising price on elements that crowd one
another or leave the disc. The little overlap that is left is then settled, so that the gaps and the radius hold.

No rotational symmetry is imposed. It makes a start several times cheaper, but the layouts found have higher sidelobes.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from ...geometry._array import array_at
from ...geometry._element import as_element
from ...geometry._positions import centred
from ...model._design import Design
from ...model._limits import UPPER
from ...numerics._types import Array
from ...numerics.parallel._search import Search
from ...numerics.parallel._threads import one_thread
from .._superdirectivity import warn_if_superdirective
from ..masks._report import check_element_at_beam, warn_if_missed
from ..masks._symmetry import is_own_mirror_image, one_half
from ._descent import Rank, Stage, Start, descend, polish
from ._disc_layout import DiscLayout
from ._disc_room import CLEARANCE, Room, triangular_patch
from ._equal_gaps import Lattice, best_on_lattice
from ._goal import Goal
from ._spacing_request import SpacingRequest
from ._spacing_result import (
    best_for_deep_rows,
    best_of,
    design_at,
    finished,
    warn_if_nulls_are_missed,
    weight_parts,
    with_info,
)
from ._zeroing import Zeroing

# A start costs more with more elements, so by default this many are shared out among the starts.
ELEMENT_BUDGET = 3200
FEWEST_STARTS = 2
MOST_STARTS = 32
# The best starts, which are polished.
FINALISTS = 3
# The exponent rises more slowly than on a line, because elements can slip past one another only while it is low.
EXPLORE = (Stage(2, 40), Stage(4, 60), Stage(8, 80), Stage(16, 100), Stage(40, 100))
POLISH = (Stage(40, 300), Stage(80, 300), Stage(160, 250), Stage(400, 200), Stage(1000, 150), Stage(3000, 100))
# The polish samples more finely, or its first stages would push the peaks between the points of the grid.
POLISH_DENSITY = 1.6
# The price of the mean overlap, in square wavelengths, is this times the square of the exponent. From STIFF_EXPONENT
# on it rises only in proportion, since a stiffer price would slow L-BFGS down.
OVERLAP_PRICE = 5
STIFF_EXPONENT = 100
# The exponent of the soft maxima that find the midpoint, as a multiple of that of the stage.
MIDPOINT_SHARPENING = 10
# Single precision leaves errors near -130 dB, which would disturb the descent on a bound below this.
LOWEST_ROUGH_DB = -70
# On a triangular lattice with gaps of 1, the nearest images of the beam are this far from it.
TRIANGULAR_PERIOD = 2 / np.sqrt(3)


@dataclass(frozen=True, eq=False)
class DiscGoal(Goal):
    """A goal whose grids are finer by ``density``. If it ``is_mirrored``, they cover half of the directions."""

    density: float = 1.0
    is_mirrored: bool = False

    def grids(self, density: float = 1.0) -> list[Array]:
        grids = super().grids(density * self.density)
        if self.is_mirrored:
            return [one_half(self.space, grid) for grid in grids]
        return grids


def search_disc(request: SpacingRequest) -> Design:
    """The best layout found, with a warning for each of its faults."""
    room = Room(request.n, request.radius, request.least_gap, request.is_symmetric)
    packed = room.packed()
    layout, goal = _problem(request, room)
    search = request.search(int(np.clip(ELEMENT_BUDGET // room.n, FEWEST_STARTS, MOST_STARTS)))
    regular = _on_triangles(layout, goal)
    design = with_info(best_for_deep_rows(partial(_searched, layout, search, packed, regular), goal), goal)
    _review(design, goal, request)
    return design


def _problem(request: SpacingRequest, room: Room) -> tuple[DiscLayout, DiscGoal]:
    # Any irregular layout serves to check the arguments against.
    spread = room.positions(room.spiral(np.random.default_rng(0)))
    array = array_at(spread, as_element(request.element, request.coords, spread), request.coords)
    array.check_ratios(request.ratios)
    check_element_at_beam(array.element, request.mask, array.space)
    # The grids must resolve the lobes of a layout that fills the disc.
    length = request.span + array.length - array.isotropic().length
    _check_searchable(request, length, array.space.longest_search)
    plain = replace(request.goal(array), length=length)

    aim = plain.placed.aim
    if aim is None:
        aim = array.space.beam_centre(plain.placed.beams)
    lowest_db = min(limit.level_db(UPPER, limit.region.grid(plain.grid_step())).min() for limit in plain.placed.limits)
    layout = DiscLayout(array, room, aim, request.has_free_weights, is_rough=lowest_db >= LOWEST_ROUGH_DB)

    # Real weights have the same level in opposite directions, wherever the elements are.
    has_real_weights = array.has_common_element and not request.has_free_weights and not aim.any()
    is_mirrored = has_real_weights and is_own_mirror_image(array.space, array, plain.placed.limits, None)
    settings = {field.name: getattr(plain, field.name) for field in fields(plain)}
    return layout, DiscGoal(**settings, is_mirrored=is_mirrored)


def _check_searchable(request: SpacingRequest, length: float, longest: float) -> None:
    highest_length = length * max(request.ratios)
    if highest_length > longest:
        raise ValueError(
            f"radius = {request.radius:g} makes the array {highest_length:,.0f} wavelengths across, and a search of "
            f"its whole pattern is limited to {longest}; pass a smaller radius, in wavelengths"
        )


def _on_triangles(layout: DiscLayout, goal: Goal) -> Design | None:
    if not layout.has_free_weights:
        return None
    room = layout.room
    sites = triangular_patch(room.n, gap=1)
    # The clearance keeps rounding from breaking either limit.
    least_gap = room.least_gap * (1 + CLEARANCE)
    widest_gap = room.radius * (1 - CLEARANCE) / np.hypot(*sites.T).max()
    return best_on_lattice(Lattice(sites, TRIANGULAR_PERIOD, least_gap, widest_gap), goal, layout.array.element)


def _searched(layout: DiscLayout, search: Search, packed: Array, regular: Design | None, goal: Goal) -> Design:
    """The best of the starts, or else the ``regular`` design on a lattice, or a layout near that."""
    assert isinstance(goal, DiscGoal)
    polished = partial(_polish, layout, replace(goal, density=POLISH_DENSITY), packed)
    winner = _design(layout, goal, search.best("fit_spacing", partial(_explore, layout, goal), polished, FINALISTS))
    if regular is None:
        return winner
    start = np.concatenate([regular.positions[: layout.room.movable].ravel(), weight_parts(layout, regular)])
    with one_thread():
        _, near_regular = polished(start)
    return best_of([winner, regular, _design(layout, goal, near_regular)], goal)


def _price_of_overlap(room: Room, unknowns: Array, exponent: float) -> tuple[float, Array]:
    price = OVERLAP_PRICE * exponent * min(exponent, STIFF_EXPONENT) / room.n
    overlap, gradient = room.overlap(unknowns, MIDPOINT_SHARPENING * exponent)
    return price * overlap, price * gradient


def _explore(layout: DiscLayout, goal: Goal, start: Start) -> tuple[float, Array]:
    number, rng = start
    coordinates = layout.room.spiral(rng, may_be_small=number % 2 == 1)
    unknowns = layout.with_first_weights(coordinates, rng)
    return descend(layout, goal, unknowns, EXPLORE, penalty=partial(_price_of_overlap, layout.room))


def _polish(layout: DiscLayout, goal: Goal, packed: Array, unknowns: Array) -> tuple[Rank, Array]:
    def finish(found: Array) -> tuple[Rank, Array]:
        settled = _within_room(layout, goal, packed, found)
        return finished(layout, goal, settled, centred(layout.room.positions(settled)))

    return polish(layout, goal, unknowns, finish, partial(_price_of_overlap, layout.room), POLISH)


def _within_room(layout: DiscLayout, goal: Goal, packed: Array, unknowns: Array) -> Array:
    """Nearby unknowns whose gaps and radius hold, with their nulls if that can be. ``packed`` is the last resort."""
    room = layout.room
    if goal.has_zeros:
        zeroing = Zeroing(replace(layout, is_rough=False), goal)
        # Settling leaves a clearance, which is room enough for the last steps to the exact nulls.
        zeroed = zeroing.solved(room.settled(unknowns, partial(zeroing, exponent=0)))
        if room.holds(zeroed):
            return zeroed
    settled = room.settled(unknowns)
    if room.holds(settled):
        return settled
    return np.concatenate([packed, unknowns[len(packed) :]])


def _design(layout: DiscLayout, goal: Goal, unknowns: Array) -> Design:
    return design_at(layout, goal, unknowns, centred(layout.room.positions(unknowns)))


def _review(design: Design, goal: Goal, request: SpacingRequest) -> None:
    remedy = "use more elements with a larger radius"
    if not request.has_free_weights:
        remedy += ' or amplitude="free"'
    warn_if_nulls_are_missed(design, goal, f"{remedy}, or drop a null")
    warn_if_missed(design, f"{remedy}, or ease the mask")
    warn_if_superdirective(design, "pass a larger min_spacing, with a radius that holds it, or widen the mask's beam")

"""Basin hopping on a line: from a local optimum, jump to another layout, descend, and go on unless it is much worse.

A sparse line has a local optimum about every wavelength along each element's way, far too many for random starts.
See Wales and Doye, "Global Optimization by Basin-Hopping and the Lowest Energy Structures of Lennard-Jones Clusters
Containing up to 110 Atoms".
"""

from functools import partial

import numpy as np

from ...numerics._types import Array
from ._descent import Stage
from ._goal import PER_DB, Goal, SampledGoal
from ._layout import LineLayout
from ._race import Found, Race, descended, distinct

# Most hops fail. So each is the best of a few moves, by their cost at a low exponent before any descent.
MOVES = 10
MOVE_EXPONENT = 6
# It then gets a glance. Those that come this near to the layout that they left are judged at a sharp exponent, since
# a low one ranks layouts poorly.
GLANCE = (Stage(12, 20),)
PROMISING = 0.2 * PER_DB
JUDGE = (Stage(100, 40),)
# A walk goes on from a layout that is this much worse than its best, so that it can cross to a better one.
SETBACK = 0.15 * PER_DB
# The number of layouts that hop in each round. They are the best so far.
ROUNDS = (6, 3, 2)
# A layout hops no more than once in a round for this many starts.
STARTS_PER_HOP = 5
# Within that limit it hops once for each wide gap, and as many times more as the starts are a multiple of this.
USUAL_STARTS = 128
# If this many of the best layouts have costs this near, the starts have found the floor, and hops would gain little.
AGREEING = 4
LEAST_SPREAD = 0.03 * PER_DB
# Hops anywhere along the line take turns with near ones, of about this many mean gaps.
NEAR_GAPS = 2
# The number of places that are drawn for an element, in search of one that has room for it.
PLACES = 20


def improved_by_hops(race: Race, found: list[Found]) -> list[Found]:
    """The layouts after the best of them have hopped. Their costs are at the exponent of `JUDGE`."""
    hops = _hop_count(race, found)
    if hops == 0:
        return found
    for number, size in enumerate(ROUNDS, 1):
        streams = np.random.default_rng([race.search.seed, number]).spawn(size)
        found = distinct(found)
        walkers = [(entry.unknowns, rng) for entry, rng in zip(found, streams, strict=False)]
        found[:size] = race.run(partial(_walk, race.layout, race.goal, hops), walkers)
    return found


def _hop_count(race: Race, found: list[Found]) -> int:
    """The hops of a layout in one round. A gap is wide if equal gaps of its size would form a grating lobe."""
    best_costs = sorted(entry.cost for entry in found)[:AGREEING]
    if np.ptp(best_costs) < LEAST_SPREAD:
        return 0
    gaps = np.diff(race.layout.positions(distinct(found)[0].unknowns))
    wide_gaps = int(np.count_nonzero(gaps > race.layout.grating_gap(max(race.goal.ratios))))
    starts = race.search.starts
    return min(wide_gaps * max(starts // USUAL_STARTS, 1), starts // STARTS_PER_HOP)


def _walk(layout: LineLayout, goal: Goal, hops: int, walker: tuple[Array, np.random.Generator]) -> Found:
    unknowns, rng = walker
    samples = SampledGoal(goal, goal.grids())
    evaluate = layout.bind(samples.batches)
    rough_cost = descended(layout, goal, unknowns, GLANCE).cost
    here = best = descended(layout, goal, unknowns, JUDGE)
    for hop in range(hops):
        moves = [_moved(layout, here.unknowns, rng, is_near=hop % 2 == 0) for _ in range(MOVES)]
        move_costs = samples.penalised(np.array([evaluate(move)[0] for move in moves]), MOVE_EXPONENT)
        glanced = descended(layout, goal, moves[move_costs.argmin()], GLANCE)
        if glanced.cost > rough_cost + PROMISING:
            continue
        judged = descended(layout, goal, glanced.unknowns, JUDGE)
        if judged.cost < best.cost + SETBACK:
            here, rough_cost = judged, glanced.cost
        if judged.cost < best.cost:
            best = judged
    return best


def _moved(layout: LineLayout, unknowns: Array, rng: np.random.Generator, is_near: bool) -> Array:
    """The unknowns with one element, or one mirrored pair, at another place. If none has room, two gaps swap."""
    positions = layout.positions(unknowns)
    n = len(positions)
    span = np.ptp(positions)
    reach = NEAR_GAPS * span / n if is_near else span / 2
    movers = rng.integers(n // 2 if layout.is_symmetric else n, size=PLACES)
    places = positions[movers] + rng.normal(0, reach, PLACES)
    clearance = np.abs(places[:, None] - positions).min(axis=1)
    has_room = (clearance >= layout.least_gap) & (np.abs(places) <= layout.length / 2)
    if not has_room.any():
        return layout.with_gaps_swapped(unknowns, rng)
    chosen = has_room.argmax()
    positions[movers[chosen]] = places[chosen]
    if layout.is_symmetric:
        positions[n - 1 - movers[chosen]] = -places[chosen]
    return layout.moved_to(np.sort(positions), unknowns)

"""Basin hopping on a line: from a local optimum, jump to another layout, descend, and keep it if it is better.

A sparse line has a local optimum about every wavelength along each element's way, far too many for random starts.
See Wales and Doye, "Global Optimization by Basin-Hopping and the Lowest Energy Structures of Lennard-Jones Clusters
Containing up to 110 Atoms".
"""

from functools import partial
from operator import itemgetter

import numpy as np

from ...numerics._types import Array
from ...numerics.parallel._search import Search, run_all
from ._descent import Stage, descend
from ._goal import PER_DB, Goal
from ._layout import LineLayout

# A walk begins with a long descent, which a large array needs to reach the floor of its basin.
SINK = (Stage(32, 300),)
# Most hops fail, so each first gets a glance. Those that come this near to the layout that they left are then judged
# at a sharp exponent, since a low one ranks layouts poorly.
GLANCE = (Stage(12, 20),)
PROMISING = 0.2 * PER_DB
JUDGE = (Stage(100, 60),)
# The number of layouts that hop in each round. They are the best so far.
ROUNDS = (8, 4, 2)
# With this many gaps wider than a wavelength, a layout hops once in a round for each start. With fewer it hops less.
MANY_WIDE_GAPS = 30
# Hops anywhere along the line take turns with near ones, of about this many mean gaps.
NEAR_GAPS = 2
# The number of places that are drawn for an element, in search of one that has room for it.
PLACES = 20

# A cost, and the unknowns that have it.
Found = tuple[float, Array]


def improved_by_hops(layout: LineLayout, goal: Goal, found: list[Found], search: Search, label: str) -> list[Found]:
    """The layouts from the best, after the best of them have hopped."""
    found = sorted(found, key=itemgetter(0))
    gaps = np.diff(layout.positions(found[0][1]))
    wide_gaps = int(np.count_nonzero(gaps * max(goal.ratios) > 1))
    hops = search.starts * min(wide_gaps, MANY_WIDE_GAPS) // MANY_WIDE_GAPS
    if hops == 0:
        return found
    for number, size in enumerate(ROUNDS, 1):
        streams = np.random.default_rng([search.seed, number]).spawn(size)
        walkers = [(unknowns, rng) for (_, unknowns), rng in zip(found, streams, strict=False)]
        walked = run_all(partial(_walk, layout, goal, hops), walkers, search.workers, search.progress, label)
        if number == 1:
            # The costs of the starts are at another exponent, and cannot be compared with these.
            found = walked
        found[:size] = [min(pair, key=itemgetter(0)) for pair in zip(found, walked, strict=False)]
        found.sort(key=itemgetter(0))
    return found


def _walk(layout: LineLayout, goal: Goal, hops: int, walker: tuple[Array, np.random.Generator]) -> Found:
    unknowns, rng = walker
    _, unknowns = descend(layout, goal, unknowns, SINK)
    rough_cost, _ = descend(layout, goal, unknowns, GLANCE)
    cost, unknowns = descend(layout, goal, unknowns, JUDGE)
    for hop in range(hops):
        positions = layout.positions(unknowns)
        span = np.ptp(positions)
        reach = span / 2 if hop % 2 else NEAR_GAPS * span / len(positions)
        trial = layout.moved_to(_moved(layout, positions, reach, rng), unknowns)
        trial_rough_cost, trial = descend(layout, goal, trial, GLANCE)
        if trial_rough_cost > rough_cost + PROMISING:
            continue
        trial_cost, trial = descend(layout, goal, trial, JUDGE)
        if trial_cost < cost:
            cost, rough_cost, unknowns = trial_cost, trial_rough_cost, trial
    return cost, unknowns


def _moved(layout: LineLayout, positions: Array, reach: float, rng: np.random.Generator) -> Array:
    """The positions with one element, or one mirrored pair, moved by about ``reach`` to a place that has room."""
    n = len(positions)
    movers = rng.integers(n // 2 if layout.is_symmetric else n, size=PLACES)
    places = positions[movers] + rng.normal(0, reach, PLACES)
    clearance = np.abs(places[:, None] - positions).min(axis=1)
    has_room = (clearance >= layout.least_gap) & (np.abs(places) <= layout.length / 2)
    # If none has room, the first is taken, and pushes its neighbours aside.
    chosen = has_room.argmax()
    moved = positions.copy()
    moved[movers[chosen]] = places[chosen]
    if layout.is_symmetric:
        moved[n - 1 - movers[chosen]] = -places[chosen]
    return np.sort(moved)

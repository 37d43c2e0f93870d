"""Starts for a sparse line from a lattice with empty slots. The descent then frees the elements from their slots.

A swap of two slots costs far less than a descent does, so the walk of `thin` finds the coarse arrangement of the
elements much sooner than hops do. It knows only equal weights. For a shaped beam with free weights, the slots that are
left empty are those which the best design on the full lattice uses least.
"""

import math
from dataclasses import replace

import numpy as np

from ...model._design import Design
from ...numerics._types import Array
from ._equal_gaps import best_on_lattice, line_lattice
from ._goal import Goal
from ._layout import LineLayout
from ._spacing_result import weight_parts
from .thinning._fields import distinct_samples
from .thinning._slots import paired_slots, single_slots
from .thinning._walk import Walk

# The walk takes this many steps for each swap that it could make. A step costs more on a long line, so their product
# with the samples of the pattern is capped.
STEPS_PER_SWAP = 1
SAMPLE_BUDGET = 1e6
# On more slots than this, that cap leaves too few steps to repay the walk's table of responses.
MOST_SLOTS = 400
# The numbers of empty slots that are tried with free weights. More of them leave little of the full lattice's pattern.
EMPTY_SLOTS = (1, 2, 4, 8)


def walked_start(layout: LineLayout, goal: Goal, rng: np.random.Generator) -> Array | None:
    """The unknowns of a well thinned lattice, or None if its slots are too few or too many.

    There is none either if each element has its own pattern, since a slot has none.
    """
    n = len(layout.array)
    step = layout.lattice_step(max(goal.ratios), rng)
    if step is None or not layout.array.has_common_element:
        return None
    count = math.ceil(layout.length / step) + 1
    if count > MOST_SLOTS:
        return None
    if layout.is_symmetric and n % 2 == 1 and count % 2 == 0:
        # The odd element needs a slot at the centre.
        count += 1
    lattice = replace(layout.array, positions=np.linspace(-layout.length / 2, layout.length / 2, count))
    slots = paired_slots(lattice, goal, n) if layout.is_symmetric else single_slots(lattice, goal, n)
    samples = distinct_samples(slots, goal, density=1)
    steps = min(STEPS_PER_SWAP * n * (count - n), math.ceil(SAMPLE_BUDGET / samples.count))
    _, choice = Walk(slots, samples, samples, steps).run((0, rng))
    return layout.moved_to(lattice.positions[slots.kept(choice)], layout.random_unknowns(rng, may_be_short=False))


def slot_counts(layout: LineLayout, gap: float) -> list[int]:
    """The sizes of the lattices to prune. One more slot than fits at ``gap`` may be squeezed in."""
    if not layout.array.has_common_element:
        return []
    n = len(layout.array)
    most = int(layout.length / gap) + 2
    counts = {min(n + empty, most) for empty in EMPTY_SLOTS}
    return sorted(count for count in counts if count > n and (count - 1) * layout.least_gap <= layout.length)


def pruned_start(layout: LineLayout, goal: Goal, gap: float, count: int) -> Array | None:
    """The unknowns of the elements with the largest weights, in the best design on ``count`` slots."""
    gap = min(gap, layout.length / (count - 1))
    full = best_on_lattice(line_lattice(count, gap, gap), goal, layout.array.element)
    if full is None:
        return None
    kept = np.sort(np.argsort(np.abs(full.weights))[-len(layout.array) :])
    pruned = Design(full.weights[kept], full.positions[kept])
    return layout.unknowns_at(pruned.positions, weight_parts(layout, pruned))

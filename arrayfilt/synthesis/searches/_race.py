"""A race among layouts of a line: all descend a little, and only the leaders go on.

Most starts show early that they are poor, so the effort goes to the few that may win. See Jamieson and Talwalkar,
"Non-stochastic Best Arm Identification and Hyperparameter Optimization", where it is called successive halving.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from ...numerics._types import Array
from ...numerics.parallel._search import Search, run_all
from ._descent import Stage, descend
from ._goal import PER_DB, Goal
from ._layout import LineLayout
from ._quasi_newton import bfgs

T = TypeVar("T")

# Layouts whose costs are this near have reached the same optimum, or its mirror image.
SAME_COST = 1e-5 * PER_DB
# The iterations of a stage suit this many elements. More elements settle more slowly, so they get more in proportion,
# up to a limit. A search with fewer unknowns than this gets fewer.
USUAL_SIZE = 32
MOST_STRETCH = 2.2
LEAST_STRETCH = 0.5


class Found(NamedTuple):
    """Costs can be compared only if their descents ended at the same exponent."""

    cost: float
    unknowns: Array


@dataclass(frozen=True, eq=False)
class Race:
    """A problem, and how its tasks are run. Each task depends only on its item, so the workers change no result."""

    layout: LineLayout
    goal: Goal
    search: Search
    label: str

    def run(self, task: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        if not items:
            # There is nothing for a progress bar to show.
            return []
        return run_all(task, items, self.search.workers, self.search.progress, self.label)

    def heat(self, entrants: Sequence[Array], stages: Sequence[Stage]) -> list[Found]:
        """Every entrant after the stages, in the order given."""
        return self.run(partial(descended, self.layout, self.goal, stages=stages), entrants)


def descended(layout: LineLayout, goal: Goal, unknowns: Array, stages: Sequence[Stage]) -> Found:
    size = max(len(layout.array), min(len(unknowns), USUAL_SIZE))
    stretch = min(max(size / USUAL_SIZE, LEAST_STRETCH), MOST_STRETCH)
    stretched = [Stage(exponent, round(stretch * iterations)) for exponent, iterations in stages]
    return Found(*descend(layout, goal, unknowns, stretched, minimiser=bfgs))


def distinct(found: Sequence[Found]) -> list[Found]:
    """The layouts from the best, with each optimum once."""
    kept: list[Found] = []
    for entry in sorted(found, key=attrgetter("cost")):
        if not kept or entry.cost > kept[-1].cost + SAME_COST:
            kept.append(entry)
    return kept


def leaders(found: Sequence[Found], count: int) -> list[Array]:
    """The unknowns of the ``count`` best layouts that differ."""
    return [entry.unknowns for entry in distinct(found)[:count]]

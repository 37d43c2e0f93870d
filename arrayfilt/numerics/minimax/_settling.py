"""How finely each round of an exchange is solved, and when the rounds have settled.

Where many solutions are nearly optimal, a fine solution has the close bound, but presses against the points and bulges
between them. A rough one stays central, and has the lower true excess. That is the rule in a large problem and on
a surface, so their rounds stay *central*, and take the solution from one round and the bound from another.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from ._cone_iteration import Accuracy
from ._problem import TINY, Cost, Problem, Result

# From this many unknowns a round is costly. Such a problem, and a local one, has a tolerance this much wider.
MANY_UNKNOWNS = 200
WIDER_TOLERANCE = 5

# While the gap is wide, solving a program exactly is wasted. It is solved this many times finer than the last gap,
# but never more roughly than ROUGHEST, nor more than this many times finer than the tolerance.
FINER_THAN_GAP = 20
ROUGHEST = 1e-2
FINER_THAN_TOLERANCE = 10
FINER_WHEN_CENTRAL = 3
# Held bounds have only a small slack, so their programs are this many times finer than the tolerance. A central one
# may keep its gap, and only its violation must be well below the slack.
FINER_WHEN_HELD = 300
CENTRAL_VIOLATION = 5e-6
# A problem with a tie break proves nothing, so all its rounds stay central. That costs a fraction of this accuracy.
CENTRAL = 7e-3
# Its tolerance is wider by this, which with that cost still leaves its result near enough to be the favourite.
WIDER_WITH_TIE_BREAK = 1.5

# A round makes progress if it brings the gap below this share of the least so far.
GAP_PROGRESS = 0.8
# The rounds give up after this many without progress. A local search moves in smaller steps, and on a surface a bulge
# has many places to go, so those get more.
MOST_STALLS = 5
MOST_SLOW_STALLS = 10


class Round(NamedTuple):
    """What one program gave: ``z``, with an excess on the points of ``factor`` times the estimate.

    ``bound`` is the excess that the program's dual shows to be out of reach. A round that ``is_extrapolated`` took
    phases that no solution had, so it does not show whether the search has settled.
    """

    z: Array
    factor: float
    excess_on_points: float
    bound: float
    accuracy: float
    is_extrapolated: bool


class Settling:
    """The *gap* of the rounds so far: the share of the objective that further rounds might still gain."""

    def __init__(self, problem: Problem, cost: Cost | None, gap: float = 1.0) -> None:
        self._problem = problem
        self._cost = cost
        is_large = problem.pattern.size >= MANY_UNKNOWNS
        is_surface = any(bound.region.dimension == 2 for bound in problem.bounds)
        self._stays_central = (is_large or is_surface) and cost is None
        self._most_stalls = MOST_STALLS
        if problem.is_local or is_surface:
            self._most_stalls = MOST_SLOW_STALLS
        self.tolerance = problem.tolerance
        if problem.is_local or is_large:
            self.tolerance *= WIDER_TOLERANCE
        if problem.tie_break:
            self.tolerance *= WIDER_WITH_TIE_BREAK
        self.gap = gap
        # The least excess of the problem as the rounds have stated it, with its slack and its tangents.
        self.floor = 0.0
        self._least_gap = np.inf
        self._stalls = 0

    @property
    def accuracy(self) -> float:
        """The relative accuracy that the next program needs."""
        if self._problem.tie_break:
            return CENTRAL
        finer = FINER_WHEN_CENTRAL if self._stays_central else FINER_THAN_TOLERANCE
        return float(np.clip(self.gap / FINER_THAN_GAP, self.tolerance / finer, ROUGHEST))

    @property
    def solver_accuracy(self) -> Accuracy:
        """The same, made so fine that the solver does not use up the slack of held bounds and caps."""
        problem = self._problem
        if not (problem.has_held_bounds or problem.caps):
            return Accuracy(self.accuracy)
        if self._stays_central:
            return Accuracy(self.accuracy, CENTRAL_VIOLATION)
        return Accuracy(problem.tolerance / FINER_WHEN_HELD)

    def record_program(self, solved: Round) -> None:
        problem = self._problem
        if self._cost is not None or problem.ridge or problem.moving_references or problem.has_soft_lower_bounds:
            return  # the program's cost is not the excess, or is only its tangent
        if solved.excess_on_points <= 2 * problem.least_excess:
            return  # the least excess is our own constraint, so a program that comes near it proves nothing
        if solved.is_extrapolated:
            self.floor = 0.0
        elif problem.tie_break:
            self.floor = solved.excess_on_points
        elif problem.is_local:
            self.floor = solved.bound  # it holds only for the latest phases
        else:
            self.floor = max(self.floor, solved.bound)

    def record_result(self, solved: Round, result: Result, restarts_count: bool = False) -> None:
        """``restarts_count`` forgets the gaps so far, so that this round counts as progress."""
        self.gap = self._gap(solved, result)
        if restarts_count:
            self._least_gap = np.inf
        if self.gap < GAP_PROGRESS * self._least_gap:
            self._stalls = 0
        elif result.holds:  # until the held bounds hold, there is nothing to settle for
            self._stalls += 1
        self._least_gap = min(self._least_gap, self.gap)

    def has_fallen(self, earlier: Round, later: Round) -> bool:
        return later.excess_on_points < earlier.excess_on_points * (1 - self.tolerance)

    def is_near_floor(self, result: Result | None, tolerance: float | None = None) -> bool:
        """Whether central rounds can settle for a result of any round."""
        if result is None or not self._stays_central:
            return False
        return result.holds and result.excess <= self.floor * (1 + (tolerance or self.tolerance))

    def has_closed(self, latest: Result, best: Result) -> bool:
        if latest.holds and self.gap <= self.tolerance:
            return True
        # In a local search, the phases of the latest result may allow more than the floor.
        return not self._problem.is_local and self.is_near_floor(best)

    @property
    def has_faltered(self) -> bool:
        """Whether the latest round made no progress."""
        return self._stalls > 0

    @property
    def has_stalled(self) -> bool:
        """Whether the gap has stopped closing, as rounding makes it in a very deep or superdirective design."""
        return self._stalls >= self._most_stalls

    def _gap(self, solved: Round, result: Result) -> float:
        problem = self._problem
        if self._cost is not None:
            if problem.spectrum is None:
                return 0.0
            # What is left to gain is the cost of lifting the spectrum above zero.
            linear = self._cost.linear
            return float(linear @ (result.z - solved.z) / (linear @ solved.z))
        gap = result.excess / max(solved.excess_on_points, TINY) - 1
        if not problem.tie_break:
            # A program that was solved roughly cannot show a small gap.
            gap = max(gap, 2 * solved.accuracy)
        if problem.is_linearised:
            # The tangents are exact only where the solution agrees with the estimate.
            gap = max(gap, abs(solved.factor - 1))
        if solved.is_extrapolated:
            gap = max(gap, 2 * self.tolerance)
        return gap

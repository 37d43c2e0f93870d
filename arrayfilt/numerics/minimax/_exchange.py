"""The rounds of the minimax engine, which solve a `Problem` over its continuous regions.

This is the exchange method of Hettich and Kortanek, "Semi-infinite programming: theory, methods, and applications".
Each round has three steps:

1. Solve the problem on a finite set of points (_program.py). Call the excess there t_points.
2. Find the true peaks of that solution, and take them into the set (_points.py). Call the highest t_true.
3. Stop if the held bounds hold and the *gap*, t_true / t_points - 1, is within the tolerance (_settling.py).

In a convex problem the optimum lies between t_points and t_true, so the gap is the distance from it. Bounds that are
not convex are linearised afresh in each round, and then the rounds must also have stopped moving.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._types import Array, Function
from ._cone_iteration import Accuracy
from ._constraints import Estimate
from ._points import PointSet
from ._problem import Cost, Problem, Result, Spectrum
from ._program import solve_program
from ._settling import FINER_WHEN_HELD, Round, Settling

MAX_ROUNDS = 40
# A favourite may have this share more than the least excess. It is 0.043 dB, which still counts as the optimum.
FAVOUR = 5e-3

# The tangent of 1/t is good only near the estimate, so with soft lower bounds a round lowers that by at most this.
MOST_SHRINK = 0.25
# An early solution can be far worse between the points than on them. The estimate stays within this of t_points.
MOST_GROWTH = 2
# New phases gain less and less in the same direction, so they are taken this share of the last step further on.
MOMENTUM = 0.7
# The excess has clearly fallen if it is below this share of the best so far.
EXCESS_PROGRESS = 0.99

Watcher = Callable[[Result, float, float], None]


class Exchange:
    """The rounds on one problem. After `run`, ``points`` and ``proven`` are what a proof starts from.

    It can take over the ``points`` of an exchange with the same bounds. After each round it calls ``watcher`` with the
    best result so far, the excess on the points, and ``proven``.
    """

    def __init__(self, problem: Problem, points: PointSet | None = None, watcher: Watcher | None = None) -> None:
        self.problem = problem
        self.points = points or PointSet(problem)
        self._watcher = watcher
        # An excess that no unknowns can beat, as far as the rounds themselves have shown.
        self.proven = 0.0
        # Whether the rounds closed their gap, and did not just give up.
        self.has_settled = False

    def run(self, start: Array | None = None, phase: Function | None = None, cost: Cost | None = None) -> Result | None:
        """Minimise the excess, or else ``cost``. None means that the held bounds cannot hold.

        A local problem needs either unknowns to ``start`` from, or a first ``phase`` for its field.
        """
        return self._rounds(Estimate(1.0, start, phase), Settling(self.problem, cost), cost)

    def challenge(self, favourite: Result) -> Result | None:
        """The favourite if it proves nearly optimal, and otherwise the optimum."""
        estimate = Estimate(favourite.excess, favourite.z)
        return self._rounds(estimate, Settling(self.problem, None, gap=FAVOUR), favourite=favourite)

    def would_be_capped(self, result: Result, spectrum: Spectrum) -> bool:
        """Whether one more round from ``result``, with another cap on the spectrum, runs into that cap too."""
        problem = replace(self.problem, spectrum=spectrum)
        solution = solve_program(problem, self.points, Estimate(result.excess, result.z), Accuracy(problem.tolerance))
        return problem.is_capped(solution.z)

    def _rounds(
        self, estimate: Estimate, settling: Settling, cost: Cost | None = None, favourite: Result | None = None
    ) -> Result | None:
        problem = self.problem
        best = favourite
        interior: Array | None = None
        earlier: Round | None = None
        for _ in range(MAX_ROUNDS):
            solved = self._solve(estimate, settling, cost, interior)
            if solved is None:
                return _if_holding(best)
            if settling.is_near_floor(favourite, FAVOUR):
                self.has_settled = True
                return favourite
            self.has_settled = settling.is_near_floor(best)
            if self.has_settled:
                break

            result = self.points.exchange(solved.z, solved.excess_on_points)
            # While a reference moves, the gap can widen for a few rounds although the excess still falls.
            is_descending = bool(problem.moving_references) and _has_clearly_fallen(result, best)
            settling.record_result(solved, result, restarts_count=is_descending)
            best = self._better(best, result, cost)
            if self._watcher is not None:
                self._watcher(best, solved.excess_on_points, self.proven)
            self.has_settled = settling.has_closed(result, best)
            if self.has_settled or settling.has_stalled:
                break
            if settling.has_faltered and not problem.tie_break:
                self.points.keep_all_peaks()

            estimate = Estimate(self._next_excess(estimate, solved, result, cost), solved.z)
            if problem.is_local and earlier is not None and settling.has_fallen(earlier, solved):
                estimate = estimate._replace(ahead=solved.z + MOMENTUM * (solved.z - earlier.z))
            earlier = solved
            if problem.is_plain:
                # With a little more than its true excess, this solution is strictly feasible on any points.
                interior = np.append(solved.z, result.excess / estimate.excess * (1 + settling.gap))
        return best

    def _solve(self, estimate: Estimate, settling: Settling, cost: Cost | None, interior: Array | None) -> Round | None:
        """Solve one program, and keep what its dual proves. None means that it is infeasible."""
        problem = self.problem
        accuracy = settling.solver_accuracy
        solution = solve_program(problem, self.points, estimate, accuracy, cost, interior)
        if not solution.feasible and estimate.ahead is not None:
            return self._solve(estimate._replace(ahead=None), settling, cost, interior)
        if not solution.feasible:
            return None
        factor = float(solution.z[-1])
        solved = Round(
            z=solution.z[:-1],
            factor=factor,
            excess_on_points=estimate.excess * factor,
            bound=estimate.excess * solution.bound,
            accuracy=accuracy.gap,
            is_extrapolated=estimate.ahead is not None,
        )
        settling.record_program(solved)
        if problem.is_plain and not problem.tie_break:
            self.proven = max(self.proven, settling.floor)
        return solved

    def _better(self, best: Result | None, latest: Result, cost: Cost | None) -> Result:
        if best is None:
            return latest
        if latest.holds != best.holds:
            return latest if latest.holds else best
        if cost is not None or self.problem.ridge:
            # The excess is not the whole objective, so it cannot rank them. The later round had the better points.
            return latest
        return latest if latest.excess < best.excess else best

    def _next_excess(self, estimate: Estimate, solved: Round, result: Result, cost: Cost | None) -> float:
        """The excess at which the next program is scaled and linearised."""
        if cost is not None:
            return 1.0
        if self.problem.has_soft_lower_bounds:
            excess = estimate.excess * max(solved.factor, MOST_SHRINK)
        else:
            excess = min(result.excess, MOST_GROWTH * solved.excess_on_points)
            excess = max(excess, self.problem.least_excess)
        if excess > 0:
            return excess
        return 1.0  # an exact fit gives nothing to scale by


def solve_on_grids(problem: Problem, grids: list[Array]) -> Array | None:
    """The best unknowns for a plain problem whose bounds apply only on ``grids``, one for each bound."""
    accuracy = Accuracy(problem.tolerance / FINER_WHEN_HELD)
    solution = solve_program(problem, PointSet(problem, grids), Estimate(), accuracy)
    if not solution.feasible:
        return None
    return solution.z[:-1]


def _if_holding(result: Result | None) -> Result | None:
    if result is not None and result.holds:
        return result
    return None


def _has_clearly_fallen(result: Result, best: Result | None) -> bool:
    return best is not None and result.holds and result.excess < EXCESS_PROGRESS * best.excess

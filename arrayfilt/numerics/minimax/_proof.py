"""A proof of how near the result of an exchange is to the optimum.

Bounds on a finite set of points ask less than bounds on whole regions, so for any feasible point of the program's dual

    dual objective  <=  least excess on the points  <=  least excess on the regions.

This is weak duality: see Boyd and Vandenberghe, "Convex Optimization", chapter 5. The proof is valid only for a
problem that is convex at a fixed excess, which the caller must know.
"""

from dataclasses import replace

from ._cone_iteration import Accuracy
from ._cones_unformed import FINEST_GAP
from ._constraints import Estimate
from ._exchange import Exchange
from ._problem import Problem, Result
from ._program import solve_program, suits_transforms

GAP = 1e-7
# Shares by which a trial excess lies below the result's, from the strongest claim to the weakest.
SHORTFALLS = (1e-3, 3e-3, 1e-2, 0.1, 0.5)
# This many times below the least excess, the pattern has exact zeros on the points and only rounding is left.
ONLY_ROUNDING = 100


def proven_excess(exchange: Exchange, result: Result) -> float:
    """An excess that no unknowns can beat, or 0 if none can be shown.

    The cap on an autocorrelation is ours and not the user's, so a proof may not lean on it.
    """
    problem = exchange.problem
    if problem.is_capped(result.z) or result.excess < problem.least_excess / ONLY_ROUNDING:
        return 0.0
    if exchange.proven:
        return exchange.proven

    relaxed = _without_safeguards(problem)
    accuracy = Accuracy(FINEST_GAP if suits_transforms(relaxed) else GAP)
    if not problem.moving_references and not problem.has_soft_lower_bounds:
        # The program is linear in the excess, so its dual bounds the excess itself.
        solution = solve_program(relaxed, exchange.points, Estimate(result.excess, result.z), accuracy)
        if problem.is_capped(solution.z):
            return 0.0
        return result.excess * max(solution.bound, 0)

    # The program is exact only at the estimate. If it needs a factor above 1 there, that excess is out of reach.
    for shortfall in SHORTFALLS:
        trial = result.excess * (1 - shortfall)
        solution = solve_program(relaxed, exchange.points, Estimate(trial, result.z), accuracy)
        if problem.is_capped(solution.z):
            return 0.0
        if solution.bound > 1:
            return trial
    return 0.0


def _without_safeguards(problem: Problem) -> Problem:
    """The problem without the slack, the least excess and the penalty, all of which can only raise the excess."""
    bounds = [replace(bound, slack=None) for bound in problem.bounds]
    caps = [replace(cap, slack=0.0) for cap in problem.caps]
    if problem.spectrum is not None:
        problem = replace(problem, spectrum=problem.spectrum._replace(slack=0.0))
    return replace(problem, bounds=bounds, caps=caps, least_excess=0, ridge=0, tie_break=0)

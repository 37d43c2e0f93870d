"""The largest margin of a mask problem, and the bound that proves it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...numerics._types import Array, Function
from ...numerics.minimax._exchange import Exchange
from ...numerics.minimax._points import PointSet
from ...numerics.minimax._problem import Problem, Result
from ...numerics.minimax._proof import proven_excess
from ...numerics.minimax._settling import MANY_UNKNOWNS
from ...numerics.parallel._progress import report, stage
from ._noise_gain import quietest
from ._problem import MaskProblem
from ._statement import SoftRows, least_power, margin_db_of, minimax_problem

# An excess above this misses the mask by more than `check` forgives.
MISSED_EXCESS = 1 + 1e-6
# An autocorrelation resolves its lowest sidelobe well while it is within this factor of it.
POWER_RANGE = 1e10
# Raising the cap on an autocorrelation by less than this factor is not worth a second solution.
WORTH_RAISING = 4
# An excess within this factor of its least value has run into rounding. Smaller weights may cost as much again.
NEAR_FLOOR = 2
# The penalty on the smallest weights that could form the beam, as a share of the excess.
TIE_BREAK = 2e-4


class NoBeam(ValueError):
    """The equalities leave no response at the beam."""


class Optimum(NamedTuple):
    """A result, and the exchange whose points can prove it."""

    exchange: Exchange
    result: Result


class BoundedResult(NamedTuple):
    """A result, and a margin that no weights can beat. That is infinite if none is known.

    Unless the result ``is_settled``, rounding has kept the rounds from the optimum.
    """

    result: Result
    bound_db: float
    is_settled: bool


def convex_optimum(task: MaskProblem) -> BoundedResult:
    """The global optimum of a problem that is not local."""
    optimum = _with_raised_cap(task, best_margin(task))
    bound_db = np.inf
    if not task.ridge:
        bound_db = _bound_db(task, optimum)
    problem = optimum.exchange.problem
    # If the relaxed rows are met, the two-sided ones could have been held, so it is the solver that failed.
    is_relaxed_in_vain = task.is_shaped and not problem.has_held_bounds and optimum.result.excess < 1
    is_settled = optimum.exchange.has_settled and not is_relaxed_in_vain
    return BoundedResult(_with_small_weights(problem, optimum.result), bound_db, is_settled)


def best_margin(task: MaskProblem, start: Array | None = None, phase: Function | None = None) -> Optimum:
    """The best margin as `check` reckons it. A local problem needs a ``start`` or a ``phase``."""
    if start is None:
        start = _start_above_floor(task)
    exchange, result = _held_or_relaxed(task, start, phase)
    is_missed = result is None or result.excess > MISSED_EXCESS
    all_soft = not exchange.problem.has_held_bounds
    if is_missed and (task.has_upper_only_ceiling or (task.ceilings and all_soft)):
        # Where the mask is missed, a ceiling is a row like any other.
        exchange, result = _held_or_relaxed(replace(task, hold_ceilings=False), start, phase)
    if result is None:
        raise NoBeam(
            f"{len(task.array)} elements cannot respond at the beam and also keep these nulls or pin_peak; add elements"
        )
    return Optimum(exchange, result)


def _start_above_floor(task: MaskProblem) -> Array | None:
    """The first round fixes the beam's phase at each frequency, and a floor can be kept with only some phases."""
    if task.min_wng_db is None or len(task.ratios) == 1 or task.in_autocorrelation:
        return None
    best = quietest(task)
    if best is None:
        return None
    return best.z


def _held_or_relaxed(task: MaskProblem, start: Array | None, phase: Function | None) -> tuple[Exchange, Result | None]:
    """Hold the two-sided rows if they can hold. If they cannot, miss every row by as little as possible."""
    held = minimax_problem(task, SoftRows.UPPER_ONLY)
    has_margin_to_gain = any(bound.soft for bound in held.bounds)
    if has_margin_to_gain:
        exchange, result = _run(task, held, start, phase)
        if result is not None and result.holds:
            return exchange, result

    exchange, result = _run(task, minimax_problem(task, SoftRows.ALL), start, phase)
    if result is not None and task.ceilings:
        result = _decided(exchange, result)
    if result is not None and task.is_local and has_margin_to_gain:
        # The relaxed search may have found phases with which the rows do hold.
        retried = _exchange(task, held).run(result.z)
        if retried is not None and retried.holds:
            return exchange, retried
    return exchange, result


def _decided(exchange: Exchange, result: Result) -> Result:
    """A relaxed ceiling keeps the excess from going below 1, so a miss within the tolerance may be no miss at all."""
    if not MISSED_EXCESS < result.excess <= 1 + exchange.problem.tolerance:
        return result
    finer = Exchange(replace(exchange.problem, tolerance=MISSED_EXCESS - 1), exchange.points).run(result.z)
    if finer is not None and finer.holds and finer.excess < result.excess:
        return finer
    return result


def _run(
    task: MaskProblem, problem: Problem, start: Array | None, phase: Function | None
) -> tuple[Exchange, Result | None]:
    """Solve a problem, and on a large array with two angles prefer small weights if they cost next to nothing.

    Weights that aim at a panel's invisible corners hardly change the pattern, so the optimum can have huge ones for no
    gain, and they make each round slow. A slight penalty keeps them out. The rounds then go on from the same points
    without it, which usually takes just one more to show that it has cost nothing.
    """
    is_large = task.array.space.dimension == 2 and problem.pattern.size >= MANY_UNKNOWNS
    has_small_weights = bool(problem.ridge or problem.caps)
    if has_small_weights or not is_large:
        exchange = _exchange(task, problem)
        return exchange, exchange.run(start, phase)
    penalised = _exchange(task, replace(problem, tie_break=TIE_BREAK / least_power(task)))
    small = penalised.run(start, phase)
    if small is None or not small.holds:
        return penalised, small
    exchange = _exchange(task, problem, penalised.points)
    return exchange, exchange.challenge(small)


def _exchange(task: MaskProblem, problem: Problem, points: PointSet | None = None) -> Exchange:
    return Exchange(problem, points, watcher=partial(_report_round, task))


def _report_round(task: MaskProblem, best: Result, excess_on_points: float, proven: float) -> None:
    """Until a bound is proven, the margin on the points is about what it will be."""
    margin = "margin not yet known"
    if best.holds:
        margin = f"margin {margin_db_of(task, best.excess):.2f} dB"
    if task.is_local or task.has_free_phases:
        report(margin)
    elif proven:
        report(f"{margin}, bound {margin_db_of(task, proven):.2f} dB")
    else:
        report(f"{margin}, bound about {margin_db_of(task, excess_on_points):.1f} dB")


def _with_raised_cap(task: MaskProblem, optimum: Optimum) -> Optimum:
    """If the cap on the autocorrelation binds, solve once more with it raised as far as is safe."""
    problem = optimum.exchange.problem
    if problem.spectrum is None or not problem.is_capped(optimum.result.z):
        return optimum
    headroom = POWER_RANGE * optimum.exchange.points.lowest_level / problem.spectrum.most_power
    if headroom <= WORTH_RAISING:
        return optimum
    higher_cap = problem.spectrum._replace(most_power=headroom * problem.spectrum.most_power)
    if optimum.exchange.would_be_capped(optimum.result, higher_cap):
        # There would still be no proof, and the search in the field goes further than this cap could.
        return optimum
    raised = best_margin(replace(task, most_power=headroom * task.most_power))
    is_comparable = _softness(raised.exchange.problem) == _softness(problem)
    if is_comparable and raised.result.holds and raised.result.excess < optimum.result.excess:
        return raised
    return optimum


def _softness(problem: Problem) -> list[bool]:
    return [bound.soft for bound in problem.bounds]


def _with_small_weights(problem: Problem, result: Result) -> Result:
    """Where the margin has run into rounding, many autocorrelations share it: take one of small weights."""
    near_floor = NEAR_FLOOR * problem.least_excess
    if problem.spectrum is None or problem.ridge or result.excess > near_floor:
        return result
    # At the present sum(|w|**2), which is lag 0, this penalty equals the least excess.
    smaller = Exchange(replace(problem, ridge=problem.least_excess / result.z[0])).run()
    if smaller is not None and smaller.holds and smaller.excess < NEAR_FLOOR * near_floor:
        return smaller
    return result


def _bound_db(task: MaskProblem, optimum: Optimum) -> float:
    if task.has_free_phases:
        return _bound_from_each_frequency_db(task)
    bound_db = margin_db_of(task, proven_excess(optimum.exchange, optimum.result))
    all_soft = not optimum.exchange.problem.has_held_bounds
    has_both_kinds_of_row = task.is_shaped and not all(limit.two_sided for limit in task.limits)
    if all_soft and has_both_kinds_of_row and bound_db > 0:
        # The two-sided rows may hold, and then `check` leaves them out of the margin. The proof counted them.
        bound_db = np.inf
    if task.has_upper_only_ceiling:
        return min(bound_db, 0)
    return bound_db


def _bound_from_each_frequency_db(task: MaskProblem) -> float:
    """Each frequency alone is a convex problem, and no weights do better at all of them than at one."""
    bounds_db = []
    for ratio in task.ratios:
        single = replace(task, ratios=(ratio,), pin_peak=task.pin_peak and ratio == task.ratios[0])
        with stage(f"ratio {ratio:g} alone"):
            bounds_db.append(_bound_db(single, best_margin(single)))
    return min(bounds_db)

"""How much work a mask problem is: a refusal of one that is too large, and a warning of one that takes long."""

import numpy as np
import scipy

from ...arguments._checks import warn
from ...numerics.minimax._cone_variables import MOST_WEAK
from ...numerics.minimax._program import suits_transforms
from ...numerics.minimax._settling import MANY_UNKNOWNS
from ._problem import MaskProblem
from ._statement import SoftRows, minimax_problem

# Entries of the cone program's matrix; it is held four times over.
MAX_ENTRIES = 400_000_000
# About this many points stand for each wavelength of the array, along each dimension of its space.
POINTS_PER_WAVELENGTH = 5
# By dimension: a circle of directions is this many times its diameter, and a sphere this many times its disc.
WHOLE_TURN = {1: np.pi, 2: 4}

# A design that is expected to take longer than this says so before it starts.
LONG_SECONDS = 120
# Operations that one core of an ordinary machine does in a second, on large matrices.
OPERATIONS_PER_SECOND = 4e10
# Interior-point steps in all the rounds of a convex problem, and in those of one start of a local search.
CONVEX_STEPS = 120
LOCAL_STEPS = 500
# Writing an entry of the normal matrix takes as long as this many operations.
OPERATIONS_PER_ENTRY = 500
# The rounds seldom hold more than this share of the points for which memory is allowed.
USED_POINTS = 0.6
# A power pattern has lobes half as wide, and points of its own that keep it above zero.
POWER_ROWS = 5


def check_size(task: MaskProblem) -> None:
    array = task.array
    entries = 2 * task.formulation.pattern.size * _point_count(task)
    if entries > MAX_ENTRIES:
        raise ValueError(
            f"array has {len(array):,} elements over {array.length:,.0f} wavelengths, which needs a matrix of about "
            f"{entries / 1e9:.1f} billion entries; use fewer elements or freq_ratios, or a shorter array"
        )
    array.searchable_length(max(task.ratios), "use a smaller array, or a mask in azimuth")


def warn_if_long(task: MaskProblem, objective: str, starts: int) -> None:
    """Say before the work starts that it will take minutes or hours."""
    if task.formulation.pattern.size < MANY_UNKNOWNS:
        return
    check_size(task)
    seconds = expected_seconds(task, objective, starts)
    if seconds <= LONG_SECONDS:
        return
    quicker = "half as many elements are several times quicker"
    if task.is_local and starts > 1:
        quicker += f", and starts=1 is up to {starts} times quicker"
    warn(
        f"this design of {len(task.array):,} elements may take about {_in_words(seconds)} on one core; {quicker}; "
        "progress=True shows the margin so far"
    )


def expected_seconds(task: MaskProblem, objective: str, starts: int) -> float:
    """A count of the operations of the interior-point steps, as a time. It is good to a factor of about three."""
    unknowns = task.formulation.pattern.size
    factoring = unknowns**3 / 3 + OPERATIONS_PER_ENTRY * unknowns**2
    # The normal matrix as a product of the rows, of which each point has two.
    forming = 2 * USED_POINTS * _point_count(task) * unknowns**2
    if task.in_autocorrelation:
        forming *= POWER_ROWS

    steps = CONVEX_STEPS
    if task.is_local:
        steps = LOCAL_STEPS * starts
    operations = steps * factoring
    hidden_share = _hidden_share(task)
    if hidden_share > MOST_WEAK or not suits_transforms(minimax_problem(task, SoftRows.ALL)):
        operations += steps * forming
    elif task.array.space.dimension == 1:
        operations += steps * hidden_share * forming
    else:
        operations += steps * hidden_share * forming / 4  # on a panel, most rounds leave the hidden weights out
    if objective != "margin":
        operations += CONVEX_STEPS * (factoring + forming)
    return operations / OPERATIONS_PER_SECOND


def _point_count(task: MaskProblem) -> float:
    array = task.array
    points = sum((POINTS_PER_WAVELENGTH * array.length * ratio) ** array.space.dimension for ratio in task.ratios)
    if not array.space.slides:
        points *= WHOLE_TURN[array.space.dimension]
    if task.is_mirrored:
        points /= 2
    return float(points)


def _hidden_share(task: MaskProblem) -> float:
    """The share of the weights' freedom that aims at invisible space, for a lattice with the array's usual gap."""
    sites = task.array.sites.reshape(len(task.array), -1)
    gap = max(task.ratios) * np.median(scipy.spatial.KDTree(sites).query(sites, 2)[0][:, 1])
    visible_share = 2 * gap
    if task.array.space.dimension == 2:
        visible_share = np.pi * gap**2
    return max(0.0, float(1 - visible_share))


def _in_words(seconds: float) -> str:
    """A time to one significant digit."""
    if seconds < 2 * 3600:
        return f"{float(f'{seconds / 60:.1g}'):.0f} minutes"
    return f"{float(f'{seconds / 3600:.1g}'):.0f} hours"

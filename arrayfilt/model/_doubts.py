"""The warnings that filters and arrays share, so that both draw the line in the same place."""

from ..numerics._types import to_db
from ._checks import warn

# Gain outside the bands, over the largest desired gain. Overshoot at a jump stays well below this.
STRAY_GAIN = 1.5
# A response that stays below this share of the desired gain has not formed its beam.
WEAK_GAIN = 0.25


def warn_of_stray_gain(gain: float, wanted: float, where: str, remedy: str) -> bool:
    if gain <= STRAY_GAIN * wanted:
        return False
    warn(
        f"the gain outside the bands reaches {gain:.3g} ({to_db(gain / wanted):+.1f} dB over the largest desired "
        f"gain) {where}; {remedy}"
    )
    return True


def warn_of_weak_gain(gain: float, wanted: float, remedy: str) -> bool:
    if gain >= WEAK_GAIN * wanted:
        return False
    warn(f"the response reaches only {gain:.3g} where {wanted:.3g} is desired; {remedy}")
    return True


def warn_of_eigenvector() -> None:
    warn(
        "the least eigenvalue belongs to weights that hardly respond at the reference, so the weights of least "
        "error with the desired response there are returned instead; narrow the gaps between the bands, use "
        "fewer elements or d >= 0.5, or use firls"
    )


def warn_unless(converged: bool) -> None:
    if not converged:
        warn("the iteration stopped short of the least error; use weights that vary less, or at most 8,192 elements")

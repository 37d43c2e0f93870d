"""The warnings for an element pattern that was written for radians, or that gives dB."""

from collections.abc import Callable

import numpy as np

from ...arguments._checks import warn
from ...arguments._decibels import warn_if_decibels
from ...numerics._types import Array

# A function of the sine or cosine of an angle in radians, or of half that angle, has this period. No element repeats
# itself every 12.57 degrees.
PERIOD_IN_RADIANS = 4 * np.pi
# The angles at which a function is tried.
TRIAL_ANGLES = 61
# Values that differ by less than this share of the largest are the same.
SAME_VALUE = 1e-9


def warn_of_units(field_at: Callable[[Array], Array], span: tuple[float, float]) -> None:
    """Try the user's function of an angle in degrees, over the ``span`` for which it is written."""
    angles = np.linspace(*span, TRIAL_ANGLES)
    field = field_at(angles)
    warn_if_decibels(field, "element")

    has_repeat = angles + PERIOD_IN_RADIANS <= span[1]
    if not has_repeat.any():
        return
    first, repeat = field[has_repeat], field_at(angles[has_repeat] + PERIOD_IN_RADIANS)
    tolerance = SAME_VALUE * np.abs(first).max()
    is_constant = np.abs(first - first[0]).max() <= tolerance
    if not is_constant and np.abs(repeat - first).max() <= tolerance:
        warn(
            "element looks like a function of radians, but it is given degrees; convert its angles with np.radians, "
            "as in lambda angle: np.cos(np.radians(angle))"
        )

"""The warning for levels in dB that were passed where a linear field belongs."""

import numpy as np

from ..numerics._types import Array
from ._checks import warn

# A field is usually scaled to about 1, so values this far below zero are more likely to be levels.
DEEP_LEVEL = -10
# A signed field, such as a difference pattern, rises about as far as it falls. Gains in dBi rise by less than this
# share of their fall.
MOST_RISE = 0.75


def warn_if_decibels(field: Array, name: str) -> None:
    """Warn if samples of a field look like levels in dB. NaN stands for a direction with no value."""
    values = field[~np.isnan(field)]
    if not values.size or values.imag.any():
        return
    lowest, highest = values.real.min(), values.real.max()
    if lowest <= DEEP_LEVEL and highest <= MOST_RISE * -lowest:
        warn(
            f"{name} falls to {lowest:.4g}, which looks like a level in dB, but it is read as a linear field; convert "
            "levels with 10 ** (db / 20)"
        )

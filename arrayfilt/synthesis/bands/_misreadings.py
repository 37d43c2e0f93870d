"""Bands and targets that were probably written for other units or another convention."""

import math

import numpy as np

from ...arguments._checks import warn
from ...arguments._decibels import DEEP_LEVEL, warn_if_decibels
from ...geometry._array import SensorArray
from ...model._azimuth_bands import AzimuthBands
from ...model._bands import Bands
from ...model._specification import Specification
from ._request import Goal, Request

# Where bands that were written in radians end: at endfire, at the opposite endfire, or after a full turn.
ENDS_IN_RADIANS = (math.pi / 2, math.pi, 2 * math.pi)
# An edge that was typed as 1.57 or 3.14 is within this share of its value.
TYPED_EDGE = 1e-3


def warn_if_target_is_in_decibels(request: Request, goal: Goal) -> None:
    # Most targets are too small to be levels, and then need not be sampled.
    if goal.wanted < -DEEP_LEVEL:
        return
    if request.bands is not None:
        warn_if_decibels(request.bands.desired_at(request.bands.grid()), "desired")
    elif goal.samples is not None:
        warn_if_decibels(goal.samples.desired, "desired")


def warn_if_mirroring_is_expected(array: SensorArray, bands: Specification) -> None:
    """Warn of bands in azimuth that start in the middle of a beam at 0, as the mirrored bands of a line do."""
    if not isinstance(bands, AzimuthBands):
        return
    # Elements along x have the same pattern at an azimuth and at its negative, so one side is all that they need.
    if array.lies_on_axis or not array.positions[:, 1].any():
        return
    first, last = bands.rows[0], bands.rows[-1]
    if first.start != 0 or last.stop > 180 or not bands.desired_at(np.zeros(1)).any():
        return
    warn(
        f"the bands run from 0 to {last.stop:g} and are not mirrored in azimuth, so the other side of the beam is left "
        "free; give them for both sides, as in [-10, 10, 40, 320]"
    )


def note_on_units(request: Request) -> str | None:
    """What to add to a warning if the bands end where frequencies or radians would."""
    if request.coords == "u" or not isinstance(request.bands, Bands | AzimuthBands):
        return None
    end = request.bands.rows[-1].stop
    if request.bands.rows[0].start < -end:  # frequencies and radians reach no further below zero than above it
        return None
    if end == 1 and request.coords == "broadside":
        return (
            "the bands are in degrees and end at 1, so if they are frequencies with Nyquist at 1, pass "
            'coords="u", which is the frequency at d=0.5'
        )
    if any(math.isclose(end, radians, rel_tol=TYPED_EDGE) for radians in ENDS_IN_RADIANS):
        return f"the bands are in degrees and end at {end:.3g}, so if they are radians, convert them with np.degrees"
    return None

"""The warning for one angle on a ring, which is read as theta although an azimuth is the likelier meaning."""

import numpy as np

from ..arguments._checks import warn
from ..numerics._fourier import extent
from ..numerics._types import Array

# Elements lie on a circle if they miss it by no more than this share of its radius, as rounded coordinates do.
ROUNDNESS = 0.02
# Three places always lie on a circle, and so do the four of a 2 x 2 panel.
FEWEST_ON_A_RING = 5


def is_ring(positions: Array, fewest: int) -> bool:
    """Whether at least ``fewest`` elements, seen from +z, lie on one circle, with no others but at its centre."""
    if positions.ndim == 1:
        return False
    places = positions[:, :2] - positions[:, :2].mean(axis=0)
    width = extent(places)
    places = places[np.hypot(*places.T) > ROUNDNESS * width]
    if len(places) < fewest:
        return False
    # The circle |p - c|**2 = r**2 is linear in its unknowns when written as 2 p.c + (r**2 - |c|**2) = |p|**2.
    terms = np.column_stack([2 * places, np.ones(len(places))])
    solution, _, rank, _ = np.linalg.lstsq(terms, np.sum(places**2, axis=1), rcond=None)
    radii = np.hypot(*(places - solution[:2]).T)
    # A straight row fixes no circle, and a nearly straight one lies on a circle far wider than itself.
    if rank < 3 or radii.mean() > width:
        return False
    is_round = np.abs(radii - radii.mean()).max() <= ROUNDNESS * radii.mean()
    # The rings of a cylinder repeat one another's places.
    return bool(is_round and len(np.unique(np.round(places / width, 6), axis=0)) >= fewest)


def warn_if_azimuth_is_meant(
    positions: Array, coords: str, direction: object, name: str, fewest: int = FEWEST_ON_A_RING
) -> None:
    """Warn if a checked ``direction`` is one angle, and the array is a ring that is not seen in azimuth."""
    angle = np.asarray(direction, float)
    if coords != "broadside" or angle.ndim > 0 or not is_ring(positions, fewest):
        return
    warn(
        f"{name} = {angle:g} is read as theta, the angle from the axis of this ring; for an angle round the ring, make "
        f'the design with coords="azimuth", or to keep this direction pass {name}=({angle:g}, 0)'
    )

"""What the calls that take a mask have in common: their arguments, and their verdict on a result."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...analysis._check import TOUCHING_DB, judge
from ...arguments._checks import Seed, Workers, as_count, as_seed, as_vector, as_workers, first_of, warn
from ...geometry._angles import as_coords
from ...geometry._array import SensorArray
from ...geometry._element import Element, ElementLike, ElementPattern, pattern_of
from ...geometry._line import LINE
from ...geometry._positions import check_aperture
from ...geometry._space import Space
from ...geometry.shapes._shapes import Shape
from ...model._base import BaseDesign
from ...model._mask import Mask, as_mask, placed
from ...numerics.parallel._search import Search

MAX_RATIOS = 64
MAX_STARTS = 100_000
# An element whose field is below this has no gain that weights could use.
NO_GAIN = 1e-9


def mask_coords(mask: Mask, coords: str | None) -> str:
    """The coords of a result: those given, or else the mask's."""
    own = as_mask(mask).coords
    return own if coords is None else as_coords(coords)


def working_coords(mask: Mask, coords: str, element: ElementLike | None, nulls: ArrayLike | None = None) -> str:
    """The coords in which a call works: ``coords``, unless they name another space than the mask's.

    The mask chooses the space. Angles that were measured in another have no place in it.
    """
    if (coords == "azimuth") == (mask.coords == "azimuth"):
        return coords
    element_has_angles = element is not None and not isinstance(element, ElementPattern)
    if element_has_angles or nulls is not None:
        name = "element" if element_has_angles else "nulls"
        raise ValueError(
            f"coords={coords!r} measures the angles of {name} in another plane than the mask's "
            f"coords={mask.coords!r}; leave coords out, and give those angles as the mask does"
        )
    return mask.coords


def warn_if_mask_lacks_azimuth(mask: Mask, coords: str, array: SensorArray) -> None:
    """A call in azimuth, with a mask of plain angles that is not, was most likely meant to be all in azimuth."""
    if coords != "azimuth" or mask.coords == "azimuth" or array.space.dimension == 1 or _spans_two_angles(mask):
        return
    warn(
        f'the mask has coords={mask.coords!r}, so its rows are rings round +z, and coords="azimuth" only sets how '
        'the result is viewed; for a beam in the x-y plane, pass coords="azimuth" to Mask'
    )


def _spans_two_angles(mask: Mask) -> bool:
    return isinstance(mask.beam, tuple) or any(isinstance(row[0], Shape) for row in mask.rows)


def check_mask_suits_line(mask: Mask, call: str) -> None:
    """Refuse a mask over two angles, for a call that lays out a line of its own."""
    if _spans_two_angles(mask):
        raise ValueError(
            f"{call} designs a line array, and this mask spans two angles; give it one angle as its beam and rows "
            "of a start and a stop, or pass planar or three-dimensional positions to fit_mask"
        )


def as_search(starts: int, seed: Seed, workers: Workers, progress: bool | None) -> Search:
    return Search(as_count(starts, "starts", most=MAX_STARTS), as_seed(seed), as_workers(workers), progress)


def as_ratios(freq_ratios: ArrayLike, length: float) -> tuple[float, ...]:
    """The distinct frequency ratios, in the order given, for an array of ``length``."""
    ratios = as_vector(freq_ratios, "freq_ratios", most=MAX_RATIOS)
    if (ratios <= 0).any():
        raise ValueError(
            f"{first_of(ratios, ratios <= 0, 'freq_ratios')} is not positive; pass ratios such as (1, 1.2)"
        )
    check_aperture(length * ratios.max(), f"at the freq_ratios up to {ratios.max():g}, the array")
    return tuple(dict.fromkeys(ratios.tolist()))


def check_element_at_beam(element: Element | None, mask: Mask, space: Space = LINE) -> None:
    """Refuse a beam in a direction where no element responds."""
    if element is None:
        return
    aim = placed(mask, space).aim
    if aim is not None and np.abs(pattern_of(element).field(space, aim)).max() < NO_GAIN:
        beam = ", ".join(f"{angle:g}" for angle in np.ravel(np.asarray(mask.beam)))
        raise ValueError(f"element has no gain at the mask's beam, {beam}; check its angles against coords")


def mask_info(design: BaseDesign, mask: Mask, ratios: tuple[float, ...] = (1.0,)) -> dict[str, Any]:
    """``margin_db`` and ``met``, at every angle and at the worst frequency."""
    margin = min(judge(design, mask, ratio).margin_db for ratio in ratios)
    return {"margin_db": margin, "met": margin >= -TOUCHING_DB}


def warn_if_missed(design: BaseDesign, remedy: str) -> None:
    if not design.info["met"]:
        warn(f"the mask is missed by {-design.info['margin_db']:.3g} dB; {remedy}")


def mask_rank(design: BaseDesign, mask: Mask, ratios: tuple[float, ...] = (1.0,)) -> tuple[float, float]:
    """Sorts designs from the best: those whose two-sided rows hold come first, and then the larger margins."""
    verdicts = [judge(design, mask, ratio) for ratio in ratios]
    margin_db = min(verdict.margin_db for verdict in verdicts)
    if all(verdict.holds for verdict in verdicts):
        return 0.0, -margin_db
    return 1.0, -margin_db

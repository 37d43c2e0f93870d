"""How far a pattern lies inside a mask, at every angle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_number
from ..geometry._angles import as_coords
from ..geometry._element import ElementLike
from ..geometry.shapes._shapes import Shape
from ..model._base import BaseDesign, radiator_of
from ..model._beamformer import Beamformer, band_or_own, seen_in, setup_of
from ..model._design import in_coords
from ..model._design_like import DesignLike, as_design
from ..model._limits import LOWER, UPPER, Limit
from ..model._mask import LEVEL_LIMIT_DB, Mask, as_mask, placed
from ..model._radiator import Radiator
from ..numerics._regions import POINTS_PER_LOBE
from ..numerics._types import Array, from_db, to_db
from ._arguments import as_ratio, refuse_hertz, refuse_narrowband_arguments
from ._band import highest_at, is_silent, radiator_at, search_frequencies
from ._interpolation import warn_if_margin_is_in_doubt

if TYPE_CHECKING:
    import pandas as pd

# A bound that is touched is met: this forgives the rounding of the comparison.
TOUCHING_DB = 1e-5
# An exact null counts as this level. It is finite, and below any bound that a mask can state.
NULL_DB = -2 * LEVEL_LIMIT_DB
# A peak of the grid that has this share of the highest one's power may turn out highest when it is refined.
CONTENDING_POWER = 0.6
# A band is scanned for its worst frequency on grids that suit at least this many wavelengths, by the dimension of the
# space. That frequency is then judged on the usual grid, which is finer for a small array.
SCANNED_LENGTH = {1: 16, 2: 2.5}


class Approach(NamedTuple):
    """Where a pattern comes nearest to one bound, or passes it most: by how many dB it passes, and its level."""

    excess_db: float
    level_db: float


@dataclass(frozen=True)
class Verdict:
    """Each row's tightest level and margin in dB, measured from the field ``scale``."""

    worst_db: Array
    margins_db: Array
    two_sided: Array
    scale: float
    upper_is_tightest: Array

    @property
    def holds(self) -> bool:
        return bool((self.margins_db[self.two_sided] >= -TOUCHING_DB).all())

    @property
    def margin_db(self) -> float:
        """The margin of the upper-only rows while the two-sided rows hold; failing that, the least of all."""
        if self.holds and not self.two_sided.all():
            return float(self.margins_db[~self.two_sided].min())
        return float(self.margins_db.min())


def judge(design: BaseDesign, mask: Mask, ratio: float = 1.0, scale: float | None = None) -> Verdict:
    """How a design meets a mask at a frequency. ``scale`` is the field to call 0 dB, as in `check`."""
    radiator = radiator_of(in_coords(design, mask.coords))
    placed_mask = placed(mask, radiator.space)
    limits = placed_mask.limits
    upper = [_nearest_approach(radiator, limit, UPPER, ratio) for limit in limits]
    lower = [_nearest_approach(radiator, limit, LOWER, ratio) for limit in limits]
    zero_db = None
    if scale is not None:
        zero_db = float(to_db(scale))
    elif placed_mask.aim is not None:
        zero_db = _level_db(radiator, placed_mask.aim, ratio)
    return _verdict(limits, upper, lower, zero_db)


def judge_band(
    beamformer: Beamformer, mask: Mask, band: tuple[float, float], scale: float | None = None
) -> tuple[Verdict, Array]:
    """How a beamformer meets a mask at every frequency of a band, and the frequency at which each row is tightest."""
    beamformer = seen_in(beamformer, mask.coords)
    placed_mask = placed(mask, setup_of(beamformer).space)
    limits = placed_mask.limits
    # A mask's beam is 0 dB at each frequency. Any other scale is one for the whole band.
    aim, zero_db = None, None
    if scale is not None:
        zero_db = float(to_db(scale))
    elif placed_mask.aim is not None:
        aim, zero_db = placed_mask.aim, 0.0
    upper, upper_f = zip(*[_band_approach(beamformer, band, limit, UPPER, aim) for limit in limits], strict=True)
    lower, lower_f = zip(*[_band_approach(beamformer, band, limit, LOWER, aim) for limit in limits], strict=True)
    verdict = _verdict(limits, upper, lower, zero_db)
    return verdict, np.where(verdict.upper_is_tightest, upper_f, lower_f)


def _band_approach(
    beamformer: Beamformer, band: tuple[float, float], limit: Limit, side: int, aim: Array | None
) -> tuple[Approach, float]:
    """The nearest approach in a band, and its frequency. Levels are from the response at ``aim``, if there is one."""
    if side not in limit.sides:
        return Approach(-np.inf, -np.inf), np.nan

    def approach_at(f: float, least_length: float = 0) -> Approach:
        radiator = radiator_at(beamformer, f)
        if aim is not None and is_silent(beamformer, radiator):
            # A ratio of two roundings means nothing. The search finds its limit from the frequencies beside this one.
            return Approach(NULL_DB, NULL_DB)
        excess_db, level_db = _nearest_approach(radiator, limit, side, 1.0, least_length)
        zero_db = 0.0 if aim is None else _level_db(radiator, aim, 1.0)
        return Approach(excess_db - side * zero_db, level_db - zero_db)

    def signed_share(f: float) -> float:
        """As in `_nearest_approach`. In power, unlike in dB, a null is a smooth extreme."""
        excess_db, _ = approach_at(f, SCANNED_LENGTH[limit.space.dimension])
        return side * float(from_db(2 * side * excess_db))

    worst = highest_at(signed_share, search_frequencies(setup_of(beamformer), band))
    return approach_at(worst), worst


def _level_db(radiator: Radiator, point: Array, ratio: float) -> float:
    return float(np.maximum(to_db(radiator.field(point, ratio)[0]), NULL_DB))


def _verdict(
    limits: list[Limit], upper: Sequence[Approach], lower: Sequence[Approach], zero_db: float | None
) -> Verdict:
    """The verdict when ``zero_db`` is called 0 dB. None stands for the level that fits the mask best."""
    # Each row's excess over its upper bound and shortfall from its lower one, while a field of 1 is 0 dB.
    over_db, high_db = np.transpose(upper)
    under_db, low_db = np.transpose(lower)
    two_sided = np.array([limit.two_sided for limit in limits])
    if zero_db is None:
        zero_db = _fitting_zero_db(over_db, under_db, two_sided)
    over_db = over_db - zero_db
    under_db = under_db + zero_db
    tightest_db = np.asarray(np.where(over_db >= under_db, high_db, low_db))
    return Verdict(
        worst_db=tightest_db - zero_db,
        margins_db=-np.maximum(over_db, under_db),
        two_sided=two_sided,
        scale=float(from_db(zero_db)),
        upper_is_tightest=over_db >= under_db,
    )


def ratio_for_mask(freq_ratio: float, design: BaseDesign, mask: Mask) -> float:
    """A checked frequency ratio. Its limit is that of the space in which the mask is judged."""
    return as_ratio(freq_ratio, radiator_of(in_coords(design, mask.coords)))


def _nearest_approach(radiator: Radiator, limit: Limit, side: int, ratio: float, least_length: float = 0) -> Approach:
    """With ``least_length``, the grid suits the array's own lobes or those of that length, and is no finer."""
    if side not in limit.sides:
        return Approach(-np.inf, -np.inf)

    def signed_share(points: Array) -> Array:
        """The power over the bound's. It is negated for a lower bound, so that the worst place is a maximum."""
        power = np.abs(radiator.field(points, ratio)) ** 2
        return np.asarray(side * power / from_db(2 * limit.level_db(side, points)))

    # Every dip is refined, because one that looks shallow on the grid may hide a null.
    keep = _contenders if side == UPPER else None
    step = radiator.space.search_step(radiator.searchable_length(ratio))
    if least_length:
        step = radiator.space.dimension / (POINTS_PER_LOBE * max(ratio * radiator.length, least_length))
    places, shares = limit.region.peaks(signed_share, step, keep)
    above_bound_db = float(np.maximum(to_db(shares.max()) / 2, NULL_DB))
    bound_db = float(limit.level_db(side, places[[shares.argmax()]])[0])
    return Approach(side * above_bound_db, above_bound_db + bound_db)


def _contenders(powers: Array) -> Array:
    return np.asarray(powers >= CONTENDING_POWER * powers.max())


def _fitting_zero_db(over_db: Array, under_db: Array, two_sided: Array) -> float:
    """The level to call 0 dB for a mask without a beam."""
    # The two-sided rows hold for any choice from the lowest to the highest.
    lowest, highest = over_db[two_sided].max(), -under_db.max()
    if lowest - TOUCHING_DB <= 0 <= highest + TOUCHING_DB:
        return 0.0
    if lowest <= highest and (not two_sided.all() or np.isinf(lowest)):
        # The pattern then rests on its lower bounds, which leaves the other rows the most room.
        return float(highest)
    # The worst excess and the worst shortfall are made equal.
    return float(over_db.max() + highest) / 2


def check(
    design: DesignLike | Beamformer,
    mask: Mask,
    *,
    freq_ratio: float = 1.0,
    scale: float | None = None,
    coords: str | None = None,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
    band: ArrayLike | None = None,
) -> pd.DataFrame:
    """Check a pattern against a mask, at every angle.

    Parameters
    ----------
    design : Design, ApertureDesign, Beamformer or array_like
        A result, or bare weights. A `Beamformer` is checked at every frequency of its band too.
    mask : Mask
        The bounds, in the mask's own `coords`.
    freq_ratio : float
        Frequency over the design frequency.
    scale : float, optional
        The field to call 0 dB. Default: the response at the mask's beam. A mask without a beam has
        absolute levels, so a field of 1 is 0 dB. If the pattern then breaks a row that has a lower bound, it is
        rescaled to fit the mask as well as it can. For a `Beamformer`, the mask's beam is 0 dB at each frequency,
        and any other scale is one for the whole band.
    coords, d, positions, element
        As in `freqz`.
    band : (float, float), optional
        For a `Beamformer`, the frequencies to check, in hertz. Default: its own band.

    Returns
    -------
    DataFrame
        One row a mask row: ``start, stop, worst_db, margin_db, met``. `worst_db` is the level where the
        margin is least. A mask with rows over regions adds ``region``, and those rows have no start or stop.
        A `Beamformer` adds ``frequency``, at which the margin is least.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.check([1] * 8, af.Mask([(15, 90, -12)], beam=0)).round(2)
       start  stop  worst_db  margin_db   met
    0   15.0  90.0     -12.8        0.8  True
    """
    if scale is not None:
        scale = as_number(scale, "scale", above=0)
    if isinstance(design, Beamformer):
        refuse_narrowband_arguments(freq_ratio, d, positions, element)
        if coords is not None:
            as_coords(coords)  # as for a design, the mask's own coords decide
        verdict, frequencies = judge_band(design, as_mask(mask), band_or_own(design, band), scale)
        return _table(mask, verdict).assign(frequency=frequencies)
    refuse_hertz(band, "band")
    if coords is None and as_mask(mask).coords == "azimuth" and not isinstance(design, BaseDesign):
        coords = "azimuth"  # bare weights have no coords of their own, and the element must suit the mask's plane
    source = as_design(design, d, positions, coords, element)
    ratio = ratio_for_mask(freq_ratio, source, as_mask(mask))
    verdict = judge(source, mask, ratio, scale)
    warn_if_margin_is_in_doubt(source, mask, ratio)
    return _table(mask, verdict)


def _table(mask: Mask, verdict: Verdict) -> pd.DataFrame:
    import pandas as pd

    # A row over a region has no start or stop.
    spans = [(np.nan, np.nan) if isinstance(row[0], Shape) else row[:2] for row in mask.rows]
    columns = {
        "start": [span[0] for span in spans],
        "stop": [span[1] for span in spans],
        "worst_db": verdict.worst_db,
        "margin_db": verdict.margins_db,
        "met": verdict.margins_db >= -TOUCHING_DB,
    }
    table = pd.DataFrame(columns)
    regions = [row[0] if isinstance(row[0], Shape) else None for row in mask.rows]
    if any(region is not None for region in regions):
        table["region"] = pd.Series(regions, dtype=object)
    return table

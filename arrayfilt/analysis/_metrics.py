"""Figures of merit of a pattern, and its lobes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_number, as_vector
from ..geometry._angles import as_coords, from_u
from ..geometry._azimuth import Azimuth
from ..geometry._curve import is_table
from ..geometry._element import ElementLike
from ..geometry._line import Line
from ..geometry._space import Space
from ..model._base import radiator_of
from ..model._beamformer import Beamformer, seen_in
from ..model._design import is_cut
from ..model._design_like import PatternLike, as_design
from ..model._radiator import Radiator
from ..model._setup import as_frequencies
from ..numerics._types import to_db
from ._arguments import as_ratio, as_sweep, refuse_hertz, refuse_narrowband_arguments
from ._band import beam_gains, is_silent, radiator_at, round_frequencies
from ._directivity import directivity_dbi, warn_of_back_radiation
from .beam._azimuth import CircleCut, circle_cut, circle_figures
from .beam._cut import Cut, line_cut
from .beam._figures import gauge_of
from .beam._line import as_edges, beam_figures, find_beam
from .beam._table import front_to_back_db, table_cut

if TYPE_CHECKING:
    import pandas as pd

FIELDS = (
    "elements peak_deg hpbw_deg fnbw_deg sll_db sll_left_db sll_right_db directivity_dbi efficiency "
    "dynamic_range_db grating_lobes"
)
BEAM_FIELDS = "gain_db wng_db directivity_index_db"
# The samples of a continuous excitation among which its dynamic range is found.
APERTURE_SAMPLES = 1001
# A lobe is placed no better than this, so further decimals of its angle would show only rounding.
ANGLE_DECIMALS = 9
# The spaces whose lobes lie along one angle, and how each samples a pattern at a frequency ratio.
CUTS: dict[type[Space], Callable[[Radiator, float], Cut]] = {Line: line_cut, Azimuth: circle_cut}


@overload
def metrics(
    design: Beamformer,
    *,
    mainlobe: tuple[float, float] | ArrayLike | None = None,
    coords: str | None = None,
    frequencies: ArrayLike | None = None,
) -> pd.DataFrame: ...


@overload
def metrics(
    design: PatternLike,
    *,
    mainlobe: tuple[float, float] | ArrayLike | None = None,
    freq_ratio: float = 1.0,
    coords: str | None = None,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
) -> pd.Series: ...


def metrics(
    design: PatternLike | Beamformer,
    *,
    mainlobe: tuple[float, float] | ArrayLike | None = None,
    freq_ratio: float = 1.0,
    coords: str | None = None,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
    frequencies: ArrayLike | None = None,
) -> pd.Series | pd.DataFrame:
    """Measure a pattern. Peaks and crossings are refined, so no figure depends on a grid.

    Parameters
    ----------
    design : Design, ApertureDesign, Beamformer, array_like or DataFrame
        A result, bare weights, or a pattern table as from `read_pattern`.
    mainlobe : (float, float), optional
        Fixed edges of the main lobe. All outside them is sidelobe, and every peak between them counts toward
        the widths. For a planar array, pass one number: the radius of a circle round the peak in the u-v plane.
        For a three-dimensional one, pass the half angle of a cone round the peak, in degrees.
    freq_ratio, coords, d, positions, element
        As in `freqz`. Of these, a `Beamformer` takes only `coords`.
    frequencies : array_like, optional
        For a `Beamformer`, in hertz. Default: the edges of its band, and about 25 round frequencies between them.

    Returns
    -------
    Series
        ``elements, peak_deg, hpbw_deg, fnbw_deg, sll_db, sll_left_db, sll_right_db, directivity_dbi,
        efficiency, dynamic_range_db, grating_lobes``. A figure that does not exist is NaN. A planar or
        three-dimensional design adds
        ``peak_phi_deg, peak_u, peak_v, hpbw_x_deg, hpbw_y_deg, hpbw_scan_deg, hpbw_cross_deg``, and its
        `hpbw_deg` is the widest of the four. With ``coords="azimuth"``, ``front_to_back_db`` is added instead.
    DataFrame
        For a `Beamformer`: the figures of ``at(f)``, with a row for each frequency and the index ``frequency``.
        Before them stand ``gain_db``, ``wng_db`` (the white-noise gain) and ``directivity_index_db``. These three are
        taken in the middle of the beam that the design call was given or, if there is none, at the peak.

    Notes
    -----
    Directivity is at the peak, and over the whole sphere. On a line, an element pattern of one angle is taken to be
    the same all round the array's axis. It is NaN for a `Design.cut`, and for elements known only in azimuth.
    `efficiency` is ``|F|**2 / (N * sum(|w|**2))`` at the peak, without the element. `grating_lobes` counts
    the sidelobes that reach half power where the geometry aliases the beam.

    The ripple of a wide beam, the twin lobe of a difference pattern and the mirror image of a band-pass beam
    count as beam, not as sidelobes.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.metrics([1] * 8)[["hpbw_deg", "sll_db", "directivity_dbi"]].round(2)
    hpbw_deg           12.80
    sll_db            -12.80
    directivity_dbi     9.03
    dtype: float64
    """
    import pandas as pd

    if isinstance(design, Beamformer):
        refuse_narrowband_arguments(freq_ratio, d, positions, element)
        return _figures_by_frequency(seen_in(design, coords), frequencies, mainlobe)
    refuse_hertz(frequencies, "frequencies")
    if is_table(design):
        _refuse_geometry(freq_ratio, d, positions, element)
        figures = _table_figures(design, mainlobe, coords)
    else:
        source = as_design(design, d, positions, coords, element)
        radiator = radiator_of(source).normalized()
        figures = _design_figures(radiator, mainlobe, as_ratio(freq_ratio, radiator))
        if is_cut(source):
            # One plane of a panel says nothing of the power in the others.
            figures["directivity_dbi"] = np.nan
    return pd.Series(dict.fromkeys(FIELDS.split(), np.nan) | figures, dtype=float)


def lobes(
    design: PatternLike,
    *,
    freq_ratio: float = 1.0,
    coords: str | None = None,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
) -> pd.DataFrame:
    """List every peak and null of a pattern, those at endfire included. It takes a line, or the azimuth.

    Parameters
    ----------
    design, freq_ratio, coords, d, positions, element
        As in `metrics`.

    Returns
    -------
    DataFrame
        Columns ``angle`` (degrees, ascending), ``level_db`` (from the highest peak) and ``kind``: "peak",
        or "null" for any local minimum.

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.lobes([1] * 4).query("kind == 'peak'").round(2)
       angle  level_db  kind
    1 -47.08     -11.3  peak
    3   0.00       0.0  peak
    5  47.08     -11.3  peak
    """
    import pandas as pd

    cut: Cut
    if is_table(design):
        _refuse_geometry(freq_ratio, d, positions, element)
        cut, coords = table_cut(design, _table_coords(coords))
    else:
        radiator = radiator_of(as_design(design, d, positions, coords, element))
        as_sweep(radiator.space, "lobes", positions)
        cut = CUTS[type(radiator.space)](radiator, as_ratio(freq_ratio, radiator))
        coords = radiator.coords
    is_peak = cut.turns.is_peak
    places, levels = np.zeros((2, len(is_peak)))
    places[is_peak], levels[is_peak] = cut.refined(np.flatnonzero(is_peak), peaks=True)
    places[~is_peak], levels[~is_peak] = cut.refined(np.flatnonzero(~is_peak), peaks=False)
    columns = {
        "angle": np.round(cut.degrees(places, coords), ANGLE_DECIMALS) + 0.0,  # the sum turns -0.0 into 0.0
        "level_db": to_db(levels / levels.max(initial=0)),
        "kind": np.where(is_peak, "peak", "null"),
    }
    table = pd.DataFrame(columns)
    if isinstance(cut, CircleCut):
        table = table.iloc[:-1]  # the last turn of a circle is its first again
    return table.sort_values("angle", ignore_index=True)


def _design_figures(radiator: Radiator, mainlobe: ArrayLike | None, ratio: float) -> dict[str, float]:
    warn_of_back_radiation(radiator)
    figures, peak = gauge_of(radiator, ratio).measure(radiator.beams, mainlobe)
    amplitudes = np.abs(radiator.excitation(APERTURE_SAMPLES).weights)
    return figures | {
        "elements": radiator.element_count or np.nan,
        "directivity_dbi": directivity_dbi(radiator, peak, ratio),
        "efficiency": radiator.efficiency(peak, ratio),
        "dynamic_range_db": float(to_db(amplitudes.max()) - to_db(amplitudes.min())),
    }


def _figures_by_frequency(
    beamformer: Beamformer, frequencies: ArrayLike | None, mainlobe: ArrayLike | None
) -> pd.DataFrame:
    import pandas as pd

    if frequencies is None:
        frequencies = round_frequencies(beamformer.band)
    hertz = as_frequencies(as_vector(frequencies, "frequencies"), beamformer.fs, "frequencies")
    rows = []
    for f in hertz.tolist():
        row = dict.fromkeys(f"{BEAM_FIELDS} {FIELDS}".split(), np.nan)
        radiator = radiator_at(beamformer, f)
        if not is_silent(beamformer, radiator):
            beam, scaled = beam_gains(radiator), radiator.normalized()
            row |= _design_figures(scaled, mainlobe, 1.0)
            row |= {"gain_db": beam.gain_db, "wng_db": beam.wng_db}
            row["directivity_index_db"] = directivity_dbi(scaled, beam.point, 1.0)
        rows.append(row)
    return pd.DataFrame(rows, index=pd.Index(hertz, name="frequency"), dtype=float)


def _table_figures(table: pd.DataFrame, mainlobe: ArrayLike | None, coords: str | None) -> dict[str, float]:
    cut, own_coords = table_cut(table, _table_coords(coords))
    if isinstance(cut, CircleCut):
        figures, _ = circle_figures(cut, (), mainlobe)
        return figures
    edges = None
    if mainlobe is not None:
        edges = as_edges(mainlobe)
        if table.attrs.get("coords", coords) == "u":
            edges = from_u(edges, "broadside")
    broadside = 0.0
    if own_coords == "axis" and cut.layout is None:
        broadside = 90.0
    beam = find_beam(cut, (), edges, broadside)
    figures = beam_figures(beam, own_coords)
    if "azimuth" in (coords, own_coords):
        figures["front_to_back_db"] = front_to_back_db(cut, beam)
    return figures


def _table_coords(coords: str | None) -> str:
    return "broadside" if coords is None else as_coords(coords)


def _refuse_geometry(
    freq_ratio: float, d: float | None, positions: ArrayLike | None, element: ElementLike | None
) -> None:
    """Refuse the arguments that mean nothing for a table."""
    if as_number(freq_ratio, "freq_ratio", above=0) != 1:
        raise ValueError(
            "design is a table, which holds the pattern at one frequency; leave freq_ratio out, or pass the design"
        )
    if d is not None or positions is not None or element is not None:
        raise ValueError("d, positions and element describe weights, and design is a table; leave them out")

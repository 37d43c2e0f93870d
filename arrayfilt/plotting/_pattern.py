"""The call `plot`: it checks its arguments, and chooses the picture that suits the space of directions."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ..analysis._arguments import as_ratio, refuse_hertz, refuse_narrowband_arguments
from ..analysis._compare import Pattern, Patterns, as_named
from ..arguments._checks import as_number
from ..geometry._angles import as_coords
from ..geometry._azimuth import Azimuth
from ..geometry._disc import Disc
from ..geometry._element import ElementLike
from ..geometry._line import LINE, Line
from ..geometry._positions import DEFAULT_SPACING
from ..geometry._space import Space
from ..geometry._sphere import SPHERE, Sphere
from ..model._base import BaseDesign, radiator_of
from ..model._beamformer import Beamformer, band_or_own, seen_in
from ..model._design import in_coords
from ..model._mask import Mask, as_mask
from ..model._specification import Specification
from ._beamformer import draw_beamformer
from ._cut import draw_cuts
from ._map import draw_map
from ._request import PlotRequest
from ._sphere_table import is_sphere_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The picture of a pattern in each space of directions.
PICTURES: dict[type[Space], Callable[[PlotRequest], Axes]] = {
    Line: draw_cuts,
    Azimuth: draw_cuts,
    Disc: draw_map,
    Sphere: draw_map,
}


def plot(
    designs: Patterns | Beamformer,
    *,
    ax: Axes | None = None,
    polar: bool = False,
    mask: Mask | None = None,
    floor_db: float | None = None,
    freq_ratio: float = 1.0,
    coords: str | None = None,
    d: float = 0.5,
    element: ElementLike | None = None,
    band: ArrayLike | None = None,
) -> Axes:
    """Plot patterns in dB, with the target or mask drawn in and the mask's violations marked.

    Stopbands, where the target is zero, are shaded. On a map, the edges of regions are drawn.

    Parameters
    ----------
    designs : Design, Beamformer, DataFrame, dict or list
        One or several, as in `compare`. A planar design is drawn alone, as a map of the u-v plane with a grid
        in degrees of theta and phi. A three-dimensional design, or a table with the columns theta and phi, is
        drawn alone as a map of those angles. A `Beamformer` is drawn alone, as a map of its gain, unscaled, with
        frequency against angle. If it has two angles, that is theta in the plane through the z axis and the beam.
    ax : Axes, optional
        Where to draw. Ticks that you have set on it are kept. Default: a new figure.
    polar : bool
        Draw on polar axes. A design in azimuth fills the circle. So does a line, whose circle is the x-z plane. A
        table, or a line whose element is a pattern of one angle, is drawn only over the angles that it has.
    mask : Mask, optional
        Default: the designs' own, if they share one. With a mask, each design is scaled as `check` scales it.
        Without one, 0 dB is each pattern's peak. Tables are not judged.
    floor_db : float, optional
        The lowest level shown. Default: well below the sidelobes.
    coords : {"broadside", "axis", "u", "azimuth"}, optional
        "azimuth" shows the x-y plane of any design. It is the default if `mask` is in azimuth or, without a
        `mask`, if any design is. The designs' own mask or target is left out of a plane where it does not apply.
    freq_ratio, element
        As in `freqz`.
    d : float
        The spacing given to bare taps.
    band : (float, float), optional
        For a `Beamformer`, the frequencies to show, in hertz. Default: its own band.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import arrayfilt as af
    >>> af.plot({"uniform": af.taper(16, "boxcar"), "chebyshev": af.chebyshev(16, -30)}).get_ylabel()
    'Level (dB)'
    """
    given_mask = None if mask is None else as_mask(mask)
    is_polar = polar or getattr(ax, "name", "") == "polar"
    if isinstance(designs, Beamformer):
        refuse_narrowband_arguments(freq_ratio, None if d == DEFAULT_SPACING else d, None, element)
        if is_polar:
            raise ValueError("a Beamformer is drawn as a map; for a polar plot pass beamformer.at(f), with f in hertz")
        beamformer, shown_mask = _with_its_mask(designs, given_mask, coords)
        return draw_beamformer(beamformer, band_or_own(beamformer, band), shown_mask, _as_floor(floor_db), ax)
    refuse_hertz(band, "band")
    patterns = as_named(designs, d, coords, element)
    if coords is None:
        patterns, coords = _in_one_plane(patterns, given_mask)
    sources = [item for item in patterns.values() if isinstance(item, BaseDesign)]
    radiators = [radiator_of(source) for source in sources]
    request = PlotRequest(
        patterns=patterns,
        spec=given_mask or _shared_spec(sources),
        spec_is_given=given_mask is not None,
        floor_db=_as_floor(floor_db),
        ratio=max((as_ratio(freq_ratio, radiator) for radiator in radiators), default=1.0),
        coords=None if coords is None else as_coords(coords),
        polar=is_polar,
        ax=ax,
    )
    space = _largest_space([radiator.space for radiator in radiators], patterns, coords)
    return PICTURES[type(space)](request)


def _largest_space(spaces: list[Space], patterns: dict[Hashable, Pattern], coords: str | None) -> Space:
    """The space whose picture is drawn. That picture refuses what it cannot show."""
    # Any table that does not cover the sphere is a cut.
    if coords != "azimuth" and any(map(is_sphere_table, patterns.values())):
        spaces = [*spaces, SPHERE]
    return max(spaces, key=lambda space: space.dimension, default=LINE)


def _with_its_mask(beamformer: Beamformer, mask: Mask | None, coords: str | None) -> tuple[Beamformer, Mask | None]:
    """The beamformer in the plane of the plot, and the given mask, or else its own if that lies in the plane."""
    if mask is not None:
        if coords is None and "azimuth" in (mask.coords, beamformer.coords):
            coords = mask.coords
        return seen_in(beamformer, coords), mask
    beamformer = seen_in(beamformer, coords)
    own = beamformer.spec
    if isinstance(own, Mask) and (own.coords == "azimuth") == (beamformer.coords == "azimuth"):
        return beamformer, own
    return beamformer, None


def _in_one_plane(patterns: dict[Hashable, Pattern], mask: Mask | None) -> tuple[dict[Hashable, Pattern], str | None]:
    """The patterns with all designs in azimuth or none, and their coords if that took a change.

    A mask decides, so that the picture shows what `check` judges.
    """
    in_azimuth = [item.coords == "azimuth" for item in patterns.values() if isinstance(item, BaseDesign)]
    if mask is not None and mask.coords == "azimuth":
        coords = "azimuth"
    elif any(in_azimuth):
        coords = "azimuth" if mask is None else mask.coords
    else:
        return patterns, None
    viewed = {name: in_coords(it, coords) if isinstance(it, BaseDesign) else it for name, it in patterns.items()}
    return viewed, coords


def _shared_spec(sources: list[BaseDesign]) -> Mask | Specification | None:
    """The designs' mask or bands, if all that have one agree."""
    specs = [source.spec for source in sources if isinstance(source.spec, Mask | Specification)]
    if len({repr(spec) for spec in specs}) == 1:
        return specs[0]
    return None


def _as_floor(floor_db: float | None) -> float | None:
    """The floor as a negative level, whichever sign it was given with."""
    if floor_db is None:
        return None
    depth = abs(as_number(floor_db, "floor_db"))
    return -as_number(depth, "floor_db", above=0)

"""Amplitude and phase across an array or an aperture."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..geometry._disc import Disc
from ..geometry._line import Line
from ..geometry._space import Space
from ..geometry._spaces import space_of
from ..geometry._sphere import Sphere
from ..model._base import BaseDesign, radiator_of
from ..model._design_like import DesignLike, as_design
from ..numerics._types import Array
from ._axes import LINE_INCHES, AxesPair, as_pair, tick_phase
from ._layout import draw_planar, draw_solid

# The markers of more elements than this run together.
MARKED_ELEMENTS = 128
APERTURE_POINTS = 801
# Phases that differ by less than this are equal but for rounding.
ROUNDING_DEG = 1e-6
# An amplitude below this share of the largest is zero but for rounding.
SILENT = 1e-14


def plot_excitation(
    design: DesignLike, *, axes: AxesPair | None = None, d: float | None = None, positions: ArrayLike | None = None
) -> Array:
    """Plot the amplitude and the phase of the excitation.

    Phases are within 180 degrees of zero, as in the design's table, and their line breaks where they wrap. On a line
    array, an element that is switched off shows no phase.

    Parameters
    ----------
    design : Design, ApertureDesign or array_like
        A result, or bare weights. A planar or three-dimensional design is drawn as coloured elements, with
        arrows along the normals of `elements.facing`.
    axes : pair of Axes, optional
        Where to draw. Default: a new figure. Three-dimensional positions need ``projection="3d"``.
    d, positions
        As in `freqz`.

    Returns
    -------
    ndarray of Axes
        Those of the amplitude and of the phase.

    Examples
    --------
    >>> import arrayfilt as af
    >>> amplitude, phase = af.plot_excitation(af.chebyshev(16, -30).steer(10))
    >>> phase.get_ylabel()
    'Phase (degrees)'
    """
    source = as_design(design, d, positions)
    # The layout is that of the positions, in whatever coords the pattern is seen.
    places = radiator_of(source).excitation(2).places
    return PICTURES[type(space_of(places))](source, axes)


def _draw_linear(design: BaseDesign, axes: AxesPair | None) -> Array:
    pair = as_pair(axes, rows=2, columns=1, inches=LINE_INCHES)
    amplitude_ax, phase_ax = pair
    radiator = radiator_of(design)
    places, weights = radiator.excitation(APERTURE_POINTS)
    order = np.argsort(places)
    position, weights = places[order], weights[order]
    amplitude = np.abs(weights)
    phase = _meaningful_phase(np.angle(weights, deg=True), amplitude)

    amplitude_style, phase_style = _line_styles(design.method, radiator.element_count)
    amplitude_ax.plot(position, amplitude, **amplitude_style)
    phase_ax.plot(*_broken_at_jumps(position, phase), **phase_style)

    amplitude_ax.update_datalim([(position[0], 0)])
    if len(phase_ax.lines) == 1 and not (np.abs(phase) > ROUNDING_DEG).any():
        # Left to itself, the axis would magnify the rounding.
        phase_ax.update_datalim([(position[0], -180), (position[0], 180)])
    for ax, label in zip(pair, ("Amplitude", "Phase (degrees)"), strict=True):
        ax.autoscale_view()
        ax.set_ylabel(label)
        ax.grid(True, alpha=0.3)
    tick_phase(phase_ax)
    phase_ax.set_xlabel(f"{radiator.place_name} (wavelengths)")
    return pair


def _line_styles(label: str, element_count: int | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """The styles of the amplitude and of the phase."""
    line: dict[str, Any] = {"linewidth": 1.2, "label": label}
    if element_count is None:
        return line, line
    if element_count <= MARKED_ELEMENTS:
        marked = line | {"marker": "o", "markersize": 4}
        return marked, marked
    # Lines between so many wraps of the phase would fill the axes.
    return line, line | {"marker": ".", "markersize": 3, "linestyle": ""}


def _meaningful_phase(phase: Array, amplitude: Array) -> Array:
    """The phase without what rounding alone decides: the sign of 180 degrees, and the phase of zero."""
    phase = np.where(phase < -180 + ROUNDING_DEG, 180, phase)
    return np.where(amplitude > SILENT * amplitude.max(), phase, np.nan)


def _broken_at_jumps(position: Array, phase: Array) -> tuple[Array, Array]:
    """Put a gap in the line wherever the phase wraps or the sign changes."""
    jumps = np.flatnonzero(np.abs(np.diff(phase)) > 180 - ROUNDING_DEG) + 1
    return np.insert(position, jumps, np.nan), np.insert(phase, jumps, np.nan)


# The picture of an excitation, by the space in which it has its pattern.
PICTURES: dict[type[Space], Callable[[BaseDesign, AxesPair | None], Array]] = {
    Line: _draw_linear,
    Disc: draw_planar,
    Sphere: draw_solid,
}

"""Amplitude and phase across an array or an aperture."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model._aperture import ApertureDesign, CircularAperture
from ..model._design import as_radiator, is_planar

MARKED_ELEMENTS = 128


def plot_excitation(
    design: Any, *, axes: Any = None, d: float | None = None, positions: ArrayLike | None = None
) -> Any:
    """Plot the amplitude and the phase of the excitation.

    Parameters
    ----------
    design : Design, ApertureDesign or array_like
        A result, or bare weights. A planar design is drawn as coloured elements.
    axes : pair of Axes, optional
        Where to draw. Default: a new figure.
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
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes

    source = as_radiator(design, d, positions)
    planar, continuous = is_planar(source), isinstance(source, ApertureDesign)
    if axes is None:
        axes = plt.subplots(
            1 + (not planar), 1 + planar, sharex=True, figsize=(8, 3.6) if planar else (7.5, 4.4), layout="constrained"
        )[1]
    pair = np.ravel(np.array(axes, object))
    if len(pair) != 2 or not all(isinstance(ax, Axes) for ax in pair):
        raise ValueError(f"axes holds {len(pair)} item(s); pass two Matplotlib Axes, for the amplitude and the phase")
    table = source.table(801) if isinstance(source, ApertureDesign) else source.table()
    disc = isinstance(getattr(source, "aperture", None), CircularAperture)
    for ax, column, label in zip(pair, ("amplitude", "phase_deg"), ("Amplitude", "Phase (degrees)"), strict=True):
        if planar:
            colours = {"vmin": 0} if column == "amplitude" else {"cmap": "twilight_shifted", "vmin": -180, "vmax": 180}
            dots = ax.scatter(
                table.x,
                table.y,
                c=table[column],
                s=min(80, 14_000 / len(table)),
                edgecolors="0.5",
                linewidths=0.2,
                **colours,
            )
            ax.figure.colorbar(dots, ax=ax, label=label)
            ax.set(xlabel="x (wavelengths)", ylabel="y (wavelengths)", aspect="equal")
            continue
        ordered = table.sort_values("position")
        marker = "" if continuous or len(table) > MARKED_ELEMENTS else "o"
        ax.plot(ordered.position, ordered[column], marker=marker, markersize=4, linewidth=1.2, label=source.method)
        ax.set_ylabel(label)
        ax.grid(True, alpha=0.3)
    if not planar:
        pair[0].update_datalim([(table.position.iloc[0], 0)])
        pair[0].autoscale_view()
        pair[1].set_xlabel(f"{'Radius' if disc else 'Position'} (wavelengths)")
        if np.abs(table.phase_deg).max() < 1e-6 and len(pair[1].lines) == 1:
            pair[1].set_ylim(-180, 180)
    return pair

"""Figures of merit of a planar array."""

from typing import Any

import numpy as np
import scipy

from ..model._angles import to_degrees
from ..model._beams import Spans, in_patches
from ..model._checks import as_number
from ..model._design import Design
from ..numerics._regions import Ring, near_top, search_step
from ..numerics._types import Array, Function, to_db
from ._profile import EQUAL_PEAKS, HALF_POWER, Profile

# A peak belongs to the main lobe if the way to it never dips below this share of its own height.
NO_DIP = 0.999
RAY_POINTS = 64


def planar_figures(design: Design, mainlobe: Any) -> tuple[dict[str, float], Array]:
    """The figures of the pattern over the visible disc, and the (u, v) of its peak."""

    def magnitude(points: Array) -> Array:
        return np.abs(design._field(points))

    length = design._extent()
    step = search_step(length, 2)
    lobes, heights = Ring().grid_peaks(magnitude, step)
    places, levels = Ring().refine(magnitude, lobes[near_top(heights)], step)
    aim = np.array(design._beams[0][:2] if design._beams else (0.0, 0.0))
    # The aim is a candidate too: on the ridge of a line of elements, or on a flat pattern, it wins the tie.
    places = np.vstack([places, Ring().project(aim[None])])
    levels = np.append(levels, magnitude(places[-1:]))
    distance = np.where(levels >= levels.max() * (1 - EQUAL_PEAKS), np.hypot(*(places - aim).T), np.inf)
    peak = Ring().refine(magnitude, places[distance.argmin()][None], step / 200, rounds=10)[0]
    if magnitude(places[-1:])[0] >= magnitude(peak)[0] * (1 - 1e-13):
        peak = places[-1:]
    top, (u, v) = float(magnitude(peak)[0]), peak[0]
    sidelobe, gratings = _sidelobes(magnitude, lobes, heights, peak[0], top, step, design._beams)
    if mainlobe is not None:
        if as_number(mainlobe, "mainlobe", above=0) >= 1 + np.hypot(u, v):
            raise ValueError(f"mainlobe = {mainlobe:g} covers all of visible space; pass a radius in u, not in degrees")
        sidelobe = Ring(mainlobe, 2.0, (u, v)).peaks(magnitude, step, near_top)[1].max()
    widths = [_beamwidth(magnitude, peak[0], top, axis, length) for axis in (0, 1)]
    radius = float(np.hypot(u, v))
    figures = {
        "peak_deg": float(to_degrees(radius, design.coords)),
        "hpbw_deg": float(np.fmax(widths[0], widths[1])),
        "sll_db": float(to_db(sidelobe / top)),
        "grating_lobes": gratings,
        "peak_phi_deg": float(np.degrees(np.arctan2(v, u))) if radius > 1e-7 else 0.0,
        "peak_u": u,
        "peak_v": v,
        "hpbw_x_deg": widths[0],
        "hpbw_y_deg": widths[1],
    }
    return figures, peak


def _sidelobes(
    magnitude: Function, places: Array, levels: Array, peak: Array, top: float, step: float, beams: Spans
) -> tuple[float, int]:
    """Of the grid's peaks, the highest that a dip parts from the main beam, and the number that reach half power."""
    order = np.argsort(-levels)
    places, levels = places[order], levels[order]
    meant = in_patches(beams, places) & in_patches(beams, peak[None])
    own, places, levels = np.vstack([peak, places[meant]]), places[~meant], levels[~meant]
    nearest = own[scipy.spatial.KDTree(own).query(places)[1]]

    def parted(start: Array, ends: Array, heights: Array) -> Array:
        rays = start[..., None, :] + (ends - start)[:, None] * np.linspace(0, 1, RAY_POINTS)[:, None]
        lowest = magnitude(rays.reshape(-1, 2)).reshape(len(ends), -1).min(axis=1)
        return np.asarray(lowest < np.minimum(NO_DIP * heights, HALF_POWER * top))

    # Only the highest few can matter: the main lobe's own ripple, and the sidelobes next below it.
    apart = np.zeros(len(places), bool)
    for start in range(0, len(places), 2000):
        block = slice(start, start + 2000)
        if apart.any() and levels[start] < 0.8 * levels[apart].max():
            break
        apart[block] = parted(nearest[block], places[block], levels[block])
    if not apart.any():
        return np.nan, 0
    places, levels = places[apart], levels[apart]
    highest = float(Ring().refine(magnitude, places[near_top(levels)], step)[1].max())
    gratings, strong = 0, levels >= HALF_POWER * top
    while strong.any():
        gratings += 1
        strong[strong] = parted(places[strong][0], places[strong], levels[strong])
    return highest, gratings


def _beamwidth(magnitude: Function, peak: Array, top: float, axis: int, length: float) -> float:
    """Half-power width along the great circle through the peak and the x or y axis."""
    beam = np.append(peak, np.sqrt(max(0, 1 - peak @ peak)))
    tangent = np.eye(3)[axis] - beam[axis] * beam
    tangent = tangent / np.linalg.norm(tangent) if np.linalg.norm(tangent) > 1e-9 else np.eye(3)[2]
    count = int(np.pi / search_step(length))
    profile = Profile(
        np.linspace(-np.pi, np.pi, 2 * count + 1),
        lambda turn: magnitude(np.outer(np.cos(turn), beam[:2]) + np.outer(np.sin(turn), tangent[:2])),
        0.0,
    )
    low, high = (profile.crossing(count, direction, HALF_POWER * top) for direction in (-1, 1))
    return np.nan if low is None or high is None else float(np.degrees(high - low))

"""Which part of a cut is the beam and which is sidelobe, and the figures that follow."""

from dataclasses import dataclass

import numpy as np

from ..model._angles import from_u
from ..model._beams import Spans
from ..model._design import Design
from ..model._radiator import Radiator
from ..numerics._types import Array, to_db
from ._profile import HALF_POWER, Profile, profile_of

# A pattern with no minimum short of endfire has its first nulls there only if it gets this low.
NULL_DEPTH = 1e-3


@dataclass(frozen=True)
class Beam:
    """The main peak of a profile. ``lobe`` and ``inside`` have one entry for each of its turns."""

    profile: Profile
    turn: int
    peak: float
    top: float
    lobe: Array
    inside: Array
    edges: Array | None

    def covers(self, places: Array) -> Array:
        """Which of ``places`` lie in the beam, null to null."""
        index, is_peak, _ = self.profile.turns
        after = np.clip(np.searchsorted(self.profile.grid[index], places), 1, len(index) - 1)
        return np.asarray(self.inside[np.where(is_peak[after], after, after - 1)])


def beam_of(source: Radiator, edges: Array | None = None) -> Beam | None:
    return find_beam(profile_of(source), source._beams, edges, _twin_centre(source))


def _twin_centre(source: Radiator) -> float | None:
    """The u about which a beam's mirror image belongs to it, as in a difference pattern or a real band-pass."""
    if not isinstance(source, Design) or len(source) < 3 or len(source._beams) > 1:
        return None
    start, stop = source._beams[0] if source._beams else (0.0, 0.0)
    order = np.argsort(source.positions)
    w = source.weights[order] * np.exp(2j * np.pi * start * source.positions[order])
    w = w / w[np.abs(w).argmax()]
    is_filter = source.method == "from_taps" and np.abs(w.imag).max() < 1e-9 and source._extent() <= (len(w) - 1) / 2
    is_difference = np.abs(w + w[::-1]).max() <= 1e-9 and abs(np.sign(w.real[: len(w) // 2]).mean()) > 0.5
    return start if start == stop and (is_filter or is_difference) else None


def find_beam(profile: Profile, beams: Spans, edges: Array | None = None, twin: float | None = None) -> Beam | None:
    """The beam, given the spans meant as beams or its fixed ``edges``. A flat pattern has none."""
    index, is_peak, _ = profile.turns
    if not len(index):
        return None
    places = profile.grid[index]
    inside = np.ones(len(index), bool) if edges is None else (places >= edges[0]) & (places <= edges[1])
    if not (is_peak & inside).any():
        raise ValueError("mainlobe holds no peak of the pattern; widen it, or check that it is in the design's coords")
    main, peak, top = profile.main_peak(beams, np.flatnonzero(is_peak & inside))
    # A dip above half power, or between two peaks of one shaped beam, is only ripple.
    ripple, meant = profile.values[index] >= HALF_POWER * top, np.zeros(len(index), bool)
    for start, stop in beams:
        ripple[1:-1] |= (places[:-2] >= start) & (places[2:] <= stop)
        meant |= is_peak & (places >= start) & (places <= stop)
    if twin is not None:
        other = int(np.where(is_peak, np.abs(places + peak - 2 * twin), np.inf).argmin())
        meant[[main, other]] = True
        ripple[(main + other) // 2] |= abs(main - other) == 2
    lobe = np.cumsum(~is_peak & ~ripple)
    if edges is None:
        inside = np.isin(lobe, lobe[meant] if lobe[main] in lobe[meant] else lobe[main])
    return Beam(profile, main, peak, top, lobe, inside, edges)


def beam_figures(beam: Beam | None, coords: str) -> dict[str, float]:
    if beam is None:
        return {"grating_lobes": 0}
    profile = beam.profile
    index, is_peak, _ = profile.turns
    left, right = [_sidelobe_db(beam, side) for side in (-1, 1)][
        :: -1 if coords == "axis" and not profile.measured else 1
    ]
    halves = [profile.crossing(int(index[beam.turn]), side, HALF_POWER * beam.top) for side in (-1, 1)]
    strong = is_peak & ~beam.inside & (profile.values[index] >= HALF_POWER * beam.top)
    return {
        "peak_deg": float(np.round(profile.degrees(beam.peak, coords), 7)) + 0.0,
        "hpbw_deg": _width(profile, *halves),
        "fnbw_deg": _null_width(beam),
        "sll_db": float(np.fmax(left, right)),
        "sll_left_db": left,
        "sll_right_db": right,
        "grating_lobes": len(set(beam.lobe[strong])),
    }


def _sidelobe_db(beam: Beam, side: int) -> float:
    profile = beam.profile
    index, is_peak, _ = profile.turns
    which = np.flatnonzero(is_peak & ~beam.inside & (side * (profile.grid[index] - beam.peak) > 0))
    found = list(profile.highest(which)[2]) if len(which) else []
    if beam.edges is not None and profile.grid[0] < (edge := beam.edges[int(side > 0)]) < profile.grid[-1]:
        found.append(profile.magnitude(np.array([edge]))[0])
    return float(to_db(max(found) / beam.top)) if found else np.nan


def _null_width(beam: Beam) -> float:
    profile = beam.profile
    is_peak = profile.turns[1]
    peaks = np.flatnonzero(is_peak & (beam.lobe == beam.lobe[beam.turn]))
    nulls: list[float | None] = [None, None]
    exists = False
    for side, dip in enumerate((peaks[0] - 1, peaks[-1] + 1)):
        if 0 <= dip < len(is_peak):
            (place,), (level,) = profile.refined(np.array([dip]), peaks=False)
            nulls[side] = float(place) if level < HALF_POWER * beam.top else None
            exists |= 0 < dip < len(is_peak) - 1 or level < NULL_DEPTH * beam.top
    return _width(profile, *nulls) if exists else np.nan


def _width(profile: Profile, low: float | None, high: float | None) -> float:
    ends = np.array([low, high], float)
    if profile.measured and profile.broadside is not None:
        return float(angle_between(*np.sin(np.radians(ends - profile.broadside))))
    return float(ends[1] - ends[0] if profile.measured else angle_between(*ends))


def angle_between(low: Array, high: Array) -> Array:
    """Degrees between two values of u. A lobe that is still open (NaN) at endfire goes on across the axis."""
    first, last = from_u(low, "broadside"), from_u(high, "broadside")
    return np.where(np.isnan(first), 2 * (last + 90), np.where(np.isnan(last), 2 * (90 - first), last - first))

"""Optimise the phases themselves: descend from several random starts, and polish the best few."""

from functools import partial

import numpy as np

from ....numerics._types import Array
from ....numerics.parallel._search import Search
from ...masks._report import mask_rank
from .._descent import EXPLORE, Rank, Start, descend, polish
from .._goal import TINY, Goal
from ._phases import Phases
from ._source import Source

# This many starts are polished, and one more for every so many starts.
LEAST_FINALISTS = 2
STARTS_PER_FINALIST = 12
# The range of the size, in radians, of a start's random phases at the edge of the source.
NOISE_SIZES = (0.1, 1.2)
# On a chirp that noise is scaled by one of these: a start stays near the chirp, or leaves it far behind.
NOISE_ON_CHIRP = (0.3, 2.0)
# The range of the width of a chirp's beam, relative to that of the mask's two-sided rows.
CHIRP_WIDTHS = (0.6, 1.4)
# The step at which those rows are sampled to find their middle and their width.
CHIRP_STEP = 0.01
# Halvings that find a factor between 0 and 1 to about 1e-12.
BISECTIONS = 40


def best_phases(model: Phases, goal: Goal, search: Search) -> Array:
    """The best unknowns that the search finds."""
    finalists = LEAST_FINALISTS + search.starts // STARTS_PER_FINALIST
    return search.best("phase_only", partial(_explore, model, goal), partial(_polish, model, goal), finalists)


def _explore(model: Phases, goal: Goal, start: Start) -> tuple[float, Array]:
    """Descend from random phases, which lie on a chirp if the mask asks for a wide beam."""
    _, rng = start
    source = model.source
    # One row a node, scaled so that the edge of the source is at a distance of 1.
    places = source.nodes.sites.reshape(len(source.nodes), -1) / (source.width / 2)
    outward = np.linalg.norm(places, axis=1)
    # Scattered phases weaken a part of the source, so they are strongest at the edges, where a taper is wanted.
    size = rng.uniform(*NOISE_SIZES)
    phases = size * outward ** rng.uniform(0, 2) * rng.normal(size=len(outward))
    if goal.placed.is_shaped:
        chirp = _chirp(source, places, rng.uniform(*CHIRP_WIDTHS))
        phases = phases * rng.choice(NOISE_ON_CHIRP) + chirp
    unknowns = model.fitted(phases, is_noise=not goal.placed.is_shaped)
    return descend(model, goal, unknowns, EXPLORE)


def _chirp(source: Source, places: Array, relative_width: float) -> Array:
    """A quadratic phase that spreads the beam over the mask's two-sided rows.

    By stationary phase, a place x lights the direction whose cosines are -grad(phase) / (2*pi).
    """
    mask = source.placed
    passband = np.concatenate([limit.region.grid(CHIRP_STEP) for limit in mask.limits if limit.two_sided])
    waves = mask.space.waves(passband).reshape(len(passband), -1)
    if source.is_disc:
        waves = np.concatenate([waves, -waves])
    if mask.aim is None:
        centre = (waves.max(axis=0) + waves.min(axis=0)) / 2
        tilt = places @ centre
    else:
        # The source's ramp steers there already.
        centre = mask.space.waves(mask.aim)[0]
        tilt = np.zeros(len(places))
    half_width = np.abs(waves - centre).max() * relative_width
    if not mask.space.slides:
        # These cosines are those of a unit vector, which can move only across itself.
        along = centre / max(float(np.linalg.norm(centre)), TINY)
        places = places - np.outer(places @ along, along)
    outward = np.linalg.norm(places, axis=1)
    return np.asarray(-np.pi * source.width * (tilt + half_width * outward**2 / 2))


def _polish(model: Phases, goal: Goal, unknowns: Array) -> tuple[Rank, Array]:
    def finish(found: Array) -> tuple[Rank, Array]:
        capped = _within_cap(model, goal, found)
        return mask_rank(model.design(capped, goal.mask.coords), goal.mask), capped

    return polish(model, goal, unknowns, finish)


def _within_cap(model: Phases, goal: Goal, unknowns: Array) -> Array:
    """Turn the beam to phase 0, and shrink the phases by whatever trifle the cap on loss still needs."""
    if goal.mask.beam is None:
        return unknowns
    # Phases that have a limit cannot be turned without passing it.
    if model.limit is None:
        unknowns = model.turned(unknowns, -float(np.angle(model.beam(unknowns))))

    def keeps_cap(factor: float) -> bool:
        return abs(model.beam(factor * unknowns)) >= goal.least_beam

    if keeps_cap(1.0):
        return unknowns
    # Phases of zero have no loss.
    allowed, too_large = 0.0, 1.0
    for _ in range(BISECTIONS):
        middle = (allowed + too_large) / 2
        if keeps_cap(middle):
            allowed = middle
        else:
            too_large = middle
    return allowed * unknowns

"""The warning or error for a doubtful fit. A remedy is named only after the changed request was solved and passed."""

from itertools import islice

import numpy as np

from ...arguments._checks import warn
from ...model._design import Design
from ._directions import printed
from ._doubts import warn_unless
from ._images import null_images, nulls_on_beam
from ._misreadings import note_on_units, warn_if_target_is_in_decibels
from ._phase import solved
from ._request import Fault, Outcome, Request
from .remedies._options import element_phase, less_regularization, without_nulls
from .remedies._search import CURED_REACH, LOST_BEAM, RemedySearch
from .remedies._specification import no_mirroring

# A message offers at most this many remedies to choose from.
MOST_REMEDIES = 2
# With more elements than this, a trial over regions takes seconds, and the first remedy is enough.
LARGE_SURFACE = 200
# Regularization is blamed for a weak beam if the beam is this many times stronger with less of it.
CLEARLY_STRONGER = 2


def solve_and_warn(request: Request) -> Design:
    """Solve a request. Warn of what is doubtful, and raise if there is no design."""
    outcome = solved(request)
    warn_if_target_is_in_decibels(request, outcome.goal)
    if outcome.design is None:
        raise ValueError(f"{outcome.doubts[0].symptom}; {_advice(request, outcome)}")
    warn_unless(outcome.converged)
    if outcome.doubts:
        advice = _advice(request, outcome)
        for doubt in outcome.doubts:
            warn(f"{doubt.symptom}; {advice}")
    return outcome.design


def _advice(request: Request, outcome: Outcome) -> str:
    advice = _tried_advice(request, outcome)
    note = note_on_units(request)
    if note is None:
        return advice
    return f"{note}; otherwise, {advice}"


def _tried_advice(request: Request, outcome: Outcome) -> str:
    search = RemedySearch(request)
    if outcome.doubts[0].fault is Fault.SECOND_BEAM:
        # The first change removes the second beam, whether or not the rest of the design can be made sound.
        unmirrored = no_mirroring(request)[0]
        one_beam = search.completed(unmirrored, ("symmetry",)) or unmirrored.words
        return f'for one beam, {one_beam}; to keep both, pass symmetry="even"'
    if outcome.doubts[0].fault is Fault.ELEMENT_PHASE:
        change = element_phase(request)[0]
        return search.completed(change, ("phase",)) or change.words
    # An argument that works against the target is named as the cause. A longer array would only hide it.
    for blame in (_blame_mirroring, _blame_null, _blame_regularization):
        advice = blame(search, request, outcome)
        if advice is not None:
            return advice
    remedies = list(islice(search.remedies(request, outcome), _most_remedies(request)))
    if remedies:
        return ", or ".join(remedies)
    return "none of the changes that were tried cures this, so check the target against the array's size and spacing"


def _most_remedies(request: Request) -> int:
    if request.array.space.dimension == 2 and len(request.array) > LARGE_SURFACE:
        return 1
    return MOST_REMEDIES


def _blame_mirroring(search: RemedySearch, request: Request, outcome: Outcome) -> str | None:
    """The advice for a beam that is lost only because the bands and nulls are mirrored by default."""
    bands, ladder = request.line_bands, no_mirroring(request)
    if outcome.doubts[0].fault not in LOST_BEAM or bands is None or not ladder:
        return None
    change = ladder[0]
    unmirrored = search.outcome_of(change.request)
    if unmirrored is None or unmirrored.reach < CURED_REACH:
        return None
    if nulls_on_beam(change.request, unmirrored.goal.beams).any():
        return None
    # Bands that reach broadside mean their image, so a weak beam is put down to something else.
    if outcome.design is not None and not bands.clears_broadside():
        return None
    remedy = search.completed(change, ("symmetry",)) or change.words
    remedies = [remedy, *islice(search.remedies(request, outcome), MOST_REMEDIES - 1)]
    return f"the bands and nulls are mirrored about broadside by default, so {', or '.join(remedies)}"


def _blame_null(search: RemedySearch, request: Request, outcome: Outcome) -> str | None:
    """The advice for a null that forces a zero on a beam: in its own direction, or at a mirror image or an alias."""
    on_beam = np.flatnonzero(nulls_on_beam(request, outcome.goal.beams))
    if request.nulls is None or len(on_beam) == 0:
        return None
    # Where the bands themselves alias, another spacing is needed anyway, and it moves the null's alias too.
    if outcome.doubts[0].fault in (Fault.ALIASING, Fault.BAD_REFERENCE):
        return None
    remedy = search.completed(without_nulls(request, on_beam), ("nulls on the beam",))
    if remedy is None:
        return None
    space = request.array.space
    null = request.nulls[on_beam[:1]]
    image = null_images(space, request, outcome.goal.beams).points[on_beam[:1]]
    angle = printed(space, null, request.coords)
    if np.array_equal(image, null):
        return f"the null at {angle} lies on the beam, so {remedy}"
    there = space.describe(image, request.coords)
    if request.is_mirrored and np.array_equal(image, -null):
        return f"the null at {angle} is mirrored onto the beam at {there}, so {remedy}"
    return f"the null at {angle} aliases into the beam at {there}, so {remedy}"


def _blame_regularization(search: RemedySearch, request: Request, outcome: Outcome) -> str | None:
    """The advice for a beam that is weak because small weights cost less than a good fit."""
    ladder = less_regularization(request, outcome.goal)
    if outcome.doubts[0].fault is not Fault.WEAK_BEAM or not ladder:
        return None
    with_least = search.outcome_of(ladder[0].request)
    if with_least is None or with_least.reach < CLEARLY_STRONGER * outcome.reach:
        return None
    remedy = search.first_cure(ladder) or search.completed(ladder[0], ("less regularization",))
    if remedy is None:
        return None
    return f"regularization = {request.regularization:g} outweighs the target, so {remedy}"

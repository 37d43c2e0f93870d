"""What random errors in the weights do to a pattern."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import Seed, as_count, as_number, as_seed
from ..geometry._azimuth import Azimuth
from ..geometry._disc import Disc
from ..geometry._element import ElementLike
from ..geometry._line import Line
from ..geometry._space import Space
from ..geometry._sphere import Sphere
from ..model._base import BaseDesign
from ..model._design import Design, array_radiator_of, is_cut
from ..model._design_like import DesignLike, as_design
from ..model._radiator import ArrayRadiator
from ..numerics._types import Array, from_db
from ..numerics.parallel._progress import tracked
from ..numerics.parallel._threads import one_thread
from ._directivity import warn_of_back_radiation
from .beam._disc import DiscGauge
from .beam._sphere import SphereGauge
from .beam._surface_trials import SurfaceTrialGauge
from .beam._trials import azimuth_trial_gauge, line_trial_gauge

if TYPE_CHECKING:
    import pandas as pd

# Pattern values held at once.
BATCH_VALUES = 1 << 20
MAX_TRIALS = 10_000_000


class TrialGauge(Protocol):
    """Measures many sets of weights on the array of one design."""

    @property
    def samples(self) -> int:
        """The number of pattern values that a trial needs."""

    def measure(self, weights: Array) -> dict[str, Array]:
        """The columns of the result, for one set of weights a row."""


TRIAL_GAUGES: dict[type[Space], Callable[[ArrayRadiator], TrialGauge]] = {
    Line: line_trial_gauge,
    Azimuth: azimuth_trial_gauge,
    Disc: partial(SurfaceTrialGauge, DiscGauge),
    Sphere: partial(SurfaceTrialGauge, SphereGauge),
}


def tolerance(
    design: DesignLike,
    *,
    amplitude_db: float = 0,
    phase_deg: float = 0,
    failure_rate: float = 0,
    trials: int = 1000,
    seed: Seed = 0,
    progress: bool | None = None,
    coords: str | None = None,
    d: float | None = None,
    positions: ArrayLike | None = None,
    element: ElementLike | None = None,
) -> pd.DataFrame:
    """Simulate independent errors in the elements.

    Parameters
    ----------
    design : Design or array_like
        A design of any geometry, or bare weights.
    amplitude_db, phase_deg : float
        Standard deviations of the normal errors in each element's level and phase.
    failure_rate : float
        The chance that an element is dead.
    trials : int
        Number of arrays to draw.
    seed : int
        Seeds the draws.
    progress : bool, optional
        Show a bar. Default: on a terminal or in a notebook, after 2 s.
    coords, d, positions, element
        As in `freqz`.

    Returns
    -------
    DataFrame
        One row a trial: ``peak_deg, hpbw_deg, sll_db, mean_sidelobe_db, directivity_dbi, gain_db, failed``.
        Every direction outside the beam of the error-free design, as `metrics` finds it, counts as sidelobe.
        Sidelobe levels are relative to the trial's own peak, and `mean_sidelobe_db` averages their power over u,
        the azimuth, the u-v plane or the sphere.
        `gain_db` is the trial's peak over the error-free one, and `failed` is the number of dead elements.
        A planar or three-dimensional design adds ``peak_phi_deg``, unless `coords` is "azimuth".

    Notes
    -----
    With ``g`` an element's random gain, the errors add a mean power ``var(g) * sum(|w|**2)`` in every
    direction, under a beam of ``|mean(g) * F|**2``.

    Examples
    --------
    >>> import arrayfilt as af
    >>> trials = af.tolerance(af.chebyshev(32, -40), amplitude_db=0.5, phase_deg=5)
    >>> round(float(trials.sll_db.median()))
    -27
    """
    import pandas as pd

    source = as_design(design, d, positions, coords, element)
    radiator = _as_array_radiator(source)
    amplitude_db = as_number(amplitude_db, "amplitude_db", least=0)
    phase_rad = np.radians(as_number(phase_deg, "phase_deg", least=0))
    if as_number(failure_rate, "failure_rate", least=0) > 1:
        raise ValueError(f"failure_rate = {failure_rate:g} is not a chance; pass a share between 0 and 1")
    trials = as_count(trials, "trials", most=MAX_TRIALS)
    # Each kind of error has its own stream, so that the draws do not depend on the size of a batch.
    level_rng, phase_rng, failure_rng = np.random.default_rng(as_seed(seed)).spawn(3)

    warn_of_back_radiation(radiator)
    gauge = TRIAL_GAUGES[type(radiator.space)](radiator)
    batch_size = max(1, BATCH_VALUES // (gauge.samples + radiator.element_count))
    batch_count = math.ceil(trials / batch_size)
    batches = []
    # A trial in which every element is dead has no figures, and gets NaN.
    with one_thread(), np.errstate(all="ignore"):
        for start in tracked(range(0, trials, batch_size), batch_count, progress, "tolerance"):
            shape = (min(batch_size, trials - start), radiator.element_count)
            is_dead = failure_rng.random(shape) < failure_rate
            level_error = from_db(level_rng.normal(0, amplitude_db, shape))
            phase_error = np.exp(1j * phase_rng.normal(0, phase_rad, shape))
            gain = np.where(is_dead, 0, level_error * phase_error)
            columns = gauge.measure(radiator.weights * gain)
            batches.append(pd.DataFrame(columns | {"failed": np.count_nonzero(is_dead, axis=1)}))
    table = pd.concat(batches, ignore_index=True).rename_axis("trial")
    if is_cut(source):
        table["directivity_dbi"] = np.nan
    return table


def _as_array_radiator(design: BaseDesign) -> ArrayRadiator:
    if isinstance(design, Design):
        return array_radiator_of(design)
    raise TypeError("design is a continuous aperture, which has no elements; pass design.sample(n)")

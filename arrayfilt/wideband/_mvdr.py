"""The filters of least noise power that pass one direction undistorted."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..arguments._checks import as_number, quoted
from ..arguments._remedies import rounded_down
from ..geometry._ring import warn_if_azimuth_is_meant
from ..geometry._space import Direction
from ..numerics._types import Array
from ..numerics.parallel._threads import one_thread
from ..synthesis._nulls import as_nulls
from ..synthesis.bands._directions import as_direction_point
from ..synthesis.noise._covariance import Interferers
from ._arguments import SPEED_OF_SOUND, Setup, as_setup
from ._beamformer import Beamformer, new_beamformer
from ._limits import check_size
from ._mvdr_fit import Problem, fitted_taps, ideal_weights
from ._mvdr_review import figures_of, warn_of_shortfalls
from ._noise import NoiseLike, as_covariance_at
from ._review import review

# Floors and paths that differ by less than this, in dB or in cycles, differ by rounding.
ROUNDING = 1e-9
# A triangle or a square of microphones usually lies on a table, and listens round it.
FEWEST_ON_A_RING = 3
# A floor below this never binds in double precision.
LOWEST_FLOOR_DB = -300


def mvdr(
    positions: ArrayLike,
    numtaps: int,
    band: ArrayLike,
    beam: Direction,
    *,
    fs: float,
    noise: NoiseLike = "isotropic",
    interferers: Interferers | None = None,
    nulls: ArrayLike | None = None,
    min_wng_db: float | None = -10,
    speed: float = SPEED_OF_SOUND,
    coords: str = "broadside",
    delay: float | None = None,
) -> Beamformer:
    """Design the filters that pass the least noise, while a wave from the beam is only delayed.

    Parameters
    ----------
    positions : array_like
        The sensors' places in metres, of shape ``(N,)``, ``(N, 2)`` or ``(N, 3)``.
    numtaps : int
        The length of each sensor's filter. A low bottom of the band needs long filters.
    band : (float, float)
        The lowest and the highest frequency, in hertz. Outside them the gain falls away. Real taps have real weights
        at ``fs/2``, so a band that reaches it may not hold there.
    beam : float or (float, float)
        The direction to pass: an angle or, for a planar or three-dimensional array, ``(theta, phi)``.
    fs : float
        The sampling rate in hertz.
    noise : {"isotropic", "white"}, array_like or callable
        "isotropic" is a diffuse field from the whole sphere, and gives the highest directivity. "white" is independent
        at each sensor, and gives delay-and-sum. An ``(N, N)`` matrix is the covariance ``E[x @ x.conj().T]`` of the
        sensors' spectra at every frequency. A callable takes one frequency of the band, in hertz, and returns the
        covariance there. It should vary smoothly, so smooth a measured one. The scale does not matter.
    interferers : mapping, optional
        The direction of each further source, and its power in dB over the noise at every frequency, as ``{40: 20}``.
    nulls : array_like, optional
        Directions to reject at every frequency of the band: angles, or ``(theta, phi)`` pairs.
    min_wng_db : float or None
        The floor on white-noise gain, ``abs(F(beam))**2 / sum(abs(w)**2)``, at every frequency of the band. It is at
        most ``10*log10(N)``. A lower floor gives more directivity, and needs better matched sensors. None sets none.
    speed : float
        Of the wave, in metres a second.
    coords : {"broadside", "axis", "u", "azimuth"}
        How angles are measured, as in `arrayfilt.firls`.
    delay : float, optional
        The samples by which the output lags the wave at the array's midpoint. Default: ``(numtaps - 1) / 2``.

    Returns
    -------
    Beamformer
        ``info`` has the worst values in the band of ``beam_error_db``, the departure from a pure delay at the beam;
        ``wng_db``; ``excess_noise_db``, the noise power over that of the ideal weights; and ``null_db``, the response
        at the nulls, over the frequencies at which they can hold.

    Warns
    -----
    DesignWarning
        If the beam or the floor is off by more than 0.1 dB, a null is above -40 dB, or the noise is more than 1 dB
        above the optimum. The message names arguments that were tried and cure it, if a short search finds any.

    Notes
    -----
    The ideal weights at each frequency are those of `arrayfilt.mvdr`, with the least diagonal loading that keeps the
    floor. At low frequencies, and at a grating lobe, a null may look so much like the beam that the floor forbids it.
    There the beam and the floor hold, and the null is as deep as they allow.

    The taps are a least-squares fit to those weights, in which the beam and the nulls count most. The fit is repeated
    with more loading wherever it breaks the floor. The same cap on ``sum(abs(w)**2)`` applies outside the band, to
    within about 1 dB. Time grows as ``N**3 * numtaps**2``, and memory as ``N**2 * numtaps``.

    References
    ----------
    H. Cox, R. M. Zeskind and M. M. Owen, "Robust adaptive beamforming", 1987.

    Examples
    --------
    Four microphones at 2 cm, aimed along their axis:

    >>> import numpy as np
    >>> import arrayfilt as af
    >>> beam = af.wideband.mvdr(0.02 * np.arange(4), 128, (300, 7000), 90, fs=16000)
    >>> round(float(af.metrics(beam.at(2000)).directivity_dbi), 1)
    10.0
    """
    setup = as_setup(positions, numtaps, band, fs, speed, coords, delay)
    check_size(setup)
    aim = as_direction_point(setup.space, beam, setup.coords, "beam")
    warn_if_azimuth_is_meant(setup.positions, setup.coords, beam, "beam", FEWEST_ON_A_RING)
    problem = Problem(
        setup,
        aim,
        _as_nulls(nulls, setup, aim),
        as_covariance_at(noise, interferers, setup),
        _as_floor(min_wng_db, len(setup.positions)),
    )
    with one_thread():
        ideal = ideal_weights(problem)
        taps = fitted_taps(problem, ideal)
        figures = figures_of(problem, ideal, taps)
        warn_of_shortfalls(problem, ideal, figures)

    info = {
        "beam_error_db": figures.beam_error.db,
        "wng_db": figures.wng.db,
        "excess_noise_db": figures.excess_noise.db,
    }
    if figures.null is not None:
        info["null_db"] = figures.null.db
    return review(new_beamformer("mvdr", taps, setup, info=info, beams=setup.space.beams_of(aim, [])))


def _as_floor(min_wng_db: float | None, sensors: int) -> float | None:
    """The floor as a ratio of powers."""
    if min_wng_db is None:
        return None
    floor_db = as_number(min_wng_db, "min_wng_db", least=LOWEST_FLOOR_DB)
    most_db = 10 * np.log10(sensors)
    if floor_db > most_db + ROUNDING:
        raise ValueError(
            f"min_wng_db = {floor_db:g} is more than {sensors} sensors can give; pass at most {rounded_down(most_db)}"
        )
    return float(10 ** (floor_db / 10))


def _as_nulls(nulls: ArrayLike | None, setup: Setup, aim: Array) -> Array | None:
    points = as_nulls(nulls, setup.coords, len(setup.positions), setup.space)
    if points is None:
        return None
    array = setup.array_at(setup.band[1])
    for point in points:
        if np.ptp(array.path_turns(point[None]) - array.path_turns(aim)) < ROUNDING:
            raise ValueError(
                f"nulls = {quoted(nulls)} holds a direction that the array cannot tell from the beam at any "
                "frequency; move that null, or leave it out"
            )
    return points

"""The warnings for positions that do not seem to be in metres, and for a band that does not seem to be in hertz."""

import numpy as np

from ..arguments._checks import warn
from ..model._setup import Setup
from ..numerics._fourier import extent
from ..numerics._types import Array

# No array that is meant to form a beam has even its closest sensors this many wavelengths apart.
SPARSEST = 2
# The gaps that positions in wavelengths have.
USUAL_GAPS = (0.25, 1.0)
# From this many wavelengths, a gap is still a usable one when it is read as millimetres.
MILLIMETRE_GAP = 10
# From this many, millimetres are likelier than wavelengths whatever the number is.
SURE_MILLIMETRE_GAP = 100
# Typed and converted positions miss a round gap by this share.
ROUNDING = 1e-6
# An array of fewer wavelengths than this at the top of its band forms no beam. Differential pairs have ten times more.
SHORTEST_ARRAY = 0.01
# A band in kilohertz ends below this share of a sampling rate in hertz.
KILOHERTZ_SHARE = 0.5 / 1000


def neighbour_gaps(sites: Array) -> Array:
    """The distance from each place to the nearest other one. It is empty if there is only one place."""
    from scipy.spatial import KDTree

    places = np.unique(sites.reshape(len(sites), -1), axis=0)
    if len(places) < 2:
        return np.zeros(0)
    distances, _ = KDTree(places).query(places, k=2)
    return np.asarray(distances)[:, 1]


def warn_of_units(setup: Setup) -> None:
    gaps = neighbour_gaps(setup.positions)
    if not len(gaps):
        return
    _warn_of_length_unit(setup, float(gaps.min()))
    _warn_of_frequency_unit(setup)


def _warn_of_frequency_unit(setup: Setup) -> None:
    high = setup.band[1]
    length = extent(setup.positions) * high / setup.speed
    if length < SHORTEST_ARRAY or high <= KILOHERTZ_SHARE * setup.fs:
        warn(
            f"band and fs are in hertz, and the band ends at {high:g} Hz, where the array is only {length:.2g} "
            f"wavelengths across at speed={setup.speed:g}; multiply any kilohertz by 1000"
        )


def _warn_of_length_unit(setup: Setup, gap: float) -> None:
    high = setup.band[1]
    wavelength = setup.speed / high
    in_wavelengths = gap / wavelength
    is_usual = USUAL_GAPS[0] * (1 - ROUNDING) <= gap <= USUAL_GAPS[1] * (1 + ROUNDING)
    if is_usual and SPARSEST < in_wavelengths < SURE_MILLIMETRE_GAP:
        unit, remedy = "wavelengths", f"multiply them by the wavelength, which is {wavelength:.3g} m at {high:g} Hz"
    elif in_wavelengths > MILLIMETRE_GAP:
        unit, remedy = "millimetres", "divide them by 1000, or by 100 if they are centimetres"
    else:
        return
    warn(
        f"positions are in metres, and these look like {unit}: the closest sensors are {gap:.3g} m apart, which is "
        f"{in_wavelengths:,.1f} wavelengths at {high:g} Hz and speed={setup.speed:g}; {remedy}"
    )

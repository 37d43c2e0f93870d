import numpy as np
import pytest
import scipy.linalg
from slow_cases import slow
from wideband_sums import angle_bands, polar_caps, response, tap_rows, toward, weighted_system

import arrayfilt as af
from arrayfilt import regions, wideband

pytestmark = pytest.mark.filterwarnings("ignore::arrayfilt.DesignWarning")

LINE = 0.04 * np.arange(5)
SOLID = np.random.default_rng(1).uniform(-0.04, 0.04, (5, 3))
CONES = [regions.cone((0, 0), 20), ~regions.cone((0, 0), 70)]
ON_LINE = (LINE, [-90, -10, 20, 40], [0, 2], angle_bands([(-90, -10, 0, 1), (20, 40, 2, 1)], toward))
ON_RING = (
    af.ring_positions(5, radius=0.05),
    [20, 60, 120, 320],
    [1, 0],
    angle_bands([(20, 60, 1, 1), (120, 320, 0, 1)], lambda angles: toward(90, angles)),
)
ON_SOLID = (SOLID, CONES, [1, 0], polar_caps([(0, 20, 1, 1), (70, 180, 0, 1)]))


@pytest.mark.parametrize(
    ("case", "options", "hertz", "vector"),
    [
        (ON_LINE, {"reference": (1500, 25)}, 1500, toward(25)),
        (ON_LINE, {"regularization": 0.01, "delay": 1}, 1750, toward([20, 40]).mean(axis=0, keepdims=True)),
        (ON_RING, {"reference": 50, "coords": "azimuth"}, 1750, toward(90, 50)),
        (ON_SOLID, {"reference": (10, 45), "regularization": 1e-4}, 1750, toward(10, 45)),
        slow(ON_SOLID, {"reference": (900, (10, 45))}, 900, toward(10, 45)),
    ],
)
def test_taps_are_the_eigenvector_of_a_dense_solution(case, options, hertz, vector):
    positions, bands, desired, rule = case
    found = wideband.eigenfilter(positions, 6, (500, 3000), bands, desired, fs=8000, **options)
    matrix, target = weighted_system(found, *rule)
    reference = tap_rows(found, [hertz], vector)[0, 0] / max(desired)
    error = np.outer(target, reference) - matrix
    ridge = options.get("regularization", 0) * np.eye(found.taps.size)
    in_phase = scipy.linalg.null_space(reference.imag[None])
    forms = [in_phase.T @ ((rows.conj().T @ rows).real + ridge) @ in_phase for rows in (error, matrix)]
    values, vectors = scipy.linalg.eigh(*forms)
    expected = in_phase @ vectors[:, 0]
    expected /= reference.real @ expected

    np.testing.assert_allclose(found.taps.ravel(), expected, atol=1e-4 * np.abs(expected).max())
    assert found.info["eigenvalue"] == pytest.approx(values[0], rel=1e-6)
    assert found.info["reference"][0] == hertz
    assert response(found, [hertz], vector)[0, 0] == pytest.approx(max(desired), abs=1e-9)


def test_a_wide_gap_does_not_draw_the_beam():
    found = wideband.eigenfilter(
        0.04 * np.arange(12), 32, (1500, 3400), [0, 5, 45, 90], [1, 0], fs=8000, regularization=1e-3
    )
    gains = np.abs(response(found, np.linspace(1600, 3300, 20), toward(np.arange(91))))
    np.testing.assert_allclose(gains[:, 0], 1, atol=0.1)
    assert gains.max() < 1.1


def test_one_tap_on_one_sensor_is_the_target():
    found = wideband.eigenfilter([0.0], 1, (500, 3000), [0, 10, 40, 90], [3, 0], fs=8000)
    np.testing.assert_allclose(found.taps, [[3]])


@pytest.mark.parametrize(
    ("reference", "message"),
    [(25, "lies in no band"), (60, "target is zero"), ((100, 0), "outside the band"), ((4000, 0), "phase")],
)
def test_a_reference_that_cannot_be_exact_is_refused(reference, message):
    with pytest.raises(ValueError, match=message):
        wideband.eigenfilter(LINE, 8, (500, 4000), [0, 10, 40, 90], [1, 0], fs=8000, reference=reference)

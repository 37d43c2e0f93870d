"""The response of any design in any direction."""

import tracemalloc

import numpy as np
import pytest
from oracles import cosd, sind
from slow_cases import slow

import arrayfilt as af


def direct_sum(design, theta, phi, ratio=1.0):
    theta, phi = np.broadcast_arrays(theta, phi)
    vectors = np.stack([sind(theta) * cosd(phi), sind(theta) * sind(phi), cosd(theta)], axis=-1)
    positions = design.positions.reshape(len(design), -1)
    return np.exp(2j * np.pi * ratio * vectors[..., : positions.shape[1]] @ positions.T) @ design.weights


@pytest.mark.parametrize("coords", ["broadside", "azimuth"])
@pytest.mark.parametrize("shape", [(5,), slow((900,)), (5, 2), slow((900, 2)), (5, 3), (900, 3)])
def test_freqz3_is_the_direct_sum(shape, coords):
    rng = np.random.default_rng(1)
    design = af.Design(rng.normal(size=(shape[0], 2)) @ [1, 1j], rng.uniform(-2, 2, shape), coords=coords)
    theta, phi = np.linspace(0, 180, 41)[:, None], np.linspace(0, 360, 73)
    expected = direct_sum(design, theta, phi, 1.2)
    assert np.abs(af.freqz3(design, theta, phi, freq_ratio=1.2) - expected).max() < 1e-11 * np.abs(expected).max()


@pytest.mark.slow
def test_freqz3_needs_little_memory_beyond_its_result():
    design = af.Design([1, 1j, -1], np.eye(3))
    tracemalloc.start()
    response = af.freqz3(design, np.linspace(0, 180, 2000)[:, None], np.linspace(0, 360, 1000))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < response.nbytes + 80e6


@pytest.mark.parametrize(
    ("theta", "phi", "ratio", "message"),
    [
        (np.zeros((10**5, 1)), np.zeros(10**5), 1, "past the limit"),
        (0, 0, 1e9, "freq_ratio = 1e.09.*at most"),
        ([0, 270], 0, 1, r"theta\[1\] = 270"),
        ([0, 1], [0, 1, 2], 1, r"np.reshape\(theta"),
        (0, np.nan, 1, "not finite"),
    ],
)
def test_freqz3_refuses_bad_input(theta, phi, ratio, message):
    mast = af.Design([1, 1], [[0, 0, 0], [0, 0, 1]], coords="azimuth")
    with pytest.raises(ValueError, match=message):
        af.freqz3(mast, theta, phi, freq_ratio=ratio)

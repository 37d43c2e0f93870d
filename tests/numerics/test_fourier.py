import time
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from oracles import unequal, waves

from arrayfilt.numerics import _fourier
from arrayfilt.numerics._fourier import FourierMap, fourier_sum
from arrayfilt.numerics._quadrature import gauss, gauss_in_angle, smooth_breaks

RNG = np.random.default_rng(0)
GEOMETRIES = {
    **{f"uniform {n}": np.arange(n) * 0.5 - 3 for n in (1, 2, 3, 40, 41, 1024)},
    "uniform, 10,000 long": np.linspace(-5000, 5000, 20_001),
    "dense": np.linspace(-500, 500, 20_000),
    "sparse": np.linspace(-5000, 5000, 101),
    "unequal": unequal(300),
    "unequal, 10,000 long": RNG.uniform(-5000, 5000, 3000),
    "planar": RNG.uniform(-20, 20, (900, 2)),
    "planar line": np.column_stack([np.arange(900) / 2, np.zeros(900)]),
}


def noise(*shape):
    rng = np.random.default_rng(shape)
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


@pytest.mark.parametrize("count", [1, 7, 4000])
@pytest.mark.parametrize("name", GEOMETRIES)
def test_every_path_agrees_with_a_direct_sum(name, count):
    x = GEOMETRIES[name]
    w, u = noise(len(x)), np.random.default_rng(1).uniform(-1, 1, (count, *x.shape[1:]))
    assert np.abs(fourier_sum(x, w, u)[:200] - waves(x, u[:200]) @ w).max() < 1e-11 * np.abs(w).sum()


def test_a_long_array_agrees_with_extended_precision():
    x, u = GEOMETRIES["unequal, 10,000 long"], np.linspace(-1, 1, 5000)
    w = noise(len(x))
    with mpmath.workdps(30):
        exact = complex(mpmath.fsum(c * mpmath.expjpi(2 * mpmath.mpf(p) * u[17]) for p, c in zip(x, w, strict=True)))
    assert abs(fourier_sum(x, w, u)[17] - exact) < 1e-12 * np.abs(w).sum()


@pytest.mark.parametrize("name", ["uniform 3", "uniform 1024", "unequal", "planar"])
def test_batches_and_adjoints_agree_with_the_matrix(name):
    x = GEOMETRIES[name]
    u = np.random.default_rng(2).uniform(-1, 1, (1500, *x.shape[1:]))
    matrix, w, values = waves(x, u), noise(3, len(x)), noise(len(u))
    np.testing.assert_allclose(fourier_sum(x, w, u), w @ matrix.T, atol=1e-9)
    np.testing.assert_allclose(FourierMap(x, u).forward(w[0]), matrix @ w[0], atol=1e-9)
    np.testing.assert_allclose(FourierMap(x, u).adjoint(values), values @ matrix.conj(), atol=1e-9)


@pytest.mark.parametrize("name", ["uniform, 10,000 long", "unequal, 10,000 long", "planar"])
def test_finufft_neither_warns_nor_prints(name, capfd):
    x = GEOMETRIES[name]
    u = np.random.default_rng(3).uniform(-1, 1, (4000, *x.shape[1:]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        FourierMap(x, u).adjoint(fourier_sum(x, noise(len(x)), u))
    assert not caught
    assert capfd.readouterr() == ("", "")


def test_sums_in_threads_leave_the_warning_filters_alone(monkeypatch):
    x, u = GEOMETRIES["uniform 1024"], np.linspace(-1, 1, 100)
    fourier_sum(x, x, u)
    filters, add_filter = list(warnings.filters), warnings.simplefilter
    pauses = [0.2, 0.1]  # the first thread to swap the filters is the first to swap them back

    def add_filter_slowly(action):
        add_filter(action)
        time.sleep(pauses.pop())

    with monkeypatch.context() as patch, ThreadPoolExecutor(2) as pool:
        patch.setattr(warnings, "simplefilter", add_filter_slowly)
        list(pool.map(lambda _: fourier_sum(x, x, u), range(2)))
    assert warnings.filters == filters


@pytest.mark.slow
def test_a_direct_sum_stays_in_bounded_memory(monkeypatch):
    monkeypatch.setattr(_fourier, "MAX_CELLS", {1: 0})
    tracemalloc.start()
    fourier_sum(unequal(1000), np.ones(1000), np.linspace(-1, 1, 10_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6  # the whole matrix is 160 MB


def test_gauss_rules_integrate_waves_to_rounding():
    for rate in np.geomspace(1e-2, 3000, 60):
        u, weight = gauss(-1, 1, rate)
        assert weight @ np.cos(rate * u) == pytest.approx(2 * np.sin(rate) / rate, abs=1e-13)
        theta, weight = gauss_in_angle(np.array([-np.pi / 2, np.pi / 2]), rate / (2 * np.pi))
        assert weight @ np.cos(rate * np.sin(theta)) == pytest.approx(np.pi * float(mpmath.besselj(0, rate)), abs=1e-12)


def test_a_jump_is_located_to_rounding():
    breaks = smooth_breaks(lambda t: np.where(t > 0.3123, np.cos(t), 0), np.array([0.0, 1.0]))
    assert np.abs(breaks - 0.3123).min() < 1e-12
    assert len(breaks) < 60

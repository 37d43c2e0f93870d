import subprocess
import sys

import numpy as np
import pytest
from oracles import db, gain, least_squares, nodes
from scipy import signal
from slow_cases import slow_except

import arrayfilt as af
from arrayfilt import fir


@pytest.mark.parametrize("seed", slow_except(range(20), *range(6)))
def test_both_calls_give_scipys_taps(seed):
    rng = np.random.default_rng(seed)
    n = 2 * int(rng.integers(3, 300)) + 1
    cuts = np.array([0.3, 0.6]) + rng.uniform(-0.1, 0.1, 2)
    bands = [0, cuts[0], cuts[0] + rng.uniform(0, 1) / n, cuts[1], cuts[1] + rng.uniform(0, 1) / n, 1]
    desired, weight = rng.uniform(0.3, 1, 6), rng.uniform(0.5, 5, 3)
    expected = signal.firls(n, bands, desired, weight=weight)
    np.testing.assert_allclose(
        fir.firls(n, np.multiply(bands, 500), desired, weight=weight, fs=1000), expected, atol=1e-11
    )
    np.testing.assert_allclose(af.firls(n, bands, desired, weight=weight, coords="u").taps, expected, atol=1e-11)


@pytest.mark.parametrize(("n", "stop", "level"), [(201, 0.4, -240), (2001, 0.3, -200), (8001, 0.3, -200)])
def test_wide_transitions_reach_rounding_without_overshoot(n, stop, level):
    taps = fir.firls(n, [0, 0.2, stop, 1], [1, 1, 0, 0])
    assert db(gain(taps, stop, 1)).max() <= level
    assert gain(taps, 0, 1).max() <= 1.01


def test_two_tiny_bands_are_fitted_to_rounding():
    taps = fir.firls(101, [0, 0.01, 0.99, 1], [1, 1, 0, 0])
    assert max(np.abs(gain(taps, 0, 0.01) - 1).max(), gain(taps, 0.99, 1).max()) < 1e-11
    assert gain(taps, 0, 1).max() <= 1.01


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((101, [0, 0.1, 0.2, 0.3, 0.4, 0.5], [1, 1, 0, 1, 1, 0]), "gain outside the bands"),
        ((20, [0, 0.4, 0.5, 1], [0, 0, 1, 1]), "no gain at Nyquist"),
        ((5, [0, 0.01, 0.02, 1], [1, 1, 0, 0]), "reaches only"),
    ],
)
def test_doubtful_filters_warn_at_the_callers_line(arguments, message):
    with pytest.warns(af.DesignWarning, match=message) as caught:
        fir.firls(*arguments)
    assert caught[0].filename == __file__


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_100001_taps_need_under_500_mb():
    script = (
        "import arrayfilt as af; af.fir.firls(100001, [0, .2, .20008, 1], [1, 1, 0, 0]);"
        " print(open('/proc/self/status').read())"
    )
    status = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert int(status.split("VmHWM:")[1].split()[0]) < 500_000


def test_a_full_band_hilbert_transformer_is_the_truncated_series():
    k = np.arange(-9.5, 10)
    with pytest.warns(af.DesignWarning, match="zero frequency"):
        np.testing.assert_allclose(fir.firls(20, [0, 1], [1, 1], antisymmetric=True), -1 / (np.pi * k), atol=1e-13)


def test_negative_edges_give_a_shifted_sinc():
    k = np.arange(-10, 11)
    taps = fir.firls(21, [-1, 0.1, 0.1, 0.5, 0.5, 1], [0, 1, 0])
    np.testing.assert_allclose(taps, 0.2 * np.sinc(0.2 * k) * np.exp(0.3j * np.pi * k), atol=1e-13)


def test_a_complex_gain_gives_real_taps_with_a_fractional_delay():
    taps = fir.firls(21, [0, 500], [lambda f: np.exp(-2j * np.pi * 0.3 * f / 1000)], fs=1000)
    assert taps.dtype == float
    np.testing.assert_allclose(taps, np.sinc(np.arange(-10, 11) - 0.3), atol=1e-12)


def test_a_weight_may_vary_within_a_band():
    (u1, q1), (u2, q2) = nodes(0, 0.3), nodes(0.4, 1)
    u, q, desired = np.append(u1, u2), np.append(q1, q2 * np.exp(4 * u2)), np.repeat([1, 0], 300)
    expected = least_squares(np.arange(-15, 16, 2) / 4, np.append(u, -u), np.tile(q, 2), np.tile(desired, 2))
    taps = fir.firls(16, [0, 0.3, 0.4, 1], [1, 0], weight=[1, lambda f: np.exp(4 * f)])
    np.testing.assert_allclose(taps, expected.real, atol=1e-12)


@pytest.mark.parametrize(("n", "desired", "reference"), [(20, [1, 0], 0), (21, [1, 0], 0), (21, [0, 1], 1)])
def test_an_eigenfilter_is_the_least_eigenvector(n, desired, reference):
    k, matrix = np.arange(n) - (n - 1) / 2, 0
    for band, level in zip([(0, 0.4), (0.5, 1)], desired, strict=True):
        f, q = nodes(*band)
        for sign in (1, -1):
            error = level * np.cos(np.pi * reference * k) - np.exp(sign * 1j * np.pi * np.outer(f, k))
            matrix = matrix + (error.conj().T * q) @ error
    vector = np.linalg.eigh(matrix.real)[1][:, 0]
    expected = vector / (vector @ np.cos(np.pi * reference * k))
    np.testing.assert_allclose(fir.eigenfilter(n, [0, 0.4, 0.5, 1], desired), expected, atol=1e-10)


@pytest.mark.parametrize("call", [fir.firls, fir.eigenfilter, fir.remez])
@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((0, [0, 0.1, 0.2, 0.5], [1, 0]), "numtaps"),
        ((10**9, [0, 0.1, 0.2, 0.5], [1, 0]), "numtaps"),
        ((11, [0, 0.1, 0.2, 3], [1, 0]), "bands.3. = 3 is beyond Nyquist"),
        ((11, [0, 0.1, 0.2], [1, 0]), "bands"),
        ((11, [0, 0.1, 0.2, 0.5], [1, np.nan]), "desired"),
    ],
)
def test_bad_input_names_the_argument(call, arguments, name):
    with pytest.raises(ValueError, match=name):
        call(*arguments)


@pytest.mark.parametrize("form", [list, tuple, np.array])
class TestEveryFormOfList:
    def test_gives_scipys_taps(self, form):
        arguments = (31, form([0, 2, 3.5, 10]), form([1, 0.5, 0, 0]))
        options = {"weight": form([1, 10]), "fs": 20}
        expected = signal.firls(*arguments, **options)
        np.testing.assert_allclose(fir.firls(*arguments, **options), expected, atol=1e-12)

    @pytest.mark.parametrize("name", ["bands", "desired", "weight"])
    @pytest.mark.parametrize("value", [np.nan, np.inf])
    def test_is_refused_with_a_value_that_is_not_finite(self, form, name, value):
        arguments = {"bands": [0, 0.2, 0.3, 1], "desired": [1, 0], "weight": [1, 1]}
        arguments[name] = form([*arguments[name][:-1], value])
        with pytest.raises(ValueError, match=rf"{name}\[\d\] = {value} is not finite"):
            fir.firls(31, **arguments)

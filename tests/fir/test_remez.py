import numpy as np
import pytest
from oracles import gain
from scipy import signal

import arrayfilt as af
from arrayfilt import fir


def band_error(taps, edges):
    return max(np.abs(gain(taps, *edges[:2]) - 1).max(), gain(taps, *edges[2:]).max())


@pytest.mark.parametrize(
    ("n", "bands", "desired", "kind"),
    [
        (41, [0, 0.1, 0.15, 0.5], [1, 0], "bandpass"),
        (40, [0, 0.1, 0.15, 0.3, 0.35, 0.5], [0, 1, 0], "bandpass"),
        (31, [0.05, 0.45], [1], "hilbert"),
        (20, [0.05, 0.5], [1], "hilbert"),
        (22, [0, 0.45], [2], "differentiator"),
    ],
)
class TestWhereScipyWorks:
    def test_its_taps_are_returned(self, n, bands, desired, kind):
        np.testing.assert_array_equal(
            fir.remez(n, bands, desired, type=kind), signal.remez(n, bands, desired, type=kind)
        )

    def test_our_own_exchange_agrees_with_it_on_a_fine_grid(self, n, bands, desired, kind, monkeypatch):
        expected = signal.remez(n, bands, desired, type=kind, grid_density=512)
        monkeypatch.setattr(signal, "remez", lambda *_, **__: np.linspace(0, 1, n))
        np.testing.assert_allclose(fir.remez(n, bands, desired, type=kind), expected, atol=2e-6)

    def test_taps_that_are_optimal_only_on_narrower_bands_are_replaced(self, n, bands, desired, kind, monkeypatch):
        # Their error is equiripple but for the last sliver of each band.
        narrower = np.array(bands) + np.tile([0.1 / n, -0.1 / n], len(desired))
        poor = signal.remez(n, narrower, desired, type=kind)
        expected = signal.remez(n, bands, desired, type=kind, grid_density=512)
        monkeypatch.setattr(signal, "remez", lambda *_, **__: poor)
        np.testing.assert_allclose(fir.remez(n, bands, desired, type=kind), expected, atol=2e-6)


@pytest.mark.parametrize(("n", "error"), [(300, 1e-10), (542, 1e-8)])
def test_a_filter_is_delivered_where_scipy_fails(n, error):
    assert band_error(fir.remez(n, [0, 0.31, 0.4, 1], [1, 0], fs=2), [0, 0.31, 0.4, 1]) < error


@pytest.mark.slow
def test_a_long_filter_is_equiripple():
    taps = fir.remez(2501, [0, 0.3, 0.305, 1], [1, 0], fs=2)
    stopband = gain(taps, 0.305, 1)
    assert np.median(stopband[signal.argrelmax(stopband)]) > 0.8 * band_error(taps, [0, 0.3, 0.305, 1])


def test_an_even_high_pass_is_refused():
    with pytest.raises(ValueError, match="even length has no gain at Nyquist"):
        fir.remez(100, [0, 0.05, 0.1, 0.5], [0, 1])


def test_a_peak_between_the_bands_warns():
    with pytest.warns(af.DesignWarning, match="gain outside the bands"):
        fir.remez(200, [0, 0.29, 0.301, 0.36, 0.402, 0.5], [0, 1, 0])


def test_a_complex_filter_is_a_shifted_real_one():
    real = signal.remez(31, [0, 0.1, 0.15, 0.5], [1, 0], grid_density=512)
    taps = fir.remez(31, [-0.5, -0.05, 0, 0.2, 0.25, 0.5], [0, 1, 0])
    np.testing.assert_allclose(taps, real * np.exp(0.2j * np.pi * np.arange(-15, 16)), atol=1e-5)

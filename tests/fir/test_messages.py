"""Each message's remedy, followed to the letter. A DesignWarning is an error here, so a cure must be silent."""

import re

import numpy as np
import pytest
from oracles import gain
from scipy import signal
from slow_cases import slow_except

import arrayfilt as af
from arrayfilt import fir, matlab

CALLS = [fir.firls, fir.remez, fir.eigenfilter]


def complaint(call, *arguments, **options):
    with pytest.raises((ValueError, af.DesignWarning)) as caught:
        call(*arguments, **options)
    return str(caught.value)


def number_after(words, message):
    return float(re.search(words + r" ([\d.e+-]*\d)", message)[1])


@pytest.mark.parametrize("fs", [np.array([10, 20]), [], 1j, True, {}])
@pytest.mark.parametrize("call", [*CALLS, matlab.freqz])
def test_a_rate_that_is_no_number_is_both_kinds_of_error(call, fs):
    with pytest.raises(ValueError, match=r"fs = .*Sampling.*single scalar") as caught:
        call([1, 1], 1, 8, fs) if call is matlab.freqz else call(11, 0.1, 1, fs=fs)
    assert isinstance(caught.value, TypeError)


@pytest.mark.parametrize("call", CALLS)
def test_the_least_rate_holds_the_bands(call):
    bands = [0, 100, 200, 1000 / 3]
    fs = number_after("at least", complaint(call, 21, bands, [1, 0]))
    assert gain(call(21, bands, [1, 0], fs=fs), 0.6, 1).max() < 0.01


@pytest.mark.parametrize("call", CALLS)
def test_both_remedies_for_a_zero_at_nyquist_give_a_good_filter(call):
    message = complaint(call, 40, [0, 150, 250, 500], [0, 1], fs=1000)
    for n, stop in ((number_after("use", message), 500), (40, number_after("end the band at", message))):
        assert abs(gain(call(n, [0, 150, 250, stop], [0, 1], fs=1000), 0.5, stop / 500) - 1).max() < 0.01


@pytest.mark.parametrize(("call", "options"), [(fir.firls, {"antisymmetric": True}), (fir.remez, {"type": "hilbert"})])
def test_one_message_moves_both_edges_of_a_hilbert_transformer(call, options):
    message = complaint(call, 41, [0, 500], [1], fs=1000, **options)
    edges = np.array([number_after("start the band at", message), number_after("end the band at", message)])
    assert abs(gain(call(41, edges, [1], fs=1000, **options), *edges / 500) - 1).max() < 0.01
    assert "ask for no gain there" in complaint(call, 6, [0, 500], [1], fs=1000, **options)
    assert gain(call(6, [0, 500], [0, 1], fs=1000, **options), 0.9, 1).min() > 0.8
    assert "start at 0 or above" in complaint(call, 41, [-450, 450], [1], fs=1000, **options)


WIDE_GAPS = [(61, [0, 0.2, 0.25, 0.4, 0.8, 1]), (41, [0.1, 0.2, 0.25, 0.4, 0.45, 0.75])]


def narrowed(edges, widest):
    return [0, edges[2] - widest, *edges[2:4], edges[3] + widest, 1]


@pytest.mark.parametrize(("n", "edges"), WIDE_GAPS)
def test_narrow_gaps_remove_stray_gain_and_restore_the_eigenvector(n, edges):
    widest = number_after("no gap is wider than", complaint(fir.firls, n, edges, [0, 1, 0], weight=[2, 1, 2]))
    assert "narrow the gaps" in complaint(fir.eigenfilter, n, edges, [0, 1, 0], weight=[2, 1, 2])
    for call in (fir.firls, fir.eigenfilter):
        assert gain(call(n, narrowed(edges, widest), [0, 1, 0], weight=[2, 1, 2]), 0, 1).max() < 1.5


@pytest.mark.parametrize(("n", "edges"), WIDE_GAPS)
@pytest.mark.parametrize("stop_weight", slow_except([2, 1], 2))
def test_filled_gaps_remove_the_stray_gain_of_an_equiripple_filter(n, edges, stop_weight):
    assert "fill every gap" in complaint(fir.remez, n, edges, [0, 1, 0], weight=[stop_weight, 1, stop_weight], fs=2)
    points, gains = [0, *edges, 1], [0, 0, 0, 1, 1, 0, 0, 0]
    weights = [1, stop_weight, 1, 1, 1, stop_weight, 1]
    rows = [(points[k : k + 2], gains[k : k + 2], weights[k]) for k in range(7) if points[k] < points[k + 1]]
    bands, desired, weight = zip(*rows, strict=True)
    assert gain(fir.remez(n, bands, desired, weight=weight, fs=2), 0, 1).max() < 1.5


@pytest.mark.parametrize(
    ("call", "n", "bands", "weight"),
    [
        (fir.firls, 5, [0, 0.01, 0.02, 1], [1, 1]),
        (fir.firls, 8, [0, 0.002, 0.05, 1], [1, 1]),
        (fir.firls, 11, [0, 0.05, 0.06, 1], [1, 1e3]),
        (fir.firls, 11, [0, 0.4, 0.41, 1], [1, 1e9]),
        (fir.remez, 11, [0, 0.05, 0.06, 1], [1, 1e3]),
    ],
)
def test_the_length_and_weight_for_a_weak_gain_form_the_passband(call, n, bands, weight):
    message = complaint(call, n, bands, [1, 0], weight=weight, fs=2)
    assert "reaches only" in message
    if "taps" in message:
        n = number_after("use", message)
    if "as much weight" in message:
        weight = [max(weight)] * 2
    assert gain(call(n, bands, [1, 0], weight=weight, fs=2), *bands[:2]).max() > 0.9


def test_bands_over_negative_frequencies_take_a_complex_gain():
    def delay(f):
        return np.exp(-0.6j * np.pi * f)

    with pytest.raises(TypeError, match=r'negative frequencies too, with type="bandpass"'):
        fir.remez(21, [0.1, 0.4], [delay], type="hilbert")
    taps, f = fir.remez(21, [-0.4, 0.4], [delay]), np.linspace(-0.4, 0.4, 41)
    np.testing.assert_allclose(signal.freqz(taps, worN=f, fs=1)[1], np.exp(-2j * np.pi * 10.3 * f), atol=2e-3)


def test_a_gap_cures_a_jump_and_a_reference_in_the_passband_is_exact():
    assert "leave a gap" in complaint(fir.remez, 31, [0, 0.2, 0.2, 0.5], [1, 0])
    assert gain(fir.remez(31, [0, 0.15, 0.25, 0.5], [1, 0]), 0.5, 1).max() < 0.01
    assert "inside the beam or passband" in complaint(fir.eigenfilter, 21, [0, 0.2, 0.4, 1], [1, 0], reference=0.3)
    taps = fir.eigenfilter(21, [0, 0.2, 0.4, 1], [1, 0], reference=0.1)
    assert abs(signal.freqz(taps, worN=[0.1], fs=2)[1]) == pytest.approx(1)

import json

import numpy as np
import pytest
from oracles import ROOT, gain, named
from scipy import signal

import arrayfilt as af
from arrayfilt import matlab
from arrayfilt.fir import _remez

CASES = json.loads((ROOT / "tests" / "data" / "matlab.json").read_text())["matlab"]["cases"]
FIR1_OPTIONS = {"fir1_hann": ["high", np.hanning(17)], "fir1_noscale": ["noscale"]}


def run(case):
    if case["function"] == "fir1":
        return matlab.fir1(case["n"], case["wn"], *FIR1_OPTIONS.get(case["id"], []))
    options = [case[key] for key in ("w", "ftype") if key in case] + ([{case["lgrid"]}] if "lgrid" in case else [])
    return getattr(matlab, case["function"])(case["n"], case["f"], case["a"], *options)


@pytest.mark.filterwarnings("ignore:the gain outside the bands")
@pytest.mark.parametrize("case", **named(CASES))
def test_matlabs_own_output(case):
    np.testing.assert_allclose(run(case), case["coefficients"], rtol=0, atol=1e-9)


@pytest.mark.parametrize("case", **named([case for case in CASES if case["function"] == "firpm"]))
def test_the_path_for_sloped_bands_also_gives_matlabs_output(case, monkeypatch):
    monkeypatch.setattr(_remez, "_scipy_exchange", lambda *_: None)
    np.testing.assert_allclose(run(case), case["coefficients"], rtol=0, atol=1e-9)


def test_a_sloped_band_is_equiripple_about_its_line():
    taps = matlab.firpm(40, [0, 0.4, 0.5, 1], [0.2, 1, 0, 0])
    passband = gain(taps, 0, 0.4)
    assert np.abs(passband - np.linspace(0.2, 1, len(passband))).max() == pytest.approx(
        gain(taps, 0.5, 1).max(), rel=0.05
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda n: matlab.firls(n, [0, 0.4, 0.5, 1], [0, 0, 1, 1]),
        lambda n: matlab.firpm(n, [0, 0.4, 0.5, 1], [0, 0, 1, 1]),
        lambda n: matlab.fir1(n, 0.5, "high"),
    ],
)
def test_an_odd_order_with_gain_at_nyquist_is_raised(call):
    with pytest.warns(af.DesignWarning, match="raised to 22"):
        np.testing.assert_array_equal(call(21), call(22))


@pytest.mark.parametrize(
    ("wn", "options", "pass_zero"),
    [
        ([0.2, 0.5], [], False),
        ([0.2, 0.5], ["stop"], True),
        ([0.2, 0.4, 0.6], [], False),
        ([0.2, 0.4, 0.6], ["DC-1"], True),
    ],
)
def test_fir1_is_firwin(wn, options, pass_zero):
    np.testing.assert_allclose(matlab.fir1(40, wn, *options), signal.firwin(41, wn, pass_zero=pass_zero), atol=1e-15)


def test_freqz_returns_the_response_first():
    h, w = matlab.freqz([1, 2], [1, -0.5])
    np.testing.assert_allclose(w, np.arange(512) * np.pi / 512)
    np.testing.assert_allclose(h, (1 + 2 * np.exp(-1j * w)) / (1 - 0.5 * np.exp(-1j * w)))
    np.testing.assert_allclose(matlab.freqz([1], 1, 4, "whole", 100)[1], [0, 25, 50, 75])
    np.testing.assert_allclose(matlab.freqz([1, 1], 1, [0, 50], 100)[0], [2, 0], atol=1e-15)


def test_the_windows_have_matlabs_defaults():
    np.testing.assert_allclose(matlab.chebwin(20), signal.windows.chebwin(20, 100))
    np.testing.assert_allclose(matlab.taylorwin(20), signal.windows.taylor(20, 4, 30, norm=False))
    with pytest.raises(ValueError, match="sll = 30 is not negative"):
        matlab.taylorwin(20, 4, 30)

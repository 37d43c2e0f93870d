"""`fir.min_taps` against dense responses, polynomial roots and linear programs that share no code with it."""

import re

import numpy as np
import pytest
from scipy import optimize
from slow_cases import slow, slow_except

from arrayfilt import DesignWarning
from arrayfilt.fir import min_taps
from arrayfilt.fir._estimates import herrmann_length

LOW_PASS = ([0, 0.3, 0.35, 1], [1, 0], [0.01, 0.001])
SHAPES = {
    "low-pass": ([0, 0.3, 0.42, 1], [1, 0], [0.01, 0.001]),
    "high-pass": ([0, 0.3, 0.42, 1], [0, 1], [0.002, 0.01]),
    "high-pass short of Nyquist": ([0, 0.3, 0.42, 0.99], [0, 1], [0.002, 0.01]),
    "band-pass": ([0, 0.2, 0.32, 0.5, 0.62, 1], [0, 1, 0], [0.01, 0.02, 0.003]),
    "band-stop": ([0, 0.2, 0.32, 0.5, 0.62, 1], [1, 0, 1], [0.01, 0.005, 0.03]),
    "multi-band": ([0, 0.1, 0.2, 0.35, 0.45, 0.6, 0.7, 1], [1, 0, 0.5, 0], [0.02, 0.01, 0.01, 0.02]),
    "stepped stopband": ([0, 0.2, 0.32, 0.6, 0.6, 1], [1, 0, 0], [0.02, 0.02, 0.002]),
    "two taps": ([0, 0.01, 0.99, 1], [1, 0], [0.1, 0.1]),
}


def worst_error(taps, bands, desired, deviation):
    """The largest error of the gain in deviations, on a dense grid and at the band edges."""
    gain = np.abs(np.fft.rfft(taps, 1 << 19))
    u = np.linspace(0, 1, len(gain))
    errors = []
    for edges, target, allowed in zip(np.reshape(bands, (-1, 2)), desired, deviation, strict=True):
        at_edges = np.abs(np.polyval(taps, np.exp(1j * np.pi * edges)))
        inside = gain[(u >= edges[0]) & (u <= edges[1])]
        errors.append(np.abs(np.append(inside, at_edges) - target).max() / allowed)
    return max(errors)


def least_error(numtaps, bands, desired, deviation, phase="linear"):
    """A linear program's least error on a grid. Above 1, no filter of this length meets the deviations."""

    def cosines(start, stop):
        u = np.linspace(start, stop, int(24 * numtaps * (stop - start)) + 20)
        if phase == "minimum":
            return np.cos(np.pi * np.outer(u, np.arange(numtaps)))
        return np.cos(np.pi * np.outer(u, np.arange(numtaps // 2, numtaps) - (numtaps - 1) / 2))

    rows, limits = [], []
    for edges, target, allowed in zip(np.reshape(bands, (-1, 2)), desired, deviation, strict=True):
        low, high = target - allowed, target + allowed
        if phase == "minimum":
            low, high = max(low, 0) ** 2, high**2
        matrix = cosines(*edges) * 2 / (high - low)
        for sign in (1, -1):
            rows.append(np.column_stack([sign * matrix, -np.ones(len(matrix))]))
            limits.append(np.full(len(matrix), sign * (high + low) / (high - low)))
    if phase == "minimum":
        matrix = cosines(0, 1) / min(deviation) ** 2
        rows.append(np.column_stack([-matrix, np.zeros(len(matrix))]))
        limits.append(np.zeros(len(matrix)))
    cost = np.eye(rows[0].shape[1])[-1]
    result = optimize.linprog(cost, np.vstack(rows), np.concatenate(limits), bounds=(None, None))
    assert result.success
    return result.fun


def assert_shortest(spec, phase):
    taps = min_taps(*spec, phase=phase)
    assert worst_error(taps, *spec) <= 1
    shorter = [len(taps) - 1]
    if phase == "linear":
        assert np.array_equal(taps, taps[::-1])
        shorter.append(len(taps) - 2)
    else:
        assert np.abs(np.roots(taps)).max() < 1
    for numtaps in shorter:
        assert numtaps < 1 or least_error(numtaps, *spec, phase) > 1


def random_spec(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 5)
    centres = (np.arange(1, count) + rng.uniform(-0.15, 0.15, count - 1)) / count
    widths = rng.uniform(0.11, 0.14, count - 1)
    bands = [0, *np.column_stack([centres - widths / 2, centres + widths / 2]).ravel(), 1]
    return bands, (np.arange(count) + rng.integers(2)) % 2, 10 ** rng.uniform(-2.3, -1, count)


def test_herrmanns_estimate_gives_the_order_102_that_matlab_prints():
    assert np.ceil(herrmann_length(0.025, 0.01, 0.001)) - 1 == 102


def test_the_low_pass_needs_106_taps_and_105_miss_by_three_and_a_half_percent():
    taps = min_taps(*LOW_PASS)
    assert len(taps) == 106
    assert worst_error(taps, *LOW_PASS) <= 1
    assert least_error(105, *LOW_PASS) == pytest.approx(1.035, abs=0.002)


def test_the_low_pass_needs_87_taps_of_minimum_phase():
    taps = min_taps(*LOW_PASS, phase="minimum")
    assert len(taps) == 87
    assert worst_error(taps, *LOW_PASS) <= 1
    assert np.abs(np.roots(taps)).max() < 1


@pytest.mark.parametrize("phase", slow_except(["linear", "minimum"], "linear"))
@pytest.mark.parametrize("shape", SHAPES)
def test_a_linear_program_finds_no_shorter_filter_of_any_shape(shape, phase):
    assert_shortest(SHAPES[shape], phase)


@pytest.mark.parametrize("phase", ["linear", "minimum"])
@pytest.mark.parametrize("seed", slow_except(range(40), 0, 1, 4))
def test_a_linear_program_finds_no_shorter_filter_for_random_bands(seed, phase):
    assert_shortest(random_spec(seed), phase)


def test_a_gain_within_the_deviation_is_one_tap():
    assert min_taps([0, 1], [2], [0.1]) == pytest.approx([2])


def test_edges_in_hertz_give_the_same_taps():
    spec = SHAPES["low-pass"]
    assert min_taps([0, 7200, 10_080, 24_000], *spec[1:], fs=48_000) == pytest.approx(min_taps(*spec))


@pytest.mark.parametrize("phase", slow_except(["linear", "minimum"], "linear"))
def test_a_sloped_band_is_followed(phase):
    taps = min_taps([0, 0.4, 0.5, 1], [(1, 0.5), 0], [0.01, 0.01], phase=phase)
    u = np.linspace(0, 0.4, 4001)
    assert np.abs(np.abs(np.polyval(taps, np.exp(1j * np.pi * u))) - (1 - 1.25 * u)).max() <= 0.01


@pytest.mark.parametrize(
    ("deviation", "phase"), [([1e-10, 1e-10], "linear"), slow([0.01, 1e-12], "linear"), slow([1e-3, 1e-6], "minimum")]
)
def test_very_small_deviations_are_met_without_a_warning(deviation, phase):
    spec = ([0, 0.3, 0.4, 1], [1, 0], deviation)
    assert worst_error(min_taps(*spec, phase=phase), *spec) <= 1


def test_minimum_phase_past_the_precision_of_the_power_is_met_with_a_warning():
    spec = ([0, 0.3, 0.4, 1], [1, 0], [1e-3, 1e-8])
    with pytest.warns(DesignWarning, match="a shorter filter may too.*zeros reflected"):
        taps = min_taps(*spec, phase="minimum")
    assert worst_error(taps, *spec) <= 1
    assert np.abs(np.roots(taps)).max() <= 1 + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("phase", ["linear", "minimum"])
def test_thousands_of_taps_meet_the_deviations(phase):
    spec = ([0, 0.3, 0.3025, 1], [1, 0], [0.01, 0.001])
    taps = min_taps(*spec, phase=phase)
    assert 1600 < len(taps) < 2100
    assert worst_error(taps, *spec) <= 1


@pytest.mark.parametrize("edges", [(0.3, 0.45, 0.6, 0.95), slow((0.5, 0.55, 0.7, 0.88))])
@pytest.mark.parametrize("phase", ["linear", "minimum"])
def test_runaway_gain_in_a_gap_warns_and_the_remedy_works(edges, phase):
    with pytest.warns(DesignWarning, match="gain outside the bands") as caught:
        min_taps([0, *edges, 1], [0, 1, 0], [0.01] * 3, phase=phase)
    cap = float(re.search(r"deviation is (\S+)", str(caught[0].message))[1])
    filled = ([0, *np.repeat(edges, 2), 1], [0, 0, 1, 0, 0], [0.01, cap, 0.01, cap, 0.01])
    assert worst_error(min_taps(*filled, phase=phase), *filled) <= 1


@pytest.mark.parametrize(
    ("bands", "phase"),
    [
        ([0, 0.04, 0.12, 0.17], "minimum"),
        slow([0, 0.2, 0.27, 0.5], "linear"),
        slow([0, 0.2, 0.27, 0.5], "minimum"),
    ],
)
def test_a_gap_too_wide_for_double_precision_is_held_down_with_a_warning(bands, phase):
    spec = (bands, [1, 0], [0.01, 0.001])
    with pytest.warns(DesignWarning, match="held to 1.4"):
        taps = min_taps(*spec, phase=phase)
    assert worst_error(taps, *spec) <= 1
    assert np.abs(np.fft.rfft(taps, 1 << 14)).max() <= 1.4


@pytest.mark.slow
def test_many_bands_that_touch_are_met_without_a_warning():
    edges = np.repeat([0, 0.143, 0.173, 0.427, 0.449, 0.612, 0.632, 0.819, 0.85, 1], 2)[1:-1]
    spec = (edges, [1, 0, 0, 0, 1, 0, 0, 0, 1], [0.07, 1.4, 4e-4, 1.4, 3e-5, 1.4, 1e-6, 1.4, 4e-3])
    assert worst_error(min_taps(*spec), *spec) <= 1


@pytest.mark.slow
def test_a_power_that_dips_to_zero_between_the_bands_is_factored():
    edges = np.repeat([0, 0.143, 0.173, 0.427, 0.449, 0.612, 0.632, 0.819, 0.85, 1], 2)[1:-1]
    spec = (edges, [1, 0, 0, 0, 1, 0, 0, 0, 1], [0.1, 1.4, 2.4e-3, 1.4, 4e-4, 1.4, 3.3e-5, 1.4, 0.012])
    taps = min_taps(*spec, phase="minimum")
    assert worst_error(taps, *spec) <= 1
    assert np.abs(np.roots(taps)).max() <= 1 + 1e-6


@pytest.mark.parametrize(("phase", "needed"), [slow("linear", 106), ("minimum", 87)])
def test_max_taps_is_the_last_length_allowed(phase, needed):
    assert len(min_taps(*LOW_PASS, phase=phase, max_taps=needed)) == needed
    with pytest.raises(ValueError, match=f"up to max_taps = {needed - 1} taps meets.*raise max_taps"):
        min_taps(*LOW_PASS, phase=phase, max_taps=needed - 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bands": [0, 0.3, 0.3, 1]}, "no length meets this: two bands touch at 0.3"),
        ({"bands": [0, 0.3, 0.3001, 1], "max_taps": 256}, "transition from 0.3 to 0.3001 needs about 50,825"),
        slow({"bands": [0, 0.3, 0.3001, 1]}, "transition from 0.3 to 0.3001 needs about 50,825"),
        ({"bands": [-1, 0.3, 0.4, 1]}, "real filters"),
        ({"deviation": [0.01, 0]}, "not positive"),
        ({"deviation": [0.01, 1e-16]}, "lost in the rounding"),
        ({"deviation": [0.01]}, "1 entries for 2 bands"),
        ({"deviation": [1, 60]}, "a filter of zeros"),
        ({"desired": [-1, 0], "phase": "minimum"}, "negative"),
        slow({"deviation": [2e-13, 2e-13], "phase": "minimum"}, "squares the deviations"),
        ({"phase": "maximum"}, "phase"),
    ],
)
def test_a_specification_that_cannot_be_met_says_why(change, message):
    with pytest.raises(ValueError, match=message):
        min_taps(**dict(zip(("bands", "desired", "deviation"), LOW_PASS, strict=True)) | change)

"""A floor on white-noise gain, and the highest such gain, against CVXPY and closed forms."""

import re

import numpy as np
import pytest
from oracles import sind

import arrayfilt as af

pytestmark = pytest.mark.filterwarnings("ignore:the (mask is missed|pattern peaks|weights are superdirective)")

PENCIL = af.Mask([(-90, -25, -20), (25, 90, -20)], beam=0)
TILTED = af.Mask([(-90, -20, -12), (45, 90, -15)], beam=12)
SHAPED = af.Mask([(-90, -24, -15), (-10, 14, 1, -1), (28, 90, -18)], beam=0)
WIDE_SHAPED = af.Mask([(-90, -35, -15), (-10, 14, 1, -1), (38, 90, -18)], beam=0)
HORIZON = af.Mask([(50, 310, -10)], beam=0, coords="azimuth")
RING = af.ring_positions(9, radius=0.4)


def line(count, d, seed=None):
    x = (np.arange(count) - (count - 1) / 2) * d
    if seed is None:
        return x
    return x + np.random.default_rng(seed).uniform(-0.2, 0.2, count) * d


def steering(positions, angles, ratio=1):
    """On a line from broadside, and otherwise in azimuth."""
    angles = np.atleast_1d(angles)
    if positions.ndim == 1:
        return np.exp(2j * np.pi * ratio * np.outer(sind(angles), positions))
    return np.exp(2j * np.pi * ratio * np.c_[sind(90 - angles), sind(angles)] @ positions[:, :2].T)


def wng_db(design, beam, ratios=(1,)):
    at_beam = min(abs(steering(design.positions, beam, ratio) @ design.weights)[0] for ratio in ratios)
    return 20 * np.log10(at_beam / np.linalg.norm(design.weights))


def cvxpy_pencil(positions, mask, floor_db, freq_ratios=(1,), nulls=()):
    """The best margin above a floor, or without one the best white-noise gain, in dB."""
    cp = pytest.importorskip("cvxpy")
    w = cp.Variable(len(positions), complex=True)
    rows = [
        steering(positions, np.linspace(start, stop, 200), ratio) / 10 ** (level / 20)
        for start, stop, level, *_ in mask.rows
        for ratio in freq_ratios
    ]
    excess = cp.max(cp.abs(np.vstack(rows) @ w))
    held = [steering(positions, mask.beam) @ w == 1] + [steering(positions, null) @ w == 0 for null in nulls]
    if floor_db is None:
        return -20 * np.log10(cp.Problem(cp.Minimize(cp.norm(w)), [*held, excess <= 1]).solve())
    return -20 * np.log10(cp.Problem(cp.Minimize(excess), [*held, cp.norm(w) <= 10 ** (-floor_db / 20)]).solve())


def cvxpy_shaped(count, d, mask, floor_db, ratios):
    """The same for a shaped beam at broadside, as a linear program in the autocorrelation."""
    cp = pytest.importorskip("cvxpy")
    r = cp.Variable(2 * count - 1)
    excess = cp.Variable()

    def power(u):
        phases = 2 * np.pi * d * np.outer(u, np.arange(1, count))
        return np.c_[np.ones(len(u)), 2 * np.cos(phases), 2 * np.sin(phases)] @ r

    held = [power([0]) == 1, power(np.linspace(-0.5, 0.5, 2000) / d) >= 0]
    for start, stop, upper, *lower in mask.rows:
        for ratio in ratios:
            levels = power(ratio * sind(np.linspace(start, stop, 200)))
            if lower and lower[0] is not None:
                held += [levels <= 10 ** (upper / 10), levels >= 10 ** (lower[0] / 10)]
            else:
                held.append(levels / 10 ** (upper / 10) <= excess)
    if floor_db is None:
        return -10 * np.log10(cp.Problem(cp.Minimize(r[0]), [*held, excess <= 1]).solve("CLARABEL"))
    return -10 * np.log10(cp.Problem(cp.Minimize(excess), [*held, r[0] <= 10 ** (-floor_db / 10)]).solve("CLARABEL"))


PENCILS = {
    "real weights": (line(16, 0.25), PENCIL, 5, {}),
    "real pattern": (line(12, 0.25), TILTED, 6, {}),
    "unequal, with a null": (line(12, 0.25, seed=0), TILTED, 3, {"nulls": [60]}),
    "two frequencies": (line(14, 0.25, seed=1), PENCIL, 4, {"freq_ratios": (1, 1.3)}),
    "ring": (RING, HORIZON, 5, {}),
}


@pytest.mark.parametrize(("positions", "mask", "floor_db", "options"), PENCILS.values(), ids=PENCILS)
def test_a_pencil_beam_has_the_margin_and_the_efficiency_of_cvxpy(positions, mask, floor_db, options):
    design = af.fit_mask(positions, mask, min_wng_db=floor_db, **options)
    best = cvxpy_pencil(positions, mask, floor_db, **options)
    assert floor_db <= wng_db(design, mask.beam) < floor_db + 0.01
    assert design.info["wng_db"] == pytest.approx(wng_db(design, mask.beam))
    assert design.info["margin_db"] == pytest.approx(best, abs=0.02)
    assert design.info["bound_db"] == pytest.approx(best, abs=0.02)

    efficient = af.fit_mask(positions, mask, objective="efficiency", **options)
    assert efficient.info["met"]
    assert wng_db(efficient, mask.beam) == pytest.approx(cvxpy_pencil(positions, mask, None, **options), abs=0.01)


@pytest.mark.parametrize("ratios", [(1,), pytest.param((1, 1.1), marks=pytest.mark.slow)])
def test_a_shaped_beam_has_the_margin_and_the_efficiency_of_cvxpy(ratios):
    design = af.fit_mask(14, SHAPED, d=0.3, min_wng_db=4, freq_ratios=ratios)
    best = cvxpy_shaped(14, 0.3, SHAPED, 4, ratios)
    assert 4 <= wng_db(design, 0) < 4.01
    assert design.info["margin_db"] == pytest.approx(best, abs=0.05)
    assert design.info["bound_db"] == pytest.approx(best, abs=0.05)

    efficient = af.fit_mask(14, SHAPED, d=0.3, objective="efficiency", freq_ratios=ratios)
    assert efficient.info["met"]
    assert wng_db(efficient, 0) == pytest.approx(cvxpy_shaped(14, 0.3, SHAPED, None, ratios), abs=0.01)


@pytest.mark.parametrize(
    ("positions", "mask", "options"),
    [
        (line(12, 0.25, seed=2) + 7, af.Mask([(-90, -15, -20), (40, 90, -20)], beam=12), {"freq_ratios": (1, 1.2)}),
        pytest.param(RING, HORIZON, {"freq_ratios": (1, 0.9)}, marks=pytest.mark.slow),
        pytest.param(line(14, 0.3, seed=3), WIDE_SHAPED, {"starts": 1}, marks=pytest.mark.slow),
        pytest.param(line(14, 0.3), WIDE_SHAPED, {"nulls": [60]}, marks=pytest.mark.slow),
    ],
)
def test_a_local_search_keeps_the_floor_and_finds_the_highest_that_the_mask_allows(positions, mask, options):
    ratios = options.get("freq_ratios", (1,))
    highest_db = wng_db(af.fit_mask(positions, mask, objective="efficiency", **options), mask.beam, ratios)
    for step_db in (-0.1, 0.1):
        design = af.fit_mask(positions, mask, min_wng_db=highest_db + step_db, **options)
        assert wng_db(design, mask.beam, ratios) >= highest_db + step_db
        assert design.info["met"] == (step_db < 0)


def test_a_floor_caps_the_directivity_at_that_of_diagonal_loading():
    x = line(8, 0.2)
    loaded = af.Design(np.linalg.solve(np.sinc(2 * np.subtract.outer(x, x)) + 0.01 * np.eye(8), np.ones(8)), x)
    loose = af.Mask([(-90, 90, 10)], beam=0)
    design = af.fit_mask(x, loose, objective="directivity", min_wng_db=wng_db(loaded, 0))
    np.testing.assert_allclose(design.weights, loaded.weights / loaded.weights.sum(), atol=2e-3)


@pytest.mark.parametrize("mask", [PENCIL, SHAPED])
@pytest.mark.slow
def test_the_highest_floor_gives_uniform_weights(mask):
    design = af.fit_mask(10, mask, min_wng_db=10)
    assert wng_db(design, 0) > 9.999
    np.testing.assert_allclose(np.abs(design.weights), 0.1, rtol=0.05)


@pytest.mark.parametrize("options", [{}, {"nulls": [20]}, {"freq_ratios": (1, 1.5)}, {"pin_peak": True}])
def test_a_floor_out_of_reach_names_one_in_reach(options):
    with pytest.raises(ValueError, match="min_wng_db = 11 is out of reach") as caught:
        af.fit_mask(10, TILTED, min_wng_db=11, **options)
    floor_db = float(re.search(r"min_wng_db=(\S+)", str(caught.value))[1])
    design = af.fit_mask(10, TILTED, min_wng_db=floor_db, **options)
    assert wng_db(design, 12, options.get("freq_ratios", (1,))) > floor_db - 0.001


def test_a_missed_mask_names_the_floor_as_its_cause_and_as_a_condition_of_the_bound():
    with pytest.warns(af.DesignWarning, match="keep a white-noise gain of 12 dB do better: min_wng_db = 12 is the"):
        af.fit_mask(16, PENCIL, d=0.25, min_wng_db=12)


@pytest.mark.parametrize("options", [{"min_wng_db": 0}, {"objective": "efficiency"}])
def test_white_noise_gain_needs_a_beam(options):
    with pytest.raises(ValueError, match="give the mask a beam"):
        af.fit_mask(10, af.Mask([(-10, 10, 1, -1)]), **options)


@pytest.mark.parametrize("floor_db", [np.nan, np.inf, "high", [1, 2]])
def test_a_floor_must_be_a_number(floor_db):
    with pytest.raises((TypeError, ValueError), match="min_wng_db"):
        af.fit_mask(10, PENCIL, min_wng_db=floor_db)


def test_min_elements_finds_the_fewest_that_keep_the_floor():
    count = len(af.min_elements(PENCIL, d=0.25, min_wng_db=9))
    assert cvxpy_pencil(line(count - 1, 0.25), PENCIL, None) < 9 < cvxpy_pencil(line(count, 0.25), PENCIL, None)
    with pytest.raises(ValueError, match="max_elements = 8, min_wng_db = 20 is out of reach"):
        af.min_elements(PENCIL, max_elements=8, min_wng_db=20)

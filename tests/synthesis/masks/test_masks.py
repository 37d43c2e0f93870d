import cvxpy as cp
import numpy as np
import pytest
from oracles import cosd, db, field, peak_db, sind, unequal, waves
from scipy import signal

import arrayfilt as af

LOPSIDED = af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0)
FLAT_TOP = af.Mask([(-90, -28, -30), (-20, 20, 0.5, -0.5), (28, 90, -30)])
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def margin(design, mask, ratio=1, element=np.ones_like):
    """By a direct sum on a dense grid, for rows of one level."""

    def level(angles):
        return db(field(design, ratio * sind(angles)) * element(angles))

    zero = level(np.array([mask.beam]))[0]
    return min(row[2] - level(np.linspace(*row[:2], 20_001)).max() + zero for row in mask.rows if len(row) == 3)


def constraints(x, w, mask, limit):
    rows = [cp.abs(waves(x, np.linspace(*sind(row[:2]), 500)) @ w) <= limit * 10 ** (row[2] / 20) for row in mask.rows]
    return [*rows, waves(x, [sind(mask.beam)]) @ w == 1]


@pytest.mark.parametrize(("delta", "expected"), [(0, 0.50), (0.01, 7.65)])
def test_the_mask_of_huong_and_others(delta, expected):
    design = af.fit_mask(af.graded_positions(23, 0.5, delta), LOPSIDED)
    assert margin(design, LOPSIDED) == pytest.approx(expected, abs=0.01)
    assert design.info["margin_db"] == pytest.approx(margin(design, LOPSIDED), abs=1e-3)
    assert design.info["met"] and design.info["optimum"] == "global"


@pytest.mark.filterwarnings("ignore::arrayfilt.DesignWarning")
@pytest.mark.parametrize("seed", range(8))
def test_random_pencil_beams_reach_cvxpys_optimum(seed):
    rng = np.random.default_rng(seed)
    n, beam = int(rng.integers(8, 20)), rng.uniform(-20, 20) * (seed % 4 > 0)
    x = unequal(n, seed) if seed % 2 else np.arange(n) / 2
    rows = [
        (-90, beam - rng.uniform(8, 15), rng.uniform(-35, -20)),
        (beam + rng.uniform(8, 15), 90, -20),
        (50, 55, -45),
    ]
    mask, w, limit = af.Mask(rows, beam=beam), cp.Variable(n, complex=True), cp.Variable()
    relaxed = -db(cp.Problem(cp.Minimize(limit), constraints(x, w, mask, limit)).solve())
    design = af.fit_mask(x, mask)
    assert margin(design, mask) == pytest.approx(relaxed, abs=0.02)
    assert margin(af.Design(w.value, x), mask) <= design.info["bound_db"] + 1e-4
    assert 0 <= design.info["bound_db"] - design.info["margin_db"] < 0.005


@pytest.mark.parametrize("level", [50, 150])
def test_a_flat_mask_gives_dolph_chebyshev(level):
    edge = 2 / np.pi * np.arccos(1 / np.cosh(np.arccosh(10 ** (level / 20)) / 23))
    design = af.fit_mask(24, af.Mask([(-1, -edge, -30), (edge, 1, -30)], beam=0, coords="u"))
    np.testing.assert_allclose(design.normalize(), signal.windows.chebwin(24, level), atol=1e-4)
    assert design.info["margin_db"] == pytest.approx(level - 30, abs=0.01)


def test_directivity_is_the_highest_that_meets_the_mask():
    x, w = af.graded_positions(20, 0.5, 0.01), cp.Variable(20, complex=True)
    mask = af.Mask([(-90, -8, -30), (8, 90, -20)], beam=0)
    root = np.linalg.cholesky(np.sinc(2 * np.subtract.outer(x, x))).T
    least = cp.Problem(cp.Minimize(cp.norm(root @ w)), constraints(x, w, mask, 1)).solve()
    design = af.fit_mask(x, mask, objective="directivity")
    assert -db(np.linalg.norm(root @ design.weights)) == pytest.approx(-db(least), abs=0.005)
    assert design.info["directivity_dbi"] == pytest.approx(-db(least), abs=0.005)
    assert margin(design, mask) >= 0


@pytest.mark.parametrize("beam", [0, 5])
def test_the_mask_holds_at_every_frequency_with_the_element(beam):
    mask = af.Mask([(-90, beam - 9, -25), (beam + 9, 90, -20)], beam=beam)
    design = af.fit_mask(unequal(20, gaps=(0.5, 0.6)), mask, freq_ratios=(1, 1.3), element=cosd)
    assert design.info["margin_db"] == pytest.approx(
        min(margin(design, mask, ratio, cosd) for ratio in (1, 1.3)), abs=1e-3
    )
    assert 0 < design.info["margin_db"] <= design.info["bound_db"] < np.inf
    assert beam or design.info["optimum"] == "global"


def test_pinned_peaks_and_exact_nulls():
    design = af.fit_mask(30, LOPSIDED, pin_peak=True, nulls=[20])
    assert af.metrics(design).peak_deg == pytest.approx(0, abs=1e-4)
    assert abs(field(design, [sind(20)])[0]) < 1e-12


def test_a_shaped_beam_reaches_the_linear_programs_optimum():
    design = af.fit_mask(20, af.Mask([(0, 40, 0.1, -0.1), (50, 180, -20)], coords="axis"), d=0.45)
    assert np.abs(db(field(design, cosd(np.linspace(0, 40, 20_001))))).max() <= 0.1
    assert peak_db(design, [(-1, cosd(50))], None, 20_001) <= -23.85
    assert design.info["optimum"] == "global" and design.info["bound_db"] < 3.89


def test_a_shaped_beam_on_unequal_positions_is_reported_as_local():
    design = af.fit_mask(unequal(20, gaps=(0.5, 0.55)), FLAT_TOP, starts=2)
    assert np.abs(db(field(design, sind(np.linspace(-20, 20, 9001))))).max() <= 0.5
    assert peak_db(design, [(-1, -sind(28)), (sind(28), 1)], None) == pytest.approx(
        -30 - design.info["margin_db"], abs=0.01
    )
    assert design.info["met"] and design.info["optimum"] == "local"


@pytest.mark.filterwarnings("ignore:the weights are superdirective")
@pytest.mark.parametrize("d", [pytest.param(0.3, marks=pytest.mark.slow), 0.4])
def test_dense_shaped_arrays_gain_with_their_size_and_keep_within_their_bound(d):
    designs = [af.fit_mask(n, FLAT_TOP, d=d) for n in (24, 32, 48)]
    margins = [-30 - peak_db(design, [(-1, -sind(28)), (sind(28), 1)], None) for design in designs]
    assert margins == sorted(margins)
    assert all(found <= design.info["bound_db"] + 1e-3 for found, design in zip(margins, designs, strict=True))
    # A bound that is beaten is withdrawn, so it must also be there. At d = 0.3 these designs have none.
    assert d == 0.3 or all(design.info["optimum"] == "global" for design in designs)


@pytest.mark.slow
def test_a_shaped_beam_takes_a_very_deep_notch_and_an_exact_null():
    design = af.fit_mask(24, af.Mask([*FLAT_TOP.rows, (50, 51, -130)]), nulls=[-40])
    assert design.info["met"] and peak_db(design, [sind([50, 51])], None) <= -130
    assert abs(field(design, [sind(-40)])[0]) < 1e-12


def test_a_sloped_ceiling_through_the_beam_gives_it_that_slope():
    sidelobes = [(-90, -14, -20), (14, 90, -20)]
    assert af.fit_mask(16, af.Mask([(-10, 10, (-1, 1)), *sidelobes], beam=0)).info["met"]

    design = af.fit_mask(16, af.Mask([(-10, 10, (-1, 1), -12), *sidelobes], beam=0))
    x, top, side = design.positions, np.linspace(-10, 10, 201), np.r_[-90:-14:300j, 14:90:300j]
    assert (db(field(design, sind(top))) <= top / 10 + 1e-5).all()
    # A pattern that is real over the beam is one way to meet the mask.
    w, level = cp.Variable(16, complex=True), cp.Variable()
    beam = waves(x, sind(top)) @ w
    limits = [cp.abs(beam) <= 10 ** (top / 200), cp.real(beam) >= 10**-0.6, cp.abs(waves(x, sind(side)) @ w) <= level]
    rival = cp.Problem(cp.Minimize(level), [*limits, cp.sum(w) == 1]).solve(cp.CLARABEL)
    assert design.info["margin_db"] > -20 - db(rival) - 0.1


def test_a_ceiling_through_the_beam_holds_the_peak_there():
    mask = af.Mask([(-90, 90, 0), (-90, -10, -20), (30, 90, -20)], beam=10)
    assert af.fit_mask(16, mask, freq_ratios=(1, 1.1)).info["met"]
    assert af.metrics(af.min_elements(mask, element=cosd)).peak_deg == pytest.approx(10, abs=0.01)


@pytest.mark.slow
def test_a_generous_length_does_no_harm():
    mask = af.Mask([(-90, -10, -15), (10, 90, -15)], beam=0)
    snug, roomy = (margin(af.fit_spacing(10, mask, length=length, starts=12), mask) for length in (7, 50))
    assert roomy == pytest.approx(snug, abs=0.05)


def test_null_fill_holds_beside_a_beam():
    mask = af.Mask([(-90, -3, -20), (8, 25, None, -18), (40, 90, -15)], beam=5)
    design = af.fit_mask(16, mask, d=0.6, objective="directivity")
    assert db(field(design, sind(np.linspace(8, 25, 9001)))).min() >= -18
    assert margin(design, mask) >= -1e-6


@pytest.mark.parametrize("mask", [LOPSIDED, af.Mask([(-20, 20, 0.01, -0.01), (22, 90, -30), (-90, -22, -30)])])
@pytest.mark.slow
def test_a_mask_out_of_reach_gets_the_best_design_and_advice(mask):
    with pytest.warns(af.DesignWarning, match="missed by .* longer array"):
        design = af.fit_mask(8, mask)
    assert not design.info["met"]
    assert design.info["margin_db"] == pytest.approx(af.check(design, mask).margin_db.min())
    assert design.info["margin_db"] <= design.info["bound_db"] < design.info["margin_db"] + 0.05 < 0


def test_superdirective_weights_warn_and_regularization_cures_them():
    mask = af.Mask([(-90, -25, -20), (25, 90, -20)], beam=0)
    with pytest.warns(af.DesignWarning, match="superdirective"):
        af.fit_mask(16, mask, d=0.25)
    assert af.fit_mask(16, mask, d=0.25, regularization=0.1).info["met"]


@pytest.mark.parametrize(("edge", "level"), [(0.3, 20), (0.1, 30), (0.07, 45)])
def test_min_elements_is_dolphs_count(edge, level):
    expected = 1 + np.ceil(np.arccosh(10 ** (level / 20)) / np.arccosh(1 / np.cos(np.pi * edge / 2)))
    assert len(af.min_elements(af.Mask([(-1, -edge, -level), (edge, 1, -level)], beam=0, coords="u"))) == expected


def test_min_elements_says_when_no_size_will_do():
    with pytest.warns(af.DesignWarning, match="max_elements = 10"):
        assert len(af.min_elements(LOPSIDED, max_elements=10)) == 10


@pytest.mark.slow
def test_a_planar_mask_holds_in_every_direction_and_beats_mcclellan():
    edge = 2 / np.pi * np.arccos(1 / np.cosh(np.arccosh(10**1.25) / 8)) * 1.01
    mask = af.Mask([(edge, 1, -25)], beam=0, coords="u")
    design = af.fit_mask(af.grid_positions(9, 9), mask)
    points = np.multiply.outer(np.linspace(edge, 1, 300), np.exp(1j * np.linspace(0, np.pi, 500))).ravel()
    assert -25 - db(field(design, np.column_stack([points.real, points.imag]))).max() == pytest.approx(
        design.info["margin_db"], abs=0.02
    )
    assert design.info["margin_db"] > af.check(af.ftrans2(af.chebyshev(9, -25)), mask).margin_db[0]


@pytest.mark.slow
def test_fit_spacing_suppresses_the_grating_lobe_at_twice_the_frequency():
    mask = af.Mask([(-1, -0.09, -13), (0.09, 1, -13)], beam=0, coords="u")
    design = af.fit_spacing(23, mask, length=13.53, freq_ratios=(1, 2))
    assert peak_db(design, [(0.09, 2)], points=50_001) <= -13
    assert np.ptp(design.weights) == 0
    assert np.diff(design.positions).min() >= 0.5 - 1e-12 and np.ptp(design.positions) <= 13.53 + 1e-12


@pytest.mark.slow
def test_free_amplitudes_beat_equal_ones_and_equal_spacing():
    mask = af.Mask([(-90, -2, -12), (22, 90, -12)], beam=10)
    free, equal = (af.fit_spacing(9, mask, length=7, amplitude=kind, starts=3) for kind in ("free", "uniform"))
    assert margin(free, mask) > max(margin(equal, mask), af.fit_mask(9, mask).info["margin_db"])
    assert equal.info["margin_db"] == pytest.approx(margin(equal, mask), abs=1e-3)
    with pytest.raises(ValueError, match="length = 3 cannot hold"):
        af.fit_spacing(9, mask, length=3)

"""The matrix that is never formed, against the formed one and against CVXPY."""

import numpy as np
import pytest

import arrayfilt as af
from arrayfilt.numerics._basis import Basis
from arrayfilt.numerics.minimax import _cones_unformed, _program, _settling
from arrayfilt.numerics.minimax._cone_algebra import inverse_scaling, shifted_inside
from arrayfilt.numerics.minimax._cone_rows import DenseRows, WideRows
from arrayfilt.numerics.minimax._cones import Accuracy, solve_cones
from arrayfilt.numerics.minimax._cones_unformed import solve_unformed
from arrayfilt.numerics.minimax._fourier_rows import FourierRows
from arrayfilt.numerics.minimax._patterns import FourierPattern

UNEQUAL = np.cumsum(0.6 + 0.1 * np.sin(np.arange(24.0) ** 2))
PANEL = 0.7 * np.array([(i, j) for i in range(-2, 3) for j in range(-1, 2)])
BASES = {
    "unequal": Basis(UNEQUAL),
    "unequal, real weights": Basis(UNEQUAL, parity=1),
    "even": Basis(0.5 * (np.arange(20) - 9.5), paired=True),
    "odd": Basis(0.5 * (np.arange(21) - 10), paired=True),
    "odd, real weights": Basis(0.5 * (np.arange(21) - 10), parity=1, paired=True),
    "panel": Basis(PANEL, paired=True),
    "panel with a gap": Basis(PANEL[1:]),
}


def both_rows(basis, rng, count=300):
    """The rows by transforms, and the same rows written out."""
    waves = rng.uniform(0.1, 1, (count, *basis.x.shape[1:])) * rng.choice([-1, 1], (count, *basis.x.shape[1:]))
    gains = rng.uniform(1, 10, count)
    response = gains[:, None] * basis.matrix(waves)
    formed = np.zeros((count, 3, basis.size + 1))
    formed[:, 0, -1] = 1
    formed[:, 1, :-1] = response.real
    formed[:, 2, :-1] = response.imag
    lags = FourierPattern(basis, np.asarray).lags
    return FourierRows(basis, lags, waves, np.outer(gains, [0, 1, -1j]), np.ones(count)), formed


@pytest.mark.parametrize("name", BASES)
def test_transforms_give_the_products_of_the_formed_matrix(name):
    rng = np.random.default_rng(0)
    rows, formed = both_rows(BASES[name], rng)
    count, size, unknowns = formed.shape
    x, y, scalings = rng.normal(size=unknowns), rng.normal(size=(count, size)), rng.normal(size=(count, size, size))
    np.testing.assert_allclose(rows.forward(x), formed @ x, atol=1e-9)
    np.testing.assert_allclose(rows.adjoint(y), np.tensordot(y, formed), atol=1e-9)
    np.testing.assert_allclose(rows.normal_matrix(scalings), DenseRows(formed).normal_matrix(scalings), atol=1e-7)


@pytest.mark.parametrize("name", BASES)
def test_transforms_take_any_gains_in_the_heads_and_any_slopes(name):
    basis, rng = BASES[name], np.random.default_rng(5)
    waves = rng.uniform(-1, 1, (50, *basis.x.shape[1:]))
    gains, slopes = rng.normal(size=(50, 3)) + 1j * rng.normal(size=(50, 3)), rng.normal(size=50)
    rows = FourierRows(basis, FourierPattern(basis, np.asarray).lags, waves, gains, slopes)
    formed = np.dstack([(gains[..., None] * basis.matrix(waves)[:, None]).real, np.outer(slopes, [1, 0, 0])])
    x, y, scalings = rng.normal(size=(basis.size + 1, 2)), rng.normal(size=(50, 3, 2)), rng.normal(size=(50, 3, 3))
    scaled = (scalings @ formed).reshape(150, -1)
    np.testing.assert_allclose(rows.normal_matrix(scalings), scaled.T @ scaled, atol=1e-8)
    np.testing.assert_allclose(rows.forward_each(x), formed @ x, atol=1e-9)
    np.testing.assert_allclose(rows.forward(x[:, 0]), formed @ x[:, 0], atol=1e-9)
    np.testing.assert_allclose(rows.adjoint_each(y), np.einsum("ijk,ijl->kl", formed, y), atol=1e-9)
    np.testing.assert_allclose(rows.adjoint(y[..., 0]), np.tensordot(y[..., 0], formed), atol=1e-9)


def test_wide_cones_have_the_normal_matrix_of_their_scaled_rows():
    rng = np.random.default_rng(6)
    rows = rng.normal(size=(2, 9, 7))
    scalings = inverse_scaling(*(shifted_inside(rng.normal(size=(2, 9))) for _ in range(2)))
    scaled = (scalings @ rows).reshape(18, 7)
    np.testing.assert_allclose(WideRows(rows).normal_matrix(scalings), scaled.T @ scaled, atol=1e-11)


def beam_program(basis, formed):
    beam = np.append(basis.matrix(np.zeros((1, *basis.x.shape[1:])))[0], 0)
    return np.zeros(formed.shape[:2]), np.eye(len(beam))[-1], (np.array([beam.real, beam.imag]), np.array([1.0, 0]))


@pytest.mark.parametrize("name", BASES)
@pytest.mark.parametrize("tolerance", [0.1, 1e-4])
def test_the_bound_lies_below_the_dense_optimum_and_the_solution_above(name, tolerance):
    rows, formed = both_rows(BASES[name], np.random.default_rng(1))
    program = beam_program(BASES[name], formed)
    optimum = solve_cones(formed, *program).z[-1]
    found = solve_unformed(rows, *program, Accuracy(tolerance))
    reached = np.linalg.norm((formed @ found.z)[:, 1:], axis=1).max()
    assert optimum * (1 - 2 * tolerance) <= found.bound <= optimum <= reached <= optimum * (1 + 2 * tolerance)
    assert program[2][0] @ found.z == pytest.approx([1, 0], abs=1e-12)


@pytest.mark.parametrize("name", ["unequal", "odd", "panel with a gap"])
def test_the_optimum_is_cvxpys(name):
    cp = pytest.importorskip("cvxpy")
    rows, formed = both_rows(BASES[name], np.random.default_rng(2))
    offset, cost, (matrix, values) = beam_program(BASES[name], formed)
    z = cp.Variable(len(cost))
    tails = cp.vstack([formed[:, index] @ z for index in range(1, formed.shape[1])])
    optimum = cp.Problem(cp.Minimize(z[-1]), [cp.norm(tails, axis=0) <= z[-1], matrix @ z == values]).solve(cp.CLARABEL)
    found = solve_unformed(rows, offset, cost, (matrix, values), Accuracy(1e-5))
    assert found.bound <= optimum * (1 + 1e-7)
    assert found.z[-1] == pytest.approx(optimum, rel=3e-5)


@pytest.mark.parametrize("penalty", [1e-3, 30])
def test_the_optimum_with_a_penalty_is_cvxpys(penalty):
    cp = pytest.importorskip("cvxpy")
    basis = Basis(0.3 * (np.arange(24) - 11.5), paired=True)
    rows, formed = both_rows(basis, np.random.default_rng(2))
    offset, cost, (matrix, values) = beam_program(basis, formed)
    z = cp.Variable(len(cost))
    objective = cp.Minimize(z[-1] + penalty * cp.sum_squares(z[:-1]))
    optimum = cp.Problem(objective, [cp.abs(formed[:, 1] @ z) <= z[-1], matrix @ z == values]).solve(cp.CLARABEL)
    ridges = np.append(np.full(24, 2 * penalty), 0)
    found = solve_unformed(rows, offset, cost, (matrix, values), Accuracy(1e-4), ridges=ridges).z
    assert np.abs(formed[:, 1] @ found).max() + penalty * found[:-1] @ found[:-1] == pytest.approx(optimum, rel=3e-4)


@pytest.mark.slow
def test_directions_that_are_only_rounding_are_left_out_as_in_the_dense_solver():
    basis = Basis(0.42 * (np.arange(200) - 99.5), paired=True)
    waves = np.r_[-1:-0.02:400j, 0.02:1:400j]
    rows = FourierRows(basis, FourierPattern(basis, np.asarray).lags, waves, np.tile([0, 1], (800, 1)), np.ones(800))
    formed = np.zeros((800, 2, 201))
    formed[:, 0, -1], formed[:, 1, :-1] = 1, basis.matrix(waves)
    assert np.linalg.cond(formed[:, 1, :-1]) > 1e14
    program = beam_program(basis, formed)
    optimum = solve_cones(formed, *program).z[-1]
    found = solve_unformed(rows, *program, Accuracy(1e-4))
    assert found.z[-1] == pytest.approx(optimum, rel=2e-3)


def test_a_program_that_rounding_makes_singular_is_declined():
    basis = Basis(0.1 * (np.arange(40) - 19.5), paired=True)
    rows, formed = both_rows(basis, np.random.default_rng(3))
    assert solve_unformed(rows, *beam_program(basis, formed), Accuracy(1e-3)) is None


@pytest.mark.parametrize("paired", [True, False])
def test_weak_directions_are_stretched_and_keep_the_dense_optimum(paired, monkeypatch):
    basis = Basis(0.4 * (np.arange(48) - 23.5), paired=paired)
    rows, formed = both_rows(basis, np.random.default_rng(4), count=600)
    assert np.linalg.cond(formed.reshape(-1, basis.size + 1)) > 1e5
    program = beam_program(basis, formed)
    optimum = solve_cones(formed, *program).z[-1]
    found = solve_unformed(rows, *program, Accuracy(1e-4))
    reached = np.linalg.norm((formed @ found.z)[:, 1:], axis=1).max()
    assert optimum * (1 - 2e-4) <= found.bound <= optimum <= reached <= optimum * (1 + 2e-4)

    monkeypatch.setattr(_cones_unformed, "stretched", lambda *_: None)
    assert solve_unformed(rows, *program, Accuracy(1e-4)) is None


@pytest.mark.slow
def test_a_floor_on_a_large_panel_is_kept_with_a_proof():
    mask = af.Mask([(12, 90, -20)], beam=(20, 30))
    info = af.fit_mask(af.grid_positions(15, 15), mask, min_wng_db=20).info
    assert info["wng_db"] >= 20
    assert info["optimum"] == "global"


LOPSIDED = af.Mask([(-1, -0.12, -25), (0.12, 1, -15)], beam=0, coords="u")
CALLS = {
    "unequal": (UNEQUAL, LOPSIDED, {}),
    "nulls and a pinned peak": (31, LOPSIDED, {"nulls": [0.4, -0.7], "pin_peak": True}),
    "two frequencies": (UNEQUAL, LOPSIDED, {"freq_ratios": (1, 1.2)}),
    "steered, with an element": (
        32,
        af.Mask([(-90, 12, -25), (28, 90, -20)], beam=20),
        {"element": af.elements.cosine()},
    ),
    "a floor on white-noise gain": (31, LOPSIDED, {"min_wng_db": 14.3}),
    "panel": (af.grid_positions(6, 7), af.Mask([(25, 90, -15)], beam=(10, 30)), {}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_design_by_transforms_has_the_dense_margin_and_its_proof(name, monkeypatch):
    array, mask, options = CALLS[name]
    dense = af.fit_mask(array, mask, **options).info
    monkeypatch.setattr(_program, "TRANSFORMED_UNKNOWNS", 0)
    monkeypatch.setattr(_settling, "MANY_UNKNOWNS", 0)
    monkeypatch.setattr(_program, "solve_cones", lambda *_: pytest.fail("the matrix was formed"))
    info = af.fit_mask(array, mask, **options).info
    assert info["optimum"] == "global"
    # A panel gives up a little margin for small weights.
    assert info["margin_db"] == pytest.approx(dense["margin_db"], abs=0.02 if name == "panel" else 0.005)
    assert info["bound_db"] >= dense["margin_db"]


FLAT_TOP = af.Mask([(0, 0.2, 0.5, -0.5), (0.65, 1, -15)], coords="u")
OTHER_CALLS = {
    "regularization": (lambda: af.fit_mask(UNEQUAL, LOPSIDED, regularization=0.5), "margin_db", 0.02),
    "efficiency": (lambda: af.fit_mask(31, LOPSIDED, objective="efficiency"), "wng_db", 0.01),
    "flat top": (lambda: af.fit_mask(af.grid_positions(6, 6), FLAT_TOP, starts=1), "margin_db", 0.1),
}


@pytest.mark.parametrize("name", OTHER_CALLS)
@pytest.mark.slow
def test_penalties_and_held_rows_by_transforms_give_the_dense_result(name, monkeypatch):
    call, figure, tolerance = OTHER_CALLS[name]
    dense = call().info[figure]
    monkeypatch.setattr(_program, "TRANSFORMED_UNKNOWNS", 0)
    monkeypatch.setattr(_settling, "MANY_UNKNOWNS", 0)
    monkeypatch.setattr(_program, "solve_cones", lambda *_: pytest.fail("the matrix was formed"))
    assert call().info[figure] == pytest.approx(dense, abs=tolerance)


def test_a_long_line_reaches_dolphs_level_and_its_bound_is_above_it():
    count, edge = 401, 0.008
    level_db = 20 * np.log10(np.cosh((count - 1) * np.arccosh(1 / np.cos(np.pi * edge / 2))))
    info = af.fit_mask(count, af.Mask([(-1, -edge, -20), (edge, 1, -20)], beam=0, coords="u")).info
    assert level_db - 0.01 <= info["margin_db"] + 20 <= level_db <= info["bound_db"] + 20 <= level_db + 0.01

import cvxpy as cp
import numpy as np
import pytest
import scipy.linalg

from arrayfilt.numerics.minimax._cone_iteration import Accuracy, ConeProgram, iterate
from arrayfilt.numerics.minimax._cone_rows import DenseRows
from arrayfilt.numerics.minimax._cones import solve_cones


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_cone_programs_agree_with_cvxpy(size, quadratic):
    rng = np.random.default_rng(size)
    rows, offset, cost = rng.normal(size=(60, size, 8)), rng.normal(size=(60, size)) / 4, rng.normal(size=8)
    offset[:, 0] += 3
    square, equal = rng.normal(size=(8, 8)) if quadratic else None, (rng.normal(size=(1, 8)), np.array([0.2]))
    z = cp.Variable(8)
    cones = [
        cp.norm(r[1:] @ z + o[1:]) <= r[0] @ z + o[0] if size > 1 else r[0] @ z + o[0] >= 0
        for r, o in zip(rows, offset, strict=True)
    ]
    best = cp.Problem(
        cp.Minimize(cost @ z + (cp.sum_squares(square @ z) / 2 if quadratic else 0)), [*cones, equal[0] @ z == 0.2]
    ).solve()
    found = solve_cones(rows, offset, cost, equal, square)
    np.testing.assert_allclose(found.z, z.value, atol=1e-3)
    assert quadratic or best - 1e-5 < found.bound <= cost @ found.z + 1e-9


def test_an_infeasible_program_is_reported():
    assert not solve_cones(np.array([[[1.0]], [[-1.0]]]), np.array([[-2.0], [1.0]]), np.ones(1)).feasible


def test_contradictory_equalities_are_reported():
    equalities = np.ones((2, 1)), np.array([0.0, 1.0])
    assert not solve_cones(np.ones((1, 1, 1)), np.ones((1, 1)), np.ones(1), equalities).feasible


@pytest.mark.parametrize("same_head", [False, True])
def test_the_normal_matrix_is_the_sum_over_the_cones(same_head):
    rng = np.random.default_rng(0)
    rows, scalings = rng.normal(size=(40, 3, 70)), rng.normal(size=(40, 3, 3))
    if same_head:
        rows[:, 0] = rows[0, 0]
    expected = sum((scaling @ cone).T @ (scaling @ cone) for scaling, cone in zip(scalings, rows, strict=True))
    np.testing.assert_allclose(DenseRows(rows).normal_matrix(scalings), expected, atol=1e-10)


def test_the_iteration_takes_rows_that_are_never_formed():
    class Discs:
        """Each pair of unknowns is the tail of one cone."""

        def forward(self, x):
            return np.column_stack([np.zeros(len(x) // 2), x.reshape(-1, 2)])

        def adjoint(self, y):
            return y[:, 1:].ravel()

        def normal_matrix(self, scalings):
            return scipy.linalg.block_diag(*(it[:, 1:].T @ it[:, 1:] for it in scalings))

    offset = np.array([[1.0, 0, 0], [2.0, 0, 0]])
    found = iterate(ConeProgram(Discs(), offset, np.array([3.0, 4, 0, -1]), None, 0.0), Accuracy(1e-9))
    np.testing.assert_allclose(found.z, [-0.6, -0.8, 0, 2], atol=1e-6)
    assert found.bound == pytest.approx(-7)

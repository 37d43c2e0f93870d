"""Fits in azimuth and over regions, against direct sums on quadrature rules of their own, and against CVXPY."""

import numpy as np
import pandas as pd
import pytest
from nec_arrays import ring_of_16
from oracles import cosd, sind
from scipy import linalg
from slow_cases import slow

import arrayfilt as af
from arrayfilt import regions

RING = af.ring_positions(12, d=0.4)
PANEL = af.grid_positions(6, 5)
SCATTERED = af.Design(np.ones(30), PANEL + np.random.default_rng(0).uniform(0, 0.06, PANEL.shape)).positions
CYLINDER = np.array([[x, y, z] for x, y in af.ring_positions(8, d=0.45) for z in (-0.45, 0, 0.45)])
NORMALS = CYLINDER * [1, 1, 0] / np.hypot(*CYLINDER[0, :2])
CAP, SKIRT = regions.cone((0, 0), 10), regions.sector(theta=(40, 180))


def unit(theta, phi):
    theta, phi = np.broadcast_arrays(theta, phi)
    return np.stack([sind(theta) * cosd(phi), sind(theta) * sind(phi), cosd(theta)], axis=-1).reshape(-1, 3)


def rows(positions, vectors):
    return np.exp(2j * np.pi * vectors[:, : positions.shape[1]] @ positions.T)


def outward(vectors):
    """The response of the cylinder with a cardioid on each normal."""
    return rows(CYLINDER, vectors) * (1 + vectors @ NORMALS.T) / 2


def legendre(start, stop, count=48):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return start + (stop - start) * (nodes + 1) / 2, weights * (stop - start) / 2


def arc(start, stop):
    degrees, weights = legendre(start, stop, 150)
    return unit(90, degrees), np.radians(weights)


def belt(low, high, planar=False):
    """A rule between two thetas, in solid angle or in the area of the u-v plane."""
    theta, weights = legendre(low, high)
    vectors = unit(theta[:, None], np.arange(72) * 5)
    solid = np.repeat(np.radians(weights) * sind(theta), 72) * np.radians(5)
    return vectors, solid * (vectors[:, 2] if planar else 1)


def rectangle(u, v):
    (u, du), (v, dv) = legendre(*u, 24), legendre(*v, 24)
    u, v = (grid.ravel() for grid in np.meshgrid(u, v, indexing="ij"))
    return np.column_stack([u, v, np.sqrt(1 - u**2 - v**2)]), np.outer(du, dv).ravel()


def stacked(*bands):
    """Vectors, weights and targets from (rule, desired, weight) for each band."""
    parts = [(vectors, weight * area, desired + 0 * area) for (vectors, area), desired, weight in bands]
    return map(np.concatenate, zip(*parts, strict=True))


def fitted(matrix, weight, desired, null_rows=None, ridge=0):
    free = np.eye(matrix.shape[1]) if null_rows is None else linalg.null_space(null_rows)
    matrix = matrix @ free
    gram = matrix.conj().T @ (weight[:, None] * matrix) + ridge * np.eye(free.shape[1])
    return free @ np.linalg.solve(gram, matrix.conj().T @ (weight * desired))


@pytest.mark.parametrize("positions", [RING, SCATTERED], ids=["symmetric", "scattered"])
def test_firls_in_azimuth_integrates_over_the_angle_past_180(positions):
    desired = [(1, 0.8), lambda phi: 1e-4 * (phi - 260)]
    design = af.firls(
        positions, [170, 200, 260, 470], desired, weight=[1, 4], nulls=[-60, 300], regularization=0.01, coords="azimuth"
    )
    slope, tail = np.interp(legendre(170, 200, 150)[0], [170, 200], [1, 0.8]), desired[1](legendre(260, 470, 150)[0])
    vectors, weight, target = stacked((arc(170, 200), slope, 1), (arc(260, 470), tail, 4))
    expected = fitted(rows(positions, vectors), weight, target, rows(positions, unit(90, -60)), 0.01)
    np.testing.assert_allclose(design.weights, expected, atol=1e-11)


@pytest.mark.parametrize(("positions", "gain"), [(PANEL, 1), slow(PANEL, 1j), (SCATTERED, 1)])
def test_firls_on_a_panel_integrates_over_u_and_v_and_overlaps_add(positions, gain):
    notch = regions.box(u=(0.68, 0.8), v=(-0.1, 0.3))
    design = af.firls(
        positions, [CAP, SKIRT, notch], [gain, 0, 0], weight=[3, 1, 50], nulls=[(60, 100)], element=af.elements.cosine()
    )
    vectors, weight, target = stacked(
        (belt(0, 10, True), gain, 3), (belt(40, 90, True), 0, 1), (rectangle((0.68, 0.8), (-0.1, 0.3)), 0, 50)
    )
    matrix = rows(positions, vectors) * vectors[:, 2:]
    expected = fitted(matrix, weight, target, rows(positions, unit(60, 100)))
    np.testing.assert_allclose(design.weights, expected, atol=1e-10)
    error = np.abs(matrix @ expected - target) ** 2
    assert design.info["mse"] == pytest.approx(np.average(error, weights=weight), rel=1e-9)


def about_x(rule):
    """The same rule with its pole turned from +z to +x."""
    return rule[0][:, [2, 0, 1]], rule[1]


SIDEWAYS = [regions.cone((90, 0), 12), ~regions.cone((90, 0), 55)]
FACING = {"element": af.elements.facing(af.elements.cardioid(), NORMALS)}


def test_firls_on_a_cylinder_of_turned_elements_integrates_over_the_sphere():
    design = af.firls(CYLINDER, SIDEWAYS, [1, 0], regularization=1e-3, **FACING)
    vectors, weight, target = stacked((about_x(belt(0, 12)), 1, 1), (about_x(belt(55, 180)), 0, 1))
    np.testing.assert_allclose(design.weights, fitted(outward(vectors), weight, target, ridge=1e-3), atol=1e-10)


@pytest.mark.parametrize(
    ("positions", "call", "bands", "reference", "default"),
    [
        (RING, {"bands": [80, 100, 140, 400], "coords": "azimuth"}, (arc(80, 100), arc(140, 400)), 95, 90),
        (PANEL, {"bands": [CAP, SKIRT]}, (belt(0, 10, True), belt(40, 90, True)), (4, 30), (0, 0)),
        (CYLINDER, {"bands": SIDEWAYS}, (about_x(belt(0, 12)), about_x(belt(55, 180))), (88, 3), (90, 0)),
    ],
    ids=["azimuth", "panel", "cylinder"],
)
def test_eigenfilter_is_the_eigenvector_of_least_error(positions, call, bands, reference, default):
    design = af.eigenfilter(positions, desired=[2, 0], reference=reference, **call)
    vectors, weight, target = stacked((bands[0], 1, 1), (bands[1], 0, 1))
    at_reference = rows(positions, unit(*reference) if np.ndim(reference) else unit(90, reference))[0]
    error = np.outer(target, at_reference) - rows(positions, vectors)
    values, eigenvectors = linalg.eigh(error.conj().T @ (weight[:, None] * error))
    np.testing.assert_allclose(design.weights, 2 * eigenvectors[:, 0] / (at_reference @ eigenvectors[:, 0]), atol=1e-8)
    assert design.info["eigenvalue"] == pytest.approx(values[0], rel=1e-8)
    assert design.info["reference"] == pytest.approx(reference)
    assert af.eigenfilter(positions, desired=[2, 0], **call).info["reference"] == pytest.approx(default, abs=1e-8)


def least_largest(matrix, weight, target, null_rows=None, ridge=0):
    cp = pytest.importorskip("cvxpy")
    w = cp.Variable(matrix.shape[1], complex=True)
    cost = cp.max(cp.abs((weight[:, None] * matrix) @ w - weight * target)) + ridge * cp.sum_squares(cp.abs(w))
    return cp.Problem(cp.Minimize(cost), [] if null_rows is None else [null_rows @ w == 0]).solve(solver="CLARABEL")


def grid_band(theta, phi):
    vectors = unit(np.asarray(theta)[..., None], phi)
    return vectors, np.ones(len(vectors))


@pytest.mark.slow
@pytest.mark.parametrize(("nulls", "ridge"), [(None, 0), ([200], 0.05)])
def test_remez_in_azimuth_agrees_with_cvxpy(nulls, ridge):
    design = af.remez(
        RING, [-10, 10, 50, 310], [1, 0], weight=[1, 3], nulls=nulls, regularization=ridge, coords="azimuth"
    )
    vectors, weight, target = stacked(
        (grid_band(90, np.arange(-10, 11)), 1, 1), (grid_band(90, np.arange(50, 310.1, 0.5)), 0, 3)
    )
    best = least_largest(rows(RING, vectors), weight, target, nulls and rows(RING, unit(90, nulls)), ridge)
    assert design.info["error"] + ridge * np.sum(np.abs(design.weights) ** 2) == pytest.approx(best, rel=1e-3)
    assert design.info["error_bound"] <= design.info["error"]


def test_remez_on_a_line_mirrors_its_nulls_and_agrees_with_cvxpy():
    design = af.remez(12, [0, 0.1, 0.35, 1], [1, 0], nulls=[0.6], coords="u")
    u = np.r_[np.linspace(-0.1, 0.1, 41), np.linspace(0.35, 1, 200), np.linspace(-1, -0.35, 200)]
    x = design.positions[:, None]
    best = least_largest(rows(x, u[:, None]), np.ones(len(u)), np.abs(u) < 0.2, rows(x, np.array([[0.6], [-0.6]])))
    assert design.info["error"] == pytest.approx(best, rel=1e-3)
    np.testing.assert_allclose(af.freqz(design, [0.6, -0.6], coords="u")[1], 0, atol=1e-12)


def test_the_error_of_remez_over_regions_is_the_true_one_and_is_proven():
    design = af.remez(PANEL, [CAP, SKIRT], [1, 0], weight=[1, 2])
    phi = np.arange(0, 360, 0.5)
    vectors, weight, target = stacked((grid_band(range(11), phi), 1, 1), (grid_band(range(40, 91), phi), 0, 2))
    seen = (weight * np.abs(rows(PANEL, vectors) @ design.weights - target)).max()
    assert seen * (1 - 1e-6) <= design.info["error"] <= seen * 1.002
    assert design.info["error_bound"] == pytest.approx(seen, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("on_cylinder", [False, True])
def test_remez_over_regions_agrees_with_cvxpy(on_cylinder):
    phi = np.arange(0, 360, 3)
    if on_cylinder:
        design = af.remez(CYLINDER, SIDEWAYS, [1, 0], **FACING)
        beam, rest = about_x(grid_band([0, 4, 8, 12], phi)), about_x(grid_band(np.linspace(55, 180, 43), phi))
    else:
        design = af.remez(PANEL, [CAP, SKIRT], [1, 0])
        beam, rest = grid_band([0, 5, 10], phi), grid_band(np.linspace(40, 90, 26), phi)
    vectors, weight, target = stacked((beam, 1, 1), (rest, 0, 1))
    best = least_largest(outward(vectors) if on_cylinder else rows(PANEL, vectors), weight, target)
    # CVXPY sees only a grid, so its error is a little less than the true one.
    assert 0 <= 20 * np.log10(design.info["error"] / best) < 0.05


def test_wls_recovers_weights_from_their_pattern_in_every_form():
    rng = np.random.default_rng(1)
    theta, phi = (grid.ravel() for grid in np.meshgrid(np.arange(0, 181, 6.0), np.arange(0, 360, 6.0)))
    for positions, coords in ((RING, "azimuth"), (PANEL, "broadside"), (CYLINDER, "broadside")):
        weights = rows(positions, unit(70, 20))[0].conj() * rng.uniform(0.5, 1, len(positions))
        table = pd.DataFrame({"theta": theta, "phi": phi, "response": rows(positions, unit(theta, phi)) @ weights})
        if coords == "azimuth":
            angles = np.arange(0, 360, 5)
            field = rows(positions, unit(90, angles)) @ weights
        else:
            angles = np.column_stack([theta, phi])[theta <= (90 if positions is PANEL else 180)]
            field = rows(positions, unit(*angles.T)) @ weights
        for arguments in ((table,), (angles, field), (angles, af.Design(weights, positions))):
            np.testing.assert_allclose(af.wls(positions, *arguments, coords=coords).weights, weights, atol=1e-9)


def test_wls_calls_functions_with_both_angles():
    pairs = np.array([(theta, phi) for theta in range(0, 91, 5) for phi in range(0, 360, 10)])
    design = af.wls(PANEL, pairs, lambda theta, phi: 1 if theta < 20 else 0, weight=lambda theta, phi: 1 + phi / 90)
    expected = fitted(rows(PANEL, unit(*pairs.T)), 1 + pairs[:, 1] / 90, pairs[:, 0] < 20)
    np.testing.assert_allclose(design.weights, expected, atol=1e-11)
    np.testing.assert_allclose(design.spec["angles"][:, 0], pairs[:, 0], atol=1e-6)


@pytest.mark.parametrize("method", [af.firls, af.eigenfilter, af.wls])
def test_a_sector_may_pass_180_and_turns_with_the_ring(method):
    ahead, behind = (method(RING, af.targets.sector(at - 30.05, at + 30.05), coords="azimuth") for at in (0, 180))
    np.testing.assert_allclose(behind.weights, np.roll(ahead.weights, 6), atol=1e-9)


def test_firls_on_coupled_dipoles_fits_their_own_patterns():
    positions, element = ring_of_16()
    design = af.firls(positions, [-5, 5, 35, 325], [1, 0], element=element, coords="azimuth")
    angles = np.r_[np.arange(-4.95, 5, 0.1), np.arange(35.05, 325, 0.1)]
    ports = [af.freqz(af.Design(w, positions, element=element, coords="azimuth"), angles)[1] for w in np.eye(16)]
    expected = fitted(np.transpose(ports), np.ones(len(angles)), angles < 10)
    np.testing.assert_allclose(design.weights, expected, atol=1e-4 * np.abs(expected).max())


def test_a_ring_too_wide_for_a_search_of_the_disc_is_fitted_in_azimuth():
    wide = af.ring_positions(8, radius=160)
    design = af.wls(wide, [0, 1], [1, 0], coords="azimuth")
    np.testing.assert_allclose(rows(wide, unit(90, [0, 1])) @ design.weights, [1, 0], atol=1e-9)


def test_separable_and_ftrans2_keep_an_element_that_is_known_everywhere():
    row = af.Design([1, 2, 1], element=af.elements.cosine())
    for panel in (af.separable([1, 1], row), af.separable(row, row), af.ftrans2(row)):
        expected = cosd(40) * rows(panel.positions, unit(40, 25)) @ panel.weights
        assert af.freqz3(panel, 40, 25) == pytest.approx(expected[0])
    with pytest.warns(af.DesignWarning, match="different element patterns"):
        af.separable(row, af.Design([1, 1], element=af.elements.cardioid()))
    assert af.separable(af.Design([1, 2], coords="azimuth"), row).coords == "broadside"

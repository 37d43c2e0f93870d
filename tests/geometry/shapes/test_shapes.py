"""Regions against closed forms and dense samples."""

import numpy as np
import pytest
from oracles import cosd, sind, waves
from scipy import special
from slow_cases import slow_except

import arrayfilt as af
from arrayfilt.geometry._disc import DISC
from arrayfilt.geometry._sphere import SPHERE
from arrayfilt.numerics._fourier import fourier_sum
from arrayfilt.regions import box, cone, polygon, sector

ELL = [(-0.5, -0.4), (0.5, -0.4), (0.5, 0), (0, 0), (0, 0.4), (-0.5, 0.4)]


def cap(half_angle):
    return 2 * np.pi * (1 - cosd(half_angle))


@pytest.mark.parametrize(
    ("space", "shape", "area"),
    [
        (SPHERE, cone((70, 200), 35), cap(35)),
        (SPHERE, ~cone((90, 0), 10), 4 * np.pi - cap(10)),
        (SPHERE, sector((30, 120), (330, 400)), np.radians(70) * (cosd(30) - cosd(120))),
        (SPHERE, sector(phi=(0, 90)) | sector(phi=(90, 180)), 2 * np.pi),
        (SPHERE, cone((0, 0), 180), 4 * np.pi),
        (DISC, polygon(ELL), 0.6),
        (DISC, ~box((-0.2, 0.3), (0.1, 0.5)), np.pi - 0.2),
        (DISC, box((-0.5, 0.5), (0, 0.4)) - box((0, 0.5), (0, 0.4)), 0.2),
        (DISC, box(u=(0.5, 1)), np.pi / 3 - np.sqrt(3) / 4),
        (DISC, cone((30, 70), 20), np.pi * sind(20) ** 2 * cosd(30)),
    ],
    ids=repr,
)
def test_the_rule_gives_the_area(space, shape, area):
    assert space.shape_region(shape, "region").rule(2)[1].sum() == pytest.approx(area, rel=1e-9)


def test_the_rule_integrates_the_fastest_wave_of_the_array():
    points, weights = DISC.shape_region(cone((0, 0), 40), "region").rule(12)
    radius = sind(40)
    exact = radius * special.j1(2 * np.pi * 12 * radius) / 12
    assert weights @ waves([[12 * cosd(25), 12 * sind(25)]], points)[:, 0] == pytest.approx(exact, abs=1e-10)
    points, weights = DISC.shape_region(box((0.1, 0.6), (-0.3, 0.3)), "region").rule(12)
    exact = 0.3 * np.sinc(0.5 * 7) * np.sinc(0.6 * 9) * np.exp(2j * np.pi * 0.35 * 7)
    assert weights @ waves([[7, 9]], points)[:, 0] == pytest.approx(exact, abs=1e-10)


def test_parts_that_touch_leave_no_edge_between_them():
    outside = DISC.shape_region(~(box((-0.3, 0), (-0.2, 0.2)) | box((0, 0.3), (-0.2, 0.2))), "region")
    assert outside.contains(np.array([[0, 0], [0, 0.2], [0.3, 0.2]])).tolist() == [False, True, True]


@pytest.mark.parametrize("seed", slow_except(range(6), 1, 2, 3))
def test_the_highest_peak_is_that_of_dense_samples_with_the_edges_and_corners(seed):
    rng = np.random.default_rng(seed)
    x, w = rng.uniform(-2, 2, (20, 2)), rng.normal(size=20) + 1j * rng.normal(size=20)
    u, v = np.sort(rng.uniform(-0.6, 0.6, (2, 2)))
    if seed % 2:
        v[1] = v[0] + 0.004 * (seed - 1)  # a line, and strips that are thinner than the mesh
    dense = np.stack(np.meshgrid(np.linspace(*u, 601), np.linspace(*v, 301)), axis=-1).reshape(-1, 2)
    highest = DISC.shape_region(box(u, v), "region").peaks(lambda p: np.abs(waves(x, p) @ w), 1 / 48)[1].max()
    assert -1e-6 < highest / np.abs(waves(x, dense) @ w).max() - 1 < 3e-4


@pytest.mark.parametrize("seed", slow_except(range(4), 0))
def test_check_is_true_over_a_sector_of_the_sphere(seed):
    rng = np.random.default_rng(seed)
    design = af.Design(rng.normal(size=12) + 1j, rng.uniform(-1, 1, (12, 3)))
    theta, phi = np.sort(rng.uniform(20, 180, 2)), rng.uniform(0, 360) + np.array([0, rng.uniform(5, 300)])
    t, p = np.meshgrid(np.linspace(*theta, 401), np.linspace(*phi, 601))
    dense = np.stack([sind(t) * cosd(p), sind(t) * sind(p), cosd(t)], axis=-1).reshape(-1, 3)
    levels = np.abs(waves(design.positions, np.vstack([[0, 0, 1], dense])) @ design.weights)
    found = af.check(design, af.Mask([(sector(theta, phi), -10)], beam=(0, 0))).worst_db[0]
    assert -1e-6 < found - 20 * np.log10(levels[1:].max() / levels[0]) < 0.005


def test_a_cone_of_no_width_is_one_direction():
    design = af.Design([1, 2, 3, 4j], af.grid_positions(2, 2))
    level = np.abs(af.freqz2(design, [0, sind(40) * cosd(70)], [0, sind(40) * sind(70)]))
    found = af.check(design, af.Mask([(cone((40, 70), 0), -10)], beam=(0, 0))).worst_db[0]
    assert found == pytest.approx(20 * np.log10(level[1] / level[0]), abs=1e-5)


def test_the_transform_in_three_dimensions_is_the_direct_sum():
    rng = np.random.default_rng(0)
    x, w, points = rng.uniform(-3, 3, (3000, 3)), rng.normal(size=3000), SPHERE.lattice(0.03)
    error = fourier_sum(x, w, points)[::50] - waves(x, points[::50]) @ w
    assert np.abs(error).max() < 1e-13 * np.abs(w).sum()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sector(phi=(330, 30)), r"pass \(330, 390\)"),
        (lambda: sector(theta=(-10, 10)), "give the side with phi"),
        (lambda: box(u=(10, 30)), "direction cosines"),
        (lambda: polygon([(0, 0), (0.1, 0.1), (0.3, 0.3)]), "one line"),
        (lambda: af.Mask([(box(u=(-1, 0)) & box(u=(0, 1)), -9)], beam=(20, 0)), "holds no direction"),
        (lambda: cone(30, 10), r"\(theta, phi\)"),
        (lambda: af.Mask([(cone((0, 0), 9) & cone((50, 0), 9), -9)], beam=(20, 0)), "holds no direction"),
        (lambda: af.Mask([(cone((0, 0), 9), 1, -1), (~cone((0, 0), 9), -20)]), "need a gap"),
        (lambda: af.Mask([(~cone((0, 0), 9), -20)], beam=(30, 0)), "lies inside rows"),
        (lambda: af.Mask([(-20, 20, 1, -1), (30, 350, -20)], coords="azimuth"), "need a gap"),
        (lambda: af.Mask([(30, 330, -20)], beam=-90, coords="azimuth"), "lies inside rows"),
        (lambda: af.check([1, 1], af.Mask([(~cone((0, 0), 9), -20)], beam=0)), "a start and a stop"),
    ],
)
def test_a_region_or_a_row_that_cannot_be_meant_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()

"""wideband.fit_mask against dense direct sums and CVXPY."""

import re

import numpy as np
import pytest

import arrayfilt as af
from arrayfilt import wideband

# Short filters on small arrays draw warnings of their own, which are tested with the review.
pytestmark = pytest.mark.filterwarnings("ignore::arrayfilt.DesignWarning")

FS = 8000
LINE = 0.04 * np.arange(6)
BAND = (1000, 3400)
MASK = af.Mask([(-90, -25, -14), (60, 90, -14)], beam=15)
ANGLES = np.r_[np.linspace(-90, -25, 651), np.linspace(60, 90, 301)]


def db(values):
    return 20 * np.log10(np.abs(values))


def on_line(angles):
    return np.sin(np.radians(angles)).reshape(-1, 1)


def in_space(theta, phi):
    theta, phi = (np.radians(grid).ravel() for grid in np.meshgrid(theta, phi))
    return np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def weights_at(beamformer, f):
    lags = np.arange(beamformer.taps.shape[1]) - beamformer.delay
    return np.exp(-2j * np.pi * np.outer(f, lags) / FS) @ beamformer.taps.T


def response(beamformer, f, vectors):
    """One row a frequency, and one column a direction."""
    positions = beamformer.positions.reshape(len(beamformer.taps), -1)
    leads = vectors[:, : positions.shape[1]] @ positions.T / beamformer.speed
    return np.array([np.exp(2j * np.pi * at * leads) @ w for at, w in zip(f, weights_at(beamformer, f), strict=True)])


def assert_as_promised(beamformer, beam, vectors, levels_db, ripple_db=0.1, floor_db=-10, count=241, grid_db=0.005):
    """The margin, the ripple, the floor and the cap, by direct sums. Returns the margin on the grid."""
    f = np.linspace(*beamformer.band, count)
    margin_db = np.min(levels_db - db(response(beamformer, f, vectors) / response(beamformer, f, beam)))
    assert -1e-5 <= margin_db - beamformer.info["margin_db"] <= grid_db

    f = np.linspace(*beamformer.band, 1201)
    at_beam = response(beamformer, f, beam)[:, 0]
    assert np.abs(at_beam - 1).max() <= 1 - 10 ** (-ripple_db / 20)
    assert db(at_beam / np.linalg.norm(weights_at(beamformer, f), axis=1)).min() >= floor_db

    f = np.linspace(0, FS / 2, 4001)
    outside = f[(f < beamformer.band[0]) | (f > beamformer.band[1])]
    assert (db(np.linalg.norm(weights_at(beamformer, outside), axis=1)) <= -floor_db).all()
    return margin_db


def test_six_sensors_reach_cvxpys_sidelobes_at_every_frequency_and_angle():
    beamformer = wideband.fit_mask(LINE, 24, BAND, MASK, fs=FS)
    margin_db = assert_as_promised(beamformer, on_line(15), on_line(ANGLES), -14)
    assert -14 - margin_db == pytest.approx(-14.77, abs=0.01)
    assert beamformer.info["met"]
    assert beamformer.info["optimum"] == "global"
    assert 0 <= beamformer.info["bound_db"] - beamformer.info["margin_db"] < 0.01


def test_linear_phase_loses_nothing():
    symmetric = wideband.fit_mask(LINE[[2, 0, 4, 1, 3]], 9, (1500, 2500), MASK, fs=FS)
    general = wideband.fit_mask(LINE[[2, 0, 4, 1, 3]], 9, (1500, 2500), MASK, fs=FS, delay=4 + 1e-9)
    assert_as_promised(symmetric, on_line(15), on_line(ANGLES), -14, count=51)
    assert np.abs(response(symmetric, [1700], on_line(ANGLES)).imag).max() < 1e-12
    assert symmetric.info["margin_db"] == pytest.approx(general.info["margin_db"], abs=0.01)


def test_a_sloping_row_holds_on_an_uneven_line_with_its_own_delay_ripple_and_floor():
    mask = af.Mask([(-90, -30, (-12, -6)), (70, 70, -20)], beam=20)
    beamformer = wideband.fit_mask(
        [0, 0.03, 0.08, 0.11, 0.17], 12, (800, 2800), mask, fs=FS, delay=4, ripple_db=0.3, min_wng_db=0, speed=340
    )
    angles, levels = np.r_[np.linspace(-90, -30, 601), 70], np.r_[np.linspace(-12, -6, 601), -20]
    assert_as_promised(beamformer, on_line(20), on_line(angles), levels, ripple_db=0.3, floor_db=0)
    assert beamformer.info["optimum"] == "global"


def test_a_ring_holds_its_mask_in_azimuth():
    mask = af.Mask([(110, 310, -8)], beam=30, coords="azimuth")
    beamformer = wideband.fit_mask(af.ring_positions(6, radius=0.04), 9, (1000, 2500), mask, fs=FS)
    assert_as_promised(beamformer, in_space(90, 30), in_space(90, np.linspace(110, 310, 801)), -8, count=121)
    assert (beamformer.coords, beamformer.info["optimum"]) == ("azimuth", "global")


def test_a_planar_array_holds_its_mask_over_the_disc():
    positions = af.ring_positions(5, radius=0.06)
    beamformer = wideband.fit_mask(positions, 5, (1500, 2500), af.Mask([(50, 90, -3)], beam=0), fs=FS)
    vectors = in_space(np.linspace(50, 90, 21), np.arange(0, 360, 2))
    assert_as_promised(beamformer, in_space(0, 0), vectors, -3, count=31)


@pytest.mark.slow
def test_a_solid_array_holds_its_mask_over_a_region_of_the_sphere():
    positions = np.random.default_rng(0).uniform(-0.05, 0.05, (6, 3))
    mask = af.Mask([(af.regions.sector(theta=(100, 180)), -10)], beam=(30, 20))
    beamformer = wideband.fit_mask(positions, 10, (1000, 2500), mask, fs=FS)
    vectors = in_space(np.linspace(100, 180, 81), np.arange(360))
    assert_as_promised(beamformer, in_space(30, 20), vectors, -10, count=61)
    assert beamformer.info["optimum"] == "global"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_lines_keep_every_promise(seed):
    rng = np.random.default_rng(seed)
    positions = np.cumsum(rng.uniform(0.02, 0.05, rng.integers(3, 8)))
    beam, floor_db = rng.uniform(-20, 20), rng.uniform(-40, 2)
    band = (rng.uniform(200, 1500), rng.uniform(2000, 3200))
    mask = af.Mask([(-90, beam - 35, -10), (beam + 45, 90, -15)], beam=beam)
    beamformer = wideband.fit_mask(positions, rng.integers(12, 25), band, mask, fs=FS, min_wng_db=floor_db)
    angles = np.r_[np.linspace(-90, beam - 35, 500), np.linspace(beam + 45, 90, 500)]
    levels = np.repeat([-10, -15], 500)
    assert_as_promised(beamformer, on_line(beam), on_line(angles), levels, floor_db=floor_db, count=601)
    assert beamformer.info["optimum"] == "global"


@pytest.mark.slow
def test_the_bound_is_cvxpys_optimum_where_the_taps_are_the_limit():
    cp = pytest.importorskip("cvxpy")
    x, lags, f = np.array([-0.06, -0.03, 0.02, 0.06]), np.arange(5) - 2, np.linspace(1200, 3000, 61)
    beamformer = wideband.fit_mask(x, 5, (1200, 3000), MASK, fs=FS, min_wng_db=0, ripple_db=0.2)

    def rows(angle):
        turns = f[:, None, None] * (np.sin(np.radians(angle)) * x[:, None] / 343 - lags / FS)
        return np.exp(2j * np.pi * turns).reshape(len(f), -1)

    def norms(at):
        phases = 2 * np.pi * np.outer(lags, at) / FS
        return cp.norm(cp.vstack([taps @ np.cos(phases), taps @ np.sin(phases)]), axis=0)

    taps, miss, level = cp.Variable((4, 5)), cp.Variable(), cp.Parameter()
    flat = cp.vec(taps, order="C")
    beam = rows(15) @ flat
    constraints = [cp.abs(rows(angle) @ flat) <= level * cp.real(beam) + miss for angle in ANGLES[::25]]
    constraints += [cp.abs(rows(angle) @ flat) <= level * cp.real(beam) + miss for angle in (60, 90)]
    constraints += [cp.abs(beam - 1) <= 1 - 10**-0.01, norms(f) <= cp.real(beam)]
    constraints += [norms(np.r_[0:1201:50, 3000:4001:50]) <= 1]
    problem = cp.Problem(cp.Minimize(miss), constraints)
    for beyond_db, is_reached in ((0.002, False), (-0.02, True)):
        level.value = 10 ** ((-14 - beamformer.info["bound_db"] - beyond_db) / 20)
        assert (problem.solve(cp.CLARABEL) <= 0) == is_reached


@pytest.mark.slow
def test_no_floor_gives_lower_sidelobes_and_larger_taps():
    beamformer = wideband.fit_mask(LINE, 24, BAND, MASK, fs=FS, min_wng_db=None)
    assert assert_as_promised(beamformer, on_line(15), on_line(ANGLES), -14, floor_db=-100, grid_db=0.02) > 14


def test_a_single_direction_is_lowered_to_the_lowest_level_and_claims_no_bound():
    beamformer = wideband.fit_mask(LINE, 21, (1000, 2000), af.Mask([(40, 40, -30)], beam=0), fs=FS)
    assert db(response(beamformer, np.linspace(1000, 2000, 201), on_line(40))).max() < -99.8
    assert (beamformer.info["bound_db"], beamformer.info["optimum"]) == (np.inf, "local")


def test_a_missed_mask_warns_by_how_much_to_raise_it():
    def fit(level):
        return wideband.fit_mask(LINE, 9, (1000, 2000), af.Mask([(30, 90, level)], beam=0), fs=FS)

    with pytest.warns(af.DesignWarning, match="the mask is missed .* no 9 taps") as caught:
        assert not fit(-80).info["met"]
    raise_db = float(re.search(r"raise its levels by ([\d.]+)", str(caught[0].message))[1])
    assert 0 <= fit(-80 + raise_db).info["margin_db"] < 0.15


def test_a_beam_that_cannot_be_held_is_refused_with_remedies_that_work():
    arguments = (LINE, 12, BAND, af.Mask([(40, 90, -10)], beam=0))
    with pytest.raises(ValueError, match="make delay a whole number") as caught:
        wideband.fit_mask(*arguments, fs=FS)
    ripple_db = float(re.search(r"pass ripple_db=([\d.]+)", str(caught.value))[1])
    for remedy in ({"ripple_db": ripple_db}, {"delay": 5}):
        beamformer = wideband.fit_mask(*arguments, fs=FS, **remedy)
        levels = db(response(beamformer, np.linspace(*BAND, 201), on_line(0)))
        assert np.abs(levels).max() <= remedy.get("ripple_db", 0.1)


def test_coords_change_only_how_the_result_measures_angles():
    plain, axis, azimuth = (
        wideband.fit_mask(LINE, 5, (1500, 2000), MASK, fs=FS, coords=coords) for coords in (None, "axis", "azimuth")
    )
    assert (plain.coords, axis.coords, azimuth.coords) == ("broadside", "axis", "azimuth")
    assert np.array_equal(plain.taps, axis.taps)
    assert np.array_equal(plain.taps, azimuth.taps)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mask": af.Mask([(-10, 10, 1, -1), (40, 90, -20)])}, "lower bound.*wideband.firls"),
        ({"ripple_db": 0}, "ripple_db = 0 is too small"),
        ({"ripple_db": 20}, "at most 6"),
        ({"min_wng_db": 8}, "at most 7.78 dB"),
        ({"numtaps": 4096}, "12,288 unknowns.*wideband.mvdr"),
        ({"positions": 1e4 * LINE}, "in metres"),
        ({"positions": af.ring_positions(8, radius=40), "mask": af.Mask([(30, 90, -9)], beam=0)}, "in metres"),
    ],
)
def test_what_cannot_be_designed_is_refused(change, message):
    arguments = {"positions": LINE, "numtaps": 24, "band": BAND, "mask": MASK, "fs": FS}
    with pytest.raises(ValueError, match=message):
        wideband.fit_mask(**(arguments | change))


@pytest.mark.slow
def test_a_ring_whose_rounds_improve_unevenly_still_reaches_its_bound():
    mask = af.Mask([(100, 320, -10)], beam=30, coords="azimuth")
    beamformer = wideband.fit_mask(af.ring_positions(8, radius=0.05), 32, (500, 3400), mask, fs=FS)
    assert_as_promised(beamformer, in_space(90, 30), in_space(90, np.linspace(100, 320, 881)), -10, count=581)
    assert beamformer.info["optimum"] == "global"

import numpy as np
import pandas as pd
import pytest
from oracles import cosd, db, field, sind, unequal
from scipy import optimize, signal
from slow_cases import slow_except

import arrayfilt as af

TIGHT = {"abs": 2e-4}


def arcsind(u):
    return np.degrees(np.arcsin(u))


def dirichlet(n):
    """Half-power point and first sidelobe of a uniform array, in d*u."""

    def level(t):
        return abs(np.sin(n * np.pi * t) / (n * np.sin(np.pi * t)))

    half = optimize.brentq(lambda t: level(t) - 0.5**0.5, 1e-9, 1 / n, xtol=1e-16)
    return half, db(level(np.linspace(1 / n, 2 / n, 100_001)).max())


@pytest.mark.parametrize("angle", [0, 20, -35])
@pytest.mark.parametrize("n", [8, 101, 5000])
def test_uniform_arrays_match_the_closed_form(n, angle):
    (half, sidelobe), u = dirichlet(n), sind(angle)
    found = af.metrics(af.Design(np.ones(n)).steer(angle))
    assert found.peak_deg == pytest.approx(angle, **TIGHT)
    assert found.hpbw_deg == pytest.approx(arcsind(u + 2 * half) - arcsind(u - 2 * half), **TIGHT)
    assert found.fnbw_deg == pytest.approx(arcsind(u + 2 / n) - arcsind(u - 2 / n), **TIGHT)
    assert [found.sll_db, found.directivity_dbi, found.efficiency] == pytest.approx(
        [sidelobe, 10 * np.log10(n), 1], **TIGHT
    )


@pytest.mark.parametrize("level", [50, 100])
@pytest.mark.parametrize("n", [3, 4, 7, 32, 1001])
def test_chebyshev_arrays_match_the_closed_form(n, level):
    peak = np.cosh(np.arccosh(10 ** (level / 20)) / (n - 1))
    half, null = np.cosh(np.arccosh(10 ** (level / 20) / 2**0.5) / (n - 1)), np.cos(np.pi / 2 / (n - 1))
    found = af.metrics(signal.windows.chebwin(n, level))
    widths = [2 * arcsind(2 / np.pi * np.arccos(x / peak)) for x in (half, null)]
    assert [found.sll_db, found.hpbw_deg, found.fnbw_deg] == pytest.approx([-level, *widths], abs=2e-3)


@pytest.mark.parametrize(("coords", "angle"), [("broadside", 90), ("broadside", -90), ("axis", 0), ("axis", 180)])
def test_an_endfire_beam_spans_the_axis(coords, angle):
    found = af.metrics(af.Design(np.ones(20), d=0.25, coords=coords).steer(angle))
    widths = [2 * np.degrees(np.arccos(1 - 4 * t)) for t in (dirichlet(20)[0], 1 / 20)]
    assert [found.peak_deg, found.hpbw_deg, found.fnbw_deg] == pytest.approx([angle, *widths], **TIGHT)


def test_of_equal_peaks_the_intended_one_is_the_beam():
    steered = af.Design(np.ones(16), d=1).steer(50)
    assert af.metrics(steered)[["peak_deg", "sll_db", "grating_lobes"]].tolist() == pytest.approx([50, 0, 1], **TIGHT)
    assert af.metrics(steered.weights, d=1).peak_deg == pytest.approx(arcsind(sind(50) - 1), **TIGHT)
    assert af.metrics(np.ones(16), d=2).grating_lobes == 4


@pytest.mark.parametrize("weights", [[1], [0, 2, 0]])
def test_a_flat_pattern_has_no_widths(weights):
    found = af.metrics(weights)
    assert found[["hpbw_deg", "fnbw_deg", "sll_db"]].isna().all()
    assert found.directivity_dbi == pytest.approx(0, abs=1e-9)
    assert af.lobes(weights).empty


def test_rounding_noise_is_no_sidelobe():
    binomial = np.poly(-np.ones(24))
    assert np.isnan(af.metrics(binomial).sll_db)
    assert af.lobes(binomial).kind.tolist() == ["null", "peak", "null"]


@pytest.mark.parametrize("seed", slow_except(range(5), 0, 1))
def test_directivity_matches_the_sinc_formula(seed):
    rng = np.random.default_rng(seed)
    design = af.Design(rng.normal(size=12) + 1j * rng.normal(size=12), unequal(12, seed, (0.1, 1.5)))
    power = (
        design.weights.conj() @ np.sinc(2 * np.subtract.outer(design.positions, design.positions)) @ design.weights
    ).real
    expected = db(field(design, np.linspace(-1, 1, 200_001))).max() - 10 * np.log10(power)
    assert af.metrics(design).directivity_dbi == pytest.approx(expected, abs=1e-6)


def test_a_short_dipole_element_has_its_textbook_figures():
    found = af.metrics([1], element=cosd)
    assert [found.directivity_dbi, found.hpbw_deg] == pytest.approx([10 * np.log10(1.5), 90], **TIGHT)


def test_ripple_in_a_shaped_beam_and_the_twin_of_a_difference_beam_are_no_sidelobes():
    flat = af.firls(32, [0, 20, 26, 90], [1, 0])
    for design in (flat, flat.weights):
        assert af.metrics(design).sll_db < -20
    assert af.metrics(af.orthosynthesis(46, af.targets.cosecant(5, 30, hpbw=5))).sll_db < -25
    assert af.metrics(af.bayliss(18, -30).weights).sll_db == pytest.approx(-30, abs=0.05)


def test_left_and_right_follow_the_coords_and_fixed_edges_count_the_skirt():
    design = af.fit_mask(23, af.Mask([(-90, -8, -35), (8, 90, -20)], beam=0))
    plain, flipped = af.metrics(design), af.metrics(design, coords="axis")
    assert plain.sll_right_db - plain.sll_left_db == pytest.approx(15, abs=0.01)
    assert flipped.sll_left_db == plain.sll_right_db
    uniform = af.Design(np.ones(8))
    assert af.metrics(uniform, mainlobe=(-8, 8)).sll_db == pytest.approx(db(field(uniform, [sind(8)])[0] / 8))


def test_lobes_lists_the_nulls_of_a_uniform_array():
    table = af.lobes(np.ones(10))
    np.testing.assert_allclose(
        table[table.kind == "null"].angle, arcsind(np.delete(np.arange(-5, 6), 5) / 5), atol=1e-5
    )
    assert (table.kind == "peak").sum() == 9


def test_a_measured_lobe_across_zero_has_its_true_width():
    angle = np.arange(360.0)
    offset = (angle - 2 + 180) % 360 - 180
    found = af.metrics(pd.DataFrame({"angle": angle, "db": np.maximum(-0.5 * np.abs(offset), -30)}))
    assert [found.peak_deg, found.hpbw_deg] == pytest.approx([2, 4 * 3.0103], abs=1e-3)


class TestPlanar:
    def test_a_separable_design_has_the_figures_of_its_rows(self):
        rows = af.chebyshev(16, -30), af.chebyshev(12, -35)
        found = af.metrics(af.separable(*rows))
        expected = [-30, 0, *(af.metrics(row).hpbw_deg for row in rows)]
        assert found[["sll_db", "peak_deg", "hpbw_x_deg", "hpbw_y_deg"]].tolist() == pytest.approx(expected, abs=1e-3)

    def test_a_steered_beam_has_its_direction_and_exact_directivity(self):
        design = af.Design(np.ones(80), af.grid_positions(10, 8, lattice="triangular")).steer(25, 130)
        distance = np.linalg.norm(design.positions[:, None] - design.positions, axis=-1)
        power = (design.weights.conj() @ np.sinc(2 * distance) @ design.weights).real
        for found in (af.metrics(design), af.metrics(design.weights, positions=design.positions)):
            assert [found.peak_deg, found.peak_phi_deg] == pytest.approx([25, 130], abs=1e-3)
            assert found.directivity_dbi == pytest.approx(10 * np.log10(6400 / power), abs=1e-8)

    def test_grating_lobes_are_counted(self):
        found = af.metrics(np.ones(36), positions=af.grid_positions(6, 6, dx=1.2))
        assert [found.grating_lobes, found.sll_db] == pytest.approx([4, 0], abs=1e-3)

    def test_ftrans2_keeps_the_sidelobe_level_in_every_direction(self):
        design = af.ftrans2(af.chebyshev(21, -30))
        levels = [af.metrics(design).sll_db] + [af.metrics(design.cut(phi)).sll_db for phi in range(0, 91, 15)]
        assert levels == pytest.approx([-30] * 8, abs=0.005)

    def test_freqz2_broadcasts_and_matches_a_direct_sum(self):
        design, u = af.separable(af.taylor(20, -30), af.chebyshev(20, -25)).steer(10, 20), np.linspace(-1, 1, 70)
        expected = field(design, np.stack(np.meshgrid(u, u[:60], indexing="ij"), -1).reshape(-1, 2)).reshape(70, 60)
        assert np.abs(af.freqz2(design, u[:, None], u[:60]) - expected).max() < 1e-11 * np.abs(design.weights).sum()

    @pytest.mark.slow
    def test_difference_shaped_and_ring_beams_are_not_their_own_sidelobes(self):
        ring, across = af.firls(21, [0, 15, 25, 35, 45, 90], [0, 1, 0]), af.chebyshev(16, -45)
        for row in (af.bayliss(16, -30), af.firls(32, af.targets.cosecant(5, 40)), ring):
            design = af.ftrans2(row) if row is ring else af.separable(row, across)
            levels = [af.metrics(design).sll_db, af.metrics(design.cut(0)).sll_db]
            assert levels == pytest.approx([af.metrics(row).sll_db] * 2, abs=0.01)


def test_figures_do_not_depend_on_how_a_pattern_is_given():
    difference, endfire = af.bayliss(16, -30), af.Design(np.ones(8), d=0.25).steer(90)
    columns = ["hpbw_deg", "fnbw_deg", "sll_db"]
    for design, other in [
        (difference, difference.weights * 1e170),
        (difference.steer(10), af.Design(difference.weights).steer(10)),
        (endfire, af.pattern(endfire)),
    ]:
        np.testing.assert_allclose(af.metrics(other)[columns], af.metrics(design)[columns], atol=0.01)

"""Free positions on a line: nulls, deep rows, symmetry and the fewest elements, each against a direct sum."""

import warnings

import numpy as np
import pytest
import scipy

import arrayfilt as af
from arrayfilt.synthesis.searches._moving_sum import MovingSum

NINE_DEGREES = np.sin(np.radians(9))


def pencil(edge, level_db, *more_rows):
    return af.Mask([(-1, -edge, level_db), (edge, 1, level_db), *more_rows], beam=0, coords="u")


def field(design, u):
    return np.abs(np.exp(2j * np.pi * np.outer(u, design.positions)) @ design.weights)


def level_db(design, u):
    return 20 * np.log10(field(design, u).max() / field(design, [0])[0] + 1e-30)


def sidelobe_db(design, edge):
    u = np.linspace(edge, 1, 40_001)
    return max(level_db(design, u), level_db(design, -u))


def assert_fits(design, length, gap=0.5):
    assert np.ptp(design.positions) <= length + 1e-9
    assert np.diff(design.positions).min() >= gap - 1e-9


def test_the_moving_sum_and_its_adjoint_equal_direct_sums():
    rng = np.random.default_rng(0)
    positions, waves = np.append(rng.uniform(-20, 20, 28), [-20, 20]), rng.uniform(-1.5, 0.7, 200)
    matrix = np.exp(2j * np.pi * np.outer(waves, positions))
    weights, values = (rng.normal(size=(size, 2)) @ [1, 1j] for size in (30, 200))
    operator = MovingSum(waves, 40)(positions)
    np.testing.assert_allclose(operator.forward(weights), matrix @ weights, atol=1e-10)
    np.testing.assert_allclose(operator.adjoint(values), values @ matrix.conj(), atol=1e-10)


@pytest.mark.parametrize("n", [2, 7, 8])
def test_a_symmetric_line_is_its_own_mirror_image(n):
    design = af.fit_spacing(n, pencil(0.5, -1), length=0.6 * (n - 1), symmetric=True, starts=1)
    assert len(design) == n
    np.testing.assert_allclose(design.positions, -design.positions[::-1], atol=1e-12)
    assert_fits(design, 0.6 * (n - 1))


@pytest.mark.parametrize("options", [{}, {"symmetric": True}, {"amplitude": "free"}])
def test_nulls_are_exact_at_each_frequency_of_a_steered_beam(options):
    mask = af.Mask([(-1, -0.1, -8), (0.3, 1, -8)], beam=0.1, coords="u")
    design = af.fit_spacing(12, mask, length=7, min_spacing=0.3, nulls=[0.5], freq_ratios=(1, 1.1), starts=1, **options)
    assert field(design, [0.5, 0.55]).max() < 1e-10 * field(design, [0.1])[0]
    assert_fits(design, 7, 0.3)


def test_a_null_that_cannot_be_made_gets_a_warning():
    with pytest.warns(af.DesignWarning, match="nulls exact"):
        af.fit_spacing(4, pencil(0.5, -5), length=1.5, nulls=[0.7], starts=1)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, TypeError, "pass length for a line, or radius"),
        ({"length": 5, "radius": 2}, ValueError, "both given"),
        ({"length": 5, "nulls": [0]}, ValueError, "lies in the mask's beam"),
        ({"length": 5, "symmetric": "no"}, TypeError, "not a switch"),
    ],
)
def test_bad_arguments_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        af.fit_spacing(6, pencil(0.3, -10), **options)


@pytest.mark.parametrize("starts", [2, pytest.param(None, marks=pytest.mark.slow)])
@pytest.mark.parametrize("by_row", [False, True])
def test_32_elements_keep_their_sidelobes_beside_two_nulls(by_row, starts):
    nulls = [-NINE_DEGREES, NINE_DEGREES]
    rows = [(u, u, -125) for u in nulls if by_row]
    options = {"length": 15.33, "min_spacing": 0.034, "nulls": None if by_row else nulls, "starts": starts}
    design = af.fit_spacing(32, pencil(0.06945, -21, *rows), **options)
    assert sidelobe_db(design, 0.06945) <= -21
    assert level_db(design, nulls) <= -200
    assert np.ptp(design.weights) == 0
    assert_fits(design, 15.33, 0.034)


@pytest.mark.slow
def test_a_deep_row_with_a_width_holds_throughout():
    row = (NINE_DEGREES - 1e-5, NINE_DEGREES + 1e-5, -125)
    design = af.fit_spacing(32, pencil(0.06945, -20, row), length=15.33, min_spacing=0.034, starts=3)
    assert sidelobe_db(design, 0.06945) <= -20
    assert level_db(design, np.linspace(*row[:2], 101)) <= -125


@pytest.mark.slow
@pytest.mark.parametrize("room", [{"length": 20}, {"length": 7, "freq_ratios": (1, 2)}], ids=["sparse", "tight"])
def test_hops_give_the_same_layout_for_any_workers(room):
    one, two = (af.fit_spacing(12, pencil(0.12, -6), starts=12, workers=workers, **room) for workers in (1, 2))
    np.testing.assert_array_equal(one.positions, two.positions)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "length", "edge", "known_db"), [(251, 250.5, 0.00499, -27.68), (40, 80, 0.0096, -14.53)])
def test_sparse_lines_beat_the_known_layouts(n, length, edge, known_db):
    design = af.fit_spacing(n, pencil(edge, known_db), length=length)
    assert sidelobe_db(design, edge) < known_db
    assert np.ptp(design.weights) == 0
    assert_fits(design, length)


@pytest.mark.slow
def test_12_free_elements_do_the_work_of_20_at_half_a_wavelength():
    mask = pencil(0.13785, -30)
    design = af.min_elements(mask, length=9.5)
    assert len(design) == 12
    # The edge is that of Dolph's 20 elements, rounded down, so they fall short by a thousandth of a dB.
    assert 20 * np.log10(np.cosh(19 * np.arccosh(1 / np.cos(np.pi * 0.13785 / 2)))) == pytest.approx(30, abs=0.002)
    assert sidelobe_db(design, 0.13785) <= -30
    assert_fits(design, 9.5)


def test_free_positions_need_fewer_elements_and_say_that_the_result_is_local():
    mask = pencil(0.35, -20)
    design = af.min_elements(mask, length=4, min_spacing=0.6, starts=1)
    assert len(design) < len(af.min_elements(mask))
    assert (design.method, design.info["optimum"]) == ("min_elements", "local")
    assert sidelobe_db(design, 0.35) <= -20
    assert_fits(design, 4, 0.6)


@pytest.mark.slow
def test_free_positions_keep_a_floor_on_white_noise_gain():
    design = af.min_elements(pencil(0.35, -20), length=4, min_wng_db=8, starts=2)
    assert 10 * np.log10(field(design, [0])[0] ** 2 / np.sum(np.abs(design.weights) ** 2)) >= 8 - 1e-3
    assert sidelobe_db(design, 0.35) <= -20


def test_a_length_too_short_for_the_mask_gets_a_warning():
    with pytest.warns(af.DesignWarning, match="3 elements that fit in length = 1: pass a longer length"):
        assert len(af.min_elements(pencil(0.2, -20), length=1, starts=1)) == 3


def test_min_spacing_needs_a_length():
    with pytest.raises(ValueError, match="pass length too"):
        af.min_elements(pencil(0.2, -20), min_spacing=0.7)


@pytest.mark.slow
@pytest.mark.parametrize(("starts", "most_db"), [(None, -13.75), (384, -14)])
def test_23_elements_keep_their_sidelobes_over_an_octave(starts, most_db):
    design = af.fit_spacing(23, pencil(0.09, -13), length=13.53, freq_ratios=(1, 2), starts=starts)
    assert level_db(design, np.linspace(0.09, 2, 40_001)) <= most_db
    assert_fits(design, 13.53)


@pytest.mark.slow
def test_a_flat_top_keeps_its_ripple_far_above_its_sidelobes():
    mask = af.Mask([(-1, -0.32, -25), (-0.2, 0.2, 0.5, -0.5), (0.32, 1, -25)], coords="u")
    design = af.fit_spacing(20, mask, length=12, amplitude="free")
    top_db = 20 * np.log10(field(design, np.linspace(-0.2, 0.2, 4001)))
    assert np.ptp(top_db) <= 1.001
    assert sidelobe_db(design, 0.32) <= -40


@pytest.mark.parametrize(("n", "symmetric"), [(6, False), (7, True), (8, True)])
def test_a_sparse_line_is_no_worse_than_the_best_thinning_of_a_lattice(n, symmetric):
    mask = pencil(0.07, -3)
    design = af.fit_spacing(n, mask, length=13, symmetric=symmetric, starts=2)
    thinned = af.thin(np.linspace(-6.5, 6.5, 15), mask, keep=n, symmetric=symmetric)
    assert thinned.info["optimum"] == "global"
    assert sidelobe_db(design, 0.07) <= sidelobe_db(thinned, 0.07)
    assert_fits(design, 13)


def dolph_db(n, gap, edge):
    """The sidelobe level of Dolph's array whose beam falls to that level at ``edge``."""
    return -20 * np.log10(np.cosh((n - 1) * np.arccosh(1 / np.cos(np.pi * gap * edge))))


@pytest.mark.parametrize(("n", "length", "beam"), [(12, 7, 0), (10, 20, 0), (9, 12, 0.3)])
def test_free_weights_do_as_well_as_dolphs_array_at_its_best_spacing(n, length, beam):
    mask = af.Mask([(-1, beam - 0.3, -20), (beam + 0.3, 1, -20)], beam=beam, coords="u")
    design = af.fit_spacing(n, mask, length=length, amplitude="free", starts=1)
    u = np.append(np.linspace(-1, beam - 0.3, 20_001), np.linspace(beam + 0.3, 1, 20_001))
    reached_db = 20 * np.log10(field(design, u).max() / field(design, [beam])[0])
    # At any wider gap, the flank of a grating lobe would come into sight.
    best_gap = min(length / (n - 1), 1 / (1 + beam + 0.3))
    assert reached_db <= dolph_db(n, best_gap, 0.3) + 0.02
    assert_fits(design, length)


def flat_top(half_width, edge, level_db):
    return af.Mask([(-1, -edge, level_db), (-half_width, half_width, 0.5, -0.5), (edge, 1, level_db)], coords="u")


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_flat_top_with_free_weights_does_as_well_as_an_equiripple_filter(symmetric):
    design = af.fit_spacing(11, flat_top(0.2, 0.5, -20), length=6, amplitude="free", symmetric=symmetric, starts=1)
    taps = scipy.signal.remez(11, [0, 0.2 * 0.6, 0.5 * 0.6, 0.5], [1, 0], weight=[1, 12])
    equiripple = af.from_taps(taps, d=0.6)
    top = np.linspace(-0.2, 0.2, 2001)
    for candidate in (design, equiripple):
        assert np.ptp(20 * np.log10(field(candidate, top))) <= 1.001
    assert sidelobe_db(design, 0.5) < sidelobe_db(equiripple, 0.5)
    assert_fits(design, 6)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_empty_slots_sharpen_a_flat_top_beyond_any_equal_gaps(workers):
    mask = flat_top(0.15, 0.21, -15)
    design = af.fit_spacing(17, mask, length=17.6, amplitude="free", starts=1, workers=workers)
    with warnings.catch_warnings(action="ignore", category=af.DesignWarning):
        on_equal_gaps = [af.fit_mask(17, mask, d=d).info for d in np.linspace(0.7, 0.9, 11)]
    assert design.info["margin_db"] > max(info["bound_db"] for info in on_equal_gaps) + 1
    assert np.ptp(20 * np.log10(field(design, np.linspace(-0.15, 0.15, 4001)))) <= 1.001
    assert_fits(design, 17.6)


def test_a_null_on_an_image_of_the_beam_leaves_equal_gaps_out():
    mask = af.Mask([(-1, -0.3, -3), (0.3, 0.6, -3)], beam=0, coords="u")
    design = af.fit_spacing(6, mask, length=5.5, min_spacing=1, nulls=[1], amplitude="free", starts=2)
    assert field(design, [1])[0] < 1e-10 * field(design, [0])[0]

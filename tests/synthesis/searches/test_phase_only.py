import pickle

import numpy as np
import pytest
from oracles import PAPERS, cosd, db, field, named, peak_db, sind, unequal
from scipy import optimize, signal, special

import arrayfilt as af

CASES = PAPERS["phase_only"]["cases"]
may_miss = pytest.mark.filterwarnings("ignore:the mask is missed")


def both_sides(edge, level):
    return af.Mask([(-1, -edge, level), (edge, 1, level)], beam=0, coords="u")


def solve(case, **options):
    aperture = af.LineSource(10) if case["aperture"] == "line" else af.CircularAperture(5)
    mask = af.Mask(case["rows"], beam=0, coords="u")
    return af.phase_only(aperture, mask, amplitude=case["amplitude"], **{"max_loss_db": case["max_loss_db"]} | options)


def cells(disc, count=4000):
    """Midpoints, and the pattern of each cell as a function of u."""
    x = (np.arange(count) + 0.5) / count * (5 if disc else 10) - (0 if disc else 5)
    return x, lambda u: special.j0(2 * np.pi * np.outer(u, x)) * x if disc else np.exp(2j * np.pi * np.outer(u, x))


def integrated(design, case):
    """Margin and loss by the midpoint rule."""
    x, kernel = cells(case["aperture"] == "circle")
    h = design.excitation(x)
    beam = db(kernel([0]) @ h)[0]
    margin = min(
        level - db(kernel(np.linspace(start, stop, 700)) @ h).max() + beam for start, stop, level in case["rows"]
    )
    return margin, db(kernel([0]) @ np.abs(h))[0] - beam


def best_possible(case, loss_db):
    """The margin of the best real excitation within +-1 at this loss: a linear program that no phases can beat."""
    (_, edge, level), (x, kernel) = (None, *case["rows"][1][::2]), cells(case["aperture"] == "circle", 200)
    rows, beam = kernel(np.linspace(edge, 1, 300)).real, kernel([0]).real
    rows, ones = rows / beam.sum(), np.ones((300, 1))
    limits = np.block([[rows, -ones], [-rows, -ones]])
    equal = {"A_eq": np.append(beam / beam.sum(), 0)[None], "b_eq": [10 ** (-loss_db / 20)]}
    found = optimize.linprog(
        np.eye(1, 201, 200)[0], limits, np.zeros(600), bounds=[(-1, 1)] * len(x) + [(0, 1)], **equal
    )
    return level - db(found.fun) - loss_db


@pytest.mark.slow
@pytest.mark.parametrize("case", **named(CASES))
def test_the_gradient_method_beats_the_paper(case):
    design = solve(case)
    margin, loss = integrated(design, case)
    assert margin >= case["gradient_margin_db"] and loss <= case["max_loss_db"]
    assert [design.info["margin_db"], design.info["loss_db"]] == pytest.approx([margin, loss], abs=0.01)


@pytest.mark.slow
@may_miss
@pytest.mark.parametrize("case", **named(CASES))
def test_the_zeros_method_reproduces_the_paper_and_the_gradient_does_better_at_its_loss(case):
    design = solve(case, method="zeros", nbar=case["nbar"], perturbation=case["perturbation"], workers=2)
    margin, loss = integrated(design, case)
    assert margin >= -0.3
    assert design.info["margin_db"] == pytest.approx(margin, abs=0.05)
    assert len(design.info["zeros"]) == 2 * case["nbar"] - 2
    rival = integrated(solve(case, max_loss_db=loss), case)[0]
    assert rival > margin
    if case["perturbation"] == "complex":
        # A lead of 1 dB, unless the zeros have come so near the best possible that no design has it.
        assert rival >= min(margin + 1, best_possible(case, loss) - 0.2)


@may_miss
def test_the_reported_zeros_give_the_phases_of_an_array():
    mask = af.Mask([(-90, -9, -18), (9, 90, -18)], beam=0)
    design = af.phase_only(16, mask, method="zeros", nbar=4, perturbation="complex", starts=1)
    zeros = np.append(design.info["zeros"], np.arange(4, 13) / 8)
    polynomial = np.poly(np.exp(1j * np.pi * zeros))[::-1]
    turn = design.weights / polynomial
    np.testing.assert_allclose(turn / np.abs(turn), turn[0] / abs(turn[0]), atol=1e-6)
    assert peak_db(design, [(sind(9), 1)]) < -14


@pytest.mark.slow
@pytest.mark.parametrize("n", [124, 128, 136, 1024])
def test_long_arrays_reach_22_db(n):
    edge = 0.02 * 128 / n
    design = af.phase_only(n, both_sides(edge, -22), max_loss_db=2)
    assert peak_db(design, [(-1, -edge), (edge, 1)], points=20 * n) <= -22
    assert db(n) - db(design.weights.sum()) <= 2


@pytest.mark.slow
def test_a_wide_beam_beats_the_superdarn_phases():
    design = af.phase_only(16, af.Mask([(-90, -35, -11.3), (-30, 30, 0, -2), (35, 90, -11.3)]), d=0.5287)
    top = db(field(design, np.linspace(-0.5, 0.5, 4001)))
    assert np.ptp(top) <= 2
    assert peak_db(design, [(-1, -sind(35)), (sind(35), 1)], None) - top.max() <= -11.3
    assert db(design.info["scale"]) == pytest.approx(top.max(), abs=0.05)


@pytest.mark.slow
def test_a_planar_array_meets_its_mask_in_every_direction():
    design = af.phase_only(af.grid_positions(16, 16), af.Mask([(0.17, 1, -20.5)], beam=0, coords="u"), max_loss_db=2)
    points = np.multiply.outer(np.linspace(0.17, 1, 200), np.exp(1j * np.linspace(0, 2 * np.pi, 1000))).ravel()
    assert db(field(design, np.column_stack([points.real, points.imag])) / design.weights.sum()).max() <= -20.5
    assert db(256) - db(design.weights.sum()) <= 2


@may_miss
def test_bits_gives_states_that_beat_rounding():
    mask = af.Mask([(-90, 3, -17), (17, 90, -17)], beam=10)
    design, rounded = (
        af.phase_only(24, mask, bits=4, starts=4),
        af.phase_only(24, mask, starts=4).quantize(phase_bits=4),
    )
    np.testing.assert_allclose(design.weights**16, 1, atol=1e-12)
    spans = [(-1, sind(3)), (sind(17), 1)]
    assert peak_db(design, spans, sind(10)) < peak_db(rounded, spans, sind(10))


@may_miss
@pytest.mark.parametrize("workers", [map, pytest.param(2, marks=pytest.mark.slow)])
def test_amplitudes_limits_and_workers(workers):
    x, amplitude = unequal(20), signal.windows.hamming(20)
    options = {"amplitude": amplitude, "max_phase": 25, "max_loss_db": 0.1, "starts": 3, "element": cosd}
    design = af.phase_only(x, af.Mask([(9, 90, -40)], beam=0), **options)
    np.testing.assert_allclose(np.abs(design.weights), amplitude, rtol=1e-14)
    assert np.abs(np.angle(design.weights, deg=True)).max() <= 25 + 1e-9
    assert db(amplitude.sum()) - db(design.weights.sum()) <= 0.1
    np.testing.assert_array_equal(af.phase_only(x, af.Mask([(9, 90, -40)], beam=0), workers=workers, **options), design)


@may_miss
@pytest.mark.parametrize("disc", [False, True])
def test_an_aperture_in_phase_has_the_textbook_figures(disc):
    aperture = af.CircularAperture(5) if disc else af.LineSource(10)
    design = af.phase_only(aperture, both_sides(0.2, -30), amplitude=lambda x: 1 + 0 * x, max_loss_db=0, starts=1)
    design = pickle.loads(pickle.dumps(design))
    found, null = af.metrics(design), special.jn_zeros(1, 1)[0] / np.pi if disc else 1
    assert [found.sll_db, found.efficiency] == pytest.approx([-17.570 if disc else -13.261, 1], abs=2e-3)
    assert sind(found.fnbw_deg / 2) == pytest.approx(null / 10, abs=1e-5)
    if disc:
        assert 10 ** (found.directivity_dbi / 10) == pytest.approx(2 * (5 * np.pi) ** 2, rel=0.02)
    sampled = design.sample(af.grid_positions(40, 40, dx=0.25, radius=5)).cut(0) if disc else design.sample(200)
    assert af.metrics(sampled).sll_db == pytest.approx(found.sll_db, abs=0.3)


def test_sampling_an_aperture_too_coarsely_warns():
    design = solve(CASES[2])
    assert peak_db(design.sample(200), [(0.12, 1), (-1, -0.12)]) < -22
    with pytest.warns(af.DesignWarning, match="too far apart"):
        assert peak_db(design.sample(20), [(0.12, 1), (-1, -0.12)]) > -19.6


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        (16, {"amplitude": [1, 2]}, "amplitude has 2 values"),
        (16, {"bits": 0}, "bits"),
        (af.LineSource(5), {"bits": 3}, "needs a count or positions"),
        (unequal(9), {"method": "zeros"}, "uniform"),
        (af.CircularAperture(3), {"method": "zeros"}, "complex"),
        (16, {"nbar": 4}, "zeros"),
    ],
)
def test_options_that_do_not_fit_are_refused(array, options, message):
    with pytest.raises(ValueError, match=message):
        af.phase_only(array, both_sides(0.3, -20), **options)

import numpy as np
import pytest
from oracles import PAPERS, cosd, db, field, named, nodes, peak_db, sind
from scipy import signal, special
from slow_cases import slow_except

import arrayfilt as af

superdirective = pytest.mark.filterwarnings("ignore:the weights are superdirective")


def lobe_peaks(levels):
    """The level of every maximum, those at the two ends included."""
    return levels[signal.argrelmax(np.pad(levels, 1, constant_values=-999))[0] - 1]


@superdirective
@pytest.mark.parametrize("explicit", [True, False])
@pytest.mark.parametrize("case", **named(PAPERS["orthosynthesis"]["cases"]))
def test_the_orthosynthesis_tables(case, explicit):
    def target(angle):
        return (
            special.eval_chebyt(5, case["a"] * cosd(360 * case["d"] * cosd(angle) + case["alpha_deg"]) + case["b"]) / 10
        )

    endfire = {"endfire": "optimum", "hpbw": 30} if "table3" in case["name"] else {"endfire": "ordinary"}
    desired = target if explicit else af.chebyshev(11, -20, d=case["d"], **endfire)
    w = af.orthosynthesis(case["n"], desired, beams=case["beams"], d=case["d"], coords="axis").weights
    w = w / w[list(zip(case["magnitude"], case["phase_deg"], strict=True)).index((1, 0))]
    np.testing.assert_allclose(np.abs(w), case["magnitude"], atol=0.0011)
    assert np.abs(np.angle(w * np.exp(-1j * np.radians(case["phase_deg"])), deg=True)).max() <= 1


@pytest.mark.parametrize(
    "desired", [af.targets.sector(-10, 25), lambda a: (a > -10) & (a < 25), lambda a: 1 if -10 < a < 25 else 0]
)
def test_a_sector_gives_its_fourier_series(desired):
    design, (low, high) = af.orthosynthesis(16, desired), sind([-10, 25])
    x = design.positions
    expected = (high - low) / 2 * np.sinc((high - low) * x) * np.exp(-1j * np.pi * (high + low) * x)
    np.testing.assert_allclose(design.weights, expected, atol=1e-11)
    assert design.info["mse"] == pytest.approx((high - low) / 2 - np.sum(np.abs(expected) ** 2), abs=1e-11)


@pytest.mark.parametrize("options", [{}, {"beams": 6}, {"beams": 20}, {"scale": 0.9}, {"phases": [-20, 0, 0, 35]}])
def test_the_beam_amplitudes_rebuild_the_weights(options):
    design = af.orthosynthesis(10, af.targets.sector(-20, 15), **options)
    beams = np.exp(1j * np.outer(np.arange(10) - 4.5, np.radians(design.info["phases"])))
    np.testing.assert_allclose(design.info["beam_amplitudes"], np.linalg.pinv(beams, 1e-12) @ design.weights, atol=1e-9)
    np.testing.assert_allclose(beams @ design.info["beam_amplitudes"], design.weights, atol=1e-12)


@pytest.mark.parametrize(("n", "edges", "hpbw"), [(16, (30, 78), 12.5), (46, (60, 85.4), None), (46, (60, 85.4), 4.6)])
def test_orthosynthesis_beats_woodward_lawson_on_cosecant_beams(n, edges, hpbw):
    target = af.targets.cosecant(*edges, hpbw=hpbw)
    ours, sampled = (call(n, target, coords="axis") for call in (af.orthosynthesis, af.woodward_lawson))
    assert ours.info["mse"] < sampled.info["mse"]
    beam, q = nodes(cosd(edges[1]), cosd(edges[0]))
    total = q @ np.abs(field(sampled, beam) - cosd(edges[1]) / beam) ** 2
    above, q = nodes(cosd(edges[0]), 1)
    total += q @ np.abs(field(sampled, above)) ** 2
    below, q = nodes(-1, cosd(edges[1]), 600)
    flank = np.exp(-2 * np.log(2) * ((np.degrees(np.arccos(below)) - edges[1]) / hpbw) ** 2) if hpbw else 0
    assert sampled.info["mse"] == pytest.approx((total + q @ np.abs(field(sampled, below) - flank) ** 2) / 2, rel=1e-8)


def test_a_design_and_its_table_are_recovered():
    design = af.chebyshev(12, -25).steer(15)
    for desired in (design, af.pattern(design)):
        for call in (af.orthosynthesis, af.woodward_lawson):
            np.testing.assert_allclose(call(12, desired), design.weights, atol=1e-7)


@pytest.mark.parametrize("call", [af.firls, af.eigenfilter, af.orthosynthesis, af.woodward_lawson])
def test_targets_work_in_any_coords(call):
    for plain, axis, u in [
        [af.targets.main_lobe(20, 40)] * 3,
        [af.targets.cosecant(*edges, hpbw=8) for edges in ((10, 50), (40, 80), sind([10, 50]))],
    ]:
        np.testing.assert_allclose(call(16, axis, coords="axis"), call(16, plain), atol=1e-10)
        np.testing.assert_allclose(call(16, u, coords="u"), call(16, plain), atol=1e-10)


def test_tapers_are_scipys_windows():
    np.testing.assert_array_equal(af.taper(9, ("kaiser", 4)), signal.windows.kaiser(9, 4))
    np.testing.assert_allclose(af.chebyshev(16, 50), signal.windows.chebwin(16, 50))
    window = signal.windows.taylor(32, 5, 30)
    np.testing.assert_allclose(af.taylor(32, -30, nbar=5), window / window.max())
    np.testing.assert_array_equal(af.taylor(32, -10, nbar=2), af.taylor(32, 10, nbar=2))


@superdirective
@pytest.mark.parametrize("options", [{"d": 0.3}, {"d": 0.2, "endfire": "ordinary"}, {"d": 0.3, "endfire": "optimum"}])
def test_riblet_and_endfire_arrays_spend_every_lobe_at_the_level(options):
    design = af.chebyshev(11, -25, **options)
    levels = db(field(design, np.linspace(-1, 1, 40_001)))
    peaks = lobe_peaks(levels) - levels.max()
    np.testing.assert_allclose(np.sort(peaks)[:-1], -25, atol=1e-3)
    assert len(peaks) == {None: 11, "ordinary": 6, "optimum": 11}[options.get("endfire")]


@pytest.mark.parametrize("n", slow_except([18, 19, 200], 18, 19))
@pytest.mark.parametrize("call", [af.taylor, af.bayliss])
def test_each_controlled_lobe_has_its_level(call, n):
    wanted = [-40, -40, -40, -30, -30]
    levels = db(field(call(n, wanted), np.linspace(0, 1, 100_001)))
    peaks = lobe_peaks(levels)
    np.testing.assert_allclose(peaks[1:6] - peaks[0], wanted, atol=0.005)
    assert (peaks[6:] - peaks[0]).max() < -29.9


@pytest.mark.parametrize("level", [-20, -35, -60])
@pytest.mark.parametrize("n", slow_except([6, 17, 128], 6, 17))
@pytest.mark.parametrize("call", [af.taylor, af.bayliss])
def test_the_default_nbar_reaches_the_level(call, n, level):
    levels = db(field(call(n, level), np.linspace(0, 1, 20_001)))
    peaks = np.sort(lobe_peaks(levels))
    assert peaks[-2] - peaks[-1] < level + 0.06


def test_a_missed_level_warns_with_the_level_reached():
    with pytest.warns(af.DesignWarning, match="sidelobes reach") as caught:
        design = af.taylor(32, -50, nbar=2)
    assert f"{peak_db(design, [(0.125, 1)]):.1f}"[:4] in str(caught[0].message)


@pytest.mark.parametrize("options", [{"d": 0.45}, {"d": 0.2, "hpbw": 170}])
def test_an_optimum_endfire_array_with_its_peak_elsewhere_is_refused(options):
    with pytest.raises(ValueError, match="no beam at endfire"):
        af.chebyshev(11, -30, endfire="optimum", **options)


@pytest.mark.parametrize(
    ("n", "level", "options"),
    [(2048, -30, {}), (3001, -80, {"d": 0.9}), (2500, -40, {"d": 0.3, "endfire": "ordinary"}), (2500, -40, {"d": 1.0})],
)
@pytest.mark.filterwarnings("ignore:the sidelobes reach")
def test_a_long_chebyshev_array_reports_the_level_that_a_search_finds(n, level, options):
    design = af.chebyshev(n, level, **options)
    assert design.info["sll_db"] == pytest.approx(af.metrics(design).sll_db, abs=1e-4)
    assert design.info["sll_db"] == pytest.approx(0 if options.get("d") == 1 else level, abs=1e-3)

"""What counts as the beam follows from the pattern, and survives small changes to it."""

import pickle
import warnings

import numpy as np
import pytest
from oracles import cosd, db, field, sind, unequal, waves
from scipy import ndimage, optimize, signal
from slow_cases import slow, slow_except

import arrayfilt as af
from arrayfilt.model._base import revised

U = np.linspace(-1, 1, 40_001)
PANEL = af.grid_positions(8, 8)
HALF_POWER_DB = -10 * np.log10(2)
HALF_PHASES = [0, 33.22, 63.45, 134.09, 232.42, 288.18, 299.97, 312.81]
WIDE = af.Design(np.exp(1j * np.radians(HALF_PHASES + HALF_PHASES[::-1])), d=0.534)
# For the tests that mean to steer a second lobe into view.
STEERS_TOO_FAR = pytest.mark.filterwarnings("ignore:steering brings:arrayfilt.DesignWarning")
BAND_PASS = signal.firwin(41, [0.25, 0.5], pass_zero=False)


def arcsind(u):
    return np.degrees(np.arcsin(u))


def sidelobe_outside(design, spans):
    """The highest peak of a dense direct sum outside the spans of u, from the highest of all."""
    level = db(field(design, U))
    peaks = signal.find_peaks(np.pad(level, 1, constant_values=-np.inf))[0] - 1
    outside = np.all([(U[peaks] < start) | (U[peaks] > stop) for start, stop in spans], axis=0)
    return level[peaks[outside]].max() - level.max()


def with_errors(design, rng):
    """The bare weights, with errors of 0.2 dB and 2 degrees."""
    level, phase = rng.normal(0, 0.2, len(design)), rng.normal(0, 2, len(design))
    return af.Design(design.weights * 10 ** (level / 20) * np.exp(1j * np.radians(phase)), design.positions)


def through_csv(design, folder):
    af.save(design, folder / "design.csv")
    return af.load(folder / "design.csv")


def random_line(kind, rng):
    """A design at broadside, and the spans of u that hold its beam by construction."""
    n, d = 2 * int(rng.integers(6, 16)), rng.uniform(0.4, 0.5)
    if kind == "pencil":
        return af.Design(np.ones(n), d=d), [(-1 / (n * d), 1 / (n * d))]
    if kind == "difference":
        return af.Design(np.repeat([1, -1], n // 2), d=d), [(-2 / (n * d), 2 / (n * d))]
    if kind == "bayliss":
        return af.bayliss(n, -25, d=d), [(-1.6 / (n * d), 1.6 / (n * d))]
    if kind == "wide":
        return af.Design(WIDE.weights, d=d), [(-0.25 / d, 0.25 / d)]
    return af.from_taps(BAND_PASS, d=d), [(-0.29 / d, -0.085 / d), (0.085 / d, 0.29 / d)]


@pytest.mark.parametrize("seed", slow_except(range(3), 0))
@pytest.mark.parametrize(
    "kind", slow_except(["pencil", "difference", "bayliss", "wide", "band-pass"], "difference", "wide", "band-pass")
)
def test_the_beam_of_a_line_survives_steering_rounding_errors_files_and_tables(kind, seed, tmp_path):
    rng = np.random.default_rng(seed)
    design, spans = random_line(kind, rng)
    angle = rng.uniform(-15, 15)
    steered, spans = design.steer(angle), np.add(spans, sind(angle))
    rounded, faulty = steered.quantize(6, 0.25), with_errors(steered, rng)
    for weights, given in [
        (steered, steered),
        (steered, through_csv(steered, tmp_path)),
        (steered, af.pattern(steered, 7201)),
        (rounded, rounded),
        (rounded, af.pattern(rounded, 7201, coords="axis")),
        (faulty, faulty),
    ]:
        found = af.metrics(given)
        assert found.sll_db == pytest.approx(sidelobe_outside(weights, spans), abs=0.02)
        assert found.grating_lobes == 0
    columns = ["peak_deg", "hpbw_deg", "sll_db"]
    for source in (steered, faulty):
        trial, found = af.tolerance(source, trials=1).iloc[0], af.metrics(source)
        np.testing.assert_allclose(trial[columns], found[columns], atol=0.02)


@pytest.mark.parametrize("seed", slow_except(range(2), 0))
@pytest.mark.parametrize("kind", slow_except(["pencil", "difference", "double difference", "wide"], "difference"))
def test_the_beam_of_a_panel_survives_steering_rounding_errors_and_files(kind, seed, tmp_path):
    rng = np.random.default_rng(seed)
    plain, split = (np.ones(8), 0.25), (np.repeat([1, -1], 4), 0.5)
    (along_x, half_u), (along_y, half_v) = {
        "pencil": (plain, plain),
        "difference": (split, plain),
        "double difference": (split, split),
        "wide": ((WIDE.weights, 0.5), plain),
    }[kind]
    theta, phi = rng.uniform(0, 20), rng.uniform(0, 360)
    steered = af.Design(np.outer(along_x, along_y).ravel(), af.grid_positions(len(along_x), 8)).steer(theta, phi)
    axis = np.linspace(-1, 1, 801)
    u, v = np.meshgrid(axis, axis, indexing="ij")
    in_beam = (np.abs(u - sind(theta) * cosd(phi)) < half_u) & (np.abs(v - sind(theta) * sind(phi)) < half_v)
    for design in (steered, through_csv(steered, tmp_path), steered.quantize(6), with_errors(steered, rng)):
        x, y = design.positions[::8, 0], design.positions[:8, 1]
        level = db(waves(x, axis) @ design.weights.reshape(-1, 8) @ waves(y, axis).T)
        level[np.hypot(u, v) > 1] = -400
        sidelobes = (level == ndimage.maximum_filter(level, 3)) & ~in_beam
        found = af.metrics(design)
        assert found.sll_db == pytest.approx(level[sidelobes].max() - level.max(), abs=0.03)
        assert found.grating_lobes == 0


def test_difference_patterns_keep_their_sidelobe_level(tmp_path):
    bayliss = af.bayliss(16, -30)
    for design, level in [
        (af.Design([1] * 8 + [-1] * 8).steer(20).quantize(7), -10.03),
        (through_csv(bayliss.steer(20), tmp_path), -30),
        (af.pattern(bayliss), -30),
        (af.Design(np.sign(PANEL[:, 0]), PANEL), -8.66),
    ]:
        assert af.metrics(design)[["sll_db", "grating_lobes"]].tolist() == pytest.approx([level, 0], abs=0.005)
    assert af.metrics(bayliss.steer(20).weights).peak_deg == pytest.approx(af.metrics(bayliss.steer(20)).peak_deg)


def test_a_twin_that_the_horizon_hides_is_still_beam():
    design = af.Design([1] * 8 + [-1] * 8, d=0.4).steer(75)
    assert af.metrics(design).sll_db == pytest.approx(sidelobe_outside(design, [(sind(75) - 2 / 6.4, 1)]), abs=1e-3)


@pytest.mark.parametrize("mainlobe", [None, (-30, 30)])
def test_the_widths_of_a_wide_beam_span_its_ripple(mainlobe):
    level = db(field(WIDE, U))
    half_power = U[level >= level.max() + HALF_POWER_DB].max()
    beside = (U > 0.45) & (U < 0.53)
    null = U[beside][level[beside].argmin()]
    found = af.metrics(WIDE, mainlobe=mainlobe)
    expected = [-11.55, 0, 2 * arcsind(half_power), 2 * arcsind(null)]
    assert found[["sll_db", "grating_lobes", "hpbw_deg", "fnbw_deg"]].tolist() == pytest.approx(expected, abs=0.01)


def test_mainlobe_governs_every_width():
    weights = np.repeat([1, -1], 8)
    level = db(field(af.Design(weights), U))
    high = arcsind(U[(level >= level.max() + HALF_POWER_DB) & (U > 0)])
    both, one = (af.metrics(weights, mainlobe=span)[["hpbw_deg", "fnbw_deg"]] for span in [(-14, 14), (0, 14)])
    assert both.tolist() == pytest.approx([2 * high.max(), 2 * arcsind(0.25)], abs=0.01)
    assert one.tolist() == pytest.approx([np.ptp(high), arcsind(0.25)], abs=0.01)
    panel = af.metrics(np.repeat(weights, 8), positions=af.grid_positions(16, 8), mainlobe=0.35)
    assert panel.hpbw_x_deg == pytest.approx(2 * high.max(), abs=0.01)


@pytest.mark.parametrize("weights", [[1, 1], [1, 1, -1, -1], *(np.poly(-np.ones(n)) for n in (2, 3, 6, 9, 24))])
def test_nulls_at_endfire_are_180_degrees_apart(weights):
    assert af.metrics(weights).fnbw_deg == af.metrics(af.pattern(weights)).fnbw_deg == 180
    assert af.lobes(weights).angle.iloc[[0, -1]].tolist() == [-90, 90]


@STEERS_TOO_FAR
@pytest.mark.parametrize("seed", range(8))
def test_grating_lobes_are_the_visible_repeats_of_the_beam(seed):
    rng = np.random.default_rng(seed)
    d, angle = rng.uniform(0.6, 3), rng.uniform(-40, 40)
    steered = af.Design(np.ones(40), d=d).steer(angle)
    repeats = sind(angle) + np.delete(np.arange(-9, 10), 9) / d
    # The skirt of a repeat just beyond endfire reaches half power, 0.443/(N*d) from its peak.
    expected = np.sum(np.abs(repeats) < 1 + 0.443 / (40 * d))
    for given in (steered, steered.quantize(4), with_errors(steered, rng), af.pattern(steered, 7201)):
        assert af.metrics(given).grating_lobes == expected


def test_a_wide_beam_repeats_as_a_whole_and_a_thinned_array_has_its_own_period():
    assert af.metrics(WIDE.weights, d=1.3).grating_lobes == 2
    assert af.metrics([1, 0, 1, 0, 1, 0, 1]).grating_lobes == 2
    assert af.metrics([1, 1, 1], d=100).grating_lobes == 200
    assert af.metrics([1, 0.2], d=2).grating_lobes == 4
    assert af.metrics([1, -1] * 4)[["sll_db", "grating_lobes"]].tolist() == pytest.approx([0, 1])


def test_strong_lobes_without_aliasing_are_sidelobes_but_not_grating_lobes():
    rng = np.random.default_rng(0)
    for design in [
        af.Design(np.exp(2j * np.pi * rng.random(64)), d=0.4),
        af.Design(np.ones(32)).steer(20).quantize(1),
        af.from_taps(signal.firwin(41, [0.3, 0.6]), d=0.45),
    ]:
        found = af.metrics(design)
        assert found.sll_db > -3 and found.grating_lobes == 0


@STEERS_TOO_FAR
@pytest.mark.parametrize("angle", slow_except([0, 8], 8))
@pytest.mark.parametrize("cutoff", [[0.3, 0.5], [0.4, 0.6], [0.6]])
def test_a_real_filters_mirror_image_is_beam_whatever_its_method(cutoff, angle):
    design = af.from_taps(signal.firwin(61, cutoff, pass_zero=False)).steer(angle)
    start, stop = cutoff[0] - 0.06, (*cutoff, 2)[1] + 0.06
    expected = sidelobe_outside(design, np.add([(-stop, -start), (start, stop)], sind(angle)))
    for given in (design, pickle.loads(pickle.dumps(design)), revised(design, method="given")):
        assert af.metrics(given).sll_db == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("theta", "phi"), [(0, 0), slow(30, 0), (60, 45), slow(40, 200)])
def test_a_panels_widths_in_and_across_the_scan_plane_match_a_direct_sum(theta, phi):
    design = af.Design(np.ones(64), PANEL).steer(theta, phi)
    outward, across = np.array([cosd(phi), sind(phi)]), np.array([-sind(phi), cosd(phi)])

    def width(direction):
        def excess(turn):
            return db(field(design, [direction(turn)])[0] / 64) - HALF_POWER_DB

        return optimize.brentq(excess, 0, 25) - optimize.brentq(excess, -25, 0)

    scan = width(lambda turn: sind(theta + turn) * outward)
    cross = width(lambda turn: cosd(turn) * sind(theta) * outward + sind(turn) * across)
    found = af.metrics(design)
    assert [found.hpbw_scan_deg, found.hpbw_cross_deg, found.hpbw_deg] == pytest.approx([scan, cross, scan], abs=1e-4)


class TestFrequency:
    @pytest.mark.parametrize("ratio", [0.7, 1.6])
    def test_a_uniform_array_squints_and_narrows_as_the_closed_form_says(self, ratio):
        design, u = af.Design(np.ones(16)).steer(30), 0.5 / ratio
        found = af.metrics(design, freq_ratio=ratio)
        nulls = arcsind(u + np.array([-1, 1]) / (8 * ratio))
        assert [found.peak_deg, found.fnbw_deg, found.efficiency] == pytest.approx([arcsind(u), np.ptp(nulls), 1])
        assert found.grating_lobes == (ratio > 1)
        table = af.lobes(design, freq_ratio=ratio)
        assert np.abs(table.angle.to_numpy()[:, None] - nulls).min(axis=0).max() < 1e-5

    @pytest.mark.parametrize("positions", [unequal(12), af.grid_positions(4, 3)])
    def test_a_higher_frequency_is_a_larger_array(self, positions):
        weights = af.Design(np.ones(12), positions).steer(20).weights
        element = cosd if positions.ndim == 1 else None
        found = af.metrics(weights, positions=positions, element=element, freq_ratio=1.2)
        np.testing.assert_allclose(found, af.metrics(weights, positions=1.2 * positions, element=element), atol=1e-5)

    def test_a_shaped_beam_keeps_its_sidelobes(self):
        design = af.firls(32, af.targets.cosecant(5, 40))
        assert af.metrics(design, freq_ratio=0.8).sll_db == pytest.approx(af.metrics(design).sll_db)

    def test_an_aperture_has_the_pattern_of_its_samples(self):
        source = af.phase_only(af.LineSource(4), af.Mask([(20, 90, -15)], beam=0), starts=2)
        columns = ["hpbw_deg", "sll_db", "directivity_dbi", "efficiency"]
        found, sampled = (af.metrics(it, freq_ratio=1.5)[columns] for it in (source, source.sample(2000)))
        np.testing.assert_allclose(found, sampled, atol=0.03)

    def test_compare_judges_the_mask_at_that_frequency(self):
        design, mask = af.chebyshev(16, -30), af.Mask([(10, 90, -25)], beam=0)
        row = af.compare([design], mask=mask, freq_ratio=0.8).iloc[0]
        assert row.margin_db == pytest.approx(-25 - db(field(design, [0.8 * sind(10)])[0] / design.weights.sum()))
        assert row.hpbw_deg == pytest.approx(af.metrics(design.weights, d=0.4).hpbw_deg)


def test_compare_shows_which_designs_hold_the_passband():
    mask = af.Mask([(-90, -25, -35), (-15, 15, 0.5, -0.5), (25, 90, -35)])
    edges = af.to_frequency([0, 15, 25, 90])
    designs = {n: signal.remez(n, edges, [1, 0], weight=[1, 3], fs=2) for n in (12, 25)}
    ripples = [np.ptp(db(field(af.Design(taps), np.linspace(0, sind(15), 2001)))) for taps in designs.values()]
    table = af.compare(designs | {"table": af.pattern(designs[25])}, mask=mask)
    assert table.holds.dtype == bool
    assert table.holds.tolist() == [ripples[0] <= 1, ripples[1] <= 1, False] == [False, True, False]


class TestCsv:
    @STEERS_TOO_FAR
    @pytest.mark.parametrize(
        ("make", "figure"),
        [
            (lambda: af.firls(32, af.targets.cosecant(5, 40)), "sll_db"),
            slow(lambda: af.separable(af.firls(16, af.targets.cosecant(5, 40)), af.chebyshev(6, -30)), "sll_db"),
            (lambda: af.Design(np.ones(16), d=1).steer(50), "peak_deg"),
        ],
    )
    def test_save_warns_of_a_figure_that_is_lost_and_the_formats_that_it_names_keep_it(self, make, figure, tmp_path):
        design = make()
        expected = af.metrics(design)[figure]
        with pytest.warns(af.DesignWarning, match=rf"{figure} from {expected:.4g} to .*\.json, \.mat or \.xlsx"):
            assert abs(af.metrics(through_csv(design, tmp_path))[figure] - expected) > 1
        for suffix in ("json", "mat", "xlsx"):
            af.save(design, tmp_path / f"design.{suffix}")
            assert af.metrics(af.load(tmp_path / f"design.{suffix}"))[figure] == pytest.approx(expected)

    @pytest.mark.parametrize(
        "make",
        [
            lambda: af.firls(21, [0, 15, 25, 35, 45, 90], [0, 1, 0]),
            lambda: af.firls(32, [0, 20, 26, 90], [1, 0]).steer(15),
            lambda: af.from_taps(BAND_PASS),
            slow(lambda: af.ftrans2(af.firls(21, [0, 15, 25, 35, 45, 90], [0, 1, 0]))),
            slow(lambda: af.separable(af.bayliss(8, -25), af.chebyshev(8, -30)).steer(20, 30)),
        ],
    )
    def test_save_is_silent_when_the_figures_are_kept(self, make, tmp_path):
        columns = ["sll_db", "fnbw_deg", "grating_lobes"]
        design = make()
        with warnings.catch_warnings(action="error"):
            loaded = through_csv(design, tmp_path)
        np.testing.assert_allclose(af.metrics(loaded)[columns], af.metrics(design)[columns], atol=1e-6)


def test_a_narrow_high_pass_filter_has_its_stopband_as_its_sidelobe_level():
    taps = signal.firwin(31, 0.95, pass_zero=False)
    _, response = signal.freqz(taps, worN=1 << 16, fs=2, include_nyquist=True)
    gain = np.abs(response)
    figures = af.metrics(af.from_taps(taps))
    assert figures.sll_db == pytest.approx(
        db(gain[signal.argrelmax(gain)[0]].max(initial=gain[0]) / gain[-1]), abs=0.01
    )
    assert figures.grating_lobes == 0

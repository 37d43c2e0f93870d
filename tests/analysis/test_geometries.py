"""The analyses in azimuth, on a panel of real elements, and over the sphere."""

import numpy as np
import pandas as pd
import pytest
from oracles import cosd, sind
from scipy import integrate, optimize, special
from slow_cases import slow, slow_except

import arrayfilt as af
from arrayfilt import elements, regions

SQUARE = af.Design([1, -1j, -1j, -1], af.grid_positions(2, 2, dx=0.25))
RING = af.ring_positions(32, radius=1)
BOX = np.stack(np.meshgrid(*[np.arange(n) * 0.4 for n in (6, 5, 4)], indexing="ij"), axis=-1).reshape(-1, 3)
PANEL = af.Design(np.ones(256), af.grid_positions(16, 16))
DENSE = np.linspace(-180, 180, 72001)


def unit(theta, phi):
    return np.array([sind(theta) * cosd(phi), sind(theta) * sind(phi), cosd(theta)])


def phased(positions, theta, phi, **options):
    return af.Design(np.exp(-2j * np.pi * positions @ unit(theta, phi)[: positions.shape[1]]), positions, **options)


def sinc_directivity_dbi(design, peak):
    x, w = design.positions.reshape(len(design), -1), design.weights
    gram = np.sinc(2 * np.linalg.norm(x[:, None] - x, axis=-1))
    return 10 * np.log10(peak**2 / (w.conj() @ gram @ w).real)


def dense_sidelobe_db(design):
    level = np.abs(af.freqz3(design, 90, DENSE[:-1]))
    peaks = np.sort(level[(level > np.roll(level, 1)) & (level >= np.roll(level, -1))])
    return 20 * np.log10(peaks[-2] / peaks[-1])


# Azimuth.


def test_the_four_square_looks_along_its_diagonal():
    figures = af.metrics(SQUARE, coords="azimuth")
    ahead, behind = np.cos(np.pi / 4 * (np.array([1, -1]) * 0.5**0.5 - 1)) ** 2
    assert figures.peak_deg == pytest.approx(45, abs=1e-6)
    assert figures.front_to_back_db == pytest.approx(20 * np.log10(ahead / behind))
    assert figures.front_to_back_db == pytest.approx(25.22, abs=0.005)
    assert figures.directivity_dbi == pytest.approx(sinc_directivity_dbi(SQUARE, 4 * ahead))
    assert "front_to_back_db" not in af.metrics(SQUARE)


@pytest.mark.parametrize("beam", slow_except([0, 37.3, 175, 180, -178], 37.3, 180))
def test_a_dense_ring_has_the_bessel_pattern_wherever_it_looks(beam):
    def width(argument):  # the pattern is J0(4*pi*sin(offset/2))
        return 4 * np.degrees(np.arcsin(argument / (4 * np.pi)))

    design = phased(RING, 90, beam, coords="azimuth")
    sidelobe_db = 20 * np.log10(-special.j0(special.jn_zeros(1, 1)[0]))
    expected = {
        "peak_deg": beam,
        "hpbw_deg": width(optimize.brentq(lambda x: special.j0(x) - 0.5**0.5, 0, 2)),
        "fnbw_deg": width(special.jn_zeros(0, 1)[0]),
        "sll_left_db": sidelobe_db,
        "sll_right_db": sidelobe_db,
        "front_to_back_db": -20 * np.log10(special.j0(4 * np.pi)),
        "grating_lobes": 0,
    }
    assert af.metrics(design)[list(expected)].to_dict() == pytest.approx(expected, abs=1e-5)
    table = af.pattern(design, 7201)
    assert af.metrics(table)[list(expected)].to_dict() == pytest.approx(expected, abs=0.05)
    edge_db = 20 * np.log10(special.j0(4 * np.pi * sind(2.5)))
    for pattern in (design, table):
        assert af.metrics(pattern, mainlobe=(beam - 5, beam + 5)).sll_db == pytest.approx(edge_db, abs=0.01)
        assert af.lobes(pattern).kind.value_counts().tolist() == [8, 8]
    trial = af.tolerance(design, trials=1).iloc[0]
    assert cosd(trial.peak_deg - beam) == pytest.approx(1)
    assert [trial.hpbw_deg, trial.sll_db] == pytest.approx([expected["hpbw_deg"], sidelobe_db], abs=1e-3)


@pytest.mark.parametrize("seed", slow_except(range(4), 0))
def test_the_azimuth_sidelobe_is_that_of_a_dense_scan(seed):
    rng = np.random.default_rng(seed)
    design = phased(rng.uniform(-2, 2, (30, 3)), 90, rng.uniform(-180, 180))
    assert af.metrics(design, coords="azimuth").sll_db == pytest.approx(dense_sidelobe_db(design), abs=1e-4)


def test_the_other_side_of_a_line_is_a_sidelobe_and_no_grating_lobe():
    for design in (
        af.chebyshev(16, -30).steer(30),
        af.Design([1, 1], element=cosd),
        af.Design([1] * 8, d=0.3).steer(20),
    ):
        figures, own = af.metrics(design, coords="azimuth"), af.metrics(design, coords="axis")
        assert [figures.sll_db, figures.grating_lobes] == pytest.approx([0, 0], abs=1e-9)
        names = ["peak_deg", "hpbw_deg", "directivity_dbi", "efficiency"]
        assert figures[names].tolist() == pytest.approx(own[names].tolist(), abs=1e-5)


@pytest.mark.slow
def test_a_sparse_grid_has_grating_lobes_in_azimuth_and_on_the_sphere():
    grid = af.Design(np.ones(16), af.grid_positions(4, 4, dx=1))
    assert af.metrics(grid, coords="azimuth").grating_lobes == 3
    assert af.metrics(np.ones(len(BOX)), positions=BOX * 2.5).grating_lobes == 5


def test_a_difference_pattern_on_a_ring_is_one_beam():
    design = af.Design(phased(RING, 90, 180).weights * RING[:, 1], RING, coords="azimuth")
    # The two lobes of J1 are the beam, and the next is the sidelobe.
    assert af.metrics(design).sll_db < -4
    assert af.metrics(design).fnbw_deg > 3 * af.metrics(design).hpbw_deg


def test_one_forward_element_has_its_own_figures_in_azimuth():
    figures = af.metrics([1], coords="azimuth", element=elements.facing(elements.cosine(), [-1, 0, 0]))
    names = ["peak_deg", "hpbw_deg", "fnbw_deg", "front_to_back_db"]
    assert figures[names].tolist() == pytest.approx([180, 90, 180, np.inf], abs=1e-4)
    assert figures.directivity_dbi == pytest.approx(10 * np.log10(6), abs=0.002)
    assert np.isnan(figures.sll_db)


def test_a_flat_azimuth_pattern_has_no_beam():
    figures = af.metrics([1, 1], positions=[[0, 0, 0], [0, 0, 0.5]], coords="azimuth")
    assert np.isnan(figures.peak_deg)
    assert [figures.front_to_back_db, figures.directivity_dbi] == pytest.approx([0, 10 * np.log10(2)])
    assert af.lobes([1], coords="azimuth").empty


def test_a_pattern_that_is_silent_in_azimuth_is_reported():
    with pytest.warns(af.DesignWarning, match="zero all round"):
        af.metrics(af.Design([1, 1], element=elements.cosine()), coords="azimuth")


def test_a_partial_azimuth_table_has_no_back():
    angles = np.arange(-60.0, 61)
    table = pd.DataFrame({"angle": angles, "magnitude": cosd(angles)})
    assert np.isnan(af.metrics(table, coords="azimuth").front_to_back_db)


def test_an_element_known_only_in_azimuth_gives_no_directivity():
    design = phased(RING, 90, 0, coords="azimuth", element=lambda phi: 1 + cosd(phi))
    assert np.isnan(af.metrics(design).directivity_dbi)
    assert af.tolerance(design, trials=2).directivity_dbi.isna().all()
    assert af.freqz3(design, 90, 20) == pytest.approx(af.freqz(design, [20])[1][0])
    with pytest.raises(ValueError, match="azimuth"):
        af.freqz3(design, 45, 0)


def test_a_vast_sparse_ring_has_the_closed_form_directivity():
    design = phased(af.ring_positions(9, radius=160), 90, 10, coords="azimuth")
    assert af.metrics(design).directivity_dbi == pytest.approx(sinc_directivity_dbi(design, 9), abs=1e-6)


def test_compare_and_sweep_take_the_azimuth():
    assert af.compare([SQUARE, PANEL], coords="azimuth").front_to_back_db.iloc[0] == pytest.approx(25.22, abs=0.005)
    table = af.sweep(lambda beam: phased(RING, 90, beam), {"beam": [10, 170]}, coords="azimuth")
    assert table.peak_deg.tolist() == pytest.approx([10, 170])


@pytest.mark.parametrize("aperture", [af.LineSource(3), slow(af.CircularAperture(1.5))])
def test_an_aperture_lies_in_the_x_y_plane(aperture):
    design = af.phase_only(aperture, af.Mask([(30, 90, -20)], beam=0), starts=1)
    phi = np.array([-150.0, 0, 40, 100])
    radial = cosd(phi) if isinstance(aperture, af.LineSource) else np.ones(4)
    np.testing.assert_allclose(af.freqz(design, phi, coords="azimuth")[1], af.freqz(design, radial, coords="u")[1])
    np.testing.assert_allclose(af.freqz3(design, 150, phi), af.freqz(design, radial / 2, coords="u")[1])
    assert "front_to_back_db" in af.metrics(design, coords="azimuth")
    figures = af.metrics(design, element=elements.cosine())
    theta, phi = np.linspace(0, 90, 91), np.arange(0, 360, 3)
    power = np.abs(af.freqz3(design, theta[:, None], phi, element=elements.cosine())) ** 2
    mean = integrate.simpson(power.mean(axis=1) * sind(theta), x=np.radians(theta)) / 2
    top = abs(af.freqz3(design, figures.peak_deg, 0, element=elements.cosine()))
    assert figures.directivity_dbi == pytest.approx(10 * np.log10(top**2 / mean), abs=1e-3)


# Panels and lines of real elements.


def test_a_panel_of_cosine_elements_has_its_true_directivity():
    assert af.metrics(PANEL, element=elements.cosine()).directivity_dbi == pytest.approx(29.15, abs=0.005)


def test_a_cut_of_a_panel_has_no_directivity():
    assert np.isnan(af.metrics(PANEL.cut(0)).directivity_dbi)
    assert af.tolerance(PANEL.cut(0), trials=2).directivity_dbi.isna().all()
    assert af.metrics(PANEL.cut(0)).sll_db == pytest.approx(-13.15, abs=0.01)


@pytest.mark.parametrize("count", [20, 400, 3000])
def test_a_line_of_cosine_elements_of_any_length_has_a_directivity(count):
    # Round the axis, the element's mean power is (1 - u**2) / 4.
    lags = np.arange(1, count)
    mean = count / 6 - np.sum((count - lags) * (-1.0) ** lags / (np.pi * lags) ** 2)
    figures = af.metrics(np.ones(count), element=elements.cosine())
    assert figures.directivity_dbi == pytest.approx(10 * np.log10(count**2 / mean), abs=1e-4)


def test_elements_that_face_away_from_the_searched_side_are_reported():
    backward = elements.facing(elements.cardioid(), [0, 0, -1])
    with pytest.warns(af.DesignWarning, match="behind the planar array"):
        af.metrics(SQUARE, element=backward)


# The sphere.


@pytest.mark.parametrize(
    ("theta", "phi"),
    [(90, 180), *(pytest.param(*beam, marks=pytest.mark.slow) for beam in [(0, 0), (180, 0), (130, -60), (1, 179)])],
)
def test_a_box_has_its_beam_where_it_is_phased(theta, phi):
    design = phased(BOX, theta, phi)
    figures = af.metrics(design)
    np.testing.assert_allclose(unit(figures.peak_deg, figures.peak_phi_deg), unit(theta, phi), atol=1e-6)
    assert figures.directivity_dbi == pytest.approx(sinc_directivity_dbi(design, len(BOX)))
    assert [figures.efficiency, figures.grating_lobes] == pytest.approx([1, 0])
    # Every sidelobe lies beyond the first dip on its way from the beam.
    ahead = unit(theta, phi)
    first, second = np.linalg.svd(ahead[None])[2][1:]
    away, about = np.linspace(0, 180, 361)[:, None, None], np.arange(360)[:, None]
    vectors = cosd(away) * ahead + sind(away) * (cosd(about) * first + sind(about) * second)
    x, y, z = np.moveaxis(vectors, -1, 0)
    level = np.abs(af.freqz3(design, np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x))))
    beyond = np.logical_or.accumulate(np.diff(level, axis=0) > 0)
    assert figures.sll_db == pytest.approx(20 * np.log10(level[1:][beyond].max() / len(BOX)), abs=0.01)


@pytest.mark.slow
def test_a_tilted_panel_has_the_figures_of_a_flat_one():
    flat = af.Design(np.ones(48), af.grid_positions(8, 6), element=elements.cosine())
    x, y = flat.positions.T
    tilted = np.column_stack([x * cosd(120), y, -x * sind(120)])
    design = af.Design(flat.weights, tilted, element=elements.facing(elements.cosine(), unit(120, 0)))
    names = ["hpbw_scan_deg", "hpbw_cross_deg", "sll_db", "directivity_dbi"]
    assert af.metrics(design)[names].tolist() == pytest.approx(af.metrics(flat)[names].tolist(), abs=1e-3)
    assert af.metrics(design).peak_deg == pytest.approx(120, abs=1e-5)
    edge_db = 20 * np.log10(abs(af.freqz3(flat, 5, 90)) / 48)
    assert af.metrics(design, mainlobe=5).sll_db == pytest.approx(edge_db, abs=1e-3)


@pytest.mark.slow
def test_the_beam_of_a_mast_runs_all_round():
    figures = af.metrics(np.ones(8), positions=np.outer(np.arange(8) / 2, [0, 0, 1]))
    names = ["hpbw_deg", "sll_db", "directivity_dbi", "grating_lobes"]
    assert figures[names].tolist() == pytest.approx(af.metrics(np.ones(8))[names].tolist(), abs=1e-4)


# Tolerances and masks.


@pytest.mark.parametrize(
    "design",
    [phased(af.grid_positions(8, 6), 25, 40, element=elements.cosine()), slow(phased(BOX[::3], 110, 180))],
    ids=["disc", "sphere"],
)
def test_each_trial_over_two_angles_has_the_metrics_of_its_weights(design):
    trials = af.tolerance(design, phase_deg=8, trials=3, seed=2)
    errors = np.random.default_rng(2).spawn(3)[1].normal(0, np.radians(8), (3, len(design)))
    names = ["peak_deg", "hpbw_deg", "sll_db", "directivity_dbi"]
    for index, error in enumerate(errors):
        figures = af.metrics(design.weights * np.exp(1j * error), positions=design.positions, element=design.element)
        assert trials.loc[index, names].tolist() == pytest.approx(figures[names].tolist(), abs=0.05)


def test_errors_put_the_textbook_floor_under_a_panel():
    design = af.separable(af.chebyshev(8, -60), af.chebyshev(8, -60))
    trials = af.tolerance(design, phase_deg=5, trials=100)
    floor = np.expm1(np.radians(5) ** 2) * np.sum(design.weights**2) / design.weights.sum() ** 2
    assert np.mean(10 ** (trials.mean_sidelobe_db / 10)) == pytest.approx(floor, rel=0.15)
    assert af.tolerance(design, failure_rate=1, trials=2).drop(columns=["failed", "gain_db"]).isna().all(axis=None)


def test_check_names_the_region_of_a_row():
    notch = regions.box(u=(0.3, 0.5), v=(-0.1, 0.1))
    assert af.check(PANEL, af.Mask([(10, 90, -10), (notch, -20)], beam=0)).region.tolist() == [None, notch]
    assert "region" not in af.check(PANEL, af.Mask([(10, 90, -10)], beam=0))


@pytest.mark.parametrize("coords", ["broadside", "azimuth"])
@pytest.mark.parametrize("design", [PANEL, phased(BOX, 0, 0)])
def test_a_frequency_in_hertz_is_refused_as_a_ratio(design, coords):
    mask = af.Mask([(30, 90, -10)], beam=0, coords=coords)
    for call in (lambda **k: af.check(design, mask, **k), lambda **k: af.metrics(design, coords=coords, **k)):
        with pytest.raises(ValueError, match=r"freq_ratio = 2.4e\+09.*at most"):
            call(freq_ratio=2.4e9)


@pytest.mark.parametrize("call", [af.freqz, af.pattern, af.lobes])
@pytest.mark.parametrize("design", [SQUARE, phased(BOX, 0, 0)])
def test_calls_along_one_angle_name_what_works(call, design):
    with pytest.raises(ValueError, match=r'coords="azimuth".*freqz3'):
        call(design)
    assert len(call(design, coords="azimuth"))

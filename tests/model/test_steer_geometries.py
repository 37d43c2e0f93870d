"""`steer` and the other methods of a design, in azimuth, in three dimensions and with a pattern for each element."""

import nec_arrays
import numpy as np
import pytest
from oracles import cosd, db, sind

import arrayfilt as af

RING = af.ring_positions(16, radius=1.2732)
CYLINDER = np.array([(x, y, z) for x, y in af.ring_positions(12, d=0.4) for z in (-0.6, -0.2, 0.2, 0.6)])
OUTWARD = af.elements.facing(af.elements.cardioid(), CYLINDER * [1, 1, 0])
AZIMUTHS = np.arange(-180, 180, 0.05)


def toward(theta, phi):
    return np.array([sind(theta) * cosd(phi), sind(theta) * sind(phi), cosd(theta)])


def in_azimuth(design, angles=AZIMUTHS):
    """The magnitude of the pattern of isotropic elements, by a direct sum."""
    paths = nec_arrays.in_plane(design.positions)[:, :2] @ [cosd(angles), sind(angles)]
    return np.abs(design.weights @ np.exp(2j * np.pi * paths))


@pytest.mark.parametrize("azimuth", [0, 37, 180, -100, 300])
def test_a_ring_is_phased_toward_an_azimuth(azimuth):
    design = af.Design(np.ones(16), RING, coords="azimuth").steer(azimuth)
    np.testing.assert_allclose(design.weights, np.exp(-2j * np.pi * RING @ toward(90, azimuth)[:2]), atol=1e-12)


@pytest.mark.parametrize("direction", [(90, 20), (60, -130), (120, 75)])
def test_a_cylinder_is_phased_toward_a_direction_on_either_side_of_the_horizon(direction):
    design = af.Design(np.ones(48), CYLINDER).steer(*direction)
    np.testing.assert_allclose(design.weights, np.exp(-2j * np.pi * CYLINDER @ toward(*direction)), atol=1e-12)


@pytest.mark.parametrize(
    ("design", "first", "second"),
    [
        (af.Design(np.ones(16), RING, coords="azimuth"), (30,), (-150,)),
        (af.Design(np.ones(48), CYLINDER), (90, 0), (90, 180)),
        (af.Design(np.ones(48), CYLINDER), (70, 10), (110, 70)),
    ],
)
def test_a_second_steer_moves_the_beam_from_where_it_is(design, first, second):
    np.testing.assert_allclose(design.steer(*first).steer(*second).weights, design.steer(*second).weights, atol=1e-12)


def test_weights_that_form_a_beam_without_stating_it_are_moved_from_their_peak():
    bare = af.Design(np.exp(-2j * np.pi * RING @ toward(90, 50)[:2]), RING, coords="azimuth")
    assert in_azimuth(bare.steer(-70), np.array([-70.0])) == pytest.approx(16)


def test_small_corrections_of_phase_are_not_taken_for_a_beam():
    corrections = np.exp(0.1j * np.cos(np.arange(16.0) ** 2))
    steered = af.Design(corrections, RING, coords="azimuth").steer(0)
    np.testing.assert_allclose(steered.weights, corrections * np.exp(-2j * np.pi * RING[:, 0]), atol=1e-12)


def test_the_mirror_image_of_a_line_in_azimuth_is_no_fault():
    design = af.Design(af.chebyshev(12, -30).weights, coords="azimuth").steer(60).steer(100)
    assert abs(AZIMUTHS[in_azimuth(design).argmax()]) == pytest.approx(100)


def test_a_ring_designed_for_a_mask_warns_of_the_sidelobes_that_it_gets():
    design = af.fit_mask(RING, nec_arrays.RING_MASK)
    with pytest.warns(af.DesignWarning, match=r"peaks at .* lower at 90.*fit_mask"):
        design.steer(90)
    with pytest.warns(af.DesignWarning, match=r"raises the sidelobes from -26\.9 to .*fit_mask") as caught:
        steered = design.steer(10)
    levels = in_azimuth(steered)
    peaks = np.sort(levels[(levels > np.roll(levels, 1)) & (levels > np.roll(levels, -1))])
    assert f"to {db(peaks[-2] / peaks[-1]):+.1f} dB" in str(caught[0].message)
    assert in_azimuth(steered, np.array([10.0])) == pytest.approx(in_azimuth(design, np.array([0.0])))
    np.testing.assert_allclose(design.steer(0).weights, design.weights, atol=1e-12)


def test_a_beam_that_the_elements_pull_away_warns():
    upward = af.Design(np.ones(48), CYLINDER, element=af.elements.cosine())
    with pytest.warns(af.DesignWarning, match="peaks at theta = .* lower at theta = 85, phi = 0.*fit_mask"):
        upward.steer(85, 0)
    with pytest.warns(af.DesignWarning, match="do not respond at theta = 120"):
        upward.steer(120, 0)


def test_a_second_beam_behind_a_lattice_warns():
    cube = 0.5 * np.indices((3, 3, 3)).reshape(3, -1).T
    with pytest.warns(af.DesignWarning, match=r"a lobe of \+0.0 dB .* theta = 180"):
        af.Design(np.ones(27), cube).steer(0)


def test_a_beam_moved_on_an_array_too_large_to_search_says_so():
    design = af.Design(np.ones(48), 100 * CYLINDER).steer(90, 0)
    with pytest.warns(af.DesignWarning, match="too large for steer to search"):
        design.steer(90, 10)


def test_outward_elements_add_in_phase():
    design = af.Design(np.ones(48), CYLINDER, element=OUTWARD).steer(90, 15)
    normals = CYLINDER[:, :2] / np.hypot(*CYLINDER[:, :2].T)[:, None]
    assert af.freqz3(design, 90, 15) == pytest.approx(np.sum(0.5 + 0.5 * normals @ toward(90, 15)[:2]))


def test_the_own_phase_of_each_coupled_dipole_is_undone():
    positions, element = nec_arrays.ring_of_16()
    design = af.Design(np.ones(16), positions, coords="azimuth", element=element).steer(40)
    runs = [nec_arrays.printed_field(path) for path in sorted(nec_arrays.RING_FOLDER.glob("port_*.out"))]
    terms = design.weights * [field[azimuth == 40][0] for azimuth, field in runs]
    assert np.abs(np.angle(terms)).max() < 1e-3


def unlike_elements(count):
    """Elements whose phases differ widely, so that their array factor says nothing of the pattern."""
    angles = np.linspace(-90, 90, 181)
    phases = np.random.default_rng(0).uniform(-1, 1, count)
    return af.elements.embedded((angles, np.outer(np.ones(181), np.exp(1j * phases))), coords="broadside"), phases


def test_a_taper_on_a_line_of_unlike_elements_keeps_its_sidelobes():
    element, phases = unlike_elements(12)
    taper = af.chebyshev(12, -30)
    design = af.Design(taper.weights, element=element)
    np.testing.assert_allclose(design.steer(20).weights * np.exp(1j * phases), taper.steer(20).weights, atol=1e-9)
    twice = design.steer(10).steer(10).weights
    np.testing.assert_allclose(twice * np.exp(1j * phases), taper.steer(10).steer(10).weights, atol=1e-9)


def test_a_line_of_unlike_elements_warns_of_a_grating_lobe_and_of_a_beam_out_of_view():
    element, _ = unlike_elements(12)
    design = af.Design(np.ones(12), d=0.7, element=element)
    with pytest.warns(af.DesignWarning, match=r"to \+0.0 dB relative to the beam, at -51.8"):
        design.steer(40)
    with pytest.warns(af.DesignWarning, match="out of view"):
        design.steer(15).steer(60)


def test_the_peak_is_normalized_where_the_design_has_its_pattern():
    ring = af.Design(np.arange(1, 17) * 1j ** np.arange(16), RING, coords="azimuth")
    assert in_azimuth(ring.normalize("peak")).max() == pytest.approx(1, abs=1e-5)
    below = af.Design(np.ones(48), CYLINDER).steer(120, 75)
    np.testing.assert_allclose(np.abs(below.normalize("peak").weights), 1 / 48)


def test_a_three_dimensional_design_has_a_table_and_rounds_but_has_no_taps_or_cut():
    design = af.Design(np.ones(48), CYLINDER, element=OUTWARD).steer(90, 15)
    np.testing.assert_array_equal(design.table()[["x", "y", "z"]], design.positions)
    rounded = design.quantize(phase_bits=4)
    assert rounded.element is OUTWARD
    assert np.abs(np.angle(rounded.weights / design.weights)).max() <= np.pi / 16 + 1e-8
    assert not hasattr(design, "taps")
    with pytest.raises(ValueError, match=r'freqz3\(design, theta, phi\).*coords="azimuth"'):
        design.cut(0)


def test_a_high_pass_filter_in_azimuth_has_no_beams_in_u():
    design = af.from_taps([1, -2, 1], coords="azimuth")
    bare = af.Design([1, -2, 1], coords="azimuth")
    assert design.taps.tolist() == [1, -2, 1]
    assert design._beams == bare._beams == ()


@pytest.mark.parametrize("coords", ["broadside", "azimuth"])
def test_a_cut_keeps_the_element_pattern(coords):
    panel = af.grid_positions(4, 3)
    weights = np.arange(1, 13) * np.exp(0.3j * np.arange(12))
    element = af.elements.custom(lambda theta, phi: (1 + cosd(theta)) * (2 + sind(theta) * sind(phi)))
    cut = af.Design(weights, panel, coords=coords, element=element).cut(30)
    angles = np.linspace(-90, 90, 37)
    factor = weights @ np.exp(2j * np.pi * np.outer(panel @ [cosd(30), sind(30)], sind(angles)))
    np.testing.assert_allclose(
        af.freqz(cut, angles)[1], factor * (1 + cosd(angles)) * (2 + sind(angles) / 2), atol=1e-9
    )


def test_a_cut_stays_marked_as_one(tmp_path):
    cut = af.Design(np.ones(64), af.grid_positions(8, 8), element=af.elements.cosine()).cut(0)
    af.save(cut.steer(5).normalize().quantize(6), tmp_path / "cut.json")
    loaded = af.load(tmp_path / "cut.json")
    assert loaded.spec == {"cut_phi": 0}
    assert af.plot(loaded).lines
    with pytest.warns(af.DesignWarning, match="is a cut"):
        af.save(af.Design(np.ones(64), af.grid_positions(8, 8)).cut(0), tmp_path / "cut.csv")

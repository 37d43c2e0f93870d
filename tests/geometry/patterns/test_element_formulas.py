"""Analytic, turned and tabulated elements that all of an array shares, against closed forms."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special
from scipy.spatial.transform import Rotation

import arrayfilt as af
from arrayfilt import elements
from arrayfilt.geometry._array import array_at
from arrayfilt.geometry._element import as_element, cut_of
from arrayfilt.geometry._line import LINE
from arrayfilt.geometry._vectors import spherical_angles, unit_vectors
from arrayfilt.numerics.parallel._transport import pack

pytestmark = pytest.mark.filterwarnings("error::arrayfilt.DesignWarning")

PANEL = af.grid_positions(3, 2)
RING = af.ring_positions(8)
SOLID = np.random.default_rng(0).normal(size=(5, 3))
DIRECTIONS = Rotation.random(300, random_state=1).apply([0, 0, 1])


def directivity(element):
    """Of one element whose peak field is 1."""
    return 1 / array_at(np.zeros(1), element).mean_power(np.ones(1))


def cos_degrees(angle):
    return np.cos(np.radians(angle))


def lopsided(theta, phi):
    x, y, z = np.moveaxis(unit_vectors(theta, phi), -1, 0)
    return (2 + z + 0.5 * x) * np.exp(1j * y)


def table_of(function, theta, phi, **attrs):
    theta, phi = (axis.ravel() for axis in np.meshgrid(theta, phi))
    table = pd.DataFrame({"theta": theta, "phi": phi, "response": function(theta, phi)})
    table.attrs.update(attrs)
    return table


@pytest.mark.parametrize("power", [0, 0.5, 1, 2, 50])
def test_a_cosine_element_has_the_directivity_of_its_closed_form_whichever_way_it_faces(power):
    assert directivity(elements.cosine(power)) == pytest.approx(2 * (2 * power + 1), rel=1e-9)
    turned = elements.facing(elements.cosine(power), (1, 2, 3))
    assert directivity(turned) == pytest.approx(2 * (2 * power + 1), rel=1e-4)


@pytest.mark.parametrize(("alpha", "expected"), [(1, 1), (0.5, 3), (0.25, 4), (0, 3)])
def test_first_order_microphones_have_their_textbook_directivity(alpha, expected):
    assert directivity(elements.cardioid(alpha)) == pytest.approx(expected)


@pytest.mark.parametrize("axis", ["x", "y", "z", (1, 1, 1)])
def test_a_half_wave_dipole_has_2_15_dbi_and_a_hertzian_one_1_76(axis):
    cin = np.euler_gamma + np.log(2 * np.pi) - special.sici(2 * np.pi)[1]
    assert directivity(elements.dipole(axis)) == pytest.approx(4 / cin)
    assert directivity(elements.dipole(axis, 0)) == pytest.approx(1.5)


def test_a_long_dipole_is_the_textbook_formula_scaled_to_its_peak():
    angle = np.linspace(1e-3, np.pi - 1e-3, 20_001)
    expected = np.abs(np.cos(1.5 * np.pi * np.cos(angle)) / np.sin(angle))
    field = elements.dipole("z", 1.5).toward(unit_vectors(np.degrees(angle), 0))
    np.testing.assert_allclose(np.abs(field), expected / expected.max(), atol=1e-6)


@pytest.mark.slow
def test_a_panel_of_16_by_16_cosine_elements_has_29_15_dbi():
    for element in (elements.cosine(), cos_degrees):
        panel = af.grid_positions(16, 16)
        power = array_at(panel, as_element(element, "broadside", panel)).mean_power(np.ones(256))
        assert 10 * np.log10(256**2 / power) == pytest.approx(29.15, abs=0.005)


def test_a_line_sees_the_x_z_plane_of_an_element():
    angles = np.linspace(-90, 90, 37)
    weights = [1, 2j, 3]
    factor = af.freqz(af.Design(weights), angles)[1]
    tilted = elements.facing(elements.cosine(), unit_vectors(20, 0))
    response = af.freqz(af.Design(weights, element=tilted), angles)[1]
    np.testing.assert_allclose(response, factor * np.maximum(cos_degrees(angles - 20), 0), atol=1e-12)


def test_outward_elements_on_a_ring_give_the_direct_sum():
    angles, weights = np.arange(-180, 180, 7), np.arange(8) + 1j
    design = af.Design(weights, RING, coords="azimuth", element=elements.facing(elements.cardioid(), RING))
    gains = 0.5 + 0.5 * cos_degrees(angles[:, None] - 45 * np.arange(8))
    phases = np.exp(2j * np.pi * unit_vectors(90, angles)[:, :2] @ RING.T)
    np.testing.assert_allclose(af.freqz(design, angles)[1], gains * phases @ weights, atol=1e-12)


def test_facing_tilts_about_y_and_then_turns_about_z():
    normals = np.vstack([SOLID, [-0.0, 0, 1], [0, 0, -1]])
    field = elements.facing(lopsided, normals).toward(DIRECTIONS)
    for column, (theta, phi) in enumerate([*zip(*spherical_angles(SOLID), strict=True), (0, 0), (180, 0)]):
        own = Rotation.from_euler("yz", [theta, phi], degrees=True).inv().apply(DIRECTIONS)
        np.testing.assert_allclose(field[:, column], lopsided(*spherical_angles(own)), atol=1e-12)


def test_x_axis_sets_the_roll_of_an_element():
    rolled = elements.facing(elements.dipole("x"), (1, 0, 0), x_axis=(5, 1, 0))
    np.testing.assert_allclose(rolled.toward(DIRECTIONS), elements.dipole("y").toward(DIRECTIONS), atol=1e-12)


@pytest.mark.parametrize(
    "element", [elements.custom(lopsided), elements.facing(lopsided, np.vstack([SOLID, SOLID[0]]))]
)
@pytest.mark.parametrize("phi", [0, 30, 90, 200])
def test_the_cut_of_an_element_is_its_pattern_in_that_plane(element, phi):
    theta = np.linspace(-90, 90, 25)
    cut = cut_of(element, phi).field(LINE, np.sin(np.radians(theta)))
    np.testing.assert_allclose(cut, element.toward(unit_vectors(theta, phi)), atol=1e-12)


@pytest.mark.parametrize(
    ("element", "coords"),
    [
        (cos_degrees, "broadside"),
        (lambda u: np.sqrt(1 - u**2), "u"),
        ((np.arange(91), cos_degrees(np.arange(91))), "broadside"),
        ((np.arange(-90, 91), cos_degrees(np.arange(-90, 91))), "broadside"),
    ],
)
def test_on_a_panel_one_angle_is_theta_and_there_is_no_field_behind(element, coords):
    field = as_element(element, coords, PANEL).toward(DIRECTIONS)
    np.testing.assert_allclose(field, np.maximum(DIRECTIONS[:, 2], 0), atol=1e-4)


def test_a_pattern_of_theta_with_a_kink_has_the_directivity_of_an_adaptive_integral():
    def field(theta):
        return np.maximum(1 - (theta / 60) ** 2, 0.1)

    power = integrate.quad(lambda t: field(np.degrees(t)) ** 2 * np.sin(t) / 2, 0, np.pi / 2, points=[0.99346])[0]
    assert directivity(as_element(field, "broadside", PANEL)) == pytest.approx(1 / power, rel=1e-3)


def test_a_table_in_azimuth_goes_round_and_is_known_only_there():
    azimuth = np.arange(0, 360, 10)
    design = af.Design([1], coords="azimuth", element=(azimuth, 1.0 + azimuth))
    np.testing.assert_allclose(af.freqz(design, [-5, 175, -175])[1], [176, 176, 186])
    with pytest.raises(ValueError, match="known only in azimuth"):
        af.freqz(design, [10], coords="broadside")


def test_the_curve_of_a_line_is_the_same_all_round_its_axis():
    azimuth = np.arange(-170, 180, 20)
    response = af.freqz(af.Design([1], element=cos_degrees), azimuth, coords="azimuth")[1]
    np.testing.assert_allclose(response, np.abs(np.sin(np.radians(azimuth))), atol=1e-12)


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (np.arange(0, 181, 5), np.arange(0, 361, 5)),
        (np.arange(180, -1, -5), np.arange(-180, 180, 5)),
        (np.arange(-180, 181, 5), np.arange(0, 180, 5)),
        (np.arange(0, 360, 5), np.arange(-90, 91, 5)),
        (np.arange(2.5, 180, 5), np.arange(2.5, 360, 5)),
    ],
)
def test_a_table_of_theta_and_phi_is_an_element_in_any_of_the_solvers_ranges(theta, phi):
    element = as_element(table_of(lopsided, theta, phi), "broadside", SOLID)
    np.testing.assert_allclose(element.toward(DIRECTIONS), lopsided(*spherical_angles(DIRECTIONS)), atol=2e-5)


def test_e_theta_changes_sign_where_a_table_has_negative_theta():
    table = table_of(lambda t, p: np.sin(np.radians(t)), np.arange(-180, 181, 3), range(0, 180, 10), component="theta")
    field = as_element(table, "broadside", SOLID).toward(DIRECTIONS)
    np.testing.assert_allclose(field, np.hypot(*DIRECTIONS.T[:2]), atol=1e-6)


def test_a_table_from_an_element_far_from_the_origin_is_interpolated_about_its_phase_centre():
    def displaced(theta, phi):
        return lopsided(theta, phi) * np.exp(2j * np.pi * unit_vectors(theta, phi) @ [3, 1, 0])

    element = as_element(table_of(displaced, range(0, 181, 5), range(0, 360, 5)), "broadside", PANEL)
    np.testing.assert_allclose(element.toward(DIRECTIONS), displaced(*spherical_angles(DIRECTIONS)), atol=1e-4)


def test_a_table_of_the_front_has_no_field_behind():
    table = table_of(lambda theta, phi: cos_degrees(theta), range(0, 91, 2), range(0, 360, 30))
    assert directivity(as_element(table, "broadside", PANEL)) == pytest.approx(6, rel=1e-6)
    with pytest.warns(af.DesignWarning, match="zero behind"):
        as_element(table, "broadside", SOLID)


def test_a_doubtful_table_gets_a_warning():
    turning = table_of(lambda theta, phi: cos_degrees(theta) * cos_degrees(phi), range(0, 181, 5), range(0, 360, 5))
    with pytest.warns(af.DesignWarning, match="no single value at theta = 0"):
        as_element(turning, "broadside", PANEL)
    with pytest.warns(af.DesignWarning, match="two sides of broadside"):
        as_element(([-90, 0, 90], [0, 1, 1]), "broadside", PANEL)


@pytest.mark.parametrize(
    ("function", "error"),
    [
        (lambda theta, phi: lopsided(theta, phi), 1e-8),
        (lambda theta, phi: lopsided(theta, phi) * (theta <= 90), 1e-8),
        (lambda theta, phi: np.where(theta <= 90, lopsided(theta, phi), 0.1), 5e-4),
    ],
)
def test_a_lambda_is_pickled_as_samples_and_reaches_workers_whole(function, error):
    element = elements.facing(elements.custom(function), (0, 1, 1))
    expected = element.toward(DIRECTIONS)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(element)).toward(DIRECTIONS), expected, atol=error)
    # With NumPy 2.0, two evaluations of the same function can differ in the last bit.
    np.testing.assert_allclose(pickle.loads(pack(element)).toward(DIRECTIONS), expected, rtol=1e-14)


def test_a_function_may_take_one_direction_at_a_time():
    field = elements.custom(lambda theta, phi: 1 if theta < 90 else 0.5j).toward(DIRECTIONS)
    np.testing.assert_array_equal(field, np.where(DIRECTIONS[:, 2] > 0, 1, 0.5j))


WHOLE = table_of(lopsided, range(0, 181, 30), range(0, 360, 30))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: elements.cosine(-1), "too small"),
        (lambda: elements.cardioid(2), "from 0 to 1"),
        (lambda: elements.dipole("w"), "'x', 'y', 'z'"),
        (lambda: elements.custom(cos_degrees), "two angles"),
        (lambda: elements.facing(elements.cosine(), (30, 0)), r"one vector \(x, y, z\)"),
        (lambda: elements.facing(elements.cosine(), [[1, 0], [0, 0]]), r"normals\[1\] is zero"),
        (lambda: elements.facing(elements.cosine(), (1, 0, 0), x_axis=(2, 0, 0)), "along a normal"),
        (lambda: elements.facing(elements.facing(elements.cosine(), RING), RING), "already has"),
        (lambda: as_element(elements.facing(elements.cosine(), RING), "broadside", PANEL), "8 normals"),
        (lambda: as_element(elements.cosine(), "azimuth", RING), "turn it with"),
        (lambda: as_element(elements.cosine, "broadside", PANEL), "call it"),
        (lambda: as_element(cos_degrees, "broadside", SOLID), "elements.facing"),
        (lambda: as_element(af.pattern([1, 1]), "azimuth", RING), "no pattern in the azimuth"),
        (lambda: as_element((np.arange(181), np.ones(181)), "azimuth", RING), "all the way round"),
        (lambda: as_element([WHOLE, WHOLE], "broadside", PANEL), "elements.embedded"),
        (lambda: as_element(WHOLE.drop(10), "broadside", PANEL), "no value at theta = 90, phi = 30"),
        (lambda: as_element(WHOLE[WHOLE.theta > 50], "broadside", PANEL), "covers theta = 60..180"),
        (lambda: as_element(WHOLE[WHOLE.phi == 0], "broadside", PANEL), "too few angles"),
        (lambda: as_element(pd.concat([WHOLE, WHOLE.assign(response=1)]), "broadside", PANEL), "several values"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()

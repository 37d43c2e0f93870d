"""`fit_spacing` in a disc. Levels are confirmed by direct sums on dense grids."""

import re
import warnings

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import arrayfilt as af
from arrayfilt.geometry._array import array_at
from arrayfilt.geometry._element import as_element
from arrayfilt.synthesis.searches._disc_layout import DiscLayout
from arrayfilt.synthesis.searches._disc_room import Room
from arrayfilt.synthesis.searches._model import Directions


def ring_mask(edge, level_db, beam=0):
    return af.Mask([(edge, 1, level_db)], beam=beam, coords="u")


def magnitude(design, uv, ratio=1):
    blocks = np.array_split(np.atleast_2d(uv), len(uv) // 5000 + 1)
    return np.abs(
        np.concatenate([np.exp(2j * np.pi * ratio * b @ design.positions.T) @ design.weights for b in blocks])
    )


def beyond(edge, beam=(0, 0), step=0.01):
    """Visible directions at `edge` or more from the beam, with both boundaries."""
    axis = np.arange(-1, 1, step)
    angles = np.arange(0, 2 * np.pi, step)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    uv = np.vstack([np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2), circle, beam + edge * circle])
    return uv[(np.hypot(*uv.T) <= 1 + 1e-12) & (np.hypot(*(uv - beam).T) >= edge - 1e-12)]


def peak_db(design, uv, beam=(0, 0), ratio=1, gain=1):
    return 20 * np.log10((gain * magnitude(design, uv, ratio)).max() / magnitude(design, [beam], ratio)[0])


def assert_in_room(design, n, radius, gap=0.5):
    positions = design.positions
    assert positions.shape == (n, 2)
    assert pdist(positions).min() >= gap
    assert np.hypot(*positions.T).max() <= radius
    np.testing.assert_allclose(positions.max(axis=0), -positions.min(axis=0), atol=1e-14)


def central_differences(cost, unknowns, step=1e-6):
    return [(cost(unknowns + move) - cost(unknowns - move)) / (2 * step) for move in step * np.eye(len(unknowns))]


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("free", [False, True])
def test_the_gradient_of_the_field_matches_differences_in_either_precision(symmetric, free):
    rng = np.random.default_rng(1)
    room = Room(7, 1.5, 0.5, symmetric)
    coordinates = room.spiral(rng)
    positions = room.positions(coordinates)
    array = array_at(positions, as_element(af.elements.cosine(1), "u", positions), "u")
    aim = np.array([[0.2, -0.1]])
    batches = [Directions(rng.uniform(-0.7, 0.7, (60, 2)), ratio) for ratio in (1, 1.3)]
    layout = DiscLayout(array, room, aim, free)
    unknowns = layout.with_first_weights(coordinates, rng)
    direction = rng.normal(size=120) + 1j * rng.normal(size=120)

    def field(values):
        return np.concatenate([layout.field(values, *batch) for batch in batches])

    expected = central_differences(lambda values: np.vdot(direction, field(values)).real, unknowns)
    for is_rough, tolerance in [(False, 1e-7), (True, 1e-4)]:
        found, chain_rule = DiscLayout(array, room, aim, free, is_rough).bind(batches)(unknowns)
        np.testing.assert_allclose(found, field(unknowns), atol=tolerance / 100)
        np.testing.assert_allclose(chain_rule(direction), expected, atol=tolerance)


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_gradient_of_the_overlap_matches_differences(symmetric):
    room = Room(11, 0.8, 0.5, symmetric)
    unknowns = np.random.default_rng(2).uniform(-1, 1, 2 * room.movable)
    expected = central_differences(lambda values: room.overlap(values, 20)[0], unknowns)
    assert np.abs(expected).max() > 0.1
    np.testing.assert_allclose(room.overlap(unknowns, 20)[1], expected, atol=1e-7)


def test_equal_elements_beat_the_lattice_and_keep_to_a_radius_that_binds():
    lattice = af.grid_positions(4, 4)
    design = af.fit_spacing(16, ring_mask(0.42, -13), radius=1.1, starts=1)
    level_db = peak_db(design, beyond(0.42))
    assert_in_room(design, 16, 1.1)
    assert np.hypot(*design.positions.T).max() > 1.0999
    np.testing.assert_allclose(design.weights, 1 / 16)
    assert level_db < peak_db(af.Design(np.ones(16), lattice), beyond(0.42)) - 2
    assert design.info["margin_db"] == pytest.approx(-13 - level_db, abs=0.02)
    assert design.info["optimum"] == "local"


@pytest.mark.parametrize("n", [10, pytest.param(11, marks=pytest.mark.slow)])
def test_a_symmetric_layout_has_a_partner_for_each_element_and_an_exact_null(n):
    design = af.fit_spacing(n, ring_mask(0.55, -8), radius=1.2, symmetric=True, nulls=[(0.6, 0.3)], starts=1)
    assert_in_room(design, n, 1.2)
    assert cdist(design.positions, -design.positions).min(axis=1).max() < 1e-14
    assert magnitude(design, [(0.6, 0.3)])[0] < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("amplitude", ["uniform", "free"])
def test_nulls_are_exact_at_each_frequency(amplitude):
    nulls = [(0.6, 0.3), (-0.2, 0.7)]
    design = af.fit_spacing(
        24, ring_mask(0.4, -13), radius=1.6, nulls=nulls, freq_ratios=(1, 1.1), amplitude=amplitude, starts=2
    )
    assert_in_room(design, 24, 1.6)
    for ratio in (1, 1.1):
        assert magnitude(design, nulls, ratio).max() < 1e-10
        assert peak_db(design, beyond(0.4), ratio=ratio) < -13


@pytest.mark.slow
@pytest.mark.parametrize(("half_angle", "level"), [(1, -70), (0.01, -90)])
def test_a_very_deep_row_is_met_together_with_the_others(half_angle, level):
    rows = [(0.38, 1, -15), (af.regions.cone((40, 30), half_angle), level)]
    deep = af.fit_spacing(24, af.Mask(rows, beam=0, coords="u"), radius=1.6, starts=1)
    sine, phi = np.sin(np.radians(40)), np.radians(30)
    assert peak_db(deep, [(sine * np.cos(phi), sine * np.sin(phi))]) < level
    assert peak_db(deep, beyond(0.38)) < -15


@pytest.mark.slow
@pytest.mark.parametrize("symmetric", [False, True])
def test_free_weights_do_as_well_as_a_hexagon_that_fills_the_disc(symmetric):
    mask = ring_mask(0.6, -20)
    hexagon = af.grid_positions(7, 7, dx=0.7, lattice="triangular")
    hexagon -= hexagon[np.hypot(*hexagon.T).argmin()]
    on_hexagon = af.fit_mask(hexagon[np.hypot(*hexagon.T) < 1.41], mask)
    design = af.fit_spacing(19, mask, radius=1.4, amplitude="free", symmetric=symmetric, starts=1)
    assert len(on_hexagon) == 19
    assert peak_db(design, beyond(0.6)) <= peak_db(on_hexagon, beyond(0.6)) + 0.02
    assert_in_room(design, 19, 1.4)


@pytest.mark.slow
def test_free_weights_beat_equal_ones():
    equal = af.fit_spacing(19, ring_mask(0.5, -15), radius=1.5, starts=2)
    free = af.fit_spacing(19, ring_mask(0.5, -15), radius=1.5, amplitude="free", starts=2)
    assert_in_room(free, 19, 1.5)
    assert peak_db(free, beyond(0.5)) < peak_db(equal, beyond(0.5)) - 1


@pytest.mark.slow
def test_a_steered_beam_meets_the_mask_with_its_element_at_each_frequency():
    beam = (0.3, 0.2)
    element = af.elements.custom(lambda theta, phi: np.cos(np.radians(theta)))
    design = af.fit_spacing(12, ring_mask(0.55, -9, beam), radius=1.2, element=element, freq_ratios=(1, 1.1), starts=1)
    uv = beyond(0.55, beam)
    gain = np.sqrt(np.maximum(1 - np.sum(uv**2, axis=1), 0) / (1 - 0.3**2 - 0.2**2))
    level_db = max(peak_db(design, uv, beam, ratio, gain) for ratio in (1, 1.1))
    assert_in_room(design, 12, 1.2)
    np.testing.assert_allclose(design.weights, np.exp(-2j * np.pi * design.positions @ beam) / 12, atol=1e-14)
    assert design.info["margin_db"] == pytest.approx(-9 - level_db, abs=0.02)


@pytest.mark.slow
def test_a_region_gets_the_lower_level_that_it_asks_for():
    rows = [(25, 90, -14), (af.regions.cone((45, 0), 12), -26)]
    design = af.fit_spacing(24, af.Mask(rows, beam=0), radius=1.6, starts=3)
    uv = beyond(np.sin(np.radians(25)))
    height = np.sqrt(np.maximum(1 - np.sum(uv**2, axis=1), 0))
    in_cone = (uv[:, 0] + height) / np.sqrt(2) >= np.cos(np.radians(12))
    assert peak_db(design, uv) < -14
    assert peak_db(design, uv[in_cone]) < -26


@pytest.mark.slow
def test_a_mask_in_azimuth_is_met_round_the_plane_of_the_disc():
    design = af.fit_spacing(12, af.Mask([(60, 360, -12)], beam=30, coords="azimuth"), radius=1.5, starts=4)
    angles = np.radians(np.linspace(60, 360, 3001))
    assert_in_room(design, 12, 1.5)
    assert peak_db(design, np.column_stack([np.cos(angles), np.sin(angles)]), (np.sqrt(3) / 2, 0.5)) < -12


@pytest.mark.slow
def test_the_result_is_the_same_for_any_workers():
    one, two = (af.fit_spacing(16, ring_mask(0.45, -12), radius=1.3, starts=3, workers=count) for count in (1, 2))
    np.testing.assert_array_equal(one.positions, two.positions)


@pytest.mark.parametrize(("radius", "verdict"), [(1, "cannot hold"), (1.2, "is too tight for the search to place")])
def test_a_disc_too_small_is_refused(radius, verdict):
    with pytest.raises(ValueError, match=f"radius = {radius} {verdict} 30 elements at min_spacing = 0.5; pass radius="):
        af.fit_spacing(30, ring_mask(0.5, -10), radius=radius)


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_radius_that_the_error_names_holds_the_elements(symmetric):
    for n in [*range(2, 40), 100, 331]:
        with pytest.raises(ValueError, match="cannot hold") as error:
            Room(n, 0.01, 0.5, symmetric).packed()
        room = Room(n, float(re.search(r"radius=(\S+)", str(error.value))[1]), 0.5, symmetric)
        positions = room.positions(room.packed())
        assert len(positions) == n
        assert pdist(positions).min() >= 0.5 - 1e-14
        assert np.hypot(*positions.T).max() <= room.radius + 1e-14


def test_seven_elements_in_a_radius_of_one_gap_form_a_hexagon():
    design = af.fit_spacing(7, ring_mask(0.8, -3), radius=0.5, starts=1)
    np.testing.assert_allclose(np.sort(np.hypot(*design.positions.T)), [0] + [0.5] * 6, atol=1e-14)
    assert pdist(design.positions).min() >= 0.5 - 1e-14


def test_a_missed_mask_and_a_missed_null_are_warned_of():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # Two elements half a wavelength apart have no null this near their beam.
        af.fit_spacing(2, ring_mask(0.5, -30), radius=0.26, nulls=[(0.3, 0)], starts=1)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "the mask is missed" in messages
    assert "make the nulls exact" in messages


def test_a_disc_too_wide_to_search_is_refused():
    with pytest.raises(ValueError, match="radius = 500 makes the array 1,000 wavelengths across"):
        af.fit_spacing(10, ring_mask(0.5, -3), radius=500)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "radius", "edge", "level_db"), [(100, 4.5, 0.18, -29.3), (200, 5.5, 0.1473, -33.22)])
def test_the_defaults_beat_the_published_layouts(n, radius, edge, level_db):
    """Those of ArtOreh/High-Precision-Sparse-Array-Synthesis-planar reach -28.98 and -33.22 dB from these edges."""
    design = af.fit_spacing(n, ring_mask(edge, level_db), radius=radius)
    assert_in_room(design, n, radius)
    np.testing.assert_allclose(design.weights, 1 / n)
    assert peak_db(design, beyond(edge, step=0.002)) < level_db

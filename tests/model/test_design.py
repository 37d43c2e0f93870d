import copy
import pickle

import numpy as np
import pytest
from oracles import cosd, db, field, sind
from scipy import signal

import arrayfilt as af


def test_a_steered_beam_has_the_same_sign_as_an_array_and_as_a_filter():
    design = af.Design(np.ones(16)).steer(20)
    angles, response = af.freqz(design)
    assert angles[np.abs(response).argmax()] == pytest.approx(20)
    f = af.to_frequency(angles)
    delay = np.exp(-1j * np.pi * f * 7.5)
    np.testing.assert_allclose(signal.freqz(design.taps, worN=f, fs=2)[1], response * delay, atol=1e-12)


def test_positions_keep_their_order_and_are_centred():
    design = af.Design([1, 2, 3], [11, 10, 10.5])
    assert design.positions.tolist() == [0.5, -0.5, 0]
    assert design.taps.tolist() == [1, 3, 2]
    assert not hasattr(af.Design([1, 2, 3], [0, 1, 3]), "taps")


def test_a_design_is_immutable_and_owns_its_data():
    weights = np.ones(4)
    design = af.Design(weights)
    weights[0] = np.asarray(design)[1] = 5
    assert design.weights.tolist() == [1] * 4
    for same in (design, pickle.loads(pickle.dumps(design)), copy.deepcopy(design)):
        with pytest.raises(ValueError, match="read-only"):
            same.weights[0] = 2
        with pytest.raises(AttributeError, match="immutable"):
            same.coords = "u"
        with pytest.raises(TypeError):
            same.info["mse"] = 0


def test_a_design_made_from_lambdas_pickles():
    design = af.firls(12, [0, 15, 30, 90], [lambda a: cosd(2 * a), 0], element=lambda a: cosd(a))
    restored = pickle.loads(pickle.dumps(design))
    assert dict(restored.info) == dict(design.info)
    np.testing.assert_allclose(af.freqz(restored, 777)[1], af.freqz(design, 777)[1], atol=1e-7)


def test_the_table_and_the_reprs():
    design = af.from_taps([-10j, 1])
    assert design.table().loc[1].tolist() == [0.25, 10, 20, -90, 0, -10]
    assert "from_taps" in repr(design) and "amplitude_db" in repr(design)
    assert "from_taps" in design._repr_html_() and "<table" in design._repr_html_()


def test_normalize_and_quantize():
    design = af.Design([3, -4j, 0])
    np.testing.assert_allclose(design.normalize("power").weights, [0.6, -0.8j, 0])
    np.testing.assert_allclose(design.normalize("peak").weights, np.array([3, -4j, 0]) / 7)
    stepped = af.Design([1, 0.3 * np.exp(0.9j), 0]).quantize(phase_bits=3, step_db=3).weights
    np.testing.assert_allclose([db(stepped[1]), np.angle(stepped[1]), stepped[2].real], [-9, np.pi / 4, 0])


def test_a_cut_is_the_planar_pattern_along_a_line():
    rng = np.random.default_rng(0)
    design = af.Design(rng.normal(size=30) + 1j, rng.uniform(-2, 2, (30, 2))).steer(20, 50)
    u = np.linspace(-1, 1, 50)
    expected = field(design, np.outer(u, [cosd(33), sind(33)]))
    np.testing.assert_allclose(np.abs(af.freqz(design.cut(33), u, coords="u")[1]), np.abs(expected), atol=1e-11)


def test_geometry_helpers():
    np.testing.assert_allclose(np.diff(af.graded_positions(23, 0.5, 0.01)), 0.5 + 0.01 * np.arange(1, 23))
    assert af.wavelengths(0.299792458, 1e9) == pytest.approx(1)
    assert af.to_angle(af.to_frequency(33, d=0.7, coords="axis"), d=0.7) == pytest.approx(57)
    points = af.grid_positions(6, 6, dx=0.6, lattice="triangular")
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    assert np.isclose(distances, 0.6).sum(axis=1).max() == 6
    assert np.hypot(*af.grid_positions(20, 20, radius=3).T).max() <= 3


@pytest.mark.parametrize(
    ("rows", "beam", "message"),
    [
        ([], 0, "empty"),
        ([(10, 90, -30)], None, "nothing sets 0 dB"),
        ([(-10, 90, -30)], 0, "inside rows.0."),
        ([(0, 10, -1, 1)], None, "lower bound above"),
        ([(0, 10, 1, -1), (10, 90, -30)], None, "rows.0. and rows.1."),
        ([(20, 10, -30)], 0, "swap"),
        ([(10, 120, -30)], 0, 'coords="axis"'),
        ([(10, 90, np.nan)], 0, "not finite"),
        ([(10, 90)], 0, "not a row"),
    ],
)
def test_impossible_masks_are_refused(rows, beam, message):
    with pytest.raises(ValueError, match=message):
        af.Mask(rows, beam=beam)


def test_the_taylor_distributions():
    x = (np.arange(40) - 19.5) / 4
    np.testing.assert_allclose(af.LineSource(10).taylor(-25, 7)(x), signal.windows.taylor(40, 7, 25), atol=1e-12)
    points = af.grid_positions(100, 100, dx=0.1, radius=5)
    disc = af.Design(af.CircularAperture(5).taylor(-30, 6)(np.hypot(*points.T)), points)
    assert af.metrics(disc.cut(0)).sll_db == pytest.approx(-30.3, abs=0.3)

"""Steering warns of lobes from invisible space, and each remedy that it names works."""

import re
import warnings

import numpy as np
import pytest
from oracles import cosd, db, field, sind
from scipy import signal

import arrayfilt as af

U = np.linspace(-1, 1, 4001)


def warning_of(design, *direction):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        design.steer(*direction)
    assert len(caught) <= 1
    return str(caught[0].message) if caught else ""


def panel(n, d):
    return af.Design(np.ones(n * n), af.grid_positions(n, n, dx=d))


def test_riblets_hidden_lobe_is_reported_with_its_level_and_direction():
    design = af.chebyshev(15, -30, d=0.4)
    level = db(field(design, [1.25]) / field(design, [0]))[0]
    assert f"{level:+.1f} dB relative to the beam at -48.6; pass dolph=True" in warning_of(design, 30)


def test_dolphs_design_can_be_steered():
    design = af.chebyshev(15, -30, d=0.4, dolph=True)
    np.testing.assert_allclose(design.weights, af.taper(15, ("chebwin", 30)).weights)
    levels = db(field(design.steer(30), U))
    assert U[levels.argmax()] == pytest.approx(0.5)
    assert levels[U < 0.2].max() - levels.max() == pytest.approx(-30, abs=0.01)


def test_a_hidden_lobe_is_found_from_the_weights_alone():
    riblet = af.chebyshev(15, -30, d=0.4)
    assert "fit_mask" in warning_of(af.Design(riblet.weights, d=0.4), 3)
    assert "a lobe from invisible space" in warning_of(af.separable(riblet, riblet), 30, 40)
    assert "a lobe from invisible space" in warning_of(af.Design([1, -1], d=0.1), 30)
    direct = af.fit_mask(15, af.Mask([(-90, 12, -25), (52, 90, -25)], beam=30), d=0.4, regularization=1e-3)
    assert U[np.abs(field(direct, U)).argmax()] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("design", "direction"),
    [
        (af.Design(np.ones(16), d=0.7), (-40,)),
        (af.Design(np.ones(16), d=0.7, coords="axis"), (50,)),
        (af.Design(np.ones(16), d=0.7, coords="u"), (0.6,)),
        (af.Design(np.ones(16)), (90,)),
        (af.Design(np.ones(50_000), d=0.7), (40,)),
        (panel(8, 0.7), (40, 90)),
        (af.Design(np.ones(8), np.outer(np.arange(8), [0.42, 0.56])), (40, 53)),
    ],
)
def test_a_grating_lobe_is_reported_and_both_remedies_work(design, direction):
    message = warning_of(design, *direction)
    assert "a grating lobe" in message
    safe = float(re.search(r"no further than (\S+)", message)[1])
    assert not warning_of(design, safe, *direction[1:])
    assert not warning_of(af.Design(design.weights, 0.6 * design.positions, coords=design.coords), *direction)


@pytest.mark.slow
def test_a_large_panel_warns_from_the_angle_at_which_its_grating_lobe_enters():
    assert sind(25) < 1 / 0.7 - 1 < sind(26)
    assert "no further than 25" in warning_of(panel(150, 0.7), 26)


@pytest.mark.parametrize(
    ("design", "direction"),
    [
        (af.Design([1]), (20,)),
        (af.Design([0, 1, 0]), (20,)),
        (af.Design([1, 1]), (20,)),
        (af.Design([1, 6, 15, 20, 15, 6, 1]), (20,)),
        (af.Design(np.ones(20), d=0.25), (90,)),
        (af.Design(np.ones(16), d=1), (50,)),  # this grating lobe was in view already
        (af.Design(np.ones(16), element=lambda angle: cosd(angle) ** 2), (65,)),
        (af.Design(signal.windows.chebwin(16, 50)), (50,)),
        (af.Design([1] * 8 + [-1] * 8), (40,)),
        (af.Design(np.ones(50_000)), (80,)),
        (panel(8, 0.5), (60, 45)),
        (panel(150, 0.5), (70, 0)),
        (af.Design(np.ones(8), np.outer(np.arange(8), [0.5, 0])), (30, 20)),
    ],
)
def test_ordinary_steering_is_silent(design, direction):
    assert not warning_of(design, *direction)


def test_an_element_pattern_can_hide_a_grating_lobe():
    assert warning_of(af.Design(np.ones(16), d=0.7), 27)
    assert not warning_of(af.Design(np.ones(16), d=0.7, element=cosd), 27)


def test_steering_warns_exactly_when_a_direct_sum_shows_a_second_beam():
    rng = np.random.default_rng(0)
    outcomes = []
    for _ in range(60):
        n, d, angle = rng.integers(8, 30), rng.uniform(0.4, 0.85), rng.uniform(-70, 70)
        design = af.taper(n, "hamming", d=d)
        before = U - sind(angle)
        level = db(field(design, before[np.abs(before) >= 1])).max() - db(design.weights.sum())
        in_view_before = db(field(design, [1]))[0] - db(design.weights.sum())
        if abs(level + 3) > 0.2 and in_view_before < -4:
            outcomes.append(level > -3)
            assert bool(warning_of(design, angle)) == outcomes[-1]
    assert 10 < sum(outcomes) < len(outcomes) - 10

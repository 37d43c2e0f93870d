"""The minimax methods on an array whose elements each have a complex pattern of their own."""

import cvxpy as cp
import numpy as np
import pytest
from oracles import db, sind

import arrayfilt as af
from arrayfilt.geometry._element import ElementPattern

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")

X = 0.5 * (np.arange(10) - 4.5)
SIDELOBES = [(-90, -12, -18), (24, 90, -15)]
BEAM = 5


def embedded(u, count):
    """A ripple and a phase slope that differ from element to element."""
    n = np.arange(count)
    return (1 + 0.25 * np.cos(2 * u[:, None] + n)) * np.exp(0.4j * u[:, None] * np.sin(n**2))


class Embedded(ElementPattern):
    is_common = False
    length = 1.0

    def __init__(self, count):
        self.count = count

    def field(self, space, points):
        return embedded(points.reshape(len(points), -1)[:, 0], self.count)


class Tilted(ElementPattern):
    """One pattern for all the elements of a panel, which leans towards +u."""

    def field(self, space, points):
        return 1 + 0.6 * points[:, 0]


def responses(angles, ratio=1):
    u = sind(np.asarray(angles, float))
    return embedded(u, len(X)) * np.exp(2j * np.pi * ratio * np.outer(u, X))


def span(start, stop, count=200):
    return np.linspace(start, stop, count)


def sidelobe_rules(w, excess, ratio=1):
    return [cp.abs(responses(span(a, b), ratio) @ w) <= excess * 10 ** (level / 20) for a, b, level in SIDELOBES]


def summed_margin_db(weights, ratio=1):
    beam_db = db(responses([BEAM], ratio) @ weights)[0]
    return min(level + beam_db - db(responses(span(a, b, 4000), ratio) @ weights).max() for a, b, level in SIDELOBES)


@pytest.mark.parametrize("nulls", [[], [40]])
def test_the_margin_and_its_bound_are_cvxpys(nulls):
    design = af.fit_mask(X, af.Mask(SIDELOBES, beam=BEAM), element=Embedded(10), nulls=nulls or None)
    w, excess = cp.Variable(10, complex=True), cp.Variable()
    rules = [responses([BEAM]) @ w == 1, *sidelobe_rules(w, excess), *(responses([at]) @ w == 0 for at in nulls)]
    optimum_db = -db(cp.Problem(cp.Minimize(excess), rules).solve())
    assert design.info["margin_db"] == pytest.approx(optimum_db, abs=0.01)
    assert design.info["margin_db"] == pytest.approx(summed_margin_db(design.weights), abs=1e-3)
    assert summed_margin_db(w.value) <= design.info["bound_db"] <= optimum_db + 0.01
    assert design.info["optimum"] == "global"
    assert responses([BEAM, *nulls]) @ design.weights == pytest.approx([1] + [0] * len(nulls), abs=1e-10)


def test_the_margin_over_frequencies_is_true_and_reaches_cvxpys_with_the_beam_in_phase():
    ratios = (1, 1.15)
    design = af.fit_mask(X, af.Mask(SIDELOBES, beam=BEAM), element=Embedded(10), freq_ratios=ratios)
    w, excess, rules = cp.Variable(10, complex=True), cp.Variable(), []
    for ratio in ratios:
        rules += [responses([BEAM], ratio) @ w == 1, *sidelobe_rules(w, excess, ratio)]
    assert design.info["margin_db"] >= -db(cp.Problem(cp.Minimize(excess), rules).solve()) - 0.01
    summed = min(summed_margin_db(design.weights, ratio) for ratio in ratios)
    assert design.info["margin_db"] == pytest.approx(summed, abs=1e-3)


def test_the_highest_directivity_is_cvxpys():
    design = af.fit_mask(X, af.Mask(SIDELOBES, beam=BEAM), element=Embedded(10), objective="directivity")
    u, share = np.polynomial.legendre.leggauss(60)
    radiation = np.sqrt(share / 2)[:, None] * responses(np.degrees(np.arcsin(u)))
    w = cp.Variable(10, complex=True)
    rules = [responses([BEAM]) @ w == 1, *sidelobe_rules(w, 1)]
    least_field = cp.Problem(cp.Minimize(cp.norm(radiation @ w)), rules).solve()
    assert design.info["directivity_dbi"] == pytest.approx(-db(least_field), abs=0.005)
    assert summed_margin_db(design.weights) >= -1e-4


def test_a_shaped_beam_is_a_local_result_that_holds_in_a_direct_sum():
    mask = af.Mask([(-90, -38, -15), (-15, 15, 0.5, -0.5), (38, 90, -15)])
    design = af.fit_mask(X, mask, element=Embedded(10), starts=1)
    assert design.info["met"] and design.info["optimum"] == "local"
    assert np.abs(db(responses(span(-15, 15, 2000)) @ design.weights)).max() <= 0.5 + 1e-4
    sidelobes = np.append(span(-90, -38, 2000), span(38, 90, 2000))
    assert db(responses(sidelobes) @ design.weights).max() == pytest.approx(-15 - design.info["margin_db"], abs=1e-3)


@pytest.mark.parametrize("element", [Embedded(16), Tilted()], ids=["unlike", "common and lopsided"])
@pytest.mark.slow
def test_a_panel_with_element_patterns_reaches_cvxpys_margin(element):
    positions = af.grid_positions(4, 4)
    design = af.fit_mask(positions, af.Mask([(40, 90, -10)], beam=0), element=element)

    def rows(points):
        return element.field(None, points).reshape(len(points), -1) * np.exp(2j * np.pi * points @ positions.T)

    ring = np.outer(span(sind(40), 1, 9), np.exp(2j * np.pi * np.arange(100) / 100)).ravel()
    w = cp.Variable(16, complex=True)
    peak = cp.max(cp.abs(rows(np.column_stack([ring.real, ring.imag])) @ w))
    least_peak = cp.Problem(cp.Minimize(peak), [rows(np.zeros((1, 2))) @ w == 1]).solve()
    assert design.info["margin_db"] == pytest.approx(-10 - db(least_peak), abs=0.05)
    assert design.info["optimum"] == "global"


def test_remez_reaches_cvxpys_error():
    design = af.remez(X, [0, 10, 30, 90], [1, 0], weight=[1, 3], element=Embedded(10))

    def weighted_rows(count):
        stopbands = np.append(span(-90, -30, count), span(30, 90, count))
        rows = np.vstack([responses(span(-10, 10, count)), 3 * responses(stopbands)])
        return rows, np.append(np.ones(count), np.zeros(2 * count))

    rows, target = weighted_rows(200)
    w = cp.Variable(10, complex=True)
    least = cp.Problem(cp.Minimize(cp.max(cp.abs(rows @ w - target)))).solve()
    assert design.info["error"] == pytest.approx(least, rel=1e-3)
    assert design.info["error_bound"] == pytest.approx(least, rel=1e-3)
    rows, target = weighted_rows(4000)
    assert design.info["error"] == pytest.approx(np.abs(rows @ design.weights - target).max(), rel=1e-5)

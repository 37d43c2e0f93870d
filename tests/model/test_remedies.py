"""Following the advice of a message cures the case. A doubtful result is an error in these tests."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from oracles import cosd
from slow_cases import slow, slow_except

import arrayfilt as af

GRID = af.grid_positions(4, 3)
GRID_3D = np.column_stack([GRID, np.zeros(12)])
PANEL = af.Design(np.ones(12), GRID)
LINE = af.Design([1, 2, 1])
WIDE = af.Design([1, 1], [[0, 0], [400, 0]])
SHADED = af.Design([1, 1], element=cosd)
MASK = af.Mask([(40, 90, -10)], beam=0)
AXIS_TABLE = pd.DataFrame({"angle": [0, 90, 180], "magnitude": [0, 1, 0]})


def complaint(call, *args, **options):
    with pytest.raises((ValueError, TypeError, AttributeError, af.DesignWarning)) as caught:
        call(*args, **options)
    return str(caught.value)


def suggested(message):
    """The keywords that a message's remedy spells out."""
    remedy = message.rsplit(";", 1)[1]
    return {name: eval(value) for name, value in re.findall(r'(\w+)=("\w+"|[-\w.]+)', remedy)}


def in_axis_coords(table):
    table = table.copy()
    table.attrs["coords"] = "axis"
    return table


# The fault, the advice, and the call that follows it.
CASES = [
    (lambda: af.Design([0, 0]), "excite at least one", lambda: af.Design([0, 1])),
    (lambda: af.Design([1, 1], 0.7), "a spacing as d=", lambda: af.Design([1, 1], d=0.7)),
    (lambda: af.Design([1, 1], [0, 1, 2]), "one for each weight", lambda: af.Design([1, 1], [0, 1])),
    (lambda: af.Design([1, 1], [0, 1], d=0.7), "leave d out", lambda: af.Design([1, 1], [0, 1])),
    (lambda: af.Design([1] * 3, LINE), "its .positions", lambda: af.Design([1] * 3, LINE.positions)),
    (lambda: af.Design(np.ones((4, 3)), GRID), "one-dimensional", lambda: af.Design(np.ones(12), GRID)),
    (lambda: af.Design([1, 1], [0, 2e6]), "wavelengths()", lambda: af.Design([1, 1], af.wavelengths([0, 2e6], 1e6))),
    (lambda: af.Design([]), "at least one value", lambda: af.Design([1])),
    (lambda: af.Design([1, np.nan]), "finite numbers", lambda: af.Design([1, 0])),
    (lambda: af.Design(["1"]), "pass numbers", lambda: af.Design([1])),
    (lambda: af.Design([1], [1j]), "real numbers", lambda: af.Design([1], [1])),
    (lambda: af.Design([1], d="1"), "one number", lambda: af.Design([1], d=1)),
    (lambda: af.Design([1], d=0), "above 0", lambda: af.Design([1], d=1e-9)),
    (lambda: af.Design([1, 1], [[0, 0], [1]]), "equal length", lambda: af.Design([1, 1], [[0, 0], [1, 0]])),
    (lambda: af.Design([1], coords="deg"), "'axis'", lambda: af.Design([1], coords="axis")),
    (lambda: PANEL.taps, "weights and positions", lambda: (PANEL.weights, PANEL.positions)),
    (lambda: setattr(LINE, "coords", "u"), "make a new one", lambda: af.Design(LINE, coords="u")),
    (lambda: LINE.steer(10, 5), "one angle", lambda: LINE.steer(10)),
    (
        lambda: LINE.steer(100),
        'make the design with coords="axis"',
        lambda: af.Design(LINE, coords="axis").steer(100),
    ),
    (lambda: LINE.cut(), "as it is", lambda: af.freqz(LINE)),
    (lambda: LINE.quantize(), "one or both", lambda: LINE.quantize(3, 1)),
    (lambda: LINE.quantize(53), "at most 52", lambda: LINE.quantize(52)),
    (
        lambda: af.Design([1, -1], [0, 0]).normalize("peak"),
        'by="max"',
        lambda: af.Design([1, -1], [0, 0]).normalize("max"),
    ),
    (lambda: WIDE.normalize("peak"), 'by="sum"', lambda: WIDE.normalize("sum")),
    (lambda: af.metrics(WIDE), "cut(phi) or freqz2", lambda: (af.metrics(WIDE.cut(0)), af.freqz2(WIDE, 0, 0))),
    (lambda: af.freqz(LINE.table()), "its weights", lambda: af.freqz(LINE.weights)),
    (lambda: af.freqz(LINE, d=0.3), "leave them out", lambda: af.freqz(LINE)),
    (lambda: af.freqz(SHADED, element=np.cos), "leave it out", lambda: af.freqz(SHADED)),
    (lambda: af.freqz(PANEL), "use design.cut(phi)", lambda: af.freqz(PANEL.cut(0))),
    (
        lambda: af.freqz(np.ones(12), positions=GRID),
        "Design(weights, positions).cut(phi)",
        lambda: af.freqz(af.Design(np.ones(12), GRID).cut(0)),
    ),
    (lambda: af.freqz2(LINE, 0, 0), "use freqz", lambda: af.freqz(LINE)),
    (
        lambda: af.freqz2(PANEL, [0, 1], [0, 0.5, 1]),
        "np.reshape(u, (-1, 1)) and np.ravel(v)",
        lambda: af.freqz2(PANEL, np.reshape([0, 1], (-1, 1)), np.ravel([0, 0.5, 1])),
    ),
    (
        lambda: af.Design([1, 1], [[0, 0, 0], [0, 0, 1]], element=cosd),
        "elements.facing(element, normals)",
        lambda: af.Design([1, 1], [[0, 0, 0], [0, 0, 1]], element=af.elements.facing(cosd, [1, 0, 0])),
    ),
    (lambda: af.freqz(LINE, element=lambda a: [1, 1]), "one for each", lambda: af.freqz(LINE, element=np.ones_like)),
    (lambda: af.freqz(LINE, element=lambda a: 0), "linear amplitude", lambda: af.freqz(LINE, element=lambda a: 1)),
    (lambda: af.freqz(LINE, element="cos"), "a callable", lambda: af.freqz(LINE, element=cosd)),
    (
        lambda: af.freqz(LINE, element=pd.DataFrame({"angle": [-90, 90], "gain": [0, 0]})),
        "'db'",
        lambda: af.freqz(LINE, element=pd.DataFrame({"angle": [-90, 90], "db": [0, 0]})),
    ),
    (
        lambda: af.freqz(LINE, element=([-90, 90, -90, 90], [1, 1, 2, 2])),
        "a single cut",
        lambda: af.freqz(LINE, element=([-90, 90], [1, 1])),
    ),
    (
        lambda: af.freqz(LINE, element=([-60, 60], [1, 1])),
        "extend the table",
        lambda: af.freqz(LINE, element=([-90, 90], [1, 1])),
    ),
    (
        lambda: af.freqz(LINE, element=AXIS_TABLE),
        'attrs["coords"] = "axis"',
        lambda: af.freqz(LINE, element=in_axis_coords(AXIS_TABLE)),
    ),
    (
        lambda: af.woodward_lawson(2, af.targets.sector(5, 10)),
        "use 8 elements",
        lambda: af.woodward_lawson(8, af.targets.sector(5, 10)),
    ),
    (lambda: af.taper(2.5, "hann"), "whole number", lambda: af.taper(3, "hann")),
    (lambda: af.taper(2, "hann"), "use 3 elements", lambda: af.taper(3, "hann")),
    (lambda: af.taper(8, "kaiser"), '("kaiser", 4)', lambda: af.taper(8, ("kaiser", 4))),
    (lambda: af.taper(8, ("taylor", 4, -30)), "('taylor', 4, 30)", lambda: af.taper(8, ("taylor", 4, 30))),
    (lambda: af.taper(8, ("kaiser", 1e4)), "less steeply", lambda: af.taper(8, ("kaiser", 10))),
    (lambda: af.chebyshev(8, -300), "down to -250", lambda: af.chebyshev(8, -250)),
    (lambda: af.chebyshev(2000, -250), "a higher sll", lambda: af.chebyshev(2000, -200)),
    (lambda: af.chebyshev(8, -30, hpbw=20), "leave hpbw out", lambda: af.chebyshev(8, -30)),
    (lambda: af.chebyshev(8, -30, dolph="yes"), "True or False", lambda: af.chebyshev(8, -30, dolph=True)),
    (
        lambda: af.chebyshev(5, -20, d=0.35, endfire="optimum", hpbw=400),
        "leave hpbw out",
        lambda: af.chebyshev(5, -20, d=0.35, endfire="optimum"),
    ),
    (lambda: af.bayliss(1, -30), "at least 2", lambda: af.bayliss(2, -30)),
    (lambda: af.taylor(5, [-30] * 3), "at most 2", lambda: af.taylor(5, [-30] * 2)),
    (lambda: af.taylor(16, [-30] * 4, nbar=3), "5 or more", lambda: af.taylor(16, [-30] * 4, nbar=5)),
    (lambda: af.targets.sector(20, 10), "ascending", lambda: af.targets.sector(10, 20)),
    (lambda: af.targets.main_lobe(20, 10), "hpbw < fnbw <= 180", lambda: af.targets.main_lobe(20, 180)([0])),
    (lambda: af.targets.cosecant(0, 40)([10]), "one side", lambda: af.targets.cosecant(5, 40)([10])),
    (lambda: af.ApertureDesign(), "phase_only", lambda: af.phase_only(af.LineSource(4), MASK, starts=1)),
]


@pytest.mark.parametrize(("fault", "advice", "cure"), CASES, ids=[case[1] for case in CASES])
def test_the_advice_cures_the_fault(fault, advice, cure):
    assert advice in complaint(fault)
    assert cure() is not None


@pytest.mark.parametrize(
    "positions",
    [GRID.T, GRID.T.tolist(), GRID_3D.reshape(4, 3, 3), GRID_3D.T, GRID.reshape(4, 3, 2), GRID.T.reshape(2, 4, 3)],
)
def test_misshapen_positions_are_given_the_expression_that_mends_them(positions):
    expressions = re.findall(r"pass ([^;]+)", complaint(af.Design, np.ones(12), positions))
    readings = [eval(expression, {"np": np, "positions": positions}) for expression in expressions]
    (mended,) = [reading for reading in readings if len(reading) == 12]
    np.testing.assert_array_equal(af.Design(np.ones(12), mended).positions, GRID)


@pytest.mark.parametrize("call", [af.firls, af.eigenfilter, slow(af.remez)])
def test_band_edges_on_planar_positions_are_given_regions_that_work(call):
    message = complaint(call, GRID, [0, 10, 50, 90], [1, 0])
    regions = eval(message.split("such as ")[1].split(", or ")[0], {"regions": af.regions})
    assert call(af.grid_positions(5, 5), regions, [1, 0]).positions.shape == (25, 2)


def test_single_angles_on_planar_positions_are_told_of_pairs_and_of_azimuth():
    assert 'one row of (theta, phi) for each sample, or coords="azimuth"' in complaint(af.wls, GRID, [0, 50], [1, 0])
    assert af.wls(GRID, [(0, 0), (50, 0)], [1, 0]).positions.shape == (12, 2)
    assert af.wls(GRID, [0, 50], [1, 0], coords="azimuth").coords == "azimuth"


@pytest.mark.parametrize(
    ("angles", "coords", "named"),
    [
        ([0, 120], "broadside", ["axis", "azimuth"]),
        ([-30, 120], "broadside", ["azimuth"]),
        ([400], "broadside", []),
        ([-30], "axis", ["broadside"]),
        ([30], "u", ["broadside", "axis"]),
    ],
)
def test_other_coords_are_named_only_if_they_hold_the_angles(angles, coords, named):
    assert re.findall(r'coords="(\w+)"', complaint(af.to_frequency, angles, coords=coords)) == named
    for other in named:
        assert np.isfinite(af.to_frequency(angles, coords=other)).all()


@pytest.mark.parametrize(
    ("call", "bad", "pattern"),
    [
        (lambda f: af.to_angle(f, d=1 / 3), 1, r"2\*d = (\S+)"),
        (lambda radius: af.grid_positions(2, 2, radius=radius), 0.1, r"pass (\S+)"),
        (lambda delta: af.graded_positions(4, 0.5, delta), -1, r"above (\S+)"),
        (lambda ratio: af.freqz([1] * 4, 3, freq_ratio=ratio), 2.4e9, r"at most (\S+)"),
        (lambda sll: af.LineSource(10).taylor(sll)([0, 1]), -250, r"sll=(\S+)"),
        (lambda sll: af.CircularAperture(10).taylor(sll)([0, 1]), -250, r"sll=(\S+)"),
    ],
)
def test_a_limit_works_as_it_is_printed(call, bad, pattern):
    limit = float(re.search(pattern, complaint(call, bad))[1])
    assert np.isfinite(call(limit)).all()


@pytest.mark.parametrize("n", slow_except([2, 5, 10, 41, 101], 2, 5, 10))
@pytest.mark.parametrize(
    "options",
    [
        {"d": 0.99},
        {"d": 1.7},
        {"d": 0.1},
        {"d": 0.5, "endfire": "ordinary"},
        {"d": 0.05, "endfire": "ordinary"},
        {"d": 0.5, "endfire": "optimum"},
        {"d": 0.47, "endfire": "optimum"},
        {"d": 0.1, "endfire": "optimum"},
        {"d": 0.2, "endfire": "optimum", "hpbw": 170},
        {"d": 0.3, "endfire": "optimum", "hpbw": 30},
        {"d": 0.3, "endfire": "optimum", "dolph": True},
    ],
    ids=str,
)
def test_chebyshevs_suggestions_lead_to_a_sound_design(n, options):
    options = {"n": n, "sll": -30} | options
    # An optimum endfire array that exists may still be superdirective, which is a second message.
    for _ in range(2):
        try:
            af.chebyshev(**options)
        except (ValueError, af.DesignWarning) as fault:
            options |= suggested(str(fault))
    assert not af.chebyshev(**options).info["sll_db"] > -29


@pytest.mark.parametrize("options", [{"d": 0.99}, {"d": 2.3}, {"nbar": 2}, {"nbar": 2, "d": 0.7}, {"nbar": 2, "d": 1}])
@pytest.mark.parametrize("n", slow_except([9, 32], 32))
@pytest.mark.parametrize("call", [af.taylor, af.bayliss])
def test_a_missed_taper_is_cured_in_one_step(call, n, options):
    message = complaint(call, n, -45, **options)
    options = options | suggested(message) | ({"nbar": None} if "leave nbar out" in message else {})
    assert call(n, -45, **options).info["sll_db"] < -44


def test_an_apertures_messages_give_values_that_work():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", af.DesignWarning)
        design = af.phase_only(af.LineSource(20 / 3), af.Mask([(15, 90, -20)], beam=0), starts=2)
    count = int(re.search(r"sample\((\d+)\)", complaint(design.sample, 5))[1])
    assert len(design.sample(count)) == count
    edge = float(complaint(design.excitation, 4).split()[-1])
    assert abs(design.excitation(edge)) == pytest.approx(1)
    assert "shape (N,)" in complaint(design.sample, GRID)
    assert len(design.sample(design.sample(count).positions)) == count

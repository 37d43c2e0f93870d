"""Following the advice of each message about metrics, comparisons, tolerances and saving cures its case."""

import json

import numpy as np
import pandas as pd
import pytest
from oracles import cosd
from scipy import signal

import arrayfilt as af

LINE = af.chebyshev(9, -30)
PANEL = af.Design(np.ones(16), af.grid_positions(4, 4))
TABLE = af.pattern(LINE)
UNEQUAL = af.Design([1, 2, 1], [0, 0.5, 1.2])
MASK = af.Mask([(30, 90, -15)], beam=0)

# The words of the advice, the call that fails, and the call that follows the advice.
CASES = [
    ("widen it", lambda: af.metrics(LINE, mainlobe=(2, 5)), lambda: af.metrics(LINE, mainlobe=(-2, 5))),
    ("ascending", lambda: af.metrics(LINE, mainlobe=(9, -9)), lambda: af.metrics(LINE, mainlobe=(-9, 9))),
    ("a radius in u", lambda: af.metrics(PANEL, mainlobe=30), lambda: af.metrics(PANEL, mainlobe=0.5)),
    ("one number", lambda: af.metrics(PANEL, mainlobe=(-30, 30)), lambda: af.metrics(PANEL, mainlobe=0.5)),
    ("leave them out", lambda: af.metrics(TABLE, d=0.5), lambda: af.metrics(TABLE)),
    ("leave freq_ratio out", lambda: af.lobes(TABLE, freq_ratio=2), lambda: af.lobes(TABLE)),
    (
        r"designs\['a'\].*pass the design",
        lambda: af.compare({"a": TABLE}, freq_ratio=2),
        lambda: af.compare({"a": LINE}, freq_ratio=2),
    ),
    (
        "one with a beam",
        lambda: af.metrics(pd.DataFrame({"angle": [-9, 0, 9], "magnitude": [0, 0, 0]})),
        lambda: af.metrics(pd.DataFrame({"angle": [-9, 0, 9], "magnitude": [0, 1, 0]})),
    ),
    ("at least one design", lambda: af.compare([]), lambda: af.compare([LINE])),
    ("FIR taps", lambda: af.compare([signal.butter(3, 0.2)]), lambda: af.compare([signal.firwin(9, 0.2)])),
    ("between 0 and 1", lambda: af.tolerance(LINE, failure_rate=5), lambda: af.tolerance(LINE, failure_rate=0.05)),
    ("8 elements.*odd count", lambda: af.ftrans2(af.chebyshev(8, -30)), lambda: af.ftrans2(LINE)),
    ("unequal spacing.*separable", lambda: af.ftrans2(UNEQUAL), lambda: af.separable(UNEQUAL, UNEQUAL)),
    ("steer the result", lambda: af.ftrans2(LINE.steer(9)), lambda: af.ftrans2(LINE).steer(9)),
    ("otherwise use separable", lambda: af.ftrans2([1, 2, 3]), lambda: af.separable([1, 2, 3], [1, 2, 3])),
]


@pytest.mark.parametrize(("advice", "fails", "cured"), CASES, ids=[case[0] for case in CASES])
def test_the_advice_of_an_error_cures_it(advice, fails, cured):
    with pytest.raises((TypeError, ValueError), match=advice):
        fails()
    assert len(cured())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:these elements are too far apart:arrayfilt.DesignWarning")
def test_an_aperture_is_told_how_to_become_the_array_that_the_call_takes(tmp_path):
    line, disc = (af.phase_only(shape, MASK, starts=1) for shape in (af.LineSource(4), af.CircularAperture(2)))
    for call in (af.tolerance, lambda row: af.separable(row, [1, 1])):
        with pytest.raises(TypeError, match=r"pass design.sample\(n\)$"):
            call(line)
        assert len(call(line.sample(81)))
    with pytest.raises(TypeError, match=r"pass design.sample\(n\)$"):
        af.tolerance(disc)
    assert len(af.tolerance(disc.sample(41), trials=2)) == 2
    with pytest.raises(TypeError, match="planar array already"):
        af.ftrans2(disc)
    with pytest.raises(TypeError, match=r"pass design.sample\(n\)$"):
        af.save(disc, tmp_path / "disc.json")
    af.save(disc.sample(41), tmp_path / "disc.json")
    assert af.load(tmp_path / "disc.json").positions.ndim == 2


def test_the_advice_on_a_dropped_element_keeps_or_avoids_it(tmp_path):
    design = af.Design(LINE.weights, element=cosd)
    with pytest.warns(af.DesignWarning, match="design without element"):
        af.separable(design, LINE)
    assert len(af.separable(LINE, LINE)) == 81
    with pytest.warns(af.DesignWarning, match=r"save as \.json, \.mat or \.xlsx"):
        af.save(design, tmp_path / "a.csv")
    for name in ("a.json", "a.mat", "a.xlsx"):
        af.save(design, tmp_path / name)
        assert af.load(tmp_path / name).element(60) == pytest.approx(0.5)


def test_the_advice_on_files_leads_to_one_that_loads(tmp_path):
    path = tmp_path / "a.json"
    with pytest.raises(TypeError, match=r"save\(design, path\)"):
        af.save(path, LINE)
    with pytest.raises(ValueError, match=r"end it in .*\.json"):
        af.save(LINE, tmp_path / "a.txt")
    af.save(LINE, path)
    record = json.loads(path.read_text())
    for damaged in ("{", json.dumps(record | {"beams": [[1]]}), json.dumps(record | {"imag": [0]})):
        path.write_text(damaged)
        with pytest.raises(ValueError, match="save the design again"):
            af.load(path)
        af.save(LINE, path)
        np.testing.assert_array_equal(af.load(path).weights, LINE.weights)
    path.write_text('{"taps": [1, 2]}')
    with pytest.raises(ValueError, match="a bare list of taps"):
        af.load(path)
    path.write_text("[1, 2]")
    assert af.load(path).taps.tolist() == [1, 2]

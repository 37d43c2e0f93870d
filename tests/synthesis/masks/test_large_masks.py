"""Large panels, closely spaced shaped beams, and what a long design tells the person who waits for it."""

import re
import sys
import warnings

import numpy as np
import pytest
from slow_cases import slow, slow_except

import arrayfilt as af
from arrayfilt.numerics.minimax import _program
from arrayfilt.numerics.parallel import _progress
from arrayfilt.synthesis.masks import _effort, _margin

PENCIL = af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0)
FLAT_TOP = af.Mask([(-90, -28, -30), (-20, 20, 0.5, -0.5), (28, 90, -30)])


@pytest.mark.parametrize(("side", "edge"), [(16, 0.2), slow(24, 0.14)])
def test_a_steered_panel_beats_tseng_and_cheng_with_ordinary_weights(side, edge):
    # Their pattern is T(x0 * cos(pi*u/2) * cos(pi*v/2)). Its beam is widest along the diagonal, which sets x0.
    rival_db = 20 * np.log10(np.cosh((side - 1) * np.arccosh(1 / np.cos(np.pi * edge / 8**0.5) ** 2)))
    positions = af.grid_positions(side, side)
    design = af.fit_mask(positions, af.Mask([(edge, 1, -30)], beam=(0.3, 0.2), coords="u"))
    axis = np.linspace(-1, 1, 401)
    along_u, along_v = (np.exp(2j * np.pi * np.outer(axis, column)) for column in positions.T)
    field = np.abs((along_u * design.weights) @ along_v.T)
    u, v = np.meshgrid(axis, axis, indexing="ij")
    sidelobes = field[(np.hypot(u, v) <= 1) & (np.hypot(u - 0.3, v - 0.2) >= edge)]
    assert -20 * np.log10(sidelobes.max()) == pytest.approx(30 + design.info["margin_db"], abs=0.02)
    assert design.info["optimum"] == "global"
    assert 30 + design.info["margin_db"] > rival_db - 0.05
    assert 30 + design.info["bound_db"] > rival_db
    assert -10 * np.log10(np.sum(np.abs(design.weights) ** 2)) > 20 * np.log10(side) - 4


@pytest.mark.slow
def test_a_panel_that_gains_from_large_weights_gets_the_margin_of_the_dense_solver(monkeypatch):
    def call():
        return af.fit_mask(0.7 * af.grid_positions(15, 15), af.Mask([(14, 90, -25)], beam=(20, 30))).info

    with pytest.warns(af.DesignWarning, match="superdirective"):
        info = call()
        monkeypatch.setattr(_program, "TRANSFORMED_UNKNOWNS", np.inf)
        monkeypatch.setattr(_margin, "MANY_UNKNOWNS", np.inf)
        dense = call()
    assert info["optimum"] == "global"
    assert dense["margin_db"] - 0.02 <= info["margin_db"] <= dense["bound_db"]


CLOSE = {
    "line": (
        0.4 * (np.arange(104) + np.random.default_rng(104).uniform(-0.1, 0.1, 104)),
        af.Mask([(-90, 7, -30), (13, 90, -30)], beam=10),
    ),
    "panel": (0.6 * af.grid_positions(15, 15), af.Mask([(20, 90, -25)], beam=(20, 30))),
}


@pytest.mark.filterwarnings("ignore:the weights are superdirective")
@pytest.mark.parametrize("name", slow_except(CLOSE, "line"))
def test_close_elements_whose_peaks_come_and_go_still_reach_their_bound(name):
    info = af.fit_mask(*CLOSE[name]).info
    assert info["bound_db"] - 0.05 <= info["margin_db"] <= info["bound_db"] + 1e-3


@pytest.mark.slow
def test_a_small_panel_with_a_floor_reaches_its_bound():
    mask = af.Mask([(24.57350752861377, 90, -20)], beam=(29.178426710425388, 49.31140141658025))
    assert af.fit_mask(af.grid_positions(9, 9), mask, min_wng_db=13.084850188786497).info["optimum"] == "global"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the weights are superdirective")
def test_remez_gives_no_bound_that_its_own_weights_beat():
    info = af.remez(210, [-90, -2, 0, 20, 22, 90], [0, 1, 0], d=0.4).info
    assert info["error_bound"] <= info["error"] * (1 + 1e-4)


@pytest.mark.filterwarnings("ignore:the weights are superdirective")
@pytest.mark.parametrize(("count", "ridge"), [(32, 2e-4), (24, 5e-3), slow(48, 1e-5)])
def test_a_regularised_flat_top_on_close_elements_has_the_margin_of_a_linear_program(count, ridge):
    from scipy.optimize import linprog

    def power(u):
        return np.cos(2 * np.pi * 0.3 * np.outer(u, np.arange(count))) * np.r_[1, np.full(count - 1, 2)]

    top, side = power(np.linspace(0, np.sin(np.radians(20)), 300)), power(np.linspace(np.sin(np.radians(28)), 1, 900))
    period = power(np.linspace(0, 0.5 / 0.3, 4000))
    blocks = [(top, 0, 10**0.05), (-top, 0, -(10**-0.05)), (1e3 * side, -1, 0), (-1e3 * period, 0, 0)]
    rows = np.vstack([np.column_stack([matrix, np.full(len(matrix), slope)]) for matrix, slope, _ in blocks])
    limits = np.concatenate([np.full(len(matrix), limit) for matrix, _, limit in blocks])
    excess = linprog(np.r_[ridge, np.zeros(count - 1), 1], rows, limits, bounds=(None, None)).x[-1]

    design = af.fit_mask(count, FLAT_TOP, d=0.3, regularization=ridge)
    assert design.info["margin_db"] == pytest.approx(-10 * np.log10(excess), abs=0.1)


def last_line(capsys):
    return capsys.readouterr().err.strip().split("\r")[-1]


def test_progress_ends_with_the_margin_and_the_bound(capsys):
    info = af.fit_mask(23, PENCIL, progress=True).info
    figures = f"margin {info['margin_db']:.2f} dB, bound {info['bound_db']:.2f} dB"
    assert re.fullmatch(rf"fit_mask \[\d\d:\d\d, {figures}\] *", last_line(capsys))
    af.min_elements(PENCIL, progress=True)
    assert re.match(r"min_elements \[\d\d:\d\d, 23 elements, margin 0\.50 dB, bound", last_line(capsys))


@pytest.fixture
def terminal(monkeypatch):
    """A terminal that keeps all that is shown, however briefly."""
    shown = []

    class Display:
        def __init__(self, delay, **_):
            shown.append(f"after {delay} s")

        def set_postfix_str(self, text, refresh):
            shown.append(text)

        update = clear = close = lambda *_: None

    monkeypatch.setattr("tqdm.auto.tqdm", Display)
    monkeypatch.setattr(_progress, "_is_watched", lambda: True)
    return shown


def test_a_watched_call_shows_each_round_closing_in_on_the_optimum(terminal):
    margin_db = af.fit_mask(23, PENCIL).info["margin_db"]
    assert terminal[0] == "after 2 s"
    rounds = [re.fullmatch(r"margin (\S+) dB, bound (\S+) dB", text) for text in dict.fromkeys(terminal)]
    figures = [tuple(map(float, found.groups())) for found in rounds if found]
    assert len(figures) > 1
    assert all(margin <= round(margin_db, 2) <= bound for margin, bound in figures)


def test_a_watched_local_search_names_its_start_and_its_best_margin(terminal):
    af.fit_mask(
        af.graded_positions(12, 0.5, 0.01), af.Mask([(-10, 10, 1, -1), (35, 90, -10), (-90, -35, -10)]), starts=2
    )
    assert any(re.fullmatch(r"start 2 of 2 \(best margin \S+ dB\), margin \S+ dB", it) for it in terminal)


def test_a_warning_starts_on_a_wiped_line(capsys):
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_: print(message, file=sys.stderr)
        af.fit_mask(16, PENCIL, progress=True)
    assert re.search(r"\r +\rthe mask is missed", capsys.readouterr().err)


def test_nothing_is_shown_when_progress_is_off_or_nobody_watches(terminal, monkeypatch):
    af.fit_mask(23, PENCIL, progress=False)
    af.min_elements(PENCIL, progress=False)
    af.sweep(lambda n: af.fit_mask(n, PENCIL), {"n": [23, 24]}, progress=False)
    monkeypatch.setattr(_progress, "_is_watched", lambda: False)
    af.fit_mask(23, PENCIL)
    assert terminal == []


class Started(Exception):
    pass


def stop_at_the_start(*_, **__):
    raise Started


LONG = {
    "8,192 elements": (8192, af.Mask([(-1, -4e-4, -30), (4e-4, 1, -20)], beam=0, coords="u"), {}, "minutes"),
    "62 x 62": (af.grid_positions(62, 62), af.Mask([(3, 90, -25)], beam=(20, 30)), {}, "minutes"),
    "64 x 64, close": (0.8 * af.grid_positions(64, 64), af.Mask([(4, 90, -25)], beam=(20, 30)), {}, "(minutes|hours)"),
    "flat top": (
        af.grid_positions(40, 40),
        af.Mask([(0, 10, 1, -1), (15, 90, -20)]),
        {"starts": 80},
        "hours.*starts=1",
    ),
}


@pytest.mark.parametrize("name", LONG)
def test_a_long_design_says_so_before_it_starts(name, monkeypatch):
    array, mask, options, words = LONG[name]
    monkeypatch.setattr(sys.modules["arrayfilt.synthesis.masks.fit_mask"], "solve", stop_at_the_start)
    with pytest.warns(af.DesignWarning, match=rf"may take about \d+ {words}"), pytest.raises(Started):
        af.fit_mask(array, mask, **options)


def test_a_design_of_seconds_starts_without_a_word(monkeypatch):
    monkeypatch.setattr(sys.modules["arrayfilt.synthesis.masks.fit_mask"], "solve", stop_at_the_start)
    for array, mask in [(2048, PENCIL), (af.grid_positions(40, 40), af.Mask([(5, 90, -25)], beam=(20, 30)))]:
        with pytest.raises(Started):
            af.fit_mask(array, mask)


def test_min_elements_warns_of_a_long_trial(monkeypatch):
    monkeypatch.setattr(_effort, "MANY_UNKNOWNS", 32)
    monkeypatch.setattr(_effort, "LONG_SECONDS", 0)
    with pytest.warns(af.DesignWarning, match="this design of 32 elements may take"):
        af.min_elements(PENCIL)

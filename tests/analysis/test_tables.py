from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from oracles import db, field, peak_db, sind, unequal
from scipy import signal
from slow_cases import slow_except

import arrayfilt as af


def test_pattern_columns_and_frequency_ratio():
    design = af.Design([1, 2j, 3], d=0.4, coords="axis")
    row = af.pattern(design, [60], freq_ratio=1.5).iloc[0]
    response = field(design, [0.75])[0]
    expected = [60, 0.5, 0.6, response, abs(response), db(response), np.angle(response, deg=True)]
    np.testing.assert_allclose(row.to_numpy(complex), expected)


@pytest.mark.parametrize("seed", slow_except(range(5), 0))
def test_check_finds_the_worst_angle_of_each_row(seed):
    design = af.Design(np.random.default_rng(seed).uniform(0.5, 1, 30), unequal(30, seed))
    table = af.check(design, af.Mask([(-90, -5, (-30, -10)), (5, 40, -8), (-1, 1, 0.5, -3), (50, 50, -5)], beam=0))
    angles = np.linspace(-90, -5, 100_001)
    levels = db(field(design, sind(angles)) / design.weights.sum())
    assert table.margin_db[0] == pytest.approx((np.linspace(-30, -10, len(angles)) - levels).min(), abs=1e-5)
    assert table.worst_db[1] == pytest.approx(peak_db(design, [sind([5, 40])], points=100_001), abs=1e-5)
    assert table.margin_db[2] == pytest.approx(0.5)
    assert table.worst_db[3] == pytest.approx(peak_db(design, [sind([50, 50])]))
    assert table.met.tolist() == (table.margin_db >= 0).tolist()


def test_without_a_beam_the_two_sided_rows_set_the_scale():
    design = af.remez(24, [0, 20, 30, 90], [1, 0])
    mask = af.Mask([(-20, 20, 1, -1), (30, 90, -20)])
    error = design.info["error"]
    assert af.check(design, mask).worst_db[1] == pytest.approx(db(error), abs=1e-3)
    assert af.check(10 * design.weights, mask).worst_db[1] == pytest.approx(db(error / (1 - error)) - 1, abs=1e-3)
    assert not af.check(10 * design.weights, mask, scale=1).met.any()


def test_a_planar_row_is_a_ring_round_the_beam():
    design = af.Design(np.ones(64), af.grid_positions(8, 8)).steer(30, 60)
    centre = 0.5 * np.array([0.5, 0.75**0.5])
    points = np.stack(np.meshgrid(*[np.linspace(-1, 1, 601)] * 2), -1).reshape(-1, 2)
    points = points[(np.hypot(*points.T) <= 1) & (np.hypot(*(points - centre).T) >= 0.5)]
    worst = af.check(design, af.Mask([(30, 90, -10)], beam=(30, 60))).worst_db[0]
    assert 0 <= worst - db(field(design, points) / 64).max() < 0.02


def test_compare_takes_designs_and_taps_together():
    taps = signal.firwin(21, 0.15) * np.exp(0.2j * np.pi * np.arange(21))
    designs = {
        "ours": af.chebyshev(21, -30),
        "taps": taps,
        "pair": (2 * taps, [2]),
        "band": signal.firwin(61, [0.3, 0.5], pass_zero=False),
    }
    table = af.compare(designs, mask=af.Mask([(-90, -30, -20)], beam=0))
    assert table.index.tolist() == list(designs)
    assert table.margin_db["ours"] == pytest.approx(10, abs=1e-4)
    assert table.peak_deg[["taps", "pair"]].tolist() == pytest.approx([af.to_angle(0.2)] * 2, abs=1e-4)
    assert table.sll_db["band"] < -45
    with pytest.raises(ValueError, match=r"designs\['iir'\].*recursive"):
        af.compare({"iir": signal.butter(3, 0.2)})


GRID = {"n": [0, 8, 16], "sll": [-20, -30]}


def test_a_failing_point_of_a_sweep_becomes_a_row():
    table = af.sweep(af.chebyshev, GRID)
    assert table.error.notna().tolist() == [True] * 2 + [False] * 4
    assert table.error[0].startswith("ValueError: n = 0")
    np.testing.assert_allclose(table.sll_db[2:], [-20, -30] * 2, atol=1e-4)
    assert af.sweep(lambda a, b: a * b, {"a": [1, 2], "b": 3}).result.tolist() == [3, 6]
    assert "sidelobes reach" in af.sweep(af.chebyshev, {"n": 8, "sll": -30, "d": [0.99]}).warning[0]


def test_threads_keep_each_warning_in_its_own_row_and_results_keep_their_names():
    grid = {"n": range(4, 20), "sll": -30, "d": [0.5, 0.95]}
    with ThreadPoolExecutor(4) as pool:
        pd.testing.assert_frame_equal(af.sweep(af.chebyshev, grid, workers=pool), af.sweep(af.chebyshev, grid))
    table = af.sweep(lambda design: {"error": len(design)}, {"design": af.chebyshev(4, -30)})
    assert table.error_result.tolist() == [4] and table.error.isna().all()


def test_a_good_row_has_none_for_its_error_and_warning():
    table = af.sweep(af.chebyshev, {"n": [0, 8], "sll": -30, "d": [0.5, 0.99]})
    assert [error is None for error in table.error] == [False, False, True, True]
    assert [warning is None for warning in table.warning] == [True, True, True, False]


@pytest.fixture(scope="module")
def client():
    from dask.distributed import Client, LocalCluster

    options = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.slow
def test_processes_give_the_serial_sweep():
    pd.testing.assert_frame_equal(af.sweep(af.chebyshev, GRID, workers=2), af.sweep(af.chebyshev, GRID))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_sweep(client):
    pd.testing.assert_frame_equal(af.sweep(af.chebyshev, GRID, workers=client), af.sweep(af.chebyshev, GRID))


@pytest.mark.slow
def test_dask_runs_every_repeat_of_a_point(client):
    def draw(n):
        return np.random.default_rng().random()

    draws = [af.sweep(draw, {"n": [8] * 4}, workers=client).result for _ in range(2)]
    assert pd.concat(draws).nunique() == 8


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::arrayfilt.DesignWarning")
def test_a_lambda_element_gives_the_same_bits_under_dask(client):
    mask = af.Mask([(20, 90, -25)], beam=0)
    options = {"element": lambda angle: np.cos(np.radians(angle)) ** 1.5, "starts": 3}
    serial = af.phase_only(12, mask, **options)
    assert np.array_equal(af.phase_only(12, mask, workers=client, **options).weights, serial.weights)


def test_tolerance_has_the_closed_form_sidelobe_floor():
    design, level, phase, dead = af.chebyshev(128, -80), 0.5 * np.log(10) / 20, np.radians(4), 0.01
    mean = (1 - dead) * np.exp(level**2 / 2 - phase**2 / 2)
    variance = (1 - dead) * np.exp(2 * level**2) - mean**2
    floor = variance * np.sum(design.weights**2) / (mean * design.weights.sum()) ** 2
    trials = af.tolerance(design, amplitude_db=0.5, phase_deg=4, failure_rate=dead, trials=2000)
    assert 10 * np.log10(np.mean(10 ** (trials.mean_sidelobe_db / 10)) / floor) == pytest.approx(0, abs=0.15)
    assert trials.failed.mean() == pytest.approx(1.28, abs=0.1)


def test_tolerance_without_errors_repeats_the_metrics():
    design = af.taylor(40, -30).steer(25)
    columns = ["peak_deg", "hpbw_deg", "sll_db", "directivity_dbi"]
    np.testing.assert_allclose(af.tolerance(design, trials=2)[columns].iloc[1], af.metrics(design)[columns], atol=2e-3)

import importlib
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import types
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from slow_cases import slow, slow_except

import arrayfilt as af
from arrayfilt.numerics.parallel._search import run_all

MASK = af.Mask([(-90, -25, -15), (25, 90, -15)], beam=0)
SHAPED = af.Mask([(-90, -40, -20), (-15, 15, 1, -1), (40, 90, lambda angle: -20 - angle / 50)])
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


def in_two(task, items=(0, 1)):
    return run_all(task, items, 2, False, "test")


def run_script(path, text):
    path.write_text(text)
    return subprocess.run([sys.executable, path], capture_output=True, text=True, timeout=120)


def test_batches_keep_the_order_of_the_items():
    assert in_two(lambda n: n * n, range(5000)) == [n * n for n in range(5000)]


def test_workers_are_other_processes_and_serve_the_next_call_too():
    first = set(in_two(lambda _: os.getpid()))
    waiting = {child.pid for child in multiprocessing.active_children()}
    assert os.getpid() not in first
    assert first | set(in_two(lambda _: os.getpid())) <= waiting


@pytest.mark.parametrize(
    ("search", "mask"),
    [(af.phase_only, MASK), slow(partial(af.fit_spacing, length=5), MASK), slow(af.fit_mask, SHAPED)],
)
@pytest.mark.filterwarnings("ignore::arrayfilt.DesignWarning")
def test_a_lambda_element_gives_the_same_bits_in_processes(search, mask):
    options = {"element": lambda angle: np.cos(np.radians(angle - 5)) ** 2 + 0.1, "starts": 3}
    here, there = search(10, mask, **options), search(10, mask, workers=2, **options)
    assert np.array_equal(here.weights, there.weights)
    assert np.array_equal(here.positions, there.positions)


@pytest.mark.slow
def test_a_spawning_pool_of_the_users_gets_the_lambda_and_a_pickle_gets_samples():
    design = af.Design([1, 2, 1], element=lambda angle: np.cos(np.radians(angle)))
    exact = np.cos(np.radians([12.3456]))
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        [(value, returned)] = run_all(lambda it: (it.element([12.3456]), it), [design], pool, False, "test")
    assert value == exact and returned.element([12.3456]) == exact
    assert 0 < abs(pickle.loads(pickle.dumps(design)).element([12.3456]) - exact) < 1e-7


def test_a_pattern_that_cannot_reach_the_users_pool_whole_is_warned_of():
    def copying_map(function, items):
        return [function(pickle.loads(pickle.dumps(item))) for item in items]

    lock = threading.Lock()
    design = af.Design([1, 1], element=lambda angle: 1 + lock.locked())
    with pytest.warns(RuntimeWarning, match="as samples.*inside the function"):
        assert run_all(len, [design], copying_map, False, "test") == [2]
    cured = af.Design([1, 1], element=lambda angle: 1 + threading.Lock().locked())
    assert run_all(len, [cured], copying_map, False, "test") == [2]


@pytest.mark.parametrize("method", slow_except(["spawn", None], "spawn"))
def test_a_script_needs_no_main_guard(tmp_path, method):
    script = f"""
import multiprocessing, os, arrayfilt as af
multiprocessing.set_start_method({method!r}, force=True)
print("started")
SCALE, PARENT = 3, os.getpid()
def scaled(n):
    return SCALE * n * (os.getpid() != PARENT)
print(af.sweep(scaled, {{"n": [1, 2]}}, workers=2).result.tolist())
"""
    run = run_script(tmp_path / "script.py", script)
    assert (run.stdout.splitlines(), run.stderr) == (["started", "[3, 6]"], "")


def test_a_function_that_cannot_travel_runs_here_and_the_advice_cures_it():
    lock = threading.Lock()
    with pytest.warns(RuntimeWarning, match="this process alone.*inside the function"):
        assert in_two(lambda n: n + lock.locked()) == [0, 1]
    assert in_two(lambda n: n + threading.Lock().locked()) == [0, 1]


@pytest.mark.slow
def test_a_result_that_cannot_travel_is_computed_here():
    with pytest.warns(RuntimeWarning, match="Return plain data"):
        assert [it.locked() for it in in_two(lambda _: threading.Lock())] == [False, False]


@pytest.mark.slow
def test_workers_follow_a_module_that_is_put_on_the_path_and_then_edited(tmp_path, monkeypatch):
    module = types.ModuleType("users_module")
    exec("def value(n): return 1", vars(module))
    monkeypatch.setitem(sys.modules, "users_module", module)
    with pytest.warns(RuntimeWarning, match="imported from sys.path"):
        assert in_two(module.value) == [1, 1]
    monkeypatch.syspath_prepend(tmp_path)
    for value in (20, 300):
        (tmp_path / "users_module.py").write_text(f"def value(n): return {value}")
        assert in_two(importlib.reload(module).value) == [value, value]


def test_workers_follow_the_callers_rules_for_warnings():
    def outcome(n):
        try:
            np.log(np.zeros(1))
        except (RuntimeWarning, FloatingPointError) as error:
            return type(error)

    with warnings.catch_warnings(action="error"):
        assert in_two(outcome) == [RuntimeWarning] * 2
    with np.errstate(divide="raise"):
        assert in_two(outcome) == [FloatingPointError] * 2


@pytest.mark.slow
@posix
def test_a_worker_that_was_killed_while_idle_is_replaced():
    os.kill(in_two(lambda _: os.getpid())[0], signal.SIGKILL)
    time.sleep(0.3)
    assert in_two(abs) == [0, 1]


@pytest.mark.slow
def test_a_failure_in_one_thread_spares_the_run_of_another():
    with ThreadPoolExecutor(1) as other:
        sleeping = other.submit(in_two, time.sleep, [0.5, 0.5])
        with pytest.raises(ZeroDivisionError):
            in_two(lambda n: 1 / n)
        assert sleeping.result() == [None, None]


@pytest.mark.slow
def test_workers_do_not_hang_while_another_thread_uses_the_package():
    finished = threading.Event()

    def keep_busy():
        while not finished.is_set():
            af.remez(40, [0, 10, 20, 90], [1, 0])

    with ThreadPoolExecutor(1) as other:
        busy = other.submit(keep_busy)
        try:
            lengths = [in_two(lambda n: len(af.chebyshev(n, -30)), [8, 9]) for _ in range(20)]
        finally:
            finished.set()
    busy.result()
    assert lengths == [[8, 9]] * 20


@posix
@pytest.mark.slow
def test_workers_exit_when_their_parent_is_killed(tmp_path):
    script = """
import os, time, arrayfilt as af
PARENT = os.getpid()
af.sweep(lambda n: (os.kill(PARENT, 9) if n else None, time.sleep(200)), {"n": [0, 1]}, workers=2)
"""
    # The run ends only when the workers have closed its output too.
    assert run_script(tmp_path / "script.py", script).returncode == -signal.SIGKILL


@pytest.mark.slow
def test_workers_see_what_the_program_has_set_in_its_own_module(tmp_path, monkeypatch):
    (tmp_path / "own_settings.py").write_text("GAIN = 1\n\ndef scaled(x):\n    return GAIN * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    import own_settings

    for gain in (3, 5):
        own_settings.GAIN = gain
        assert af.sweep(own_settings.scaled, {"x": [1, 2]}, workers=2).result.tolist() == [gain, 2 * gain]

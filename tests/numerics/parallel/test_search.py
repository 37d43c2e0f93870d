import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from arrayfilt.numerics.parallel._search import Search, run_all


def test_a_seed_gives_one_result_for_any_workers():
    def draw(start):
        return start[1].random(), start[0]

    with ThreadPoolExecutor(2) as pool:
        assert len({Search(20, 3, workers).best("test", draw) for workers in (1, 2, map, pool, pool.map)}) == 1


@pytest.mark.parametrize("workers", [1, 2])
def test_tasks_run_on_one_blas_thread_and_the_count_is_restored(workers):
    import scipy.linalg  # noqa: F401

    def blas_threads(_=None):
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    before = blas_threads()
    assert {max(counts) for counts in run_all(blas_threads, [0, 1], workers, False, "test")} == {1}
    assert blas_threads() == before


@pytest.mark.slow
def test_a_failing_or_dying_worker_raises():
    with pytest.raises(ZeroDivisionError):
        run_all(lambda n: 1 / n, [1, 0, 2], 2, False, "test")
    with pytest.raises(RuntimeError, match="worker process died"):
        run_all(lambda n: n or os._exit(1), [1, 0, 2], 2, False, "test")


def test_a_bar_shows_only_when_asked_or_watched(capsys):
    run_all(abs, [1, 2], 1, None, "quiet")
    run_all(abs, [1, 2], 1, True, "loud")
    printed = capsys.readouterr().err
    assert "loud" in printed and "quiet" not in printed


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="uses process groups")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_a_search_and_its_workers(workers):
    script = f"""
import multiprocessing, os, signal, threading, arrayfilt as af
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(1.5, os.killpg, (0, signal.SIGINT)).start()
try:
    af.phase_only(64, af.Mask([(5, 90, -30)], beam=0), starts=20000, workers={workers})
except KeyboardInterrupt:
    print("stopped", len(multiprocessing.active_children()))
"""
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as run:
        try:
            out, err = run.communicate(timeout=120)
        except subprocess.TimeoutExpired:
            os.killpg(run.pid, signal.SIGKILL)
            raise
    assert out.strip() == "stopped 0"
    assert "Traceback" not in err

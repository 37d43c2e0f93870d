"""Run tasks in worker processes of our own, from a loky pool.

A loky worker is a fresh interpreter on every system. It inherits no lock that another thread holds, and it does
not run the user's script again.
"""

import multiprocessing.resource_tracker
import os
import pickle
import queue
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import Any, NamedTuple

import loky
import numpy as np
from loky.backend import get_context, resource_tracker

from ._module_state import Settings, adopt, own_modules, settings_of_modules
from ._progress import refresh
from ._threads import fork_safe_lock
from ._transport import HOW_TO_TRAVEL, PACKAGE, pack

# A worker takes about a second to import SciPy, so it waits this long for the next call before it exits.
IDLE_SECONDS = 60
# Quick items are sent in batches of about this much work, which hides the cost of a round trip.
BATCH_SECONDS = 0.05
# Windows cannot interrupt a wait, so the caller wakes this often to notice Ctrl-C.
WAKE_SECONDS = 0.1
# How often a worker looks whether its parent is still there.
WATCH_SECONDS = 1


class _CannotTravel(Exception):
    """A task or an item cannot reach a worker. The message is the reason and its remedy."""


class _Job(NamedTuple):
    """A task, and the state of the caller under which a worker must run it."""

    task: Callable[[Any], Any]
    settings: Settings
    warning_filters: list[Any]
    float_errors: Any


class _Pool(NamedTuple):
    executor: Any
    size: int
    surroundings: tuple[Any, ...]


_lock = fork_safe_lock()
# At most one pool waits between calls, under the id of the process that owns it: a forked child must leave it be.
_idle: dict[int, _Pool] = {}


def in_processes(task: Callable[[Any], Any], items: Sequence[Any], count: int) -> Generator[Any, None, None]:
    """Yield ``task`` of each item, in order, from up to ``count`` processes. Closing the generator kills them."""
    done = 0
    try:
        job = _Job(task, settings_of_modules(), _warning_filters(), np.geterr())
        run = _Run(_pack_for_worker(job), items, count)
        try:
            run.start()
            while done < len(items):
                for result in run.next_batch():
                    done += 1
                    yield result
        finally:
            run.stop()
    except loky.BrokenProcessPool as error:
        raise RuntimeError(
            "a worker process died. If memory ran out, use fewer workers; if the function crashes or exits, "
            "workers=1 shows where"
        ) from error
    except _CannotTravel as error:
        warnings.warn(f"workers = {count} runs in this process alone, because {error}", RuntimeWarning, stacklevel=1)
    yield from map(task, items[done:])


class _Run(threading.Thread):
    """Drives a pool from a thread of its own.

    Ctrl-C is raised in the main thread at any instruction, and a pool hangs if that happens while one of its
    locks is held. So the caller never touches the pool, and only reads a queue that is safe to interrupt.
    """

    def __init__(self, job: bytes, items: Sequence[Any], count: int) -> None:
        super().__init__(name=f"{PACKAGE} workers", daemon=True)
        self._job = job
        self._items = items
        self._count = min(count, len(items))
        self._abandoned = False
        self._batches: queue.SimpleQueue[bytes | BaseException] = queue.SimpleQueue()

    def next_batch(self) -> Any:
        while True:
            try:
                batch = self._batches.get(timeout=WAKE_SECONDS)
            except queue.Empty:
                refresh()
                continue
            if isinstance(batch, BaseException):
                raise batch
            return pickle.loads(batch)

    def stop(self) -> None:
        self._abandoned = True
        if self.is_alive():
            self.join()

    def run(self) -> None:
        try:
            _shield_new_processes()
            pool = _take_pool(self._count)
            finished = False
            try:
                finished = self._feed(pool.executor)
            finally:
                if finished:
                    _keep_pool(pool)
                else:
                    pool.executor.shutdown(kill_workers=True)
        except BaseException as error:
            self._batches.put(error)

    def _feed(self, executor: Any) -> bool:
        """Keep every worker busy, and pass the results on in order. False if the caller gave up first."""
        total = len(self._items)
        running: dict[Future[tuple[bytes, float]], range] = {}
        early: dict[int, tuple[int, bytes]] = {}  # the end and the results of a batch, by its start
        sent = 0
        delivered = 0
        batch_size = 1
        while delivered < total:
            if self._abandoned:
                return False
            while sent < total and len(running) < self._count:
                # Batches shrink toward the end, so that the workers finish together.
                share = max(1, (total - sent) // (2 * self._count))
                batch = range(sent, sent + min(batch_size, share))
                items = _pack_for_worker([self._items[index] for index in batch])
                running[executor.submit(_work, self._job, items)] = batch
                sent = batch.stop
            for future in wait(running, WAKE_SECONDS, FIRST_COMPLETED).done:
                batch = running.pop(future)
                results, seconds = future.result()
                early[batch.start] = batch.stop, results
                batch_size = _next_batch_size(len(batch), seconds)
            while delivered in early:
                delivered, results = early.pop(delivered)
                self._batches.put(results)
        return True


def _next_batch_size(size: int, seconds: float) -> int:
    """Steer toward batches that take BATCH_SECONDS."""
    if seconds < BATCH_SECONDS:
        return 2 * size
    return max(1, size // 2)


def _pack_for_worker(value: Any) -> bytes:
    try:
        return pack(value)
    except Exception as error:
        raise _CannotTravel(f"a function or value cannot be sent to a worker ({error}). {HOW_TO_TRAVEL}") from None


def _warning_filters() -> list[Any]:
    """The caller's warning filters, less those whose class would make a worker import something else."""
    loaded = ("builtins", "numpy", "scipy", PACKAGE)
    return [rule for rule in warnings.filters if rule[2].__module__.partition(".")[0] in loaded]


def _shield_new_processes() -> None:
    """Block Ctrl-C in this thread. Its workers inherit that, so they print no traceback while they start."""
    if sys.platform != "win32":
        # Starting either of the trackers that loky needs would lift the block.
        multiprocessing.resource_tracker.ensure_running()
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _take_pool(size: int) -> _Pool:
    """A pool for this run alone, so that killing its workers harms no other thread's run."""
    surroundings = _surroundings()
    with _lock:
        pool = _idle.pop(os.getpid(), None)
    if pool is not None:
        if pool.size >= size and pool.surroundings == surroundings and _is_sound(pool.executor):
            return pool
        pool.executor.shutdown(kill_workers=True)
    executor = loky.ProcessPoolExecutor(
        size, timeout=IDLE_SECONDS, context=get_context("loky"), initializer=_prepare_worker, initargs=(os.getpid(),)
    )
    return _Pool(executor, size, surroundings)


def _keep_pool(pool: _Pool) -> None:
    # A process that is itself a worker waits for its children before it exits, so it keeps none.
    if multiprocessing.current_process().name == "MainProcess":
        with _lock:
            if _idle.setdefault(os.getpid(), pool) is pool:
                return
    pool.executor.shutdown()


def _is_sound(executor: Any) -> bool:
    """False if a worker was killed while the pool was idle."""
    try:
        executor.submit(int).result()
    except loky.BrokenProcessPool:
        return False
    return True


def _surroundings() -> tuple[Any, ...]:
    """What a worker takes over when it starts. A worker from before a module was edited would run its old code."""
    edited = {}
    for _, path in own_modules().values():
        with suppress(OSError):
            edited[path] = os.stat(path).st_mtime_ns
    return os.getcwd(), list(sys.path), dict(os.environ), edited


def _prepare_worker(parent: int) -> None:
    # Ctrl-C reaches every process of the terminal; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()


def _exit_with_parent(parent: int) -> None:
    """A parent that is killed, as a notebook's kernel is on a restart, cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(WATCH_SECONDS)
    os._exit(1)


def _work(packed_job: bytes, batch: bytes) -> tuple[bytes, float]:
    """In a worker: the packed results of a batch, and the seconds that they took."""
    try:
        job: _Job = pickle.loads(packed_job)
        items = pickle.loads(batch)
        adopt(job.settings)
    except Exception as error:
        raise _CannotTravel(
            f"a worker cannot load the function ({type(error).__name__}: {error}). "
            "Define it in the script or notebook, or in a module that can be imported from sys.path"
        ) from None
    started = time.perf_counter()
    with warnings.catch_warnings(), np.errstate(**job.float_errors):
        warnings.filters[:] = job.warning_filters  # type: ignore[index]
        results = [job.task(item) for item in items]
    seconds = time.perf_counter() - started
    try:
        return pack(results), seconds
    except Exception as error:
        raise _CannotTravel(f"a result cannot be sent back from a worker ({error}). Return plain data") from None

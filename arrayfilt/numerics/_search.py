"""Independent tasks, run here or by workers, with a progress bar: the one helper of searches and sweeps."""

import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from multiprocessing.connection import wait
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ._threads import one_thread

T = TypeVar("T")

BAR_DELAY_SECONDS = 2


def tracked(items: Iterable[T], total: int, progress: bool | None, label: str) -> Iterator[T]:
    """Yield the items under a bar: always, never, or (None) where a person is watching a long run."""
    watched = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
    if not (watched if progress is None else progress):
        yield from items
        return
    from tqdm.auto import tqdm

    with tqdm(items, desc=label, total=total, delay=0 if progress else BAR_DELAY_SECONDS, leave=bool(progress)) as bar:
        yield from bar


def run_all(task: Callable[[Any], T], items: Sequence[Any], workers: Any, progress: bool | None, label: str) -> list[T]:
    """``task`` of each item, in order. Each runs on one BLAS thread, so any ``workers`` give the same result."""
    with closing(_results(partial(_on_one_thread, task), items, workers)) as results:
        return list(tracked(results, len(items), progress, label))


class Search(NamedTuple):
    """How a search with several starts is run."""

    starts: int
    seed: int = 0
    workers: Any = 1
    progress: bool | None = False

    def best(
        self,
        label: str,
        explore: Callable[[tuple[int, np.random.Generator]], tuple[Any, T]],
        polish: Callable[[T], tuple[Any, T]] | None = None,
        finalists: int = 3,
    ) -> T:
        """Explore from each numbered start with its own random stream, polish the best few, return the best.

        Both steps return a cost and a result.
        """
        streams = list(enumerate(np.random.default_rng(self.seed).spawn(self.starts)))
        ranked = sorted(run_all(explore, streams, self.workers, self.progress, label), key=itemgetter(0))
        if polish is not None:
            ranked = run_all(polish, [found for _, found in ranked[:finalists]], self.workers, self.progress, label)
        return min(ranked, key=itemgetter(0))[1]


def _on_one_thread(task: Callable[[Any], T], item: Any) -> T:
    with one_thread():
        return task(item)


def _results(task: Callable[[Any], Any], items: Sequence[Any], workers: Any) -> Any:
    if isinstance(workers, int):
        count = min(len(items), (os.cpu_count() or 1) if workers == -1 else workers)
        yield from map(task, items) if count <= 1 else _in_processes(task, items, count)
        return
    mapper = workers if callable(workers) else workers.map
    outcomes = mapper(_Boxed(task), [_Box(item) for item in items])
    try:
        for outcome in outcomes:
            yield (outcome if isinstance(outcome, _Box) else outcome.result()).content
    except BaseException:
        for outcome in outcomes if isinstance(outcomes, list) else []:
            getattr(outcome, "cancel", bool)()
        raise


class _Box:
    """Wraps what travels, so that a scheduler does not look inside and a result is told from a future."""

    def __init__(self, content: Any) -> None:
        self.content = content


class _Boxed(_Box):
    __name__ = "arrayfilt"

    def __call__(self, box: _Box) -> _Box:
        return _Box(self.content(box.content))


def _in_processes(task: Callable[[Any], Any], items: Sequence[Any], count: int) -> Iterator[Any]:
    """Hand out the items over pipes. The standard pools hold locks, and hang if Ctrl-C lands inside one."""
    # A forked worker inherits the task, so on Linux a lambda works and a script needs no main guard.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    if sys.platform != "linux":
        try:
            pickle.dumps(task)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise TypeError(f"workers = {count} needs a function defined at the top of a module: {error}") from None
    processes, pipes, finished = [], [], {}
    waiting = iter(range(len(items)))
    try:
        for _ in range(count):
            ours, theirs = context.Pipe()
            processes.append(context.Process(target=_serve, args=(task, items, theirs, ours)))
            processes[-1].start()
            theirs.close()
            pipes.append(ours)
            ours.send(next(waiting))
        for index in range(len(items)):
            while index not in finished:
                pipe: Any = wait(pipes)[0]
                number, result, failure = pipe.recv()
                if failure is not None:
                    raise failure
                finished[number] = result
                pipe.send(next(waiting, None))
            yield finished.pop(index)
    except (EOFError, ConnectionError):
        raise RuntimeError("a worker process died, perhaps for lack of memory; use fewer workers") from None
    finally:
        for process in processes:
            if process.pid is not None:
                process.kill()
                process.join()


def _serve(task: Callable[[Any], Any], items: Sequence[Any], pipe: Any, parents_end: Any) -> None:
    # Ctrl-C reaches every process of the terminal; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parents_end.close()
    with suppress(EOFError, ConnectionError):
        while True:
            if (index := pipe.recv()) is not None:
                try:
                    pipe.send((index, task(items[index]), None))
                except Exception as error:
                    pipe.send((index, None, error))

"""Independent tasks, run here or by workers, with a progress bar: the one helper of searches and sweeps."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ._progress import tracked, unattended
from ._threads import one_thread

T = TypeVar("T")


def run_all(task: Callable[[Any], T], items: Sequence[Any], workers: Any, progress: bool | None, label: str) -> list[T]:
    """``task`` of each item, in order. Each runs on one BLAS thread, so any ``workers`` give the same result."""
    if progress is False or workers != 1:
        # The tasks' own displays would break the silence, or be drawn over one another.
        task = partial(_unattended, task)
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
        ranked = sorted(run_all(explore, self._streams(), self.workers, self.progress, label), key=itemgetter(0))
        if polish is not None:
            best_few = [found for _, found in ranked[:finalists]]
            ranked = run_all(polish, best_few, self.workers, self.progress, label)
        return min(ranked, key=itemgetter(0))[1]

    def each(self, explore: Callable[[tuple[int, np.random.Generator]], T]) -> Generator[T, None, None]:
        """The result of each start as it comes, for a caller that shows the progress itself."""
        return _results(partial(_on_one_thread, explore), self._streams(), self.workers)

    def _streams(self) -> list[tuple[int, np.random.Generator]]:
        return list(enumerate(np.random.default_rng(self.seed).spawn(self.starts)))


def _unattended(task: Callable[[Any], T], item: Any) -> T:
    with unattended():
        return task(item)


def _on_one_thread(task: Callable[[Any], T], item: Any) -> T:
    with one_thread():
        return task(item)


def _results(task: Callable[[Any], T], items: Sequence[Any], workers: Any) -> Generator[T, None, None]:
    if not isinstance(workers, int):
        yield from _in_callers_pool(task, items, workers)
        return
    if workers == -1:
        workers = os.cpu_count() or 1
    if min(workers, len(items)) <= 1:
        yield from map(task, items)
        return
    from ._processes import in_processes

    yield from in_processes(task, items, workers)


def _in_callers_pool(task: Callable[[Any], T], items: Sequence[Any], workers: Any) -> Iterator[T]:
    """Use a map-like callable, or an object whose ``map`` returns results or futures."""
    from ._transport import Courier, Parcel

    mapper = workers if callable(workers) else workers.map
    outcomes = []
    # If this thread controls the BLAS limit, as it does inside the user's own threadpool_limits, a pool's
    # threads cannot set it for themselves.
    with one_thread():
        try:
            outcomes = mapper(Courier(task), [Parcel(item) for item in items])
            for outcome in outcomes:
                if isinstance(outcome, Parcel):
                    yield outcome.open()
                else:
                    yield outcome.result().open()
        except BaseException:
            _cancel(outcomes)
            raise


def _cancel(outcomes: Any) -> None:
    """Cancel a list of futures. An executor's iterator cancels its own when it is dropped."""
    if isinstance(outcomes, list):
        for outcome in outcomes:
            if hasattr(outcome, "cancel"):
                outcome.cancel()

"""Keep small linear algebra on one thread.

NumPy and SciPy each bring a pool of spinning BLAS threads. On small matrices they fight each other and
any other busy process, and the thread count also changes the rounding that a search amplifies.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# From this many columns a factorisation is long enough to gain from threads.
THREADED_COLUMNS = 1500

_lock = threading.Lock()
_holders: list[list[int]] = []


@cache
def _pools() -> list[Any]:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def one_thread(columns: int = 0) -> Iterator[None]:
    """Limit BLAS to one thread unless the matrices have many ``columns``. The last user restores it."""
    if columns >= THREADED_COLUMNS:
        yield
        return
    with _lock:
        _holders.append(_holders[0] if _holders else [pool.get_num_threads() for pool in _pools()])
        for pool in _pools():
            pool.set_num_threads(1)
    try:
        yield
    finally:
        with _lock:
            counts = _holders.pop()
            if not _holders:
                for pool, count in zip(_pools(), counts, strict=True):
                    pool.set_num_threads(count)

"""Keep small linear algebra on one thread.

NumPy and SciPy each bring a pool of spinning BLAS threads. On small matrices they fight each other and
any other busy process, and the thread count also changes the rounding that a search amplifies.
"""

import threading
from functools import cache
from typing import Any

# From this many columns a factorisation is long enough to gain from threads.
THREADED_COLUMNS = 1500
# BLAS starts no threads for a matrix this small, and setting its limit would cost a tenth of the work.
UNTHREADED_ENTRIES = 8192

_lock = threading.Lock()
_holders: list[object] = []
_saved: list[tuple[Any, int]] = []


@cache
def _pools() -> list[Any]:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


class one_thread:
    """Limits BLAS to one thread unless the matrices have many ``columns``. The last user restores it."""

    def __init__(self, columns: int = 0, rows: int | None = None) -> None:
        self._active = columns < THREADED_COLUMNS and (rows is None or rows * columns > UNTHREADED_ENTRIES)

    def __enter__(self) -> None:
        if self._active:
            with _lock:
                if not _holders:
                    _saved[:] = [(pool, count) for pool in _pools() if (count := pool.get_num_threads()) != 1]
                    for pool, _ in _saved:
                        pool.set_num_threads(1)
                _holders.append(self)

    def __exit__(self, *_: object) -> None:
        if self._active:
            with _lock:
                _holders.pop()
                for pool, count in [] if _holders else _saved:
                    pool.set_num_threads(count)

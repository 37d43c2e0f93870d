"""What a person sees of a long call: a bar over counted items, or one line of status."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")

# A display that nobody asked for appears only once a run has taken this long.
DELAY_SECONDS = 2


@dataclass
class _Status:
    """An open line of status: what the call is working on, and how far it has got with that."""

    display: Any
    stages: tuple[str, ...] = ()
    figures: str = ""


# The solver that knows the figures lies many calls below the one that opens the line.
_status: ContextVar[_Status | None] = ContextVar("status", default=None)
_is_unattended: ContextVar[bool] = ContextVar("is_unattended", default=False)


def tracked(items: Iterable[T], total: int, progress: bool | None, label: str) -> Iterator[T]:
    """Yield the items under a bar: always, never, or (None) where a person is watching a long run.

    Within a line of status they are counted there.
    """
    if _status.get() is not None:
        for done, item in enumerate(items, 1):
            yield item
            report(f"search {done} of {total}")
        return
    bar = _display(progress, desc=label, total=total)
    if bar is None:
        yield from items
        return
    with bar:
        for item in items:
            yield item
            bar.update()


@contextmanager
def unattended() -> Iterator[None]:
    """Within this, a display appears only if it is asked for."""
    token = _is_unattended.set(True)
    try:
        yield
    finally:
        _is_unattended.reset(token)


@contextmanager
def status_line(progress: bool | None, label: str) -> Iterator[None]:
    """A line with the time so far and whatever `stage` and `report` say. It is shown when a bar would be."""
    display = _display(progress, desc=label, bar_format="{desc} [{elapsed}{postfix}]", miniters=0)
    token = _status.set(None if display is None else _Status(display))
    try:
        yield
    finally:
        _status.reset(token)
        if display is not None:
            display.close()


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Name a part of the work. Its figures are its own, so those of the whole come back after it."""
    status = _status.get()
    if status is None:
        yield
        return
    token = _status.set(_Status(status.display, (*status.stages, name)))
    try:
        refresh()
        yield
    finally:
        _status.reset(token)
        refresh()


def report(figures: str) -> None:
    """Put the present figures in the line of status, if one is open."""
    status = _status.get()
    if status is not None:
        status.figures = figures
        refresh()


def refresh() -> None:
    """Let the line of status appear, or show a later time. Call it between the steps of long work."""
    status = _status.get()
    if status is not None:
        status.display.set_postfix_str(", ".join(filter(None, [*status.stages, status.figures])), refresh=False)
        status.display.update(0)


def make_way() -> None:
    """Wipe the line of status, so that a message starts on a clean line."""
    status = _status.get()
    if status is not None:
        status.display.clear()


def _display(progress: bool | None, **options: Any) -> Any:
    """A tqdm display, or None if there is to be none."""
    delay = 0
    if progress is None:
        delay = DELAY_SECONDS
        if _is_unattended.get() or not _is_watched():
            return None
    elif not progress:
        return None
    from tqdm.auto import tqdm

    return tqdm(delay=delay, leave=bool(progress), **options)


def _is_watched() -> bool:
    """Whether the output goes to a notebook or a terminal."""
    if "ipykernel" in sys.modules:
        return True
    # A program may have replaced stderr by None, or by an object that can only write.
    return hasattr(sys.stderr, "isatty") and sys.stderr.isatty()

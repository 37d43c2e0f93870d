"""The best line found for each count of elements, when `min_elements` may move them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...geometry._positions import as_positions
from ...model._design import Design
from ...numerics._types import Array
from ...numerics.parallel._progress import stage
from ...numerics.parallel._search import Search
from ..masks._margin import NoBeam
from ..masks._noise_gain import FloorTooHigh
from ..masks._problem import MaskProblem
from ..masks._report import as_ratios
from ..masks._solver import solve
from ._line_search import LENGTH_ROUNDING, unreviewed_line
from ._spacing_request import SpacingRequest


@dataclass(frozen=True, eq=False)
class FreeLine:
    """Lines within ``length``. ``task_at`` states the problem on given positions, and ``d`` is the equal gap to try."""

    task_at: Callable[[Array], MaskProblem]
    length: float
    least_gap: float
    d: float
    coords: str
    search: Search

    def count_that_fits(self, most: int) -> int:
        """The largest count up to ``most`` whose least gaps fit in the length."""
        spans = np.arange(most) * self.least_gap
        return int(np.count_nonzero(spans * (1 - LENGTH_ROUNDING) <= self.length))

    def design(self, count: int) -> Design:
        """A design that meets the mask, if one is found. Equal gaps come first, since they need no search."""
        gap = min(max(self.d, self.least_gap), self.length / max(count - 1, 1))
        task = self.task_at(as_positions(count, gap))
        if count == 1:
            return self._solved(task)
        with suppress(NoBeam, FloorTooHigh), stage("equal gaps"):
            equally_spaced = self._solved(task)
            if equally_spaced.info["met"]:
                return equally_spaced

        moved = unreviewed_line(self._request(task, count), self.search, f"min_elements: {count}")
        if task.pin_peak or task.min_wng_db is not None:
            return self._solved(self.task_at(moved.positions))
        return moved

    def _solved(self, task: MaskProblem) -> Design:
        return solve(task, self.coords, Search(1))

    def _request(self, task: MaskProblem, count: int) -> SpacingRequest:
        return SpacingRequest(
            n=count,
            mask=task.mask,
            span=self.length,
            least_gap=self.least_gap,
            ratios=as_ratios(task.ratios, self.length),
            has_free_weights=True,
            is_symmetric=False,
            element=task.element,
            nulls=None,
            coords=self.coords,
            starts=self.search.starts,
            seed=self.search.seed,
            workers=self.search.workers,
            progress=self.search.progress,
        )

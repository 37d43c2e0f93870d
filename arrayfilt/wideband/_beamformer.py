"""The result of a wideband design call. The class lies in `model/`, where analyses, plots and files can see it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..geometry._beams import Beams
from ..model._beamformer import Beamformer, assembled
from ..model._setup import Setup
from ..numerics._types import Array

__all__ = ["Beamformer", "new_beamformer"]


def new_beamformer(
    method: str,
    taps: Array,
    setup: Setup,
    *,
    spec: Any = None,
    info: Mapping[str, Any] | None = None,
    beams: Beams = (),
) -> Beamformer:
    """The `Beamformer` that a method returns. ``spec`` and ``beams`` are as in a `Design`, and `at` hands them on."""
    if not np.isfinite(taps).all() or not taps.any():
        raise ValueError(
            f"{method} finds no beam: the array cannot respond where the target is non-zero; "
            "add sensors or taps, or widen the beam"
        )
    return assembled(taps, setup, method, spec, info or {}, beams)

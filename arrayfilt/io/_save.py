"""Write a design to a file."""

from __future__ import annotations

import os

from ..model._beamformer import Beamformer
from ..model._design import Design
from ..model._design_like import DesignLike, as_design
from ._files import FileName, as_path, write_atomically
from .formats._csv import write_csv
from .formats._json import write_json
from .formats._mat import write_mat
from .formats._xlsx import write_xlsx

WRITERS = {".csv": write_csv, ".json": write_json, ".mat": write_mat, ".xlsx": write_xlsx}


def save(design: DesignLike | Beamformer, path: FileName) -> None:
    """Write a design to a CSV, JSON, MATLAB or Excel file. A write that fails leaves any old file whole.

    Parameters
    ----------
    design : Design, Beamformer or array_like
        A design, a `wideband.Beamformer`, or bare weights at half-wave spacing.
    path : str or Path
        Ends in ``.csv``, ``.json``, ``.mat`` or ``.xlsx``. The last needs the ``xlsx`` extra.
        CSV keeps the weights, positions and `coords`; the others keep the whole design. Saving as CSV warns
        if `metrics` would then find another beam, as for a cosecant design. A callable is kept as samples, and a
        warning names anything that a file cannot hold. Of a beamformer, CSV keeps all but `method`, `spec` and `info`.

    Examples
    --------
    >>> import tempfile
    >>> import arrayfilt as af
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     af.save(af.chebyshev(8, -30), f"{folder}/beam.json")
    ...     af.load(f"{folder}/beam.json").method
    'chebyshev'
    """
    if isinstance(design, str | os.PathLike):
        raise TypeError("design is a file name; call save(design, path)")
    if not isinstance(design, Beamformer):
        design = as_design(design)
    target = as_path(path)
    if not isinstance(design, Design | Beamformer):
        raise TypeError("design is a continuous aperture, which has no elements to save; pass design.sample(n)")
    write = WRITERS.get(target.suffix.lower())
    if write is None:
        raise ValueError(f"path = {str(path)!r} has no known format; end it in {', '.join(WRITERS)}")
    write_atomically(target, write(design))

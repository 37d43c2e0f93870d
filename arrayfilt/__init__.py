"""Design antenna and sensor arrays the way `scipy.signal` designs filters.

The names in ``__all__`` are the public interface. Everything else in the package is private.
"""

from . import fir, matlab, targets
from .analysis._check import check
from .analysis._compare import compare
from .analysis._metrics import lobes, metrics
from .analysis._response import freqz, freqz2, pattern
from .analysis._sweep import sweep
from .analysis._tolerance import tolerance
from .io._load import load
from .io._patterns import read_pattern
from .io._save import save
from .model._angles import to_angle, to_frequency
from .model._aperture import ApertureDesign, CircularAperture, LineSource
from .model._checks import DesignWarning
from .model._design import Design, from_taps
from .model._geometry import graded_positions, grid_positions, wavelengths
from .model._mask import Mask
from .plotting._excitation import plot_excitation
from .plotting._pattern import plot
from .synthesis._chebyshev import chebyshev
from .synthesis._eigenfilter import eigenfilter
from .synthesis._firls import firls
from .synthesis._fit_mask import fit_mask, min_elements
from .synthesis._fit_spacing import fit_spacing
from .synthesis._orthosynthesis import orthosynthesis, woodward_lawson
from .synthesis._planar import ftrans2, separable
from .synthesis._remez import remez
from .synthesis._tapers import taper
from .synthesis._taylor import bayliss, taylor
from .synthesis._wls import wls
from .synthesis.phase_only._call import phase_only

__all__ = [
    "ApertureDesign",
    "CircularAperture",
    "Design",
    "DesignWarning",
    "LineSource",
    "Mask",
    "bayliss",
    "chebyshev",
    "check",
    "compare",
    "eigenfilter",
    "fir",
    "firls",
    "fit_mask",
    "fit_spacing",
    "freqz",
    "freqz2",
    "from_taps",
    "ftrans2",
    "graded_positions",
    "grid_positions",
    "load",
    "lobes",
    "matlab",
    "metrics",
    "min_elements",
    "orthosynthesis",
    "pattern",
    "phase_only",
    "plot",
    "plot_excitation",
    "read_pattern",
    "remez",
    "save",
    "separable",
    "sweep",
    "taper",
    "targets",
    "taylor",
    "to_angle",
    "to_frequency",
    "tolerance",
    "wavelengths",
    "wls",
    "woodward_lawson",
]

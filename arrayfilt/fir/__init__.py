"""FIR filter design in the frequency domain, with SciPy's signatures and defaults."""

from ._linear import eigenfilter, firls
from ._remez import remez

__all__ = ["eigenfilter", "firls", "remez"]

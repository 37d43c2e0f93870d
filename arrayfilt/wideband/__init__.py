"""Filter-and-sum beamformers, with an FIR filter for each sensor. Positions are in metres, and frequencies in hertz."""

from ._beamformer import Beamformer
from ._eigenfilter import eigenfilter
from ._firls import firls
from ._fit_mask import fit_mask
from ._mvdr import mvdr

__all__ = [
    "Beamformer",
    "eigenfilter",
    "firls",
    "fit_mask",
    "mvdr",
]

"""Plain, slow ways to get the right answer, none of which calls the package."""

import json
from functools import cache
from pathlib import Path

import numpy as np
from scipy import signal, special

ROOT = Path(__file__).parent.parent
PAPERS = json.loads((ROOT / "examples" / "papers.json").read_text())


def named(cases):
    return {"argvalues": cases, "ids": [case.get("name", case.get("id")) for case in cases]}


def db(field):
    return 20 * np.log10(np.maximum(np.abs(field), 1e-300))


def sind(degrees):
    return np.sin(np.radians(degrees))


def cosd(degrees):
    return np.cos(np.radians(degrees))


def waves(x, u):
    x, u = np.asarray(x, float), np.asarray(u, float)
    return np.exp(2j * np.pi * (np.outer(u, x) if x.ndim == 1 else u @ x.T))


def field(design, u):
    """The array factor by a direct sum."""
    blocks = np.array_split(np.asarray(u, float), len(u) * len(design) // 2_000_000 + 1)
    return np.concatenate([waves(design.positions, block) @ design.weights for block in blocks])


def peak_db(design, spans, reference=0.0, points=4001):
    """The highest level over spans of u, measured from the response at ``reference``."""
    u = np.concatenate([np.linspace(*span, points) for span in spans])
    return db(field(design, u)).max() - (0 if reference is None else db(field(design, [reference]))[0])


def gain(taps, start, stop):
    """A filter's gain from ``start`` to ``stop``, with Nyquist at 1."""
    f, response = signal.freqz(taps, worN=1 << int(np.log2(len(taps)) + 7), fs=2, include_nyquist=True)
    return np.abs(response[(f >= start) & (f <= stop)])


_legendre_rule = cache(special.roots_legendre)


def nodes(start, stop, count=300):
    points, weights = _legendre_rule(count)
    return start + (stop - start) * (points + 1) / 2, weights * (stop - start) / 2


def least_squares(x, u, weight, desired):
    return np.linalg.lstsq(np.sqrt(weight)[:, None] * waves(x, u), np.sqrt(weight) * desired, rcond=1e-12)[0]


def unequal(n, seed=0, gaps=(0.5, 0.7)):
    x = np.cumsum(np.random.default_rng(seed).uniform(*gaps, n))
    return x - (x[0] + x[-1]) / 2

"""arrayfilt and a peer, in turn in one process, with a check that the two agree."""

import json
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy import signal

import arrayfilt as af

RNG = np.random.default_rng(0)


def race(ours, peer, seconds=2.0):
    """The best time and the last result of each. Rounds alternate, so that both meet the same load."""
    best, results, start = [np.inf, np.inf], [None, None], time.perf_counter()
    while time.perf_counter() - start < seconds:
        for side, call in enumerate((ours, peer)):
            turn = time.perf_counter()
            for repeat in range(20):
                before = time.perf_counter()
                results[side] = call()
                best[side] = min(best[side], time.perf_counter() - before)
                if time.perf_counter() - turn > (0.2 if repeat else 3):
                    break
    return best, results


def close(tolerance):
    return lambda ours, peer: np.abs(ours - peer).max() <= tolerance * np.abs(peer).max()


def stopband_db(taps, edge):
    f, response = signal.freqz(taps, worN=1 << 19, fs=2)
    return 20 * np.log10(np.abs(response[f >= edge]).max())


def firls(n, edge, weight=None, agree=None):
    calls = [partial(module.firls, n, [0, 0.2, edge, 1], [1, 1, 0, 0], weight=weight) for module in (af.fir, signal)]
    return *calls, agree or close(1e-8)


def firls_bandpass(n):
    edges, gains = [0, 2000, 3000, 5000, 6000, 10_000], [0, 0, 1, 1, 0, 0]
    calls = [partial(module.firls, n, edges, gains, weight=[10, 1, 10], fs=20_000) for module in (af.fir, signal)]
    return *calls, close(1e-8)


def remez(n, edges=(0, 0.1, 0.12, 0.5), gains=(1, 0), weight=None):
    return *(partial(module.remez, n, edges, gains, weight=weight) for module in (af.fir, signal)), close(0)


def chebyshev():
    return lambda: af.chebyshev(100_000, -60).weights, partial(signal.windows.chebwin, 100_000, 60), close(1e-12)


def freqz_uniform(n, count):
    design, angles = af.Design(RNG.normal(size=n) + 1j * RNG.normal(size=n)), np.linspace(-90, 90, count)
    taps, omega = design.taps, np.pi * np.sin(np.radians(angles))
    return (
        lambda: af.freqz(design, angles)[1],
        lambda: signal.freqz(taps, worN=omega)[1],
        lambda ours, peer: close(1e-10)(np.abs(ours), np.abs(peer)),
    )


def freqz_unequal():
    from phased_array import array_factor_vectorized

    design, angles = (
        af.Design(RNG.normal(size=1024) + 0j, np.cumsum(RNG.uniform(0.5, 0.8, 1024))),
        np.linspace(-90, 90, 18_001),
    )
    theta, x = np.radians(angles), design.positions
    peer = partial(array_factor_vectorized, theta, 0 * theta, x, 0 * x, design.weights + 0j, 2 * np.pi)
    return lambda: af.freqz(design, angles)[1], peer, close(1e-10)


def freqz2():
    design, axis = af.Design(RNG.normal(size=4096), af.grid_positions(64, 64)), np.linspace(-1, 1, 512)
    x, y = design.positions.T

    def direct():
        return np.array([np.exp(2j * np.pi * (u * x + np.outer(axis, y))) @ design.weights for u in axis])

    return lambda: af.freqz2(design, axis[:, None], axis), direct, close(1e-11)


# The gaps of unlike arrays, since the number of rounds depends on the array.
INDEX = np.arange(256.0)
GAPS = {
    "random": np.random.default_rng(0).uniform(0.5, 0.8, 256),
    "chirped": 0.5 + 0.1 * np.sin(INDEX**2),
    "rippled": 0.6 + 0.1 * np.sin(0.7 * INDEX),
    "graded": 0.5 + 0.3 * INDEX / 256,
    "jittered": np.random.default_rng(1).uniform(0.45, 0.55, 256),
    "thinned": np.random.default_rng(2).choice([0.5, 1.0], 256, p=[0.85, 0.15]),
}


def fit_mask(left_db, gaps="random", lobes=None):
    import cvxpy as cp

    x = af.Design(np.ones(256), np.cumsum(GAPS[gaps])).positions
    edge = 0.01 if lobes is None else lobes / np.ptp(x)
    mask = af.Mask([(-1, -edge, left_db), (edge, 1, -20)], beam=0, coords="u")

    def peer():
        u = np.linspace(edge, 1, int(8 * np.ptp(x)))
        rows = np.vstack(
            [np.exp(2j * np.pi * np.outer(sign * u, x)) / 10 ** (db / 20) for sign, db in ((-1, left_db), (1, -20))]
        )
        w, t = cp.Variable(256, complex=True), cp.Variable()
        cp.Problem(cp.Minimize(t), [cp.abs(rows @ w) <= t, cp.sum(w) == 1]).solve(cp.CLARABEL)
        return af.Design(w.value, x), -20 * np.log10(t.value)

    def agree(ours, peer):
        # The peer's grid is a relaxation: its weights do worse at every angle, and its value is higher.
        return af.check(peer[0], mask).margin_db.min() <= ours.info["margin_db"] <= peer[1] + 1e-3

    return partial(af.fit_mask, x, mask), peer, agree


def wideband_fit_mask():
    import cvxpy as cp

    x, lags = 0.04 * (np.arange(6) - 2.5), np.arange(24) - 11.5
    mask = af.Mask([(-90, -25, -14), (60, 90, -14)], beam=15)

    def rows(f, angles):
        f, u = (grid.reshape(-1, 1, 1) for grid in np.meshgrid(f, np.sin(np.radians(angles))))
        return np.exp(2j * np.pi * f * (u * x[:, None] / 343 - lags / 8000)).reshape(len(f), -1)

    def peer():
        # One program on a grid of 100 Hz by 5 degrees, with the beam held at the delay.
        f, taps, t = np.linspace(1000, 3400, 25), cp.Variable((6, 24)), cp.Variable()
        flat, phases = cp.vec(taps, order="C"), 2 * np.pi * np.outer(lags, np.linspace(0, 0.5, 41))
        constraints = [
            cp.abs(rows(f, np.r_[-90:-24:5, 60:91:5]) @ flat) <= t,
            cp.abs(rows(f, [15]) @ flat - 1) <= 1e-4,
            cp.norm(cp.vstack([taps @ np.cos(phases), taps @ np.sin(phases)]), axis=0) <= 10**0.5,
        ]
        cp.Problem(cp.Minimize(t), constraints).solve(cp.CLARABEL)
        return 20 * np.log10(t.value)

    def agree(ours, peer_db):
        return abs(-14 - ours.info["margin_db"] - peer_db) < 0.05

    return partial(af.wideband.fit_mask, x, 24, (1000, 3400), mask, fs=8000), peer, agree


def phase_only():
    cases = json.loads((Path(__file__).parents[2] / "examples" / "papers.json").read_text())["phase_only"]["cases"]

    def margins(zeros):
        found = []
        for case in cases:
            aperture = af.LineSource(10) if case["aperture"] == "line" else af.CircularAperture(5)
            options = {
                key: case[key] for key in ("amplitude", "max_loss_db", "nbar", "perturbation")[: 4 if zeros else 2]
            }
            mask, start = af.Mask(case["rows"], beam=0, coords="u"), time.perf_counter()
            info = af.phase_only(aperture, mask, method="zeros" if zeros else "gradient", **options).info
            found.append((info["margin_db"], time.perf_counter() - start))
        return np.array(found)

    def agree(ours, peer):
        return (ours[:, 0] > peer[:, 0]).all() and ours[:, 1].max() < 10 and peer[:, 1].max() < 60

    return partial(margins, False), partial(margins, True), agree


def workers():
    call = partial(af.phase_only, 128, af.Mask([(-1, -0.02, -22), (0.02, 1, -22)], beam=0, coords="u"), starts=24)
    call(workers=2)  # workers are started once in a program, and a slow machine times only one round
    return partial(call, workers=2), call, np.array_equal


def filter_and_sum(samples):
    taps, x = RNG.normal(size=(16, 256)), RNG.normal(size=(samples, 16))
    beamformer = af.wideband.Beamformer(taps, 0.02 * np.arange(16), fs=16_000)
    channels = np.ascontiguousarray(x.T)  # the peer gets the layout that suits it
    return (
        partial(beamformer.filter, x),
        lambda: signal.oaconvolve(channels, taps, axes=1).sum(axis=0)[:samples],
        close(1e-12),
    )


def imports():
    calls = [
        partial(subprocess.call, [sys.executable, "-c", f"import {name}"]) for name in ("arrayfilt", "scipy.signal")
    ]
    return *calls, lambda ours, peer: ours == peer == 0


def deeper(ours, peer):
    return stopband_db(ours, 0.3) <= min(-200, stopband_db(peer, 0.3))


# Name, peer, least ratio (None: no target), and a function that gives our call, the peer's and their check.
ROWS = [
    *[(f"fir.firls, {n} taps", "SciPy", 1, partial(firls, n, 0.3)) for n in (31, 51, 71, 101)],
    *[(f"fir.firls, {n} taps, weighted band-pass", "SciPy", 1, partial(firls_bandpass, n)) for n in (31, 101)],
    (
        "fir.firls, 201 taps, wide transition",
        "SciPy",
        None,
        partial(firls, 201, 0.4, agree=lambda a, b: stopband_db(a, 0.4) < stopband_db(b, 0.4)),
    ),
    ("fir.firls, 2,001 taps", "SciPy", 15, partial(firls, 2001, 0.204, [1, 10])),
    ("fir.firls, 8,001 taps", "SciPy", 100, partial(firls, 8001, 0.201)),
    ("fir.firls, 8,001 taps, wide transition", "SciPy", 20, partial(firls, 8001, 0.3, agree=deeper)),
    *[(f"fir.remez, {n} taps", "SciPy", 0.5, partial(remez, n)) for n in (81, 101)],
    (
        "fir.remez, 81 taps, weighted band-pass",
        "SciPy",
        0.5,
        partial(remez, 81, [0, 0.1, 0.13, 0.25, 0.28, 0.5], [0, 1, 0], [10, 1, 10]),
    ),
    ("chebyshev, 100,000 elements", "SciPy", 0.2, chebyshev),
    ("freqz, 16 elements", "SciPy", 0.8, partial(freqz_uniform, 16, 1801)),
    ("freqz, 1,024 uniform elements", "SciPy", 8, partial(freqz_uniform, 1024, 18_001)),
    ("freqz, 1,024 unequal elements", "phased-array-modeling", 150, freqz_unequal),
    ("freqz2, 64 x 64 elements", "direct sum", 100, freqz2),
    ("fit_mask, 256 elements, symmetric mask", "CVXPY", 10, partial(fit_mask, -20)),
    ("fit_mask, 256 elements, lopsided mask", "CVXPY", 10, partial(fit_mask, -25)),
    *[(f"fit_mask, lopsided, 256 {gaps} gaps", "CVXPY", 10, partial(fit_mask, -30, gaps, 1.4)) for gaps in GAPS],
    ("wideband.fit_mask, 6 sensors by 24 taps", "CVXPY", 1, wideband_fit_mask),
    ("phase_only, four paper cases", 'method="zeros"', 5, phase_only),
    ("phase_only, workers=2", "workers=1", None, workers),
    ("Beamformer.filter, 16 x 256 taps, 160,000 samples", "oaconvolve and a sum", 1, partial(filter_and_sum, 160_000)),
    ("Beamformer.filter, 16 x 256 taps, 512 samples", "oaconvolve and a sum", 1, partial(filter_and_sum, 512)),
    ("import arrayfilt", "import scipy.signal", 0.9, imports),
]


def run(only):
    warnings.simplefilter("ignore")
    print("| Work | Peer | Ours, ms | Peer, ms | Ratio | Target | Agree |\n|---|---|---|---|---|---|---|")
    passed = True
    for name, peer, target, build in ROWS:
        if only in name:
            *calls, agree = build()
            (ours, theirs), results = race(*calls)
            agreed, missed = bool(agree(*results)), target is not None and theirs / ours < target
            passed &= agreed and not missed
            verdict = f"{target or ''}{' MISSED' * missed} | {'yes' if agreed else 'NO'}"
            print(
                f"| {name} | {peer} | {ours * 1e3:,.2f} | {theirs * 1e3:,.2f} | {theirs / ours:.2f} | {verdict} |",
                flush=True,
            )
    return passed

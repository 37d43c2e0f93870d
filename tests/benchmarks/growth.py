"""Time and peak memory against size, each in a process of its own (Linux only)."""

import subprocess
import sys
from typing import NamedTuple


class Row(NamedTuple):
    """A call of size ``n``. It must finish at each of ``sizes``, and be refused at ``refused``.

    ``setup`` makes the call's input, and is not measured. A first call of size ``warm`` loads the libraries.
    """

    call: str
    sizes: tuple[int, ...]
    warm: int = 32
    setup: str = ""
    refused: int | None = None


# A call may use `cylinder`, which stacks half-wave rings, and `pencil`, a mask with a level for each side.
CHILD = """
import resource, time, warnings, numpy as np, arrayfilt as af
warnings.simplefilter("ignore")
resource.setrlimit(resource.RLIMIT_AS, ({cap}, {cap}))
def kilobytes(name):
    return int(open("/proc/self/status").read().split(name + ":")[1].split()[0])
def cylinder(n):
    around = 4 * round((n / 8) ** 0.5)
    ring = af.ring_positions(around)
    return np.column_stack([ring[np.arange(n) % around], 0.5 * (np.arange(n) // around)])
def pencil(edge, left_db, right_db):
    return af.Mask([(-1, -edge, left_db), (edge, 1, right_db)], beam=0, coords="u")
def work(n):
    {call}
{warm}
{setup}
open("/proc/self/clear_refs", "w").write("5")
before, start = kilobytes("VmRSS"), time.perf_counter()
work({n})
seconds, peak = time.perf_counter() - start, kilobytes("VmHWM")
for _ in range(3 * (seconds < 1)):
    start = time.perf_counter()
    work({n})
    seconds = min(seconds, time.perf_counter() - start)
print(seconds, (peak - before) / 1024, peak / 1024)
"""
BANDS = "[0, 0.2, 0.2 + 8 / n, 1], [1, 0]"
# Calls whose cost must grow less than 25-fold in time and 12-fold in added memory between the first two sizes.
NEAR_LINEAR = {
    "fir.firls": Row(f"af.fir.firls(n, {BANDS})", (10_001, 100_001, 1_000_001), warm=500),
    "firls": Row(f"af.firls(n, {BANDS}, coords='u')", (10_001, 100_001, 1_000_001), warm=500),
    "freqz, 10 angles an element": Row("af.freqz(np.hamming(n), 10 * n)", (10_000, 100_000), warm=500),
    "metrics": Row("af.metrics(np.hamming(n))", (10_000, 100_000), warm=500),
    "Design.null, 4 nulls": Row("af.Design(np.hamming(n)).null([-50, 25, 40, 60])", (64, 640, 64_000), warm=50),
    "freqz3, cylinder, every degree": Row(
        "af.freqz3(af.Design(np.ones(n), cylinder(n)), np.arange(181)[:, None], np.arange(360))", (64, 640)
    ),
}
# A smooth target in n bands, and a mask of n rows.
EDGES = "edges = np.linspace(0, 1, 2 * n); gains = np.exp(-((edges / 0.3) ** 2))"
ROWS = "rows = [(start, stop, -20) for start, stop in np.linspace(0.2, 1, 2 * n).reshape(-1, 2).tolist()]"
COUNTS = (200, 800, 3200)
# Calls whose time and added memory must grow less than 40-fold over COUNTS: 16-fold is linear, and 256-fold quadratic.
LINEAR_IN_ROWS = {
    "bands of firls": f"{EDGES}; af.firls(32, edges, gains, coords='u')",
    "bands of firls, d = 0.6": f"{EDGES}; af.firls(32, edges, gains, d=0.6, coords='u')",
    "bands of eigenfilter": f"{EDGES}; af.eigenfilter(32, edges, gains, coords='u')",
    "bands of remez": f"{EDGES}; af.remez(12, edges, gains, coords='u')",
    "bands of fir.firls, callable": f"{EDGES}; af.fir.firls(33, edges, lambda f: np.exp(-((f / 0.3) ** 2)))",
    "bands of fir.eigenfilter": f"{EDGES}; af.fir.eigenfilter(33, edges, gains)",
    "bands of fir.remez": f"{EDGES}; af.fir.remez(13, edges, gains, fs=2)",
    "mask rows of Mask": f"{ROWS}; af.Mask(rows, beam=0, coords='u')",
    "mask rows of check": f"{ROWS}; af.check(np.hamming(32), af.Mask(rows, beam=0, coords='u'))",
}
DENSE = {
    "eigenfilter": Row(f"af.eigenfilter(n, {BANDS}, coords='u')", (64, 640, 8192)),
    "wls, unequal": Row(
        "u = np.linspace(-1, 1, 2 * n); af.wls(af.graded_positions(n, 0.5, 0.05 / n), u, abs(u) < 0.2, coords='u')",
        (64, 640, 4096),
    ),
    "orthosynthesis, n/2 beams": Row("af.orthosynthesis(n, af.targets.sector(-10, 20), beams=n // 2)", (64, 640, 4096)),
    "remez": Row(f"af.remez(n, {BANDS}, coords='u')", (64, 640, 8192)),
    "fit_mask, lopsided pencil": Row(
        "af.fit_mask(n, af.Mask([(-1, -3 / n, -30), (3 / n, 1, -20)], beam=0, coords='u'))",
        (64, 640, 2048),
    ),
    "fit_mask, steered square panel": Row(
        "af.fit_mask(af.grid_positions(*[round(n**0.5)] * 2), af.Mask([(192 / n**0.5, 90, -25)], beam=(20, 30)))",
        (256, 576, 2304),
    ),
    "phase_only": Row(
        "af.phase_only(n, af.Mask([(-1, -2.6 / n, -22), (2.6 / n, 1, -22)], beam=0, coords='u'), max_loss_db=2)",
        (64, 1024),
    ),
}
# Each beam below narrows as its array grows, so that the large design is as demanding as the small one.
NOISE = {
    "mvdr, line at d = 0.4": Row("af.mvdr(n, 20, d=0.4, interferers={-30: 30}, min_wng_db=0)", (32, 320)),
    "mvdr, cylinder": Row("af.mvdr(cylinder(n), (90, 0), interferers={(60, 90): 30}, min_wng_db=0)", (64, 640)),
    "fit_mask, efficiency": Row("af.fit_mask(n, pencil(3.5 / n, -30, -20), objective='efficiency')", (32, 320)),
    "fit_mask, min_wng_db at d = 0.4": Row(
        "af.fit_mask(n, pencil(4 / n, -30, -20), d=0.4, min_wng_db=10 * np.log10(0.7 * n))", (32, 320)
    ),
}
RING = "af.ring_positions(n, d=0.4)"
PANEL = "af.grid_positions(*[round(n**0.5)] * 2)"
# A ring of elements that each scatter a fifth of their neighbours' fields, tabulated every half degree.
COUPLED = (
    f"x = {RING}; azimuth = np.arange(720) / 2; phi = np.radians(azimuth); "
    "alone = np.exp(2j * np.pi * np.column_stack([np.cos(phi), np.sin(phi)]) @ x.T); "
    "patterns = alone + 0.2j * (np.roll(alone, 1, axis=1) + np.roll(alone, -1, axis=1)); "
    "element = af.elements.embedded((azimuth, patterns), positions=x, coords='azimuth')"
)
HORIZON_BANDS = "[-160 / n, 160 / n, 640 / n, 360 - 640 / n], [1, 0], coords='azimuth'"
HORIZON_MASK = "af.Mask([(560 / n, 360 - 560 / n, -20)], beam=0, coords='azimuth')"
PANEL_BEAM = "af.regions.cone((20, 0), {degrees} / n**0.5)"
NOTCH = "af.regions.box(u=(-0.6, -0.4), v=(-0.1, 0.1))"
SIDE_BEAM = "af.regions.cone((90, 0), {degrees} / n**0.5)"
GEOMETRIES = {
    "firls, ring": Row(f"af.firls({RING}, {HORIZON_BANDS})", (16, 160)),
    "firls, embedded patterns": Row(f"af.firls(x, {HORIZON_BANDS}, element=element)", (16, 160), setup=COUPLED),
    "firls, regions of a panel": Row(
        f"af.firls({PANEL}, [{PANEL_BEAM.format(degrees=40)}, ~{PANEL_BEAM.format(degrees=200)}], [1, 0])", (64, 676)
    ),
    "firls, cylinder": Row(
        f"af.firls(cylinder(n), [{SIDE_BEAM.format(degrees=60)}, ~{SIDE_BEAM.format(degrees=320)}], [1, 0])", (64, 640)
    ),
    "fit_mask, ring": Row(f"af.fit_mask({RING}, {HORIZON_MASK})", (16, 160)),
    "fit_mask, embedded patterns": Row(f"af.fit_mask(x, {HORIZON_MASK}, element=element)", (16, 160), setup=COUPLED),
    "fit_mask, regions of a panel": Row(
        f"af.fit_mask({PANEL}, af.Mask([(~{PANEL_BEAM.format(degrees=170)}, -18), ({NOTCH}, -35)], beam=(20, 0)))",
        (36, 361),
        warm=25,
    ),
    "fit_mask, cylinder": Row(
        f"af.fit_mask(cylinder(n), af.Mask([(~{SIDE_BEAM.format(degrees=280)}, -15)], beam=(90, 0)))",
        (32, 320),
        warm=16,
    ),
}
SEARCHES = {
    "thin, one start": Row("af.thin(n, pencil(2.3 / n, -20, -20), keep=4 * n // 5, starts=1)", (100, 1000), warm=12),
    "fit_spacing in a disc, one start": Row(
        "af.fit_spacing(n, af.Mask([(1.8 / n**0.5, 1, -20)], beam=0, coords='u'), radius=0.45 * n**0.5, starts=1)",
        (32, 320),
        warm=6,
    ),
    "min_elements in n wavelengths, one start": Row(
        "af.min_elements(pencil(1.31 / n, -30, -30), length=n, starts=1)", (10, 100), warm=3
    ),
}
# Herrmann's estimate for these bands is about n taps.
RIPPLES = "[0, 0.3, 0.3 + 5.1 / n, 1], [1, 0], [0.01, 0.001]"
SHORTEST = {
    "fir.min_taps": Row(f"af.fir.min_taps({RIPPLES})", (100, 1000)),
    "fir.min_taps, minimum phase": Row(f"af.fir.min_taps({RIPPLES}, phase='minimum')", (100, 1000)),
}
# Beamformers, which may add at most WIDEBAND_MB at any size.
BY_TAPS = "0.02 * np.arange(16), n, (300, 7000)"
BY_SENSORS = "0.02 * np.arange(n), 64, (300, 7000)"
SECTOR = "[0, 10, 25, 90], [1, 0]"
SPEECH = "(1000, 3400), af.Mask([(-90, -25, -14), (60, 90, -14)], beam=15), fs=8000"
WIDEBAND = {
    "wideband.firls, 16 sensors by n taps": Row(f"af.wideband.firls({BY_TAPS}, {SECTOR}, fs=16000)", (64, 256, 1024)),
    "wideband.eigenfilter, 16 sensors by n taps": Row(
        f"af.wideband.eigenfilter({BY_TAPS}, {SECTOR}, fs=16000)", (64, 256, 1024)
    ),
    "wideband.mvdr, 16 sensors by n taps": Row(f"af.wideband.mvdr({BY_TAPS}, 30, fs=16000)", (64, 256, 1024)),
    "wideband.firls, n sensors by 64 taps": Row(
        f"af.wideband.firls({BY_SENSORS}, {SECTOR}, fs=16000)", (8, 80), warm=4
    ),
    "wideband.eigenfilter, n sensors by 64 taps": Row(
        f"af.wideband.eigenfilter({BY_SENSORS}, {SECTOR}, fs=16000)", (8, 80), warm=4
    ),
    "wideband.mvdr, n sensors by 64 taps": Row(f"af.wideband.mvdr({BY_SENSORS}, 30, fs=16000)", (8, 80), warm=4),
    "wideband.fit_mask, 6 sensors by n taps": Row(
        f"af.wideband.fit_mask(0.04 * np.arange(6), n, {SPEECH})", (24, 240), warm=12
    ),
    # Without a mirror symmetry to halve the unknowns, their limit of 1,024 allows 170 taps.
    "wideband.fit_mask, 6 uneven sensors by n taps": Row(
        f"af.wideband.fit_mask([0, 0.04, 0.075, 0.12, 0.165, 0.2], n, {SPEECH})", (24, 170), warm=12, refused=240
    ),
}
WIDEBAND_MB = 900
# Any other call that has no gate on its growth may add at most this much.
MOST_MB = 1500
# Less added memory than this is within the allocator's noise, and counts as this much in a ratio.
FLOOR_MB = 4
CAP = 4 * 2**30


class Cost(NamedTuple):
    seconds: float
    added_mb: float
    peak_mb: float


def measure(call, n, warm="", setup=""):
    """The `Cost` of a call in a new process, or the last line of its error."""
    script = CHILD.format(call=call, n=n, cap=CAP, warm=warm, setup=setup)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        return done.stderr.strip().split("\n")[-1]
    return Cost(*map(float, done.stdout.split()))


def measure_row(row, n):
    warm = f"n = {row.warm}; {row.setup}\nwork(n)"
    return measure(row.call, n, warm, setup=f"n = {n}; {row.setup}")


def grows_within(name, small, large, most_time, most_memory):
    time = large.seconds / small.seconds
    memory = max(large.added_mb, FLOOR_MB) / max(small.added_mb, FLOOR_MB)
    passed = time < most_time and memory < most_memory
    print(f"| {name} | growth{' MISSED' * (not passed)} | x{time:.1f} | x{memory:.1f} | |")
    return passed


def holds_its_gate(name, costs):
    if name in NEAR_LINEAR:
        return grows_within(name, costs[0], costs[1], most_time=25, most_memory=12)
    if name in LINEAR_IN_ROWS:
        return grows_within(name, costs[0], costs[-1], most_time=40, most_memory=40)
    most_mb = WIDEBAND_MB if name in WIDEBAND else MOST_MB
    if max(cost.added_mb for cost in costs) >= most_mb:
        print(f"| {name} | memory MISSED | | over {most_mb} | |")
        return False
    return True


def is_refused(name, row):
    result = measure_row(row, row.refused)
    refused = isinstance(result, str) and result.startswith("ValueError") and "limit" in result
    print(f"| {name} | {row.refused:,} | {'refused' if refused else 'NOT REFUSED'}: {result} | | |", flush=True)
    return refused


def run_row(name, row):
    costs = []
    for n in row.sizes:
        cost = measure_row(row, n)
        if isinstance(cost, str):
            print(f"| {name} | {n:,} | {cost} | | |", flush=True)
            continue
        print(f"| {name} | {n:,} | {cost.seconds:.3g} | {cost.added_mb:.1f} | {cost.peak_mb:.0f} |", flush=True)
        costs.append(cost)
    passed = len(costs) == len(row.sizes) and holds_its_gate(name, costs)
    if row.refused:
        passed &= is_refused(name, row)
    return passed


def run(only):
    print("| Call | Size | Seconds | Added MB | Peak MB |\n|---|---|---|---|---|")
    by_rows = {name: Row(call, COUNTS) for name, call in LINEAR_IN_ROWS.items()}
    rows = NEAR_LINEAR | by_rows | DENSE | NOISE | GEOMETRIES | SEARCHES | SHORTEST | WIDEBAND
    verdicts = [run_row(name, row) for name, row in rows.items() if only in name]
    return all(verdicts)

"""The slow design calls beside those of an earlier release, each in a process of its own. It needs the git history."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import NamedTuple

from spacing_cases import CASES as SPACING_CASES

RELEASE = "b55c2a6"
PROJECT = Path(__file__).parents[2]
# The most margin that speed may cost, in dB.
CONVEX_LOSS = 0.05
LOCAL_LOSS = 0.1

# A small design loads the libraries first. A call of a few seconds is timed three times.
CHILD = """
import json, time, warnings, numpy as np, arrayfilt as af
warnings.simplefilter("ignore")
af.fit_mask(af.grid_positions(6, 6), af.Mask([(30, 90, -10)], beam=(10, 0)))
times = []
while len(times) < 3 and sum(times) < 8:
    start = time.perf_counter()
    info = ({call}).info
    times.append(time.perf_counter() - start)
print(json.dumps([min(times), info["margin_db"], info.get("optimum") == "global"]))
"""


class Row(NamedTuple):
    call: str
    least_ratio: float
    most_loss_db: float


class Outcome(NamedTuple):
    seconds: float
    margin_db: float
    is_proven: bool


def lopsided(n, least_ratio):
    mask = f"af.Mask([(-1, -3 / {n}, -30), (3 / {n}, 1, -20)], beam=0, coords='u')"
    return Row(f"af.fit_mask({n}, {mask})", least_ratio, CONVEX_LOSS)


def steered_panel(rows, beam):
    return Row(f"af.fit_mask(af.grid_positions(24, 24), af.Mask({rows}, beam={beam}, coords='u'))", 10, CONVEX_LOSS)


def flat_panel(top, edge, level_db):
    mask = f"af.Mask([(0, {top}, 0.5, -0.5), ({edge}, 1, {level_db})], coords='u')"
    return Row(f"af.fit_mask(af.grid_positions(12, 12), {mask})", 5, LOCAL_LOSS)


FLAT_TOP = "af.Mask([(-90, -28, -30), (-20, 20, 0.5, -0.5), (28, 90, -30)])"
ROWS = {
    "fit_mask, lopsided, 512 elements": lopsided(512, 8),
    "fit_mask, lopsided, 2,048 elements": lopsided(2048, 20),
    "fit_mask, 24 x 24 steered to (0.3, 0.2)": steered_panel([(0.14, 1, -30)], (0.3, 0.2)),
    "fit_mask, 24 x 24 steered to (0.2, 0.1)": steered_panel([(0.12, 1, -25)], (0.2, 0.1)),
    "fit_mask, 24 x 24 steered to (0.5, 0), two rings": steered_panel([(0.15, 0.4, -35), (0.4, 1, -25)], (0.5, 0)),
    "fit_mask, narrow flat top on 12 x 12": flat_panel(0.2, 0.45, -25),
    "fit_mask, wide flat top on 12 x 12": flat_panel(0.3, 0.5, -20),
    "fit_mask, flat top on 32 elements at d = 0.3": Row(f"af.fit_mask(32, {FLAT_TOP}, d=0.3)", 3, LOCAL_LOSS),
    **{name: Row(call, 3, LOCAL_LOSS) for name, call in SPACING_CASES.items()},
}


def unpack_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE, "arrayfilt"], cwd=PROJECT, stdout=subprocess.PIPE, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def outcome(call, source):
    """The call, on the package in the folder ``source``."""
    command = [sys.executable, "-c", CHILD.format(call=call)]
    environment = os.environ | {"PYTHONPATH": str(source)}
    done = subprocess.run(command, cwd=source, env=environment, stdout=subprocess.PIPE, check=True)
    return Outcome(*json.loads(done.stdout))


def run_row(name, row, release):
    ours, before = outcome(row.call, PROJECT), outcome(row.call, release)
    ratio = before.seconds / ours.seconds
    change_db = ours.margin_db - before.margin_db
    is_slow = ratio < row.least_ratio
    is_worse = change_db < -row.most_loss_db
    has_lost_proof = before.is_proven and not ours.is_proven
    proof = "LOST" if has_lost_proof else "yes" if ours.is_proven else "none"
    print(
        f"| {name} | {ours.seconds:.2f} | {before.seconds:.2f} | {ratio:.1f} | {row.least_ratio}{' MISSED' * is_slow} "
        f"| {change_db:+.3f}{' MISSED' * is_worse} | {proof} |",
        flush=True,
    )
    return not (is_slow or is_worse or has_lost_proof)


def run(only):
    print(f"| Work | Ours, s | {RELEASE}, s | Ratio | Target | Margin gained, dB | Proof |\n{'|---' * 7}|")
    with tempfile.TemporaryDirectory() as release:
        unpack_release(release)
        verdicts = [run_row(name, row, release) for name, row in ROWS.items() if only in name]
    return all(verdicts)

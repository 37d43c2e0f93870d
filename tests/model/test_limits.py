"""The stated limit on angles holds in 4 GB."""

import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from oracles import field

import arrayfilt as af

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
import numpy as np, arrayfilt as af
N = 50_000_000
assert len({}) == N
"""


@pytest.mark.slow
def test_a_pattern_needs_little_memory_beyond_its_table():
    af.pattern([1, 1])
    tracemalloc.start()
    try:
        table = af.pattern([1] * 2, 8_000_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.1 * table.memory_usage().sum()
    rows = table.iloc[::99_991]
    np.testing.assert_allclose(rows.magnitude, 2 * np.cos(np.pi / 2 * np.sin(np.radians(rows.angle))), atol=1e-12)


def test_a_grid_of_several_blocks_is_the_direct_sum():
    design = af.Design([1, 2j], [[0, 0], [0.5, 0.7]])
    u, v = np.linspace(-1, 1, 1500), np.linspace(-1, 0.5, 1450)
    last = af.freqz2(design, u[:, None], v)[:, -1]
    np.testing.assert_allclose(last, field(design, np.column_stack([u, np.full(1500, 0.5)])), atol=1e-12)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on the address space")
@pytest.mark.parametrize(
    "call",
    [
        "af.pattern([1] * 16, N)",
        "af.freqz([1] * 64, np.linspace(-90, 90, N), element=np.cos)[1]",
        "af.freqz2(af.Design([1] * 64, af.grid_positions(8, 8)), np.linspace(-1, 1, N), np.linspace(-1, 1, N))",
    ],
)
def test_the_most_angles_fit_in_four_gigabytes(call):
    # BLAS reserves address space for each of its threads, which is no part of the call.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    result = subprocess.run([sys.executable, "-c", CAPPED.format(call)], env=environment, capture_output=True)
    assert result.returncode == 0, result.stderr

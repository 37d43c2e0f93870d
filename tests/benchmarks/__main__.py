"""Benchmarks beside the peers: ``python tests/benchmarks [speed] [released] [growth] [limits] [files] [options]``."""

import argparse
import os
import subprocess
import sys

PARTS = ("speed", "released", "growth", "limits", "files")
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
parser.add_argument("--threads", type=int, help="BLAS threads (default: the library's choice)")
parser.add_argument("--busy", action="store_true", help="keep one core busy meanwhile")
parser.add_argument("--only", default="", help="run only the rows whose name holds this text")
options = parser.parse_args()
if not set(options.parts) <= set(PARTS):
    parser.error(f"parts must be among {', '.join(PARTS)}")

# These must be settled before NumPy loads.
for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(name, None)
if options.threads:
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = str(options.threads)

load = subprocess.Popen([sys.executable, "-c", "while True: pass"]) if options.busy else None
try:
    verdicts = [__import__(part).run(options.only) for part in options.parts or PARTS]
finally:
    if load:
        load.kill()
sys.exit(0 if all(verdicts) else "some targets were missed")

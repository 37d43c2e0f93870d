"""Redraw the pictures of the manual by running every example: ``python docs/draw.py``."""

import os
import subprocess
import sys
from pathlib import Path

docs = Path(__file__).resolve().parent
for example in sorted((docs.parent / "examples").glob("*.py")):
    print(f"\n=== {example.name}", flush=True)
    subprocess.run([sys.executable, example], cwd=docs / "img", env=os.environ | {"MPLBACKEND": "Agg"}, check=True)

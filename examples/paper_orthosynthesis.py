"""The orthosynthesis paper: its Tables 1 to 3 and Figures 2 to 8."""

import json
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import arrayfilt as af

# The paper's endfire arrays are superdirective on purpose.
warnings.filterwarnings("ignore", "the weights are superdirective")
cases = json.loads(Path(__file__).with_name("papers.json").read_text())["orthosynthesis"]["cases"]
panels = {}

for case in cases:
    endfire = {"endfire": "optimum", "hpbw": 30} if "table3" in case["name"] else {"endfire": "ordinary"}
    target = af.chebyshev(11, -20, d=case["d"], coords="axis", **endfire).normalize("peak")
    design = af.orthosynthesis(case["n"], target, beams=case["beams"], d=case["d"], coords="axis")
    w = design.weights / design.weights[case["magnitude"].index(1)]
    columns = {
        "paper": case["magnitude"],
        "ours": abs(w).round(3),
        "paper_deg": case["phase_deg"],
        "ours_deg": np.angle(w, True).round(1),
    }
    print(f"\n{case['name']}: mse {design.info['mse']:.2g}\n{pd.DataFrame(columns).T.to_string()}")
    table = int(case["name"][5])
    panels.setdefault(f"Fig. {table + 1}: endfire, Table {table}", {})[f"N={case['n']}, M={case['beams']}"] = design

errors = {}
for title, n, target in [
    ("Fig. 5a: cosecant", 46, af.targets.cosecant(60, 85.4)),
    ("Fig. 5b: with a Gaussian flank", 46, af.targets.cosecant(60, 85.4, hpbw=4.6)),
    ("Fig. 6: 16 elements", 16, af.targets.cosecant(30, 78, hpbw=12.5)),
]:
    panels[title] = {call.__name__: call(n, target, coords="axis") for call in (af.orthosynthesis, af.woodward_lawson)}
    errors[title] = {name: design.info["mse"] for name, design in panels[title].items()}
print("\nMean squared error", pd.DataFrame(errors).T.to_string(float_format="%.2e"), sep="\n")


def gaussian(angle):
    """The paper gives no width. This one puts the sidelobes in its range of -40 to -60 dB."""
    return 0.25 ** (((angle - 85) / 5.5) ** 2)


panels["Fig. 7: a Gaussian beam"] = {"N=32": af.orthosynthesis(32, gaussian, d=0.45, coords="axis")}
levels = [-40, -40, -40, -30]
for title, target, sizes in [
    ("Fig. 8a: Taylor", af.taylor(18, levels), [(18, 18), (18, 10)]),
    ("Fig. 8b: Bayliss", af.bayliss(18, levels), [(18, 18), (16, 16)]),
]:
    panels[title] = {f"N={n}, M={m}": af.orthosynthesis(n, target, beams=m, coords="axis") for n, m in sizes}

figure, axes = plt.subplots(3, 3, figsize=(14, 10), layout="constrained")
for ax, (title, shown) in zip(np.ravel(axes), panels.items(), strict=True):
    ax.set_title(title)
    af.plot(shown, ax=ax, floor_db=-40 if "endfire" in title else -70)
plt.savefig("paper_orthosynthesis.png", dpi=90)

"""Trastoy and Ares, "Phase-Only Control of Antenna Sum Patterns": its four figures, and level against loss."""

import json
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import arrayfilt as af

cases = json.loads(Path(__file__).with_name("papers.json").read_text())["phase_only"]["cases"]


def solve(case, **options):
    aperture = af.LineSource(10) if case["aperture"] == "line" else af.CircularAperture(5)
    mask = af.Mask(case["rows"], beam=0, coords="u")
    return af.phase_only(aperture, mask, amplitude=case["amplitude"], workers=2, **options)


def main():
    # The masks are the paper's results, so the margin says how we compare with it, whichever its sign.
    warnings.filterwarnings("ignore", "the mask is missed")
    figure, axes = plt.subplots(4, 2, figsize=(11, 12), layout="constrained")
    curves, curve = plt.subplots(figsize=(7.5, 4.6), layout="constrained")
    rows = {}
    for number, (case, (left, right)) in enumerate(zip(cases, axes, strict=True), 1):
        name, cap, level = case["name"].replace("_", " "), case["max_loss_db"], case["rows"][1][2]
        designs = {
            "zeros": solve(case, max_loss_db=cap, method="zeros", nbar=case["nbar"], perturbation=case["perturbation"]),
            "gradient": solve(case, max_loss_db=cap),
        }
        rows[name] = {"paper_db": level}
        left.set_title(f"Fig. {number}: {name}")
        af.plot(designs, ax=left, floor_db=-50)
        for method, design in designs.items():
            rows[name] |= {f"{method}_db": level - design.info["margin_db"], f"{method}_loss": design.info["loss_db"]}
            table = design.table(801)
            right.plot(table.position, table.phase_deg, linewidth=1.2, label=method)
        right.set(xlabel="Distance from the centre (wavelengths)", ylabel="Phase (degrees)")
        right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)

        paper_loss = designs["zeros"].info["loss_db"]
        found = {loss: solve(case, max_loss_db=loss).info for loss in sorted([0.25, 0.5, 1, 1.5, 2, 3, 4, paper_loss])}
        rows[name]["gradient_at_zeros_loss_db"] = level - found[paper_loss]["margin_db"]
        (line,) = curve.plot(list(found), [level - info["margin_db"] for info in found.values()], ".-", label=name)
        curve.plot(paper_loss, rows[name]["zeros_db"], "*", color=line.get_color(), markersize=12, markeredgecolor="k")
    print(pd.DataFrame(rows).T.round(2).to_string())
    curve.plot([], [], "k*", label='method="zeros"')
    curve.set(xlabel="Loss allowed (dB)", ylabel="Sidelobe level on the low side (dB)")
    curve.grid(alpha=0.3)
    curves.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig("paper_phase_only.png", dpi=90)
    curves.savefig("level_against_loss.png")


if __name__ == "__main__":
    main()

"""Huong and others' asymmetric pattern by weighted least squares: its Figures 3 to 6, and graded spacing."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import arrayfilt as af

# The paper's samples and target. It prints no weights; these come from a search, joined by straight lines.
angles = np.arange(-90, 91, 2)
desired = np.select([angles < -4, angles > 4], [0.001, 0.01], 1)
knots = [-90, -40, -20, -10, -8, -6, -4, -2, 0, 2, 4, 6, 8, 10, 20, 40, 90]
weight = np.interp(angles, knots, [5, 90, 193, 238, 25, 3, 40, 3, 206, 1, 735, 2800, 1260, 361, 62, 13, 0.1])
mask = af.Mask([(-90, -6, -30), (6, 90, -20)], beam=0)

# The paper treats equal spacing only. Graded spacing has room to spare, so plain weights do.
plain = np.select([angles == -6, angles < -6, angles == 6, angles > 6], [4500, 300, 30, 10], 1)

designs, rows = {}, {}
for name, delta, weights in (("equal spacing", 0, weight), ("graded spacing", 0.01, plain)):
    positions = af.graded_positions(23, 0.5, delta)
    designs[name] = af.wls(positions, angles, desired, weight=weights)
    verdict = af.check(designs[name], mask)
    left, right = verdict.worst_db
    rows[name] = {
        "left_db": left,
        "right_db": right,
        "met": verdict.met.all(),
        "normalized_error": designs[name].info["normalized_error"],
        "best_margin_db": af.fit_mask(positions, mask).info["margin_db"],
    }
print(pd.DataFrame.from_dict({"paper": {"left_db": -30, "right_db": -20}} | rows, orient="index").round(2).to_string())

figure, axes = plt.subplots(2, 2, figsize=(11, 7), layout="constrained")
axes[0, 0].set_title("Fig. 3: the pattern")
af.plot(designs, ax=axes[0, 0], mask=mask, floor_db=-60)
axes[1, 0].semilogy(angles, weight, ".", angles, plain, ".")
axes[1, 0].set(
    title="Fig. 4: the weights", xlabel="Angle from broadside (degrees)", ylabel="Weight on the squared error"
)
for design in designs.values():
    af.plot_excitation(design, axes=axes[:, 1])
axes[0, 1].set(title="Fig. 5: amplitude", xlabel="Position (wavelengths)")
axes[1, 1].set_title("Fig. 6: phase")
plt.savefig("paper_wls.png")

"""A base-station column with 6 degrees of tilt, low upper sidelobes and null fill, in two bands."""

import matplotlib.pyplot as plt
import numpy as np

import arrayfilt as af

ratios = {"1800 MHz": 1, "2100 MHz": 2100 / 1800}
mask = af.Mask(
    [
        (-90, -2, -20),  # above the horizon
        (6, 30, None, lambda angle: np.maximum(-4 * (angle - 5), -20)),  # no null in the served cell
        (35, 90, -15),  # toward the ground
    ],
    beam=6,
)


def dipole_over_reflector(angle):
    return np.cos(np.radians(angle)) ** 1.5


design = af.fit_mask(
    14, mask, d=0.65, freq_ratios=list(ratios.values()), element=dipole_over_reflector, objective="directivity"
)
print(design.table().round(2))
print({key: round(design.info[key], 2) for key in ("directivity_dbi", "margin_db", "bound_db")})

figure, axes = plt.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
for ax, (band, ratio) in zip(axes, ratios.items(), strict=True):
    print(band, af.check(design, mask, freq_ratio=ratio).round(2), sep="\n")
    af.plot({band: design}, ax=ax, freq_ratio=ratio, floor_db=-45).set_xlabel("Angle below the horizon (degrees)")
plt.savefig("base_station.png")

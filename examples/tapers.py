"""The classical designs on 18 elements."""

import matplotlib.pyplot as plt

import arrayfilt as af

sums = {"chebyshev": af.chebyshev(18, -30), "taylor": af.taylor(18, -30), "hamming": af.taper(18, "hamming")}
by_lobe = {"taylor": af.taylor(18, [-40, -40, -30]), "bayliss": af.bayliss(18, [-40, -40, -30])}
print(af.compare(sums)[["hpbw_deg", "sll_db", "directivity_dbi", "efficiency"]].round(2))

figure, axes = plt.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
for ax, title, designs in zip(axes, ("One level", "A level for each inner lobe"), (sums, by_lobe), strict=True):
    ax.set_title(title)
    af.plot(designs, ax=ax, floor_db=-60)
plt.savefig("tapers.png")

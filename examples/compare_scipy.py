"""Rank SciPy's filter designs and ours on one specification: a flat beam within 15 degrees, sidelobes from 25."""

import matplotlib.pyplot as plt
from scipy import signal

import arrayfilt as af

n, bands = 25, [0, 15, 25, 90]
mask = af.Mask([(-90, -25, -35), (-15, 15, 0.5, -0.5), (25, 90, -35)])
f = af.to_frequency(bands)

designs = {
    "scipy firwin": signal.firwin(n, f[1:3].mean(), window=("kaiser", 2.5)),
    "scipy firwin2": signal.firwin2(n, f, [1, 1, 0, 0], window=("kaiser", 1)),
    "scipy firls": signal.firls(n, f, [1, 1, 0, 0], weight=[1, 10]),
    "scipy remez": signal.remez(n, f, [1, 0], weight=[1, 3], fs=2),
    "scipy chebwin": signal.windows.chebwin(n, 100),
    "firls": af.firls(n, bands, [1, 0], weight=[1, 10]),
    "eigenfilter": af.eigenfilter(n, bands, [1, 0], weight=[1, 10]),
    "remez": af.remez(n, bands, [1, 0], weight=[1, 3]),
    "fit_mask": af.fit_mask(n, mask),
}
table = af.compare(designs, mask=mask).sort_values("margin_db", ascending=False)
print(table[["margin_db", "hpbw_deg", "sll_db", "directivity_dbi"]].round(2))

af.plot({name: designs[name] for name in ("scipy firls", "scipy remez", "fit_mask")}, mask=mask, floor_db=-70)
plt.savefig("compare_scipy.png")

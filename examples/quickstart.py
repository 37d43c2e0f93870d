"""State a beam in degrees, and get weights, a table, exact metrics and a picture."""

import matplotlib.pyplot as plt

import arrayfilt as af

design = af.firls(16, [0, 8, 16, 90], [1, 1, 0, 0], weight=[1, 10])
designs = {"firls": design, "chebyshev": af.chebyshev(16, -30)}

print(design.table().round(4), end="\n\n")
print(af.compare(designs).T.round(2))

af.plot(designs)
plt.savefig("quickstart.png")
print("\nWrote quickstart.png")

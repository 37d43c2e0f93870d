"""Wang and Dong's MATLAB workflow, ported: design with firls, then plot against a uniform array."""

import matplotlib.pyplot as plt
import numpy as np

import arrayfilt as af
from arrayfilt import matlab

b = matlab.firls(7, [0, 0.1, 0.2, 1], [1, 1, 0, 0])
print(b.round(4))
af.plot({"uniform": np.ones(8), "firls": b}, coords="axis")
plt.savefig("matlab_port.png")

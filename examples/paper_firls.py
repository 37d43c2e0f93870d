"""Wang and Dong, "A New Method for Linear Antenna Array Design": its weights and its Figure 2."""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import arrayfilt as af

paper = json.loads(Path(__file__).with_name("papers.json").read_text())["firls"]
design = af.firls(paper["n"], paper["bands"], paper["desired"], coords="u")
designs = {"uniform": af.taper(8, "boxcar"), "firls": design}

print(pd.DataFrame({"paper": paper["weights"], "ours": design.weights}).round(5), end="\n\n")
print(af.compare(designs)[["hpbw_deg", "sll_db", "directivity_dbi"]].round(2))

af.plot(designs, coords="axis")
plt.savefig("paper_firls.png")

"""Plot the predicted error against the true one: `python docs/predicted_error.py ROWS`.

ROWS is a JSON list with one entry a job, of `claimed` (the predicted nrmse), `nrmse` and `flagged`.
"""

import sys
from pathlib import Path

import pandas as pd
import seaborn as sns

jobs = pd.read_json(sys.argv[1]).dropna(subset=["claimed", "nrmse"])
jobs["warned"] = jobs["flagged"].map({True: "yes", False: "no"})
ax = sns.scatterplot(jobs, x="nrmse", y="claimed", hue="warned", style="warned")
ax.set(xscale="log", yscale="log", xlabel="true nrmse", ylabel="predicted nrmse")
ax.axline((0.1, 0.1), (1, 1), color="grey", linewidth=1)
ax.figure.savefig(Path(__file__).with_suffix(".png"), dpi=100, bbox_inches="tight")

"""The statistics of `seriesflock windows`, but for the histogram, trends and roll-ups. Prints the windows and events."""

import sys

import pandas as pd

events = pd.read_csv(sys.argv[1], dtype={"route": "category"})
groups = events.groupby(["route", events["time"] // 300_000], observed=True)["delay"]
stats = groups.agg(["count", "min", "max", "mean", "std", "var"])
stats = stats.join(groups.quantile([0.25, 0.5, 0.75, 0.9, 0.95, 0.99]).unstack())
print(len(stats), stats["count"].sum())

"""A long CSV to each series' ten strongest partners with pandas. Prints the size of the strongest correlation."""
import sys

import numpy as np
import pandas as pd

points = pd.read_csv(sys.argv[1], dtype={"host": "category", "time": "category"})
wide = points.pivot(index="time", columns="host", values="cpu")
strengths = np.abs(wide.corr().to_numpy())
np.fill_diagonal(strengths, 0)
pd.DataFrame(np.argpartition(-strengths, 10)[:, :10], index=wide.columns).to_csv("partners.csv")
print(strengths.max())

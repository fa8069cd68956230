"""A CSV to clusters with pandas and scikit-learn. Arguments: the file, long or rows, and k. Prints the inertia."""
import sys

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

path, layout, k = sys.argv[1], sys.argv[2], int(sys.argv[3])
if layout == "long":
    points = pd.read_csv(path, dtype={"host": "category", "time": "category", "cpu": "float32"})
    wide = points.pivot(index="host", columns="time", values="cpu")
else:
    wide = pd.read_csv(path, index_col=0)
values = wide.to_numpy(np.float32)
deviations = values.std(axis=1, ddof=1, keepdims=True)
scores = (values - values.mean(axis=1, keepdims=True)) / np.where(deviations > 0, deviations, 1)
fit = KMeans(k, n_init=10, random_state=0).fit(scores)
pd.Series(fit.labels_, index=wide.index).to_csv("labels.csv")
print(fit.inertia_)

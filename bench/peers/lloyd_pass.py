"""Prints the median milliseconds of one of scikit-learn's Lloyd passes, without any of its set-up."""
import sys
import time

import numpy as np
from sklearn.cluster._k_means_lloyd import lloyd_iter_chunked_dense

columns, k = int(sys.argv[2]), int(sys.argv[3])
points = np.fromfile(sys.argv[1], dtype=np.float32).reshape(-1, columns)
weights, labels = np.ones(len(points), np.float32), np.zeros(len(points), np.int32)
centres = points[:k].copy()
laps = []
for _ in range(21):
    started = time.perf_counter()
    lloyd_iter_chunked_dense(
        points, weights, centres, np.zeros_like(centres), np.zeros(k, np.float32), labels, np.zeros(k, np.float32), 1
    )
    laps.append(time.perf_counter() - started)
print(1000 * np.median(laps))

"""k-means with 10 restarts over a file of float32 rows. Arguments: the file, its columns, k, and the peer.

`faiss` trains on every row; `faiss-sampled` keeps faiss's default of 256 rows a centroid. Prints the inertia.
"""
import os
import sys

columns, k, peer = int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
if peer != "scikit-learn":
    # faiss has threads of its own, and is several times slower when OpenBLAS's compete with them.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

points = np.fromfile(sys.argv[1], dtype=np.float32).reshape(-1, columns)
if peer == "scikit-learn":
    from sklearn.cluster import KMeans

    print(KMeans(k, n_init=10, random_state=0, copy_x=False).fit(points).inertia_)
else:
    import faiss

    fit = faiss.Kmeans(columns, k, nredo=10, seed=1, max_points_per_centroid=len(points) if peer == "faiss" else 256)
    fit.train(points)
    print(fit.index.search(points, 1)[0].sum(dtype=np.float64))

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { kmeans } from "ml-kmeans";
import { Space } from "../shared/analysis/clustering/space.ts";
import { firstRows, rowOf } from "../shared/math/matrix.ts";
import { indices } from "../shared/math/statistics.ts";
import { blobs } from "./generate.ts";
import { type Benchmark, measure, peer, printTable, ratio, timeCall } from "./measure.ts";

const [ROWS, COLUMNS] = [200_000, 64];

export const benchmark: Benchmark = async (folder) => {
  const points = blobs(ROWS, COLUMNS, 16);
  const lists = indices(ROWS).map((row) => [...rowOf(points, row)]);
  writeFileSync(join(folder, "points.f32"), points.data);
  const rows = [8, 16].map((k) => {
    const space = new Space(points, k);
    const ours = timeCall(() => space.assign(firstRows(points, k)), 21);
    const oneThread = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
    const sklearn = Number(
      measure([...peer("lloyd_pass.py"), "points.f32", String(COLUMNS), String(k)], folder, oneThread).stdout,
    );
    const plain = timeCall(() => kmeans(lists, k, { initialization: lists.slice(0, k), maxIterations: 1 }), 3);
    return [
      `k = ${k}`,
      ...[ours, sklearn, plain].map((ms) => `${ms.toFixed(1)} ms`),
      ratio(sklearn / ours),
      ratio(plain / ours),
    ];
  });
  printTable("One pass (assign and sum, no bounds) over 200,000 × 64, one thread each", [
    ["", "seriesflock", "scikit-learn", "ml-kmeans", "faster than scikit-learn", "than ml-kmeans"],
    ...rows,
  ]);
};

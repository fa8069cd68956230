// Forecasts 48 hours of each series of a long CSV with augurs' MSTL, and a 95% band.
import { readFileSync } from "node:fs";
import { initSync, MSTL } from "@bsull/augurs/mstl";

initSync({ module: readFileSync(new URL("mstl_bg.wasm", import.meta.resolve("@bsull/augurs/mstl"))) });
const series = new Map();
for (const line of readFileSync(process.argv[2], "utf8").trim().split("\n").slice(1)) {
  const [id, , value] = line.split(",");
  if (!series.has(id)) series.set(id, []);
  series.get(id).push(Number(value));
}
let rows = 0;
for (const values of series.values()) {
  const model = MSTL.ets([24, 168]);
  model.fit(values);
  rows += model.predict(48, 0.95).point.length;
  model.free();
}
console.log(rows);

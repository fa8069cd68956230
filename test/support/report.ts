import { readFileSync } from "node:fs";

/** A report's block of data: its charts, and for a run its fleet. */
export const dataOf = (report) =>
  JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/s.exec(readFileSync(report, "utf8"))[1]);

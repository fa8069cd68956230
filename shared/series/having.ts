import { quoted } from "../core/wording.ts";
import { parseExpression } from "../sql/expression.ts";
import type { ChunkFacts } from "./chunk.ts";

const STATISTICS = ["points", "mean", "stddev", "min", "max"] as const;

/** Whether each chunk passes `--having`. With no chunks, it only checks the expression. */
export async function testHaving(having: string, chunks: readonly ChunkFacts[]): Promise<boolean[]> {
  const expression = await parseExpression(having, `--having ${quoted(having)}`, STATISTICS, "UTC");
  return expression.test(chunks.length, (i) => ({
    type: "DOUBLE",
    values: chunks.map((chunk) => chunk[STATISTICS[i]]),
  }));
}

import { quoted } from "../job/wording.ts";
import { openSandbox } from "../sql/database.ts";
import { Expression } from "../sql/expression.ts";
import type { ChunkFacts } from "./chunk.ts";

const STATISTICS = ["points", "mean", "stddev", "min", "max"] as const;

/** Whether each chunk passes `--having`. With no chunks, it only checks the expression. */
export async function testHaving(having: string, chunks: readonly ChunkFacts[]): Promise<boolean[]> {
  const sandbox = await openSandbox("UTC");
  try {
    const expression = await Expression.parse(sandbox.connection, having, `--having ${quoted(having)}`, STATISTICS);
    return await expression.test(chunks.length, (i) => ({
      type: "DOUBLE",
      values: chunks.map((chunk) => chunk[STATISTICS[i]]),
    }));
  } finally {
    sandbox.close();
  }
}

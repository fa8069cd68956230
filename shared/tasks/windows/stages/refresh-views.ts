import { loadObject } from "../../../engine/incremental/objects.ts";
import { renderPage } from "../../../report/kit/page.ts";
import { reportPrefix } from "../../../stores/keys.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { currentPrefix } from "../../../tables/head.ts";
import { windowsPage } from "../report.ts";
import { withDefaults } from "../settings.ts";
import type { Overview } from "../statistics/overview.ts";
import { type JobHead, windowHeads } from "./state.ts";

/** A job has one report, which each drop brings up to date. */
export const reportKey = (job: string): string => `${reportPrefix({ job, runId: "windows" })}report.html`;

/** Rewrites what follows from the newest head: Athena's lists of files, and the report. Then removes the older heads. */
export async function refreshViews(job: string, { objects, models }: Stores): Promise<void> {
  const heads = windowHeads(models, job);
  let shown = 0;
  // A slow drop may overwrite what a later one wrote, so it goes on until what it wrote last is the newest.
  for (;;) {
    const head = await heads.newest();
    if (!head || head.sequence === shown) break;
    await heads.unlessOvertaken(head, () => show(job, head, objects));
    shown = head.sequence;
  }
  await heads.removeBefore(shown);
}

async function show(job: string, { tables, state, sequence }: JobHead, objects: ObjectStore): Promise<void> {
  const manifests = Object.entries(tables).map(([table, keys]) => {
    const lines = keys.map((key) => `${objects.address(key)}\n`);
    return objects.put(`${currentPrefix(table, job)}manifest`, Buffer.from(lines.join("")));
  });
  await Promise.all(manifests);
  const overview = await loadObject<Overview>(objects, state.overview);
  const { watermark, totals } = state;
  const page = windowsPage({
    job,
    settings: withDefaults(state.settings),
    drops: sequence,
    watermark,
    ...totals,
    ...overview,
  });
  await objects.put(reportKey(job), Buffer.from(renderPage(page)));
}

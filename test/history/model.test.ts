import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { DAY, HOUR, MINUTE, WEEK } from "../../shared/core/duration.ts";
import { deleteExpired, withdraw } from "../../shared/engine/history/amend.ts";
import { loadHistory } from "../../shared/engine/history/stored.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { range, START } from "../support/fleets.ts";
import { memoryJob } from "./in-memory.ts";

/** SERIESFLOCK_SEEDS=1000 tries more. */
const SEEDS = Number(process.env.SERIESFLOCK_SEEDS ?? 6);
const STEPS = 50;
const HOSTS = ["a", "b", "c", "d"];
const STEP = 2 * HOUR;

beforeEach(() => vi.useFakeTimers({ toFake: ["Date"], now: START + 1000 * DAY }));
afterEach(() => vi.useRealTimers());

/** What docs/history.md promises, on a plain map. `read` has every version of a file, in order. */
function pointsOf(read, areEvents) {
  const points = new Map();
  const [lastOf, sourceOf] = [new Map(), new Map()];
  for (const { name, rows } of read.filter(({ withdrawn, rows }) => !withdrawn && rows.length > 0)) {
    const text = String(rows.toSorted());
    const isRepeat = lastOf.has(name) ? lastOf.get(name) === text : sourceOf.has(text);
    lastOf.set(name, text);
    if (!sourceOf.has(text)) sourceOf.set(text, name);
    const source = areEvents ? sourceOf.get(text) : "";
    if (!isRepeat) for (const row of rows) points.set(String([row[0], row[1], source]), row);
  }
  const sums = new Map();
  for (const [host, time, value] of points.values())
    sums.set(String([host, time]), [host, time, value + (sums.get(String([host, time]))?.[2] ?? 0)]);
  return [...sums.values()];
}

it.each(range(SEEDS))(
  "agrees with a map of the points after any sequence of files, flags and kills: seed %i",
  async (seed) => {
    const random = seededRandom(seed, "history");
    const upTo = (count) => Math.floor(random() * count);
    const pick = (items) => items[upTo(items.length)];
    const areEvents = seed % 3 === 2;
    const job = memoryJob(areEvents ? { aggregate: "sum" } : {});
    const read = [];
    let [today, length, shorter, names] = [START, 4 * DAY, undefined, 0];
    /** When each start of the span was reached. What lay before it over a week ago may have been deleted. */
    const starts = [];

    const rowsOf = (from, to, hosts = HOSTS) =>
      range((to - from) / STEP).flatMap((i) => hosts.map((host) => [host, from + (i + 1) * STEP, 1 + upTo(99)]));
    const nextDay = () => {
      today += DAY;
      return rowsOf(today - DAY, today);
    };
    const add = (name, rows, more = {}) => {
      job.write(name, rows);
      read.push({ name, rows, ...more });
    };
    const anyName = () => pick(["latest.csv", `${names++}.csv`]);
    const latest = () => read.findLast(({ name }) => name === "latest.csv")?.rows ?? [];
    const recent = () => latest().filter(([, time]) => time > today - DAY && time <= today);
    const wrongOnes = () =>
      read.filter((file) => file.isWrong && file.withdrawnAt === undefined && file.readAt > Date.now() - WEEK);
    const setWithdrawn = async (file, undo) => {
      await withdraw("default", { names: [file.name], run: file.runId, undo }, job.stores);
      Object.assign(file, { withdrawn: !undo, withdrawnAt: undo ? undefined : Date.now() });
    };

    const moves = {
      good: () => add(anyName(), nextDay()),
      rolling: () => add("latest.csv", [...recent(), ...nextDay()]),
      lateRow: () => add(anyName(), [[pick(HOSTS), today - DAY - HOUR, 7], ...nextDay()]),
      timeZero: () => add(anyName(), [...nextDay(), [pick(HOSTS), 0, 1 + upTo(9)]]),
      rowAhead: () =>
        add(anyName(), [...nextDay(), [pick(HOSTS), today + pick([23 * HOUR, 200 * DAY, 9000 * DAY]), 5]]),
      seriesAhead: () => add(anyName(), rowsOf(today + 300 * DAY, today + 301 * DAY, ["a"]).concat(nextDay())),
      backfill: () => add(anyName(), rowsOf(today - 2 * DAY, today - DAY)),
      correction: () => add(anyName(), rowsOf(today - 3 * STEP, today, [pick(HOSTS)]), { isWrong: true }),
      wrongVersion: () =>
        add(
          "latest.csv",
          [
            ...recent(),
            ...rowsOf(today - DAY, today, ["ghost"]).map(([h, t, v]) => [h + names, t, v]),
            ["a", today - HOUR - names++, 1],
          ],
          { isWrong: true },
        ),
      empty: () => add(anyName(), []),
      copy: () => add(`${names++}.csv`, pick(read.filter((file) => !file.isWrong).slice(-2)).rows),
      touch: () => read.at(-1).isWrong || add(read.at(-1).name, read.at(-1).rows),
      nothing: () => {},
      emptyFolder: () => job.emptyFolder(),
      daysPass: () => vi.setSystemTime(Date.now() + pick([1, 3, 8]) * DAY),
      withdraw: async () => wrongOnes().length === 0 || setWithdrawn(pick(wrongOnes()), false),
      async undo() {
        const file = read.findLast(({ withdrawnAt }) => withdrawnAt > Date.now() - WEEK);
        if (file?.rows.some(([, time]) => time > today - length)) await setWithdrawn(file, true);
      },
      async prune() {
        await deleteExpired("default", job.stores);
        for (const start of starts) start.at = 0;
        for (const file of read.filter(({ withdrawn }) => withdrawn)) file.withdrawnAt = 0;
      },
    };
    const floor = () => Math.max(...starts.filter(({ at }) => at < Date.now() - WEEK).map(({ time }) => time));

    const done = [];
    for (const step of range(STEPS)) {
      const move = step < 2 ? "good" : pick(Object.keys(moves));
      for (const file of read) file.isWrong &&= file.withdrawn || file.rows.every(([, time]) => time > floor());
      await moves[move]();
      vi.setSystemTime(Date.now() + MINUTE);
      const flag =
        step === 0
          ? length
          : pick([undefined, undefined, undefined, length, 3 * DAY, 3 * DAY, 6 * DAY, shorter ? length : 6 * HOUR]);
      const asked = flag ?? length;
      const isShorter = asked < length;
      if (!isShorter || asked === shorter) length = asked;
      shorter = asked < length ? asked : undefined;
      const settings = {
        history: flag && `${flag / HOUR}h`,
        shardPoints: pick([100, 100, 1e6]),
        splitBytes: pick([1000, 1e6]),
      };
      done.push(`${move} ${settings.history}`);

      let request = job.request(settings);
      const isKilled = !isShorter && random() < 0.3;
      if (isKilled) {
        job.killAt = job.writes + upTo(30);
        await job.perform(request).catch(({ message }) => expect(message).toBe("killed"));
        job.killAt = Number.POSITIVE_INFINITY;
        if (random() < 0.5) request = job.request(settings);
      }
      const { seen } = await job.perform(request);
      const { history } = await loadHistory("default", job.stores);
      for (const file of read.filter(({ readAt }) => !readAt))
        Object.assign(file, {
          readAt: Date.now(),
          runId: history.files.findLast(({ key }) => key === `in/${file.name}`)?.runId,
        });
      starts.push({ time: today - length, at: Date.now() });

      const sure = (points) =>
        points
          .filter(([, time]) => time > floor())
          .map(String)
          .sort();
      const expected = pointsOf(read, areEvents).filter(([, time]) => time > today - asked && time <= today);
      expect(sure(seen), done.join(", ")).toEqual(sure(expected));
      expect(seen.filter(([, time]) => time <= today - asked)).toEqual([]);
    }
  },
);

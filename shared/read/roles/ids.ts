import { sum } from "../../math/statistics.ts";
import { isMissing } from "../cells/numbers.ts";
import { isStateWord } from "../cells/values.ts";
import { FILE_COLUMN } from "../table/added.ts";
import { ENTITY_NAME, ID_NAME, METRIC_NAME, TIME_NAME } from "../table/names.ts";
import { divided, dividedBy, type Facts, follows, shareOf } from "./facts.ts";
import { type Fit, fitOf, isTidy, type Timeline } from "./fit.ts";
import { AS_ID, CLOSE, MOST, WEIGHTS } from "./parameters.ts";

const CODE_ENDING = / ?(id|\b(key|name|no|nr|num|number|code|index))$/;
const MACHINE = /^((\d+\.){3}\d+(:\d+)?|[a-z]{2}[\w.]*-[\w.-]*\d[\w.-]*)$/;
const ASIDE_NAME =
  /\b((remark|comment|note|status|flag|unit|quality|qualifier|bemerkung|message|thread|response)(s|en)?( ?(name|code|id))?|cd)$|\?$|^(is|has) /;

/** A column that may be part of an id. */
export interface Label extends Facts {
  readonly prior: number;
  /** The share of its cells that are empty. */
  readonly blank: number;
  /** Part of every id, since a file that is sorted by metric or split into folders may show only one of each. */
  readonly isTrusted?: boolean;
}

function priorOf({ words, kind, origin, name, cells, isWhole, example = "" }: Facts): number {
  if (origin === "folder") return name === FILE_COLUMN ? AS_ID.file : AS_ID.aside;
  const stem = words.replace(CODE_ENDING, "");
  const isThing = ID_NAME.test(stem) || ENTITY_NAME.test(stem);
  if (kind === "number") {
    if (!isWhole || ASIDE_NAME.test(words)) return AS_ID.number;
    if (isThing && stem !== words) return AS_ID.named;
    return isThing || /\b(id|key|code)$|^index$/.test(words) ? AS_ID.hinted : AS_ID.number;
  }
  if ((isThing && stem !== words) || ID_NAME.test(stem || words)) return AS_ID.named;
  if (isThing || (MACHINE.test(example) && !ASIDE_NAME.test(words))) return AS_ID.entity;
  const isFlag = cells.every((cell) => isStateWord(cell) || isMissing(cell));
  // Ids such as 10.11.12 read as dates.
  if (ASIDE_NAME.test(words) || isFlag || kind === "time" || /^[{[]/.test(example)) return AS_ID.aside;
  return ID_NAME.test(words) ? AS_ID.hinted : AS_ID.text;
}

/** The likeliest first. */
export function labelsAmong(columns: readonly Facts[], { rows }: Timeline): Label[] {
  const metric = columns.find(({ name, kind }) => kind === "text" && METRIC_NAME.test(name));
  const hasMetricId = columns.some(({ words }) => /^metric ?id$/.test(words));
  const labels = columns.flatMap((column): Label[] => {
    const [{ kind, origin, name, cells, distinct }, prior] = [column, priorOf(column)];
    const isUnfit = kind === "empty" ? !ID_NAME.test(name) : kind === "time" && TIME_NAME.test(name);
    if (isUnfit || origin === "join" || (prior === AS_ID.number && (origin || 2 * distinct > cells.length))) return [];
    const blank = shareOf(rows, (row) => cells[row] === "");
    // Where each metric has labels of its own, most rows leave them blank.
    const isRemark = blank > 0.5 && !(metric && follows(cells.map(Boolean), divided([rows], metric.cells)));
    const namesMetric = kind === "text" && METRIC_NAME.test(name) && !hasMetricId;
    const isTrusted = namesMetric || (origin === "folder" && ID_NAME.test(name));
    return [{ ...column, prior: isRemark ? Math.min(prior, AS_ID.aside) : prior, blank, isTrusted }];
  });
  // Codes have fewer values than measures do. Of texts the finest names a series best, unless it is a hash.
  const fineness = ({ kind, distinct, example = "" }: Label): number =>
    kind === "number" || /^[\da-f-]{24,}$/i.test(example) ? -distinct : distinct;
  return labels.sort((a, b) => b.prior - a.prior || fineness(b) - fineness(a));
}

/** Some columns as the id, and the series that they make. A `rival` makes others, and scores nearly as well. */
export type Key = Fit & { readonly id: readonly Label[]; readonly rival?: Key };

export const bestFirst = <T extends { score: number }>(all: T[]): T[] => all.sort((a, b) => b.score - a.score);

/** The key of some columns, alone or added to a `narrower` one. */
export function keyOf(timeline: Timeline, labels: readonly Label[], narrower?: Key): Key {
  const id = [...(narrower?.id ?? []), ...labels];
  const fit = fitOf(timeline, dividedBy(narrower?.series ?? [timeline.rows], labels));
  // One telling name is as good as two, whereas each doubtful column has to earn its place.
  const prior = Math.max(0, ...id.map((label) => label.prior)) + sum(id.map((label) => Math.min(0, label.prior)));
  const lost = id.length > 0 ? Math.min(...id.map(({ blank }) => blank)) : 0;
  const cost = WEIGHTS.column * Math.max(0, id.length - 1) + WEIGHTS.lost * lost;
  return { ...fit, id, score: fit.score + prior - cost };
}

/** The id under which rows make the best samples. A beam search, which adds one column at a time. */
export function bestKey(timeline: Timeline, labels: readonly Label[]): Key {
  const trusted = labels.filter(({ isTrusted }) => isTrusted);
  const varying = labels.filter(({ distinct, isTrusted }) => distinct > 1 && !isTrusted).slice(0, MOST.labels);
  let beam = [keyOf(timeline, trusted)];
  const found = new Map([["", beam[0]]]);
  const extend = (key: Key, label: Label): Key[] => {
    const name = String([...key.id, label].map(({ position }) => position).sort());
    const isSettled = key.repeats === 0 && key.even > 0.9;
    if (key.id.includes(label) || found.has(name) || (isSettled && label.prior < 0)) return [];
    const next = keyOf(timeline, [label], key);
    found.set(name, next);
    return next.score > key.score || 0.9 * (1 - next.repeats) > 1 - key.repeats ? [next] : [];
  };
  for (let depth = 0; depth < MOST.idColumns; depth++)
    beam = bestFirst(beam.flatMap((key) => varying.flatMap((label) => extend(key, label)))).slice(0, MOST.ids);
  // Any measure tells some rows apart, so a nameless number counts only if it settles the matter.
  const isProven = (key: Key): boolean => !hasPrior(key, AS_ID.number) || (isTidy(key) && key.even >= 0.5);
  const [best, ...others] = bestFirst([...found.values()].filter(isProven));
  const rival = others.find(({ score, series }) => best.score - score < CLOSE && series.length !== best.series.length);
  return { ...best, rival };
}

export const hasPrior = ({ id }: Key, wanted: number): boolean => id.some(({ prior }) => prior === wanted);

/**
 * The id as people would give it: without a column that the others imply, and with the name that all rows share, since
 * later files may have another. Any text before the position `namesEnd` will do for that.
 */
export function polished({ id, series }: Key, labels: readonly Label[], namesEnd = Number.POSITIVE_INFINITY): Label[] {
  let kept = [...id];
  for (const label of id.filter(({ prior, isTrusted }) => prior < AS_ID.named && !isTrusted)) {
    const others = kept.filter((each) => each !== label);
    if (others.length > 0 && dividedBy([series.flat()], others).length === series.length) kept = others;
  }
  const isNameless = kept.every(({ isTrusted }) => isTrusted);
  const name = labels.find(({ distinct, blank, prior, position, isTrusted }) => {
    if (distinct > 1 || blank > 0 || isTrusted) return false;
    if (isNameless) return prior >= AS_ID.hinted || (prior > 0 && position < namesEnd);
    return prior >= AS_ID.named && kept.every((label) => label.prior < AS_ID.entity);
  });
  return kept.concat(name ?? []).sort((a, b) => a.position - b.position);
}

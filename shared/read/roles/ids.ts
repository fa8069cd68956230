import { isMissing } from "../cells/numbers.ts";
import { isStateWord } from "../cells/values.ts";
import { FILE_COLUMN } from "../table/added.ts";
import { ENTITY_NAME, ID_NAME, METRIC_NAME, TIME_NAME } from "../table/names.ts";
import { crossed, type Facts, follows, type Partition, partitionBy, shareOf } from "./facts.ts";
import { type Fit, fitOf, repeatsOf, scoreOf, type Timeline } from "./fit.ts";
import { AS_ID, EVENT_SERIES, MOST, TIDY, WEIGHTS } from "./parameters.ts";

const CODE_ENDING = / ?\b(id|key|name|no|nr|num|number|code|index)$/;
const ASIDE_NAME =
  /\b((remark|comment|note|status|flag|unit|quality|qualifier|bemerkung|message|thread|response)(s|en)?( ?(name|code|id))?|cd)$|\?$|^(is|has) /;
const SUBJECT_NAME = /(^| )(label|item|product|article|sku|service|endpoint)s?( name)?$/;

/** A column that may be part of an id. */
export interface Label extends Facts {
  readonly prior: number;
  /** The share of its cells that are empty. */
  readonly blank: number;
}

function priorOf(column: Facts): number {
  const { words, kind, origin, name, texts } = column;
  if (origin === "folder") return name === FILE_COLUMN ? AS_ID.file : AS_ID.aside;
  const stem = words.replace(CODE_ENDING, "");
  const isThing = ID_NAME.test(stem) || ENTITY_NAME.test(stem);
  if (kind === "number") {
    if (!column.isWhole || ASIDE_NAME.test(words)) return AS_ID.number;
    if (isThing && stem !== words) return AS_ID.named;
    return isThing || /\b(id|key|code)$|^index$/.test(words) ? AS_ID.hinted : AS_ID.number;
  }
  if (shareOf(column, (text) => /^(\d+\.){3}\d+(:\d+)?$/.test(text)) > 0.5) return AS_ID.entity;
  const isFlag = texts.every((text) => isStateWord(text) || isMissing(text));
  if (isThing || /^(id|key|name)$/.test(words))
    return ID_NAME.test(words) || stem !== words ? AS_ID.named : AS_ID.entity;
  if (ASIDE_NAME.test(words) || isFlag || texts.some((text) => /^[{[]/.test(text))) return AS_ID.aside;
  // Ids such as 10.11.12 read as dates.
  if (kind === "time") return AS_ID.aside;
  return ID_NAME.test(words) ? AS_ID.hinted : AS_ID.text;
}

/** The likeliest first. */
export function labelsAmong(columns: readonly Facts[], { rows }: Timeline): Label[] {
  const metric = columns.find(({ name }) => METRIC_NAME.test(name));
  const labels = columns.flatMap((column): Label[] => {
    const { kind, origin, name, count, codes, texts, example = "" } = column;
    if (origin === "join" || (kind === "empty" && !ID_NAME.test(name)) || (kind === "time" && TIME_NAME.test(name)))
      return [];
    const prior = priorOf(column);
    if (prior === AS_ID.number && (origin || 2 * count > codes.length)) return [];
    const blank = rows.filter((row) => texts[codes[row]] === "").length / (rows.length || 1);
    const opacity = /^[\da-f-]{24,}$/i.test(example) && prior < AS_ID.named ? AS_ID.opaque : 0;
    // Where each metric has labels of its own, most rows leave them blank.
    const isRemark =
      blank > 0.5 && !(metric && follows(partitionBy(codes.map((code) => Number(texts[code] === ""))), metric));
    return [{ ...column, prior: isRemark ? Math.min(prior, AS_ID.aside) : prior + opacity, blank }];
  });
  // Codes have fewer values than measures do, and of texts the finest names a series best.
  const fineness = ({ kind, count }: Label): number => (kind === "number" ? -count : count);
  return labels.sort((a, b) => b.prior - a.prior || fineness(b) - fineness(a));
}

/** Some columns as the id, and the series that they make. */
export interface Key {
  readonly labels: readonly Label[];
  readonly partition: Partition;
  readonly fit: Fit;
  readonly score: number;
}

export const isTidy = (fit: Fit): boolean => repeatsOf(fit) <= TIDY.repeats && fit.scraps <= TIDY.scraps;

export function keyOf(timeline: Timeline, labels: readonly Label[]): Key {
  const partition = labels.reduce<Partition>(crossed, { codes: new Int32Array(timeline.times.length), count: 1 });
  const fit = fitOf(timeline, partition);
  const priors = labels.map(({ prior }) => prior);
  // One telling name is as good as two, whereas each doubtful column has to earn its place.
  const prior = priors.reduce((total, each) => total + Math.min(0, each), Math.max(0, ...priors));
  const lost = labels.length > 0 ? Math.min(...labels.map(({ blank }) => blank)) : 0;
  const cost = WEIGHTS.column * Math.max(0, labels.length - 1) + WEIGHTS.lost * lost;
  return { labels, partition, fit, score: scoreOf(fit) + prior - cost };
}

/** What an id has on trust, since a file that is sorted by metric or split into folders may show only one of each. */
export function trustedAmong(labels: readonly Label[]): Label[] {
  const hasMetricId = labels.some(({ words }) => /^metric ?id$/.test(words));
  return labels.filter(({ name, kind, origin }) =>
    METRIC_NAME.test(name) ? kind === "text" && !hasMetricId : origin === "folder" && ID_NAME.test(name),
  );
}

const best = (keys: readonly Key[]): Key[] => keys.toSorted((a, b) => b.score - a.score);

/** The ids under which rows make the best samples, best first. A beam search, which adds one column at a time. */
export function rankKeys(timeline: Timeline, labels: readonly Label[]): Key[] {
  const start = keyOf(timeline, trustedAmong(labels));
  const varying = labels.filter((label) => label.count > 1 && !start.labels.includes(label)).slice(0, MOST.labels);
  const found = new Map<string, Key>([["", start]]);
  const extend = (key: Key, label: Label): Key[] => {
    const wider = [...key.labels, label].sort((a, b) => a.position - b.position);
    const name = wider.map(({ position }) => position).join();
    const isSettled = key.fit.crowding === 1 && key.fit.even > 0.9;
    if (key.labels.includes(label) || found.has(name) || (isSettled && label.prior < 0)) return [];
    const next = keyOf(timeline, wider);
    found.set(name, next);
    return next.score > key.score || next.fit.crowding < 0.9 * key.fit.crowding ? [next] : [];
  };
  let beam = [start];
  for (let depth = 0; depth < MOST.idColumns; depth++)
    beam = best(beam.flatMap((key) => varying.flatMap((label) => extend(key, label)))).slice(0, MOST.ids);
  // Any measure tells some rows apart, so a nameless number counts only if it settles the matter.
  const isProven = ({ labels: own, fit }: Key): boolean =>
    own.every(({ prior }) => prior !== AS_ID.number) || (isTidy(fit) && fit.even >= 0.5);
  return best([...found.values()].filter(isProven));
}

/** Events are split by one column: the one that says what they are about, in series that each have some. */
export function keyOfEvents(timeline: Timeline, labels: readonly Label[]): Key {
  const trusted = trustedAmong(labels);
  const varies = ({ codes }: Label): boolean => timeline.rows.some((row) => codes[row] !== codes[timeline.rows[0]]);
  const choices = labels.filter((label) => label.prior > 0 && varies(label) && !trusted.includes(label));
  const keys = choices.slice(0, 2 * MOST.labels).map((label) => {
    const key = keyOf(timeline, [...trusted, label]);
    const subject = SUBJECT_NAME.test(label.words) ? AS_ID.named + AS_ID.subject : label.prior;
    const size = EVENT_SERIES.weight * Math.abs(Math.log(key.fit.series / EVENT_SERIES.best));
    return {
      ...key,
      score: subject - size - WEIGHTS.scraps * key.fit.scraps - WEIGHTS.lost * shareOf(label, isMissing),
    };
  });
  return best([...keys, { ...keyOf(timeline, trusted), score: trusted.length > 0 ? AS_ID.text : AS_ID.aside }])[0];
}

/**
 * The id as people would give it: without a column that the others imply, and with the name that all rows share, since
 * later files may have another. `wantsName` takes any text for that.
 */
export function polished(
  { labels: own, partition }: Key,
  labels: readonly Label[],
  wantsName: (label: Label) => boolean,
): Label[] {
  const trusted = trustedAmong(labels);
  let kept = [...own];
  for (const label of own.filter((each) => each.prior < AS_ID.named && !trusted.includes(each))) {
    const others = kept.filter((each) => each !== label);
    if (others.length > 0 && others.reduce<Partition>(crossed, others[0]).count === partition.count) kept = others;
  }
  const isNameless = kept.every((label) => trusted.includes(label));
  const name = labels.find((label) => {
    if (label.count > 1 || label.blank > 0 || kept.includes(label)) return false;
    if (!isNameless) return label.prior >= AS_ID.named && kept.every(({ prior }) => prior < AS_ID.entity);
    return label.prior >= AS_ID.hinted || (label.prior > 0 && wantsName(label));
  });
  return [...kept, ...(name ? [name] : [])].sort((a, b) => a.position - b.position);
}

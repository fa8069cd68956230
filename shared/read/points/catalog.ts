import type { Tally } from "./attributes.ts";

/** Joins an id's parts with `|`. A lone part stays as it is; among several, `|` and `\` are escaped. */
export function seriesId(parts: readonly string[]): string {
  return parts.length === 1 ? parts[0] : parts.map(escaped).join("|");
}

const escaped = (part: string): string =>
  part.includes("|") || part.includes("\\") ? part.replace(/[|\\]/g, "\\$&") : part;

/** The inverse of `seriesId`, for an id of several parts. */
export function idParts(id: string): string[] {
  if (!id.includes("\\")) return id.includes("|") ? id.split("|") : [id];
  return (`${id}|`.match(/(?:[^|\\]|\\.)*\|/gs) ?? [id]).map((part) => part.slice(0, -1).replace(/\\(.)/gs, "$1"));
}

/** One thing that is measured, such as a host. */
export interface Entity {
  /** The id columns' texts, or the file's name; nothing in the columns layout. */
  readonly parts: readonly string[];
  /** Those parts as a `seriesId`. */
  readonly id: string;
}

/** One measurement of an entity. */
export interface Track {
  readonly entity: number;
  /** The value column's name, where that is part of the id. */
  readonly measure: string | undefined;
}

/** Numbers the entities and tracks met while reading, so that points carry a number and not a name. */
export class Catalog {
  readonly entities: Entity[] = [];
  readonly tracks: Track[] = [];
  /** By column name, then by entity. */
  readonly tallies = new Map<string, Tally[]>();
  /** What describes single tracks: by column name, then by track. */
  readonly trackTallies = new Map<string, Tally[]>();
  /** How many of the tracks `trackTallies` has been filled in for. */
  describedTracks = 0;
  readonly #entityNumbers = new Map<string, number>();
  readonly #trackNumbers = new Map<string | undefined, number[]>();

  entity(parts: readonly string[]): number {
    const key = seriesId(parts);
    let entity = this.#entityNumbers.get(key);
    if (entity === undefined) {
      entity = this.entities.push({ parts, id: key }) - 1;
      this.#entityNumbers.set(key, entity);
    }
    return entity;
  }

  /**
   * The track of each row's entity for one measure; -1 where the entity is. It may be `entities` itself. `runs` are the
   * entities' `longRunsOf`, where the caller has them.
   */
  tracksOf(entities: Int32Array, measure: string | undefined, runs?: readonly number[]): Int32Array {
    const known = this.#trackNumbers.get(measure) ?? [];
    this.#trackNumbers.set(measure, known);
    while (known.length < this.entities.length) known.push(-1);
    // With one measure the two numbers are mostly the same, which spares an array.
    let areSame = true;
    for (let i = 0, count = runs ? runs.length - 1 : entities.length; i < count; i++) {
      const entity = entities[runs ? runs[i] : i];
      if (entity < 0) continue;
      if (known[entity] < 0) known[entity] = this.tracks.push({ entity, measure }) - 1;
      if (known[entity] !== entity) areSame = false;
    }
    return areSame ? entities : lookUp(entities, known);
  }

  /** One column's tallies, with a place for every entity. */
  talliesOf(column: string): Tally[] {
    const tallies = this.tallies.get(column) ?? [];
    this.tallies.set(column, tallies);
    while (tallies.length < this.entities.length) tallies.push(null);
    return tallies;
  }

  /** The `series_id` of a track that stands alone. */
  idOf({ entity, measure }: Track): string {
    const { parts, id } = this.entities[entity];
    return measure === undefined ? id : seriesId([...parts, measure]);
  }
}

function lookUp(entities: Int32Array, known: readonly number[]): Int32Array {
  const tracks = new Int32Array(entities.length);
  for (let row = 0; row < entities.length; row++) tracks[row] = entities[row] < 0 ? -1 : known[entities[row]];
  return tracks;
}

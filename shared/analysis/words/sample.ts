// What may be said of a cluster, from some of its members: only what holds for most of them.

import { digitsFor, nameAmount, nameAmounts } from "../../core/units.ts";
import { doublesFrom } from "../../math/pooled.ts";
import { withoutGaps } from "../../math/selection.ts";
import { quantileOfKnown } from "../gaps.ts";
import type { Voice } from "./draft.ts";
import { TRUTH } from "./parameters.ts";

/** A member's figure, or NaN if it has none. */
export type Figure<Member> = (member: Member) => number;

export class Sample<Member, Speech extends Pick<Voice, "spared" | "quoted" | "unit"> = Voice> {
  readonly members: readonly Member[];
  readonly voice: Speech;

  constructor(members: readonly Member[], voice: Speech) {
    this.members = members;
    this.voice = voice;
  }

  map<Part>(partOf: (member: Member) => Part): Sample<Part, Speech> {
    return new Sample(this.members.map(partOf), this.voice);
  }

  most(holds: (member: Member) => boolean): boolean {
    const count = this.members.filter(holds).length;
    return count > 0 && this.members.length - count <= this.voice.spared;
  }

  median(of: Figure<Member>): number {
    return quantileOfKnown(this.members.map(of), 0.5);
  }

  /** The range that most members lie in, from their `low` up to their `high`. */
  range(low: Figure<Member>, high = low): [number, number] {
    const { members, voice } = this;
    if (voice.quoted !== undefined) return [low(members[0]), high(members[0])];
    const [from, to] = [low, high].map((of) => withoutGaps(doublesFrom(members.map(of))).sort());
    // A member without a value is an exception already.
    const spared = Math.max(0, Math.min(voice.spared - (members.length - from.length), from.length - 1));
    return [from[spared >> 1], to[to.length - 1 - ((spared + 1) >> 1)]];
  }

  /** The one value that is fair to most members, if there is one. `swing` is the difference that it is meant to show. */
  common(of: Figure<Member>, swing = Number.POSITIVE_INFINITY): number | undefined {
    const [low, high] = this.range(of);
    if (Math.max(-low, high) < swing / 1000 && Number.isFinite(swing)) return 0;
    const middle = (low + high) / 2;
    return high - low <= TRUTH.alike * Math.min(swing, Math.abs(middle)) ? middle : undefined;
  }

  /** What is tiny beside the other end reads as 0. */
  nameRange([low, high]: readonly number[]): string {
    const from = Math.abs(low) < Math.abs(high) / 1e5 ? 0 : low;
    return nameAmounts(from, high, this.voice.unit, Math.min(3, digitsFor(low, high)));
  }

  /** "64%" where the members agree, or else "40–90%". */
  name(of: Figure<Member>, digits = 2, swing?: number): string {
    const common = this.common(of, swing);
    return common === undefined ? this.nameRange(this.range(of)) : nameAmount(common, this.voice.unit, digits);
  }

  /** Two figures, with the digits that tell them apart. */
  namePair(...pair: [Figure<Member>, Figure<Member>]): string[] {
    const [a, b] = pair.map((of) => (this.voice.quoted === undefined ? this.median(of) : of(this.members[0])));
    return pair.map((of) => this.name(of, digitsFor(a, b), Math.abs(a - b)));
  }
}

import { figure, percent } from "../../../../core/figures.ts";
import { shortened } from "../../../../core/wording.ts";
import type { Traits } from "../attributes/explanation.ts";

const short = (text: string): string => shortened(text, 40);

/** The distinctive word sets as one phrase, or none. */
export function nameTerms({ terms }: Traits): string[] {
  return terms.length > 0 ? [`words: ${terms.map(short).join(", ")}`] : [];
}

/** Columns that hold a monitor's limits, which say how a series is watched and not what it is. */
const LIMIT = /^(warn(ing)?|crit(ical)?|threshold)$/i;

/** A mean within 2% of the overall one, as of a column of years, reads as no difference. */
const isTelling = ({ attribute, mean, overall }: Traits["numbers"][number]): boolean =>
  !LIMIT.test(attribute) && Math.abs(mean - overall) > 0.02 * Math.abs(overall);

/** What sets a cluster apart, strongest first: "role web (98%)", "mean price 47.1 (overall 35.4)". */
export function nameTraits(traits: Traits): string[] {
  const { labels, numbers } = traits;
  return [
    ...nameTerms(traits),
    ...labels.map(({ attribute, value, share }) => `${short(attribute)} ${short(value)} (${percent(share)})`),
    ...numbers
      .filter(isTelling)
      .map(({ attribute, mean, overall }) => `mean ${short(attribute)} ${figure(mean)} (overall ${figure(overall)})`),
  ];
}

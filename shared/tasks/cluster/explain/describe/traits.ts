import { figure, percent } from "../../../../core/figures.ts";
import { shortened } from "../../../../core/wording.ts";
import type { Traits } from "../attributes/explanation.ts";

const short = (text: string): string => shortened(text, 40);

/** The distinctive word sets as one phrase, or none. */
export function nameTerms({ terms }: Traits): string[] {
  return terms.length > 0 ? [`words: ${terms.map(short).join(", ")}`] : [];
}

/** What sets a cluster apart, strongest first: "role web (98%)", "mean price 47.1 (overall 35.4)". */
export function nameTraits(traits: Traits): string[] {
  const { labels, numbers } = traits;
  return [
    ...nameTerms(traits),
    ...labels.map(({ attribute, value, share }) => `${short(attribute)} ${short(value)} (${percent(share)})`),
    ...numbers.map(
      ({ attribute, mean, overall }) => `mean ${short(attribute)} ${figure(mean)} (overall ${figure(overall)})`,
    ),
  ];
}

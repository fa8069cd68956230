import { figure, percent } from "../../job/figures.ts";
import { shortened } from "../../job/wording.ts";
import type { Traits } from "../attributes/explanation.ts";

/** What sets a cluster apart, strongest first: "role web (98%)", "mean price 47.1 (overall 35.4)". */
export function nameTraits({ labels, numbers, terms }: Traits): string[] {
  const short = (text: string): string => shortened(text, 40);
  return [
    ...labels.map(({ attribute, value, share }) => `${short(attribute)} ${short(value)} (${percent(share)})`),
    ...numbers.map(
      ({ attribute, mean, overall }) => `mean ${short(attribute)} ${figure(mean)} (overall ${figure(overall)})`,
    ),
    ...(terms.length > 0 ? [`words: ${terms.map(short).join(", ")}`] : []),
  ];
}

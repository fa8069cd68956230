import type { InputFile, ObjectStore } from "../../stores/stores.ts";
import { Receipts, type Stamp } from "../incremental/receipts.ts";
import type { Seen } from "./state.ts";

interface Receipt extends Stamp, Pick<Seen, "generation" | "maxRejects"> {
  readonly wasSetAside?: boolean;
}

export const NOTHING_SEEN: Seen = { generation: 0, horizon: Number.NEGATIVE_INFINITY };

/** Makes every file new again. */
export const forgetAll = (seen: Seen): Seen => ({ ...seen, ...NOTHING_SEEN, generation: seen.generation + 1 });

const isRecent = ({ modifiedAt }: Stamp, { horizon }: Seen): boolean => !(Number(modifiedAt) < horizon);

export function receiptsOf(seen: Seen, objects: ObjectStore): Receipts<Receipt> {
  const isLive = (receipt: Receipt): boolean =>
    receipt.generation === seen.generation &&
    isRecent(receipt, seen) &&
    (!receipt.wasSetAside || receipt.maxRejects === seen.maxRejects);
  return new Receipts(objects, seen.receipts, isLive);
}

/** Those of the files that the job has not seen in this version. None is opened. */
export async function unseenAmong(files: readonly InputFile[], seen: Seen, objects: ObjectStore): Promise<InputFile[]> {
  const recent = files.filter((file) => isRecent(file, seen));
  return (await receiptsOf(seen, objects).changedAmong(recent)).map(({ file }) => file);
}

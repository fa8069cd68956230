import { basename } from "node:path";
import { JOINED, UPLOADS } from "../../shared/cloud/deployment.ts";
import { fingerprint } from "../../shared/cloud/queued-runs.ts";
import { errorCode, errorMessage, InputError } from "../../shared/core/errors.ts";
import { LocalInputs } from "../../shared/stores/local-inputs.ts";
import { mapReads } from "../../shared/stores/reads.ts";
import type { InputFile, ObjectStore } from "../../shared/stores/stores.ts";
import type { OnProgress } from "../terminal/progress.ts";

export const isS3 = (input: string): boolean => input.startsWith("s3://");

/** The inputs as S3 addresses. Local files go to the results bucket, where they set off no run of their own. */
export async function uploadInputs(
  inputs: readonly string[],
  objects: ObjectStore,
  onProgress: OnProgress,
): Promise<string[]> {
  const local = inputs.filter((input) => !isS3(input));
  const files = local.length > 0 ? await new LocalInputs().list(local) : [];
  let finished = 0;
  const uploaded = await mapReads(files, async (file) => {
    // A path always gets the same address, by which windows knows a file that it has seen.
    const address = await upload(objects, UPLOADS + fingerprint(file.key), file);
    onProgress({ title: "Upload the files", finished: ++finished, total: files.length });
    return address;
  });
  return [...inputs.filter(isS3), ...uploaded];
}

/** A model reads its `--join` file again whenever it predicts, so each version is kept for good. */
export async function uploadJoined(path: string, objects: ObjectStore): Promise<string> {
  if (isS3(path)) return path;
  const [file] = await new LocalInputs().list([path]);
  return upload(objects, JOINED + fingerprint([file.key, file.version]), file);
}

/** The file keeps its name, which may be a series' id. */
async function upload(objects: ObjectStore, folder: string, file: InputFile): Promise<string> {
  const key = `${folder}/${basename(file.name)}`;
  await objects.putFile(key, file.key).catch((cause) => {
    if (errorCode(cause) !== "EACCES") throw cause;
    throw new InputError(`${file.name} cannot be opened (${errorMessage(cause)}). Check its permissions.`, { cause });
  });
  return objects.address(key);
}

import { posix } from "node:path";
import picomatch from "picomatch";
import { EmptyInputError } from "../core/errors.ts";
import { counted, quoted } from "../core/wording.ts";
import type { InputFile } from "./stores.ts";

/** What Athena, Redshift's UNLOAD and S3's reports write beside their data. */
export const SIDE_FILE = /(\.metadata|manifest|(^|\/)manifest\.(json|checksum)|-[\da-f]{12}-manifest\.csv)$/i;

export interface Patterns {
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
}

/** What picomatch would take as syntax besides `*`, `?` and `{a,b}`. File names have brackets more often than patterns. */
const LITERAL = /[()[\]!+@|^$"\\]/g;

/** As in .gitignore, a pattern matches a file or a folder at any depth, unless it starts with `/`. */
function matcher(patterns: readonly string[]): (path: string) => boolean {
  const globs = patterns.flatMap((pattern) => {
    const depth = /^\.?\//.test(pattern) ? "" : "**/";
    const glob = depth + pattern.replace(/^\.?\/|\/$/g, "").replace(LITERAL, "\\$&");
    return pattern.endsWith("/") ? [`${glob}/**/*`] : [glob, `${glob}/**/*`];
  });
  const isMatch = picomatch(globs, { dot: true });
  // No wildcard matches `..`.
  return (path) => isMatch(path.replace(/^(\.\.\/)+/, ""));
}

/** Gives a test of a path below the input's folder. */
export function selector({ include = [], exclude = [] }: Patterns): (path: string) => boolean {
  const [included, excluded] = [include, exclude].map((globs) => (globs.length > 0 ? matcher(globs) : undefined));
  return (path) => (included?.(path) ?? true) && !excluded?.(path);
}

/** A place on a disk or in a bucket, in the one spelling by which a folder is a prefix of its files. */
const spelled = (place: string): string =>
  posix.normalize(place.replace(/^s3:\/\/[^/]*/, "").replaceAll("\\", "/")).replace(/^\/+|\/+$/g, "");

/** The files that the patterns leave, which may be none. `places` are the input as it was named. */
export function selectFiles<File extends InputFile>(
  files: readonly File[],
  places: readonly string[],
  patterns: Patterns,
): File[] {
  // A shell's * names side files too. One that is named alone is meant.
  const data = files.filter(({ name }) => files.length === 1 || !SIDE_FILE.test(name));
  if (!patterns.include && !patterns.exclude) return data;
  const [isSelected, folders] = [selector(patterns), new Set(places.map(spelled))];
  return data.filter(({ name }) => {
    const parts = spelled(name).split("/");
    const depth = parts.findIndex((_, i) => folders.has(parts.slice(0, i).join("/")));
    return isSelected(parts.slice(Math.max(0, depth)).join("/"));
  });
}

export function noneSelected(files: readonly InputFile[]): EmptyInputError {
  return new EmptyInputError(
    `The input has ${counted(files.length, "file")}, such as ${quoted(files[0].name)}, and none is left to read. Check --include and --exclude, which match paths below the input's folder. Manifests and .metadata files are passed over.`,
  );
}

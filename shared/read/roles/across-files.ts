import type { Settings } from "../../core/settings/index.ts";
import { findColumns } from "../table/columns.ts";
import { FILE_COLUMN } from "../table/file-column.ts";
import { fileStem, folded } from "../table/names.ts";
import type { Table } from "../table/table.ts";
import { bindRoles } from "./binding.ts";
import { settleRoles } from "./index.ts";
import type { Roles } from "./roles.ts";
import { distinctRows, keysOf, type Sampled, sampled } from "./sample.ts";

/** Another file's first rows, with the columns in the order of the first file's; nothing if it has other columns. */
async function sampleAlike(first: Sampled, other: Table): Promise<Sampled | undefined> {
  const positions = new Map(other.columns.map(({ name }, i) => [folded(name), i]));
  const order = first.columns.flatMap(({ name }) => positions.get(folded(name)) ?? []);
  if (order.length < first.columns.length) return undefined;
  const { sample } = await sampled(other);
  return { ...first, sample: order.map((i) => sample[i]) };
}

/** Whether two files give other values for the same series and times. A file that was exported twice gives the same. */
function contradicts(first: Sampled, other: Sampled, roles: Roles, settings: Settings): boolean {
  const { id, values } = bindRoles(first, roles, settings);
  const key = [...id, ...findColumns(first, roles.time?.split(",") ?? [], "--time")];
  const [keys, cells] = [keysOf(first, key), keysOf(first, values)];
  const known = new Map(keys.map((each, row) => [each, cells[row]]));
  // Events may well share an instant, and then do so within a file too.
  if (known.size < 0.99 * keys.length) return false;
  const [otherKeys, otherCells] = [keysOf(other, key), keysOf(other, values)];
  const differing = otherKeys.filter((each, row) => known.has(each) && known.get(each) !== otherCells[row]);
  return differing.length >= Math.max(2, 0.3 * Math.min(keys.length, otherKeys.length));
}

/**
 * An id that tells one file's series apart may not tell them from another file's. Then it gains the column that does,
 * or else the file's name.
 */
export async function checkIdAcrossFiles(
  roles: Roles,
  first: Sampled,
  others: AsyncIterable<Table>,
  settings: Settings,
): Promise<Roles> {
  if (settings.id || roles.id.length === 0 || first.dialect.isLabelled || first.dialect.timeColumns) return roles;
  for await (const table of others) {
    const other = await sampleAlike(first, table);
    if (!other || !contradicts(first, other, roles, settings)) continue;
    const both = { ...first, sample: first.sample.map((cells, i) => [...cells, ...other.sample[i]]) };
    const { id } = settleRoles(both, { ...settings, layout: roles.layout, time: roles.time });
    const wider = { ...roles, id, value: roles.value.filter((name) => !id.includes(name)) };
    if (id.length > 0 && wider.value.length > 0 && !contradicts(first, other, wider, settings)) return wider;

    const isTaken = first.columns.some(({ name }) => folded(name) === FILE_COLUMN);
    if (isTaken || fileStem(table.source.file.name) === fileStem(first.source.file.name)) return roles;
    // A column that is the same in both files says nothing, and a long file without an id goes by its name.
    const isIdle = roles.layout === "long" && distinctRows(both, findColumns(first, roles.id, "--id")) === 1;
    return { ...roles, id: isIdle ? [] : [FILE_COLUMN, ...roles.id] };
  }
  return roles;
}

// The script of every report that has none of its own.

import { all } from "./dom.ts";
import { searchRows } from "./filters.ts";
import { startPage } from "./page.ts";

startPage(all(".results[data-label]").map(searchRows));

// The app that `npx cdk deploy` runs in a checkout.

import { existsSync } from "node:fs";
import { App, Stack } from "aws-cdk-lib";
import { readConfig } from "../shared/core/config.ts";
import { InputError } from "../shared/core/errors.ts";
import type { SeriesFlockProps } from "./props.ts";
import { SeriesFlock } from "./series-flock.ts";

const CONFIG = "seriesflock.config.json";

try {
  const props: SeriesFlockProps = existsSync(CONFIG) ? readConfig(CONFIG, CONFIG, '{"jobs": {"cpu": {}}}') : {};
  const app = new App();
  new SeriesFlock(new Stack(app, app.node.tryGetContext("stack") ?? "SeriesFlock"), "Flock", props);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  process.stderr.write(`error: ${error.message}\n`);
  process.exit(2);
}

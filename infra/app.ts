// The app that `npx cdk deploy` runs in a checkout.

import { existsSync, readFileSync } from "node:fs";
import { App, Stack } from "aws-cdk-lib";
import { errorMessage, InputError } from "../shared/job/errors.ts";
import type { SeriesFlockProps } from "./props.ts";
import { SeriesFlock } from "./series-flock.ts";

const CONFIG = "seriesflock.config.json";

function readConfig(): SeriesFlockProps {
  try {
    return existsSync(CONFIG) ? JSON.parse(readFileSync(CONFIG, "utf8").replace(/^\uFEFF/, "")) : {};
  } catch (cause) {
    throw new InputError(`${CONFIG} cannot be read (${errorMessage(cause)}). Give JSON such as {"jobs": {"cpu": {}}}.`);
  }
}

try {
  const app = new App();
  new SeriesFlock(new Stack(app, app.node.tryGetContext("stack") ?? "SeriesFlock"), "Flock", readConfig());
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  process.stderr.write(`error: ${error.message}\n`);
  process.exit(2);
}

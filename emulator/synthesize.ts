import { App, Stack } from "aws-cdk-lib";
import { SeriesFlock, type SeriesFlockProps } from "../infra/index.ts";
import { Template } from "./template.ts";

/** What `npx cdk synth` would write into `folder`, for these props. */
export function synthesize(folder: string, props: SeriesFlockProps): Template {
  const app = new App({ outdir: folder, treeMetadata: false, stackTraces: false });
  const stack = new Stack(app, "SeriesFlock");
  new SeriesFlock(stack, "Flock", props);
  app.synth();
  return new Template(folder, stack.stackName);
}

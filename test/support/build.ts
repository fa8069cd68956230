import { execSync } from "node:child_process";

/** Worker threads and the command line run from dist, so it must match the source under test. */
export default function build() {
  execSync("npm run --silent build", { stdio: "inherit" });
}

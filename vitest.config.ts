import { defineConfig } from "vitest/config";

export default defineConfig({
  oxc: { target: "node20" },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    setupFiles: "test/support/environment.ts",
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // Test files share their process, so that the code is loaded and optimised once. A test must undo what it changes.
    isolate: false,
  },
});

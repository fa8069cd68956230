import fc from "fast-check";

fc.configureGlobal({ seed: 20260302, numRuns: 50 });

// No test may find an account, or reach beyond this machine, or inherit the emulator of the file before it.
for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
Object.assign(process.env, {
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_ACCESS_KEY_ID: "test",
  AWS_SECRET_ACCESS_KEY: "test",
  AWS_REGION: "us-east-1",
  AWS_ENDPOINT_URL: "http://127.0.0.1:9",
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
  CDK_DISABLE_CLI_TELEMETRY: "true",
  CDK_DISABLE_VERSION_CHECK: "true",
});

// A stage that uses an array after its workspace has taken it back gets NaN.
process.env.SERIESFLOCK_POISON = "true";

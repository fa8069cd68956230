import { readFileSync } from "node:fs";
import { Logger } from "@aws-lambda-powertools/logger";
import { cloudStores } from "../shared/cloud/clients.ts";
import { type Deployment, JOBS_FILE, type Job, SOURCE, VARIABLES } from "../shared/cloud/deployment.ts";

export function required(variable: string): string {
  const value = process.env[variable];
  if (value) return value;
  throw new Error(`The environment variable ${variable} is not set`);
}

export const deployment: Deployment = JSON.parse(required(VARIABLES.deployment));
export const jobs = new Map(Object.entries<Job>(JSON.parse(readFileSync(new URL(JOBS_FILE, import.meta.url), "utf8"))));
export const stores = cloudStores(deployment);
export const logger = new Logger({ serviceName: SOURCE });
export const { models } = stores;

export { SkillchainError } from '../core/errors.ts';
export type { Json } from '../core/json.ts';
export type { Outcome, RunOverrides, RunResult, RunStatus, SourceLink } from '../core/run.ts';
export type { RunDetails, RunEvent, RunStep, RunSummary, StepStatus } from '../core/steps.ts';
export type { Usage } from '../core/usage.ts';
export {
  type ClientOptions,
  createClient,
  type SkillchainClient,
  type StartResearchOptions,
  type StartRunOptions,
} from './client.ts';
export type { ForkRequest } from './continue-run.ts';
export type { RunPage } from './list-runs.ts';
export type { StartedRun } from './start-run.ts';

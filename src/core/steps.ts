import type { Json } from './json.ts';
import type { RunResult, RunStatus } from './run.ts';
import type { Usage } from './usage.ts';

export type StepStatus =
  | 'running'
  | 'retrying'
  /** For a person's approval. */
  | 'waiting'
  | 'success'
  | 'error'
  | 'timeout'
  | 'denied'
  /** The run ended first. */
  | 'stopped';

/** A model turn or a tool call. Times are ISO 8601. */
export interface RunStep {
  /** `3` for the third turn, `3.1` for its first call; `3.1/2.1` for a child's call that needs approval. */
  key: string;
  kind: 'turn' | 'call';
  turn: number;
  /** The tool, or the model. */
  name: string;
  summary: string;
  status: StepStatus;
  attempt: number;
  startedAt: string;
  finishedAt?: string;
  /** The start of the reply, the result or the error. */
  preview?: string;
  /** The model's id for a call: what `approve` and `deny` take. */
  callId?: string;
  /** The start of a call's input, as JSON. */
  input?: string;
  /** Why the attempt before this one failed, and when the next is due. */
  retry?: { reason: string; at?: string };
  /** The run that an agent-as-tool call started. */
  childId?: string;
  usage?: Usage;
  /** The conversation was compacted before this turn. */
  compacted?: boolean;
  /** Opaque: names the step's whole content in the store. */
  ref?: string;
}

export interface RunSummary {
  id: string;
  status: RunStatus;
  /** The start of the topic or task. */
  title: string;
  agent: string;
  model: string;
  turns: number;
  usage: Usage;
  startedAt: string;
  finishedAt?: string;
  /** The ids of the calls that wait for approval. */
  approvals: string[];
}

export interface RunDetails<Output = Json> extends RunResult<Output>, RunSummary {
  steps: RunStep[];
  /** The run in Temporal's web UI. */
  url?: string;
}

/** A `step` event replaces the earlier one with its key. `finished` is always the last event. */
export type RunEvent =
  | { type: 'step'; step: RunStep }
  | { type: 'steered'; message: string }
  /** A piece of the reply that the model is writing. Only where the store is at hand. */
  | { type: 'text'; turn: number; text: string }
  /** The turn is being tried again, so its text so far does not count. */
  | { type: 'text-discarded'; turn: number }
  | { type: 'finished'; result: RunResult };

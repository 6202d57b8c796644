/** What the HTTP API adds to the AI SDK's messages: `UIMessage<ChatMetadata, ChatData>`. */
import type { RunResult } from './run.ts';
import type { RunStep } from './steps.ts';

/** An assistant message's `metadata`. All but `id` and `status` come when its run ends. */
export type ChatMetadata = Pick<RunResult, 'id' | 'status'> & Partial<Omit<RunResult, 'text'>>;

/** The `data-*` parts: each step's status, attempt and retry, under the id of its tool part. */
export type ChatData = { step: RunStep };

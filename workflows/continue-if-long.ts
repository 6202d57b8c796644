import {
  allHandlersFinished,
  CancellationScope,
  condition,
  makeContinueAsNewFunc,
  workflowInfo,
} from '@temporalio/workflow';
import type { RunRequest } from '../src/core/protocol.ts';
import type { Run } from './run-state.ts';

/** About 125 turns: a worker that takes over replays that within a second. */
const MAX_EVENTS = 1500;
/** In characters. With the request, this many stay below Temporal's limit on a payload. */
const MAX_CARRIED_INBOX = 150_000;

export async function continueIfLong(run: Run): Promise<void> {
  const { historyLength, continueAsNewSuggested, memo, runStartTime } = workflowInfo();
  if (historyLength < MAX_EVENTS && !continueAsNewSuggested) return;
  // A request to cancel would not reach the next execution. The next step acts on it here.
  if (CancellationScope.current().consideredCancelled) return;
  await condition(allHandlersFinished);
  // The next turn takes these messages, and the hand-over follows that one.
  if (run.progress.inbox.join('').length > MAX_CARRIED_INBOX) return;
  const continueAsNew = makeContinueAsNewFunc<(request: RunRequest) => Promise<unknown>>({
    memo: { startedAt: runStartTime.toISOString(), ...memo },
  });
  await continueAsNew({
    ...run.request,
    resume: undefined,
    carry: run.progress,
  });
}

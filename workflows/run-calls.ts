import {
  ActivityFailure,
  ApplicationFailure,
  isCancellation,
  scheduleActivity,
  TimeoutFailure,
} from '@temporalio/workflow';
import { DEFAULT_TOOL_TIMEOUT_MS } from '../src/core/limits.ts';
import {
  ACTIVITY,
  type BudgetPool,
  type CallAddress,
  type CallInput,
  type CallReport,
  type PlannedCall,
  RUN_FAILURE,
  type SettleInput,
} from '../src/core/protocol.ts';
import { addUsage } from '../src/core/usage.ts';
import { activities, activityOptions } from './activity-options.ts';
import { runChild } from './run-child.ts';
import { describe, type Run } from './run-state.ts';

/** The activity enforces the tool's timeout. Temporal's comes later, for a blocked event loop. */
const TIMEOUT_MARGIN_MS = 30_000;

/** Runs a turn's calls side by side, except that those in one lane keep the model's order. */
export async function runCalls(run: Run, calls: PlannedCall[]): Promise<void> {
  const { head, turn } = run.progress.checkpoint;
  const pool = budgetPool(run);
  const lanes = new Map<string, Promise<void>>();
  describe(run, calls.map((call) => call.summary).join('; '));

  await Promise.all(
    calls.map((call, index) => {
      const start = async (): Promise<void> => {
        const report = call.done ?? (await runCall(run, call, { head, turn, index }, pool));
        run.progress.usage = addUsage(run.progress.usage, report.usage);
      };
      if (call.lane === undefined) return start();
      const queued = lanes.get(call.lane)?.then(start) ?? start();
      lanes.set(call.lane, queued);
      return queued;
    }),
  );
}

async function runCall(
  run: Run,
  call: PlannedCall,
  address: CallAddress,
  pool: BudgetPool | undefined,
): Promise<CallReport> {
  const settle = (outcome: SettleInput['outcome']): Promise<CallReport> =>
    activities(`${call.name}: ${outcome.kind}`)[ACTIVITY.settle]({ ...address, outcome });

  if (call.needsApproval) {
    describe(run, `Waiting for approval: ${call.summary}`);
    const { approved, reason } = await run.approvals.decision(call.id);
    if (!approved) return await settle({ kind: 'denied', reason });
  }
  if (call.delegate !== undefined) {
    return await settle({ kind: 'child', end: await runChild(run, call, address, pool) });
  }

  const input: CallInput = {
    input: call.input,
    ...address,
    approved: call.needsApproval,
    model: run.request.model,
    pool,
  };
  const options = activityOptions({
    summary: call.summary,
    timeoutMs: (call.timeoutMs ?? DEFAULT_TOOL_TIMEOUT_MS) + TIMEOUT_MARGIN_MS,
    maxAttempts: call.maxAttempts,
  });
  try {
    const type = call.unknown ? ACTIVITY.unknownTool : call.name;
    return await scheduleActivity<CallReport>(type, [input], options);
  } catch (error) {
    if (isCancellation(error) || !(error instanceof ActivityFailure)) throw error;
    const { cause } = error;
    if (cause instanceof ApplicationFailure && cause.type === RUN_FAILURE) throw error;
    const timedOut = cause instanceof TimeoutFailure && cause.timeoutType !== 'HEARTBEAT';
    return await settle({ kind: 'lost', timedOut, message: cause?.message ?? error.message });
  }
}

/** A child run draws on the pool of the turn that called it. */
function budgetPool({ request, progress }: Run): BudgetPool | undefined {
  const { limits, checkpoint } = progress;
  if (request.parent?.pool || limits.budgetUsd === undefined) return request.parent?.pool;
  return { ref: `${checkpoint.head}-spend`, leftUsd: limits.budgetUsd - checkpoint.usage.costUsd };
}

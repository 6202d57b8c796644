import { ApplicationFailure, CancellationScope, isCancellation, sleep } from '@temporalio/workflow';
import { RUN_FAILURE } from '../src/core/protocol.ts';
import type { ScheduleRequest } from '../src/core/schedule.ts';

/** The limit is counted in slices, so that a week with the machine off uses up only one of them. */
const SLICES = 6;

/** Stops `work` as failed once it has used the schedule's timeout. */
export async function withinTimeLimit<Result>(
  schedule: ScheduleRequest,
  work: () => Promise<Result>,
): Promise<Result> {
  const working = new CancellationScope();
  const clock = new CancellationScope();
  const slice = Math.ceil(schedule.timeoutMs / SLICES);
  let expired = false;

  async function count(): Promise<void> {
    while ((schedule.usedMs ?? 0) < schedule.timeoutMs) {
      await sleep(slice, { summary: 'Time limit' });
      schedule.usedMs = (schedule.usedMs ?? 0) + slice;
    }
    expired = true;
    working.cancel();
  }

  // It rejects only when it is cancelled.
  clock.run(count).catch(() => undefined);
  try {
    return await working.run(work);
  } catch (error) {
    if (!expired || !isCancellation(error)) throw error;
    throw ApplicationFailure.nonRetryable(
      'The run was stopped at its time limit, so that later runs can start. Resume it, or add the schedule again with a longer --timeout.',
      RUN_FAILURE,
    );
  } finally {
    clock.cancel();
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { defaultGrpcRetryOptions, makeGrpcRetryInterceptor } from '@temporalio/client';

const MAX_DELAY_MS = 1000;

/**
 * The SDK's retries of a gRPC call. One that falls due after its connection has closed throws from
 * a timer, where nothing can catch it, so `stop` lets those that are pending go first.
 */
export function stoppableRetries(): {
  interceptor: ReturnType<typeof makeGrpcRetryInterceptor>;
  stop(): Promise<void>;
} {
  const defaults = defaultGrpcRetryOptions();
  let stopped = false;
  let lastDueAt = 0;
  return {
    interceptor: makeGrpcRetryInterceptor({
      retryableDecider: (attempt, status) => !stopped && defaults.retryableDecider(attempt, status),
      delayFunction(attempt, status) {
        const delayMs = Math.min(defaults.delayFunction(attempt, status), MAX_DELAY_MS);
        lastDueAt = Math.max(lastDueAt, Date.now() + delayMs);
        return delayMs;
      },
    }),
    async stop() {
      stopped = true;
      if (lastDueAt + 20 > Date.now()) await sleep(lastDueAt + 20 - Date.now());
    },
  };
}

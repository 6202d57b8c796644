import { inject } from 'vitest';

export { startTemporal, TEMPORAL_TEST_ENV } from './private-temporal.ts';

declare module 'vitest' {
  interface ProvidedContext {
    temporal: { address: string; uiUrl: string; program: string };
  }
}

/** The server that all test files share. Use a task queue and workflow ids of your own. */
export function sharedTemporal() {
  return inject('temporal');
}

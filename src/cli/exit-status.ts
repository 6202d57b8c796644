import type { RunStatus } from '../core/run.ts';

export const EXIT = {
  ok: 0,
  error: 1,
  usage: 2,
  endedShort: 3,
  interrupted: 130,
  terminated: 143,
} as const;

export function exitStatusOf(status: RunStatus): number {
  if (status === 'completed' || status === 'unchanged' || status === 'running') return EXIT.ok;
  return status === 'failed' ? EXIT.error : EXIT.endedShort;
}

import { EXIT } from './exit-status.ts';

/** npm passes a terminal's Ctrl-C on to its child, which so gets it twice. */
const ECHO_MS = 500;

export type StopSignal = 'SIGINT' | 'SIGTERM';

export function exitStatusFor(signal: StopSignal): number {
  return signal === 'SIGINT' ? EXIT.interrupted : EXIT.terminated;
}

/** Resolves at the first request to stop. A second one ends the process at once. */
export function stopRequested(): Promise<StopSignal> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    for (const signal of ['SIGINT', 'SIGTERM'] as const) {
      process.on(signal, () => {
        firstAt ??= Date.now();
        if (Date.now() - firstAt > ECHO_MS) process.exit(exitStatusFor(signal));
        resolve(signal);
      });
    }
  });
}

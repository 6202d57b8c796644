import {
  DefaultLogger,
  type LogEntry,
  makeTelemetryFilterString,
  Runtime,
} from '@temporalio/worker';
import type { Logger } from 'pino';

/** Our own line for each attempt says the same, with the turn and without a stack. */
const REPEATS_OURS = new Set(['Activity failed', 'Workflow failed']);

let target: Logger | undefined;

/** Routes Temporal's logs, native ones too, through `logger`. The runtime is one per process. */
export function installRuntime(logger: Logger): void {
  const installed = target !== undefined;
  target = logger;
  if (installed) return;
  try {
    Runtime.install({
      logger: new DefaultLogger(logger.isLevelEnabled('debug') ? 'DEBUG' : 'INFO', forward),
      shutdownSignals: [],
      telemetryOptions: {
        logging: {
          filter: makeTelemetryFilterString({ core: 'WARN', other: 'ERROR' }),
          forward: {},
        },
      },
    });
  } catch (error) {
    // The application has set Temporal up itself, and its choices stand.
    if (!(error instanceof Error && error.name === 'IllegalStateError')) throw error;
  }
}

function forward({ level, message, meta = {} }: LogEntry): void {
  const { error, taskToken: _taskToken, ...fields } = meta;
  const method = REPEATS_OURS.has(message) ? 'debug' : (level.toLowerCase() as 'info');
  target?.[method]({ ...fields, err: error }, message);
}

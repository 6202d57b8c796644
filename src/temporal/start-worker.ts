import { NativeConnection, Worker } from '@temporalio/worker';
import type { Logger } from 'pino';
import { checkConfig } from '../../activities/agents/check-config.ts';
import { createActivities } from '../../activities/index.ts';
import { type Endpoint, unreachable } from '../client/endpoint.ts';
import { type WorkerRole, workerIdentity } from './identity.ts';
import { openServices } from './open-services.ts';
import { installRuntime } from './runtime.ts';
import { WORKER_TUNING } from './worker-tuning.ts';
import { WORKFLOW_BUNDLE } from './workflow-bundle.ts';
import type { Workspace } from './workspace.ts';

export interface RunningWorker {
  /** Settles once the worker has stopped and closed all that it opened. */
  stopped: Promise<void>;
  /** Stops polling. Steps in flight finish. */
  drain(): void;
  stepsInFlight(): number;
}

export interface WorkerSetup {
  workspace: Workspace;
  endpoint: Endpoint;
  logger: Logger;
  role: WorkerRole;
  warn?: (message: string) => void;
}

/** Returns a function that starts the polling. Throws first if anything is set up wrongly. */
export async function prepareWorker({
  workspace,
  endpoint,
  logger,
  role,
  warn,
}: WorkerSetup): Promise<() => RunningWorker> {
  checkConfig(workspace.config);
  installRuntime(logger);
  const connection = await NativeConnection.connect(
    endpoint.connection as Parameters<typeof NativeConnection.connect>[0],
  ).catch((error: unknown) => {
    throw unreachable(endpoint, error);
  });
  const closers = [(): Promise<void> => connection.close()];
  const close = async (): Promise<void> =>
    void (await Promise.allSettled(closers.map((closer) => closer())));

  try {
    const services = await openServices(
      workspace,
      endpoint,
      logger,
      warn ?? ((message) => logger.warn(message)),
    );
    closers.push(services.close);
    const worker = await Worker.create({
      connection,
      namespace: endpoint.namespace,
      taskQueue: workspace.taskQueue,
      identity: workerIdentity(role),
      workflowBundle: WORKFLOW_BUNDLE,
      activities: createActivities(services),
      ...WORKER_TUNING,
    });
    return () => ({
      stopped: worker.run().finally(close),
      drain: () => void (worker.getState() === 'RUNNING' && worker.shutdown()),
      stepsInFlight: () => worker.getStatus().numInFlightActivities,
    });
  } catch (error) {
    await close();
    throw error;
  }
}

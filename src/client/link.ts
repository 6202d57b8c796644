import {
  Client,
  Connection,
  isGrpcServiceError,
  NamespaceNotFoundError,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { messageOf, SkillchainError } from '../core/errors.ts';
import { oneLine } from '../core/text.ts';
import { type Endpoint, unreachable } from './endpoint.ts';

const CONNECT_TIMEOUT_MS = 3000;
const CALL_TIMEOUT_MS = 10_000;

const GRPC = {
  cancelled: 1,
  deadline: 4,
  notFound: 5,
  denied: 7,
  exhausted: 8,
  unavailable: 14,
  unauthenticated: 16,
};

/** An open connection, and what every call needs. */
export interface Link {
  temporal: Client;
  endpoint: Endpoint;
  taskQueue: string;
  /** Runs calls to Temporal with a deadline, and turns their failures into errors for people. */
  call<Result>(work: (temporal: Client) => Promise<Result>, options?: CallOptions): Promise<Result>;
}

interface CallOptions {
  /** The run that the calls are about. */
  id?: string;
  timeoutMs?: number;
  signal?: AbortSignal;
}

export async function openLink(endpoint: Endpoint, taskQueue: string): Promise<Link> {
  let connection: Connection;
  try {
    connection = await Connection.connect({
      ...endpoint.connection,
      connectTimeout: CONNECT_TIMEOUT_MS,
      // By default a restarted server goes unnoticed for up to two minutes.
      channelArgs: {
        'grpc.max_reconnect_backoff_ms': 1000,
        'grpc.initial_reconnect_backoff_ms': 200,
      },
    });
  } catch (error) {
    const explained = explain(error, endpoint);
    throw explained instanceof SkillchainError ? explained : unreachable(endpoint, error);
  }
  const temporal = new Client({ connection, namespace: endpoint.namespace });

  return {
    temporal,
    endpoint,
    taskQueue,
    async call(work, { id, timeoutMs = CALL_TIMEOUT_MS, signal } = {}) {
      const timed = (): ReturnType<typeof work> =>
        connection.withDeadline(Date.now() + timeoutMs, () => work(temporal));
      // The SDK never removes its listener, so a long-lived signal is not handed to it.
      const own = new AbortController();
      const abort = (): void => own.abort();
      signal?.throwIfAborted();
      signal?.addEventListener('abort', abort);
      try {
        return await (signal ? connection.withAbortSignal(own.signal, timed) : timed());
      } catch (error) {
        signal?.throwIfAborted();
        throw explain(error, endpoint, id);
      } finally {
        signal?.removeEventListener('abort', abort);
      }
    },
  };
}

export function isUnavailable(error: unknown): boolean {
  return error instanceof SkillchainError && error.code === 'unavailable';
}

export function noSuchRun(id: string): SkillchainError {
  return new SkillchainError(
    'not_found',
    `There is no run with the id "${oneLine(id, 200)}". \`skillchain list\` shows the runs.`,
  );
}

function explain(error: unknown, endpoint: Endpoint, id?: string): unknown {
  if (error instanceof SkillchainError) return error;
  const grpc = [error, error instanceof Error ? error.cause : undefined].find(isGrpcServiceError);
  const code: number | undefined = grpc?.code;
  if (
    error instanceof NamespaceNotFoundError ||
    (code === GRPC.notFound && /^namespace/i.test(grpc?.details ?? ''))
  ) {
    return new SkillchainError(
      'setup',
      `Temporal has no namespace "${endpoint.namespace}". Create it, or set TEMPORAL_NAMESPACE.`,
    );
  }
  if (id !== undefined && (error instanceof WorkflowNotFoundError || code === GRPC.notFound))
    return noSuchRun(id);
  if (code === GRPC.denied || code === GRPC.unauthenticated) {
    return new SkillchainError(
      'setup',
      `Temporal at ${endpoint.connection.address} refused the credentials (${messageOf(grpc)}). Check TEMPORAL_API_KEY or the TLS settings.`,
    );
  }
  const transient = [GRPC.cancelled, GRPC.deadline, GRPC.exhausted, GRPC.unavailable];
  return code !== undefined && transient.includes(code) ? unreachable(endpoint, error) : error;
}

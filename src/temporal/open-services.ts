import { join } from 'node:path';
import type { Logger } from 'pino';
import { createCatalog, ownToolNames } from '../../activities/agents/catalog.ts';
import { createModels } from '../../activities/agents/models.ts';
import { createRetrieval } from '../../activities/retrieval.ts';
import { notifyKey } from '../../activities/schedule/notify.ts';
import type { Services, StepEvent } from '../../activities/services.ts';
import { builtInTools } from '../../activities/tools/index.ts';
import { createRecords } from '../../activities/transcript/records.ts';
import { createTranscripts } from '../../activities/transcript/transcripts.ts';
import type { Endpoint } from '../client/endpoint.ts';
import { messageOf } from '../core/errors.ts';
import { createRedactor } from '../core/secrets.ts';
import { startHeartbeatGuard } from './heartbeat-guard.ts';
import { connectMcpServers } from './mcp/mcp-tools.ts';
import { openWorkspaceStore, type Workspace } from './workspace.ts';

const MIN_SECRET_LENGTH_IN_CONTENT = 16;

/** Everything that a worker's activities use. `warn` takes what a person should hear of. */
export async function openServices(
  workspace: Workspace,
  endpoint: Endpoint,
  logger: Logger,
  warn: (message: string) => void,
): Promise<Services & { close(): Promise<void> }> {
  const { config, env, cwd, dataFolder, notesFolder } = workspace;
  const mcp = await connectMcpServers(config.mcpServers ?? {}, {
    env,
    cwd,
    warn,
    reservedNames: ownToolNames(config),
  });
  const store = await openWorkspaceStore(workspace);
  const records = createRecords(store);
  const retrieval = createRetrieval({ env, notesFolder, cacheFolder: join(dataFolder, 'index') });
  const heartbeats = startHeartbeatGuard(endpoint, (error) =>
    logger.error({ err: error }, 'The heartbeat thread failed'),
  );

  // Asked now, so that a server that cannot start or a schema left out is reported before any run.
  for (const server of Object.keys(config.mcpServers ?? {})) {
    mcp.toolsOf(server).catch((error: unknown) => warn(messageOf(error)));
  }

  return {
    store,
    records,
    retrieval,
    transcripts: createTranscripts(records),
    catalog: createCatalog(config, builtInTools(store, env), mcp),
    models: createModels(config, env),
    redact: createRedactor(env, mcp.secrets),
    redactContent: createRedactor(env, mcp.secrets, MIN_SECRET_LENGTH_IN_CONTENT),
    notifyKey: notifyKey(env),
    observe: (event) => logStep(logger, event),
    guardHeartbeat: heartbeats.guard,
    async close() {
      await Promise.all([mcp.close(), retrieval.close(), heartbeats.close(), store.close()]);
    },
  };
}

function logStep(logger: Logger, { step, usage, message, ...fields }: StepEvent): void {
  const level = fields.status === 'failed' ? 'error' : fields.status === 'retry' ? 'warn' : 'info';
  const tool = step.includes('.') ? undefined : step;
  logger[level]({ ...fields, step, tool, ...usage, reason: message }, `${step}: ${fields.status}`);
}

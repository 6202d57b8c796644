import { Context } from '@temporalio/activity';
import type { Client } from '@temporalio/client';
import { type Manifest, manifestRef } from '../src/core/transcript.ts';
import type { Step } from './step.ts';

const TIMEOUT_MS = 3000;

const known = new WeakMap<Client, string>();

/** Tells `prune` whose scope this is, and which others it needs. */
export async function writeManifest(
  { services, runId }: Step,
  scope: string,
  needs: string[],
): Promise<void> {
  const namespaceId = await namespaceIdOf(Context.current().client);
  await services.records.put<Manifest>(manifestRef(scope), { id: runId, needs, namespaceId });
}

/**
 * Unique to one namespace of one server, whatever address leads to it. Undefined if the server
 * will not say.
 */
export async function namespaceIdOf(client: Client): Promise<string | undefined> {
  if (known.has(client)) return known.get(client);
  try {
    const { namespaceInfo } = await client.withDeadline(Date.now() + TIMEOUT_MS, () =>
      client.workflowService.describeNamespace({ namespace: client.options.namespace }),
    );
    if (namespaceInfo?.id) known.set(client, namespaceInfo.id);
    return known.get(client);
  } catch {
    return undefined;
  }
}

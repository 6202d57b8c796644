import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createAnthropic } from '@ai-sdk/anthropic';
import { AiSdkPlugin } from '@temporalio/ai-sdk';
import { Client, Connection } from '@temporalio/client';
import { ExternalStorage, type StorageDriver, StorageDriverClaim } from '@temporalio/common';
import { NativeConnection, Worker } from '@temporalio/worker';
import { lookUp } from '../compare/chain.ts';
import { arena, serve } from '../compare/serve.ts';

const { address, taskQueue, folder, tuning, thresholdBytes } = arena;

/** As fast as a disk driver can be: raw bytes, no flush, and equal payloads of a run stored once. */
const disk: StorageDriver = {
  name: 'disk',
  type: 'disk',
  store: ({ target }, payloads) =>
    Promise.all(
      payloads.map(async ({ data, metadata }) => {
        const bytes = data ?? new Uint8Array();
        const file = createHash('sha256').update(`${target?.id}`).update(bytes).digest('hex');
        await writeFile(join(folder, file), bytes);
        const encoding = Buffer.from(metadata?.encoding ?? []).toString();
        return new StorageDriverClaim({ file, encoding });
      }),
    ),
  retrieve: (_context, claims) =>
    Promise.all(
      claims.map(async ({ claimData: { file, encoding } }) => ({
        data: await readFile(join(folder, file)),
        metadata: { encoding: Buffer.from(encoding) },
      })),
    ),
};

const dataConverter = thresholdBytes
  ? {
      externalStorage: new ExternalStorage({
        drivers: [disk],
        payloadSizeThreshold: thresholdBytes,
      }),
    }
  : undefined;
const modelProvider = createAnthropic({ baseURL: `${process.env.ANTHROPIC_BASE_URL}/v1` });
const client = new Client({ connection: await Connection.connect({ address }), dataConverter });
const worker = await Worker.create({
  ...tuning,
  connection: await NativeConnection.connect({ address }),
  taskQueue,
  dataConverter,
  plugins: [new AiSdkPlugin({ modelProvider })],
  workflowsPath: fileURLToPath(new URL('./ai-sdk-workflow.ts', import.meta.url)),
  activities: { lookup: async (input: Parameters<typeof lookUp>[0]) => lookUp(input) },
});

await worker.runUntil(() =>
  serve((workflowId, chain) =>
    client.workflow.execute('agent', { workflowId, taskQueue, args: [chain] }),
  ),
);

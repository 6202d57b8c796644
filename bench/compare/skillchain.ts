import { createClient, createWorker, defineAgent, defineConfig, defineTool, z } from '#src/index';
import { DESCRIPTION, INSTRUCTIONS, lookUp, MODEL, taskOf } from './chain.ts';
import { arena, serve } from './serve.ts';

const lookup = defineTool({
  name: 'lookup',
  description: DESCRIPTION,
  input: z.object({ index: z.number(), bytes: z.number() }),
  // Set by the memory measurement, to keep runs open.
  needsApproval: ({ index }) => index === Number(process.env.HOLD_AT_CALL),
  execute: lookUp,
});
const config = defineConfig({
  model: MODEL,
  agents: {
    bench: defineAgent({ instructions: INSTRUCTIONS, tools: [lookup] }),
  },
});

const { address, taskQueue, folder: cwd } = arena;
const env = { ...process.env, TEMPORAL_ADDRESS: address, SKILLCHAIN_TASK_QUEUE: taskQueue };
const client = createClient<typeof config>({ cwd, env });
const worker = await createWorker({ config, cwd, env });

await worker.runUntil(() =>
  serve(async (id, chain) => {
    const result = await client.run(taskOf(chain), {
      id,
      agent: 'bench',
      maxTurns: chain.turns + 1,
    });
    return result.reason ?? result.text;
  }),
);

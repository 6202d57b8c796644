import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from '#src/client/index';
import { startFakeAnthropic } from '../../test/support/fake-anthropic.ts';
import { taskOf } from './chain.ts';
import { startContestant, type Venue } from './contestants.ts';
import { FAST_MODEL, playChain, whole } from './figures.ts';

const OPEN_RUNS = 1000;
const BATCH = 50;

/** Each run has had two turns and a result of 20 KB, and waits for an approval. */
export async function memoryWithOpenRuns(venue: Venue): Promise<string[][]> {
  const model = await startFakeAnthropic(playChain, FAST_MODEL);
  const worker = await startContestant('skillchain', venue, { ...model.env, HOLD_AT_CALL: '2' });
  const client = createClient({
    address: venue.address,
    taskQueue: worker.taskQueue,
    cwd: venue.folder,
    env: {},
  });
  try {
    const idle = await worker.run({ turns: 1, bytes: 20_000 }, 1);
    const task = taskOf({ turns: 2, bytes: 20_000 });
    const start = () => client.startRun(task, { agent: 'bench' });
    model.requests.length = 0;
    let last: { id: string }[] = [];
    for (let open = BATCH; open <= OPEN_RUNS; open += BATCH) {
      last = await Promise.all(Array.from({ length: BATCH }, start));
      while (model.requests.length < 2 * open) await sleep(50);
    }
    for (const { id } of last)
      while ((await client.get(id)).approvals.length === 0) await sleep(50);
    const loaded = await worker.usage();
    return [
      ["The worker's resident memory after one run", `${whole(idle.rssBytes / 1e6)} MB`],
      [`The same with ${whole(OPEN_RUNS)} open runs`, `${whole(loaded.rssBytes / 1e6)} MB`],
    ];
  } finally {
    await Promise.all([client.close(), worker.stop(), model.close()]);
  }
}

/** Here the fake model does read each prompt, and keeps a cache by Anthropic's rules. */
export async function promptCacheShare(venue: Venue): Promise<string[][]> {
  const model = await startFakeAnthropic(playChain);
  const worker = await startContestant('skillchain', venue, model.env);
  try {
    await worker.run({ turns: 20, bytes: 2000 }, 1);
    const { inputTokens, cacheReadTokens } = model.totals();
    const share = `${((100 * cacheReadTokens) / inputTokens).toFixed(1)}% of ${whole(inputTokens)}`;
    return [['Input tokens read from the prompt cache, 20 turns, 2 KB results', share]];
  } finally {
    await Promise.all([worker.stop(), model.close()]);
  }
}

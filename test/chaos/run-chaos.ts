import { once, setMaxListeners } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startTemporal } from '../support/private-temporal.ts';
import { createProject, type Process, type Project } from '../support/project.ts';
import { chance, pick } from './random.ts';
import { type Kill, tallyAppends, tallyRepeats } from './tally.ts';
import { agentOf, answerOf, appendsOf, CONFIG, createWorkload, MARK, taskOf } from './workload.ts';

const WORKERS = 2;
const TARGETS = ['worker', 'worker', 'worker', 'server', 'both'] as const;
/** A run that has not ended this long after the last kill is lost. */
const SETTLE_MS = 180_000;

export interface ChaosOptions {
  seed: number;
  kills: number;
  /** Runs open at any time. */
  runs: number;
  /** Does one task twice and cancels another, which every counter must show. */
  sabotage?: boolean;
  signal?: AbortSignal;
  report?: (line: string) => void;
}

type Workload = ReturnType<typeof createWorkload>;
type Temporal = Awaited<ReturnType<typeof startTemporal>>;

export async function runChaos(options: ChaosOptions) {
  const workload = createWorkload(options.seed);
  const temporal = await startTemporal();
  const project = await createProject({
    temporal,
    config: CONFIG,
    web: { pages: { '/probe': workload.probe } },
  });
  const over = new AbortController();
  const signal = AbortSignal.any([over.signal, ...(options.signal ? [options.signal] : [])]);
  setMaxListeners(0, signal);
  try {
    const killer = await startKiller(options.seed, project, temporal, workload);
    const runs = keepRunsOpen(project, options, signal);
    for (let number = 1; number <= options.kills; number++) {
      const target = await killer.kill(number, signal);
      options.report?.(`Kill ${number}: ${target}. ${runs.completed.size} runs have completed.`);
    }
    await Promise.race([runs.finish(), sleep(SETTLE_MS, undefined, { signal })]);
    signal.throwIfAborted();

    const started = Array.from({ length: runs.started() }, (_, index) => index + 1);
    const notes = await Promise.all(
      (await project.notes()).filter(isNote).map((name) => project.read(`notes/${name}`)),
    );
    const executions = workload.executions();
    const expected = started.flatMap(appendsOf).map(({ content }) => content);
    return {
      runs: started.length,
      requests: executions.length,
      compactions: new Set(
        executions.map(({ step }) => step).filter((step) => step.startsWith('summary')),
      ).size,
      appends: expected.length,
      faults: workload.faults(),
      kills: killer.kills,
      lost: started
        .filter((run) => !runs.completed.has(run))
        .map((run) => `run ${run}: ${runs.endings.get(run) ?? 'it never ended'}`),
      ...tallyRepeats(executions, killer.kills, await recordedMarks(project)),
      ...tallyAppends(
        notes.flatMap((text) => text.split(/(?<=\n)/)),
        expected,
      ),
    };
  } finally {
    over.abort();
    await project.close();
    await Promise.all([workload.close(), temporal.stop()]);
  }
}

const isNote = (name: string) => !name.startsWith('.');

async function startKiller(seed: number, project: Project, temporal: Temporal, workload: Workload) {
  const workers = new Map<number, Process>();
  const kills: Kill[] = [];
  let born = 0;
  const replenish = () =>
    Promise.all(
      Array.from({ length: WORKERS - workers.size }, async () => {
        const number = ++born;
        workers.set(number, await project.worker({ env: await workload.envFor(number) }));
      }),
    );
  await replenish();

  async function kill(number: number, signal: AbortSignal) {
    const roll = (name: string) => chance(seed, 'kill', number, name);
    const target = pick(TARGETS, roll('target'));
    // Every kill follows a reply, so that it meets work. Half of them aim at the moments in which
    // that reply is recorded and its appends are made.
    const [busy] = await once(workload.events, 'reply', {
      signal: AbortSignal.any([signal, AbortSignal.timeout(SETTLE_MS)]),
    });
    await sleep(roll('delay') * (roll('aim') < 0.5 ? 120 : 1500));

    const all = [...workers.keys()];
    const one = [workers.has(busy) ? busy : pick(all, roll('victim'))];
    const victims = { worker: one, server: [], both: all }[target];
    const server = target !== 'worker';
    kills.push({ at: Date.now(), workers: victims, server });
    await Promise.all([...victims.map((id) => workers.get(id)?.kill()), server && temporal.kill()]);
    for (const id of victims) workers.delete(id);
    if (server) {
      // One outage in five outlasts the heartbeat timeout.
      await sleep(roll('outage') < 0.2 ? 5500 : 0);
      await temporal.restart();
    }
    await replenish();
    return target;
  }
  return { kills, kill };
}

function keepRunsOpen({ client }: Project, options: ChaosOptions, signal: AbortSignal) {
  const completed = new Set<number>();
  const endings = new Map<number, string>();
  let started = 0;
  let finishing = false;

  /** The id makes a start that is sent twice, across a dead server, one run. */
  async function start(run: number, id: string) {
    for (;;) {
      try {
        return await client.startRun(taskOf(run), { id, agent: agentOf(run) as 'assistant' });
      } catch (error) {
        if ((error as { code?: string }).code !== 'unavailable') throw error;
        await sleep(500, undefined, { signal });
      }
    }
  }

  async function drive(run: number) {
    const { id } = await start(run, `chaos-${run}`);
    if (options.sabotage && run === 2) await client.cancel(id);
    if (options.sabotage && run === 1)
      await client.result((await start(run, 'twin')).id, { signal });
    const { status, reason, text } = await client.result(id, { signal });
    if (status === 'completed' && text.startsWith(answerOf(run))) completed.add(run);
    else endings.set(run, `${status}: ${reason ?? text}`);
  }

  const lanes = Array.from({ length: options.runs }, async () => {
    while (!finishing && !signal.aborted) {
      const run = ++started;
      await drive(run).catch((error: unknown) => endings.set(run, `the client threw ${error}`));
    }
  });
  return {
    completed,
    endings,
    started: () => started,
    finish() {
      finishing = true;
      return Promise.all(lanes);
    },
  };
}

/** Reads the store's files as plain text, with none of the code under test. */
async function recordedMarks({ dir }: Project) {
  const folder = join(dir, '.skillchain/store/scopes');
  const marks = new Set<string>();
  for (const name of await readdir(folder, { recursive: true })) {
    if (!name.endsWith('.json')) continue;
    for (const [mark] of (await readFile(join(folder, name), 'utf8')).matchAll(MARK))
      marks.add(mark);
  }
  if (marks.size === 0) throw new Error(`No reply was found in ${folder}. Has its layout changed?`);
  return marks;
}

// Runs one chain of 2,000 turns with 20 KB results, and compares its start with its end.
import { parseArgs } from 'node:util';
import { startTemporal } from '../test/support/private-temporal.ts';
import { createProject } from '../test/support/project.ts';
import { answers, calls, type Respond } from '../test/support/replies.ts';

const { values } = parseArgs({ options: { turns: { type: 'string', default: '2000' } } });
const TURNS = Number(values.turns);
const EARLY_TURN = 200;
const MAX_GROWTH = 1.5;
if (!(Number.isInteger(TURNS) && TURNS >= 600)) {
  console.error('--turns must be a whole number, 600 or more, to hold enough compactions.');
  process.exit(2);
}

// The tool runs in the worker, so its result can carry that process's figures.
const CONFIG = `
import { defineConfig, defineTool, z } from 'skillchain';
const read = defineTool({
  name: 'read',
  description: 'Gives 20 KB.',
  input: z.object({ turn: z.number() }),
  execute: ({ turn }) => {
    if (turn % 50 === 0) gc();
    const { rss, heapUsed } = process.memoryUsage();
    const { user, system } = process.cpuUsage();
    const figures = JSON.stringify({ turn, rss, heapUsed, cpuMs: (user + system) / 1000 });
    return (figures + '\\n').padEnd(20_000, 'The words of result ' + turn + '. ');
  },
});
export default defineConfig({ tools: [read] });`;

type Sample = { turn: number; rss: number; heapUsed: number; cpuMs: number; at: number };

/** A prompt grows until it is compacted, so only whole cycles between compactions compare. */
const cycles: Sample[][] = [[]];

const model: Respond = ({ tools, lastResults }) => {
  if (tools.length === 0) {
    cycles.push([]);
    return answers('Many results were read.');
  }
  const figures = lastResults[0]?.content.split('\n', 1)[0];
  const sample: Sample | undefined = figures && { ...JSON.parse(figures), at: performance.now() };
  if (sample) cycles.at(-1)?.push(sample);
  const turn = (sample?.turn ?? 0) + 1;
  if (turn % 200 === 0) console.error(`Turn ${turn}`);
  return turn < TURNS ? calls(['read', { turn }]) : answers('Done.');
};

function describe(cycle: Sample[]): { ms: number; rss: number } {
  const [first, last] = [cycle[0], cycle.at(-1)];
  if (!first || !last) throw new Error('The chain was not compacted often enough to compare.');
  const perTurn = (name: 'at' | 'cpuMs'): number => (last[name] - first[name]) / (cycle.length - 1);
  const peak = (samples: Sample[], name: 'rss' | 'heapUsed'): number =>
    Math.round(Math.max(...samples.map((sample) => sample[name])) / 1e6);
  const rss = peak(cycle, 'rss');
  const heap = peak(
    cycle.filter(({ turn }) => turn % 50 === 0),
    'heapUsed',
  );
  console.log(
    `Turns ${first.turn} to ${last.turn}: ${perTurn('at').toFixed(1)} ms a turn, ${perTurn('cpuMs').toFixed(1)} ms of the worker's CPU; at most ${rss} MB resident and ${heap} MB of live heap`,
  );
  return { ms: perTurn('at'), rss };
}

const temporal = await startTemporal();
const modelOptions = { checks: false, keepBodies: false };
const project = await createProject({ temporal, model, modelOptions, config: CONFIG });
try {
  await project.worker({ env: { NODE_OPTIONS: '--expose-gc' } });
  const startedAt = performance.now();
  const { id, status, turns, reason } = await project.client.run('Read on', { maxTurns: TURNS });
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  console.log(`${status}: ${turns} turns and ${cycles.length - 1} compactions in ${seconds} s`);
  if (status !== 'completed') throw new Error(reason);

  const early = describe(
    cycles.find((cycle) => cycle.some(({ turn }) => turn === EARLY_TURN)) ?? [],
  );
  const late = describe(cycles.at(-2) ?? []);
  const shownAt = performance.now();
  const { steps } = await project.client.get(id);
  console.log(`Reading all ${steps.length} steps: ${Math.round(performance.now() - shownAt)} ms`);

  const flat = late.ms <= early.ms * MAX_GROWTH && late.rss <= early.rss * MAX_GROWTH;
  if (!flat) console.log(`Time or memory grew more than ${MAX_GROWTH} times.`);
  process.exitCode = flat && steps.length === 2 * TURNS - 1 ? 0 : 1;
} finally {
  await project.close();
  await temporal.stop();
}

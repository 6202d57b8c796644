// Drives runs through random kills and model faults, and exits 1 if anything was lost or done twice.
import { Command, InvalidArgumentError } from 'commander';
import { runChaos } from './run-chaos.ts';

const wholeNumber = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
};

const options = new Command('npm run chaos --')
  .option('--seed <n>', 'decides the kills, the delays and the faults', wholeNumber(0, 2 ** 32), 1)
  .option('--kills <n>', 'how many kills', wholeNumber(0, 5000), 200)
  .option('--runs <n>', 'how many runs are open at a time', wholeNumber(2, 500), 12)
  .option('--sabotage', 'do one task twice and cancel another, to see the counters count')
  .parse()
  .opts<{ seed: number; kills: number; runs: number; sabotage?: boolean }>();

const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupted.abort());

const startedAt = Date.now();
const result = await runChaos({
  ...options,
  signal: interrupted.signal,
  report: console.error,
}).catch((error: unknown) => {
  if (!interrupted.signal.aborted) throw error;
  process.exit(130);
});

const { kills, unrecordedMs } = result;
const both = kills.filter(({ server, workers }) => server && workers.length > 0).length;
const server = kills.filter((kill) => kill.server).length - both;
const counters = {
  'Runs lost': result.lost,
  'Finished steps repeated': result.repeated,
  'Duplicate appends': result.duplicate,
  'Missing appends': result.missing,
};
console.log(`Seed ${options.seed}, ${Math.round((Date.now() - startedAt) / 1000)} s
Kills: ${kills.length} (${kills.length - server - both} of a worker, ${server} of the server, ${both} of the server and all workers)
Work: ${result.runs} runs, ${result.requests} model and tool requests, ${result.appends} appends, ${result.compactions} compactions, ${result.faults} injected faults
Steps in flight that were asked for again:
  broken off by a kill or a fault: ${result.brokenOff}
  answered, but the worker was killed before it had a record: ${unrecordedMs.length} (at most ${Math.max(0, ...unrecordedMs)} ms later)
  handed out again by a restarted server while a live worker held them: ${result.overlapped}`);
for (const [name, cases] of Object.entries(counters)) {
  console.log(`${name}: ${cases.length}`);
  for (const text of cases.slice(0, 10)) console.log(`  ${text.trim()}`);
  if (cases.length > 0) process.exitCode = 1;
}

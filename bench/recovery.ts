// Times how soon work goes on after `kill -9`, and how soon `cancel` closes the model's connection.
import { setTimeout as sleep } from 'node:timers/promises';
import { startTemporal } from '../test/support/private-temporal.ts';
import { createProject, gate, type Process, until } from '../test/support/project.ts';
import { answers, calls, holds, type Respond } from '../test/support/replies.ts';

const ROUNDS = 5;
const TARGET_MS = { recovery: 10_000, cancel: 3000 };

const model: Respond = ({ task }) =>
  task.startsWith('Slow')
    ? holds(answers('This reply never ends.'), gate().opened)
    : calls(['calculator', { expression: '1 + 1' }]);

const temporal = await startTemporal();
const project = await createProject({ temporal, model, modelOptions: { keepBodies: false } });
let worker: Process;
let started = 0;

/** A `Slow` run stays in its first model call. A `Busy` one takes turns as fast as it can. */
async function begin(kind: 'Slow' | 'Busy') {
  const task = `${kind} ${++started}`;
  const { id } = await project.client.startRun(task, { maxTurns: 100_000 });
  const requests = () => project.model.requests.filter((request) => request.task === task);
  await until(() => requests().length > 0);
  return { id, requests };
}

async function afterKill(kind: 'Slow' | 'Busy', server: boolean, waitMs: number): Promise<number> {
  const { id, requests } = await begin(kind);
  // A run stays with the worker that has it, so the spare starts second.
  const spare = server ? undefined : await project.worker();
  await sleep(waitMs);
  const killedAt = Date.now();
  await (spare ? worker.kill() : temporal.restart());
  worker = spare ?? worker;
  // What was on its way at the kill does not show that work goes on.
  await sleep(200);
  const before = requests().length;
  const next = await until(() => requests()[before]);
  await project.client.cancel(id);
  await project.client.result(id);
  return next.time - killedAt;
}

async function afterCancel(waitMs: number): Promise<number> {
  const { id, requests } = await begin('Slow');
  await sleep(waitMs);
  const cancelledAt = Date.now();
  await project.client.cancel(id);
  return (await until(() => requests()[0]?.closedAt)) - cancelledAt;
}

async function measure(
  name: string,
  targetMs: number,
  once: (waitMs: number) => Promise<number>,
): Promise<void> {
  const times: number[] = [];
  // The waits spread the rounds over the interval between two heartbeats.
  for (let round = 0; round < ROUNDS; round++) times.push(await once((round * 1000) / ROUNDS));
  const worst = Math.max(...times);
  console.log(`${name}: at most ${worst} ms, target ${targetMs} (${times.join(', ')})`);
  if (worst > targetMs) process.exitCode = 1;
}

try {
  worker = await project.worker();
  const { recovery, cancel } = TARGET_MS;
  await measure('Worker killed in a long model call', recovery, (ms) =>
    afterKill('Slow', false, ms),
  );
  await measure('Worker killed among short steps', recovery, (ms) => afterKill('Busy', false, ms));
  await measure('Server killed and restarted', recovery, (ms) => afterKill('Busy', true, ms));
  await measure("Cancel, until the model's connection closes", cancel, afterCancel);
} finally {
  await project.close();
  await temporal.stop();
}

import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { startFakeAnthropic } from '../support/fake-anthropic.ts';
import type { FakeModel, LoggedRequest } from '../support/fake-model.ts';
import type { FakeHandler } from '../support/fake-web.ts';
import {
  answers,
  calls,
  endsEarly,
  httpError,
  type ModelCall,
  type Reply,
  rateLimited,
  resets,
  stalls,
  streamError,
} from '../support/replies.ts';
import { chance, pick } from './random.ts';
import type { Execution } from './tally.ts';

/** Turns with calls in each run. One more gives the answer. */
const STEPS = 4;
const SHARED_FILES = 3;
const FAULT_RATE = 0.1;
const FAULTS: ((reply: Reply) => Reply)[] = [
  () => rateLimited(1),
  () => httpError(529),
  () => httpError(500),
  (reply) => streamError(529, reply),
  resets,
  endsEarly,
  stalls,
];

export const MARK = /mark-\d+-end/g;

/** Every third run has a context so small that it is compacted on the way. */
export const CONFIG = `
import { defineAgent, defineConfig, defineTool, z } from 'skillchain';
const probe = defineTool({
  name: 'probe',
  description: 'Asks the service.',
  input: z.object({ run: z.number(), step: z.number() }),
  execute: async ({ run, step }, { signal }) => {
    const query = new URLSearchParams({ run, step, worker: process.env.CHAOS_WORKER });
    return (await fetch(process.env.SKILLCHAIN_SEARXNG_URL + '/probe?' + query, { signal })).text();
  },
});
const agent = { instructions: 'Work.', tools: [probe, 'write_file'] };
export default defineConfig({
  agents: { roomy: defineAgent(agent), tight: defineAgent({ ...agent, limits: { contextTokens: 2500 } }) },
});`;

export const agentOf = (run: number) => (run % 3 === 0 ? 'tight' : 'roomy');
export const taskOf = (run: number) => `Chaos run ${run}`;
export const answerOf = (run: number) => `Run ${run} is done.`;

function appendsAt(run: number, step: number) {
  return [`shared-${(run + step) % SHARED_FILES}.md`, `run-${run}.md`].map((path) => ({
    path,
    content: `${path}: run ${run}, step ${step}\n`,
    mode: 'append',
  }));
}

export const appendsOf = (run: number) =>
  Array.from({ length: STEPS }, (_, step) => appendsAt(run, step + 1)).flat();

/** The fake services of the runs, and the log of all that they were asked. */
export function createWorkload(seed: number) {
  const log: (Execution & { request?: LoggedRequest })[] = [];
  const attempts = new Map<string, number>();
  const models: FakeModel[] = [];
  /** Emits `reply` with the worker's number, just before a reply goes to it. */
  const events = new EventEmitter();
  let faults = 0;

  function note(step: string, worker: number) {
    const attempt = (attempts.get(step) ?? 0) + 1;
    attempts.set(step, attempt);
    const mark = `mark-${log.length}-end`;
    const execution: (typeof log)[number] = { step, worker, mark, askedAt: Date.now() };
    log.push(execution);
    return { execution, roll: (name: string) => chance(seed, step, attempt, name) };
  }

  async function respond(call: ModelCall, worker: number, request?: LoggedRequest) {
    const { step, reply } = plan(call);
    const { execution, roll } = note(step, worker);
    execution.request = request;
    const marked = { ...reply, text: `${reply.text} ${execution.mark}` };
    await sleep(100 + roll('delay') * 1200);
    if (roll('fault') < FAULT_RATE) {
      faults += 1;
      return pick(FAULTS, roll('kind'))(marked);
    }
    events.emit('reply', worker);
    return marked;
  }

  const probe: FakeHandler = async (request, response) => {
    const query = Object.fromEntries(new URL(request.url ?? '', 'http://probe').searchParams);
    const name = `run ${query.run}, probe ${query.step}`;
    const { execution, roll } = note(name, Number(query.worker));
    await sleep(roll('delay') * 400);
    if (response.destroyed) return;
    execution.answeredAt = Date.now();
    response.end(`${name}: ${execution.mark}. ${'Filler. '.repeat(350)}`);
  };

  return {
    events,
    probe,
    faults: () => faults,
    /** Each worker process has a model server of its own, which is how the log knows who asked. */
    async envFor(worker: number) {
      const model: FakeModel = await startFakeAnthropic((call) =>
        respond(call, worker, model.requests.at(-1)),
      );
      models.push(model);
      return { ...model.env, CHAOS_WORKER: String(worker), SKILLCHAIN_MODEL_IDLE_SECONDS: '8' };
    },
    executions: (): Execution[] =>
      log.map(({ request, ...execution }) =>
        request?.finished ? { ...execution, answeredAt: request.closedAt } : execution,
      ),
    close: () => Promise.all(models.map((model) => model.close())),
  };
}

/** The reply follows from the request alone, so a step that is asked again gets the same one. */
function plan({ task, tools, lastResults }: ModelCall): { step: string; reply: Reply } {
  if (tools.length === 0) {
    const newest = [...task.matchAll(/run \d+, probe \d+/g)].at(-1)?.[0];
    return { step: `summary up to ${newest}`, reply: answers(`The work up to ${newest}.`) };
  }
  const run = Number(/\d+/.exec(task)?.[0]);
  const turn = Number(/probe (\d+)/.exec(lastResults[0]?.content ?? '')?.[1] ?? 0) + 1;
  const step = `run ${run}, turn ${turn}`;
  if (turn > STEPS) return { step, reply: answers(answerOf(run)) };
  const writes = appendsAt(run, turn).map((input): [string, unknown] => ['write_file', input]);
  return { step, reply: calls(['probe', { run, step: turn }], ...writes) };
}

import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll } from 'vitest';
import { createProject, type Process, type Project, type ProjectOptions } from './project.ts';
import { answers, type Reply, type Respond, script } from './replies.ts';
import { sharedTemporal } from './temporal.ts';

/**
 * One worker for a whole test file. Each scenario is a task with replies of its own, so its tests
 * can run side by side.
 */
export function scenarios(options: Partial<ProjectOptions> = {}) {
  const scripts = new Map<string, Respond>();
  const model: Respond = (call) => {
    // Only summaries are asked for with no tools and a limit in the instructions.
    if (/^Summarize/.test(call.system))
      return answers(`Summary of ${call.task.length} characters.`);
    const [, respond] = [...scripts].find(([marker]) => call.task.includes(marker)) ?? [];
    return respond?.(call) ?? answers('No scenario has this task.');
  };
  const shared = {
    project: undefined as unknown as Project,
    worker: undefined as unknown as Process,
    /** `task` is the text to start the run with. */
    scenario(...steps: (Reply | Respond)[]) {
      const task = `case ${randomUUID().slice(0, 8)}`;
      scripts.set(task, script(...steps));
      const requests = () =>
        shared.project.model.requests.filter(
          (call) => call.task.includes(task) && !/^Summarize/.test(call.system),
        );
      return {
        task,
        requests,
        resultsAt: (turn: number) =>
          requests().findLast((call) => call.turn === turn)?.lastResults ?? [],
      };
    },
  };
  beforeAll(async () => {
    shared.project = await createProject({ temporal: sharedTemporal(), model, ...options });
    shared.worker = await shared.project.worker();
  });
  afterAll(() => shared.project.close());
  return shared;
}

import type { ReactNode } from 'react';
import type { RunOverrides } from '../../core/run.ts';
import { post, runPath } from '../api.ts';
import { goTo } from '../route.ts';
import { type Filled, FormDialog } from '../ui/form-dialog.tsx';

export function ForkDialog(props: { id: string; turn: number; onClose(): void }): ReactNode {
  const { id, turn, onClose } = props;
  async function fork(fields: Filled): Promise<void> {
    const body = { turn, message: fields.message, ...overridesOf(fields) };
    goTo('runs', (await post<{ id: string }>(runPath(id, '/fork'), body)).id);
  }
  return (
    <FormDialog title={`Fork from turn ${turn}`} action="Fork" onSubmit={fork} onClose={onClose}>
      <p className="muted">
        A new run keeps everything up to this turn and its results. This run stays as it is.
      </p>
      <label>
        What to do differently
        <textarea name="message" rows={3} placeholder="Optional" />
      </label>
      <Overrides />
    </FormDialog>
  );
}

export function ResumeDialog(props: { id: string; onResumed(): void; onClose(): void }): ReactNode {
  const { id, onResumed, onClose } = props;
  const resume = (fields: Filled): Promise<void> =>
    post(runPath(id, '/resume'), overridesOf(fields)).then(onResumed);
  return (
    <FormDialog title="Resume this run" action="Resume" onSubmit={resume} onClose={onClose}>
      <p className="muted">Finished steps are not repeated. Limits count for the whole run.</p>
      <Overrides />
    </FormDialog>
  );
}

function Overrides(): ReactNode {
  return (
    <div className="columns">
      <label>
        Model
        <input name="model" placeholder="As before" />
      </label>
      <label>
        Turn limit
        <input name="maxTurns" type="number" min={1} placeholder="Automatic" />
      </label>
      <label>
        Budget (USD)
        <input name="budgetUsd" type="number" min={0} step="any" placeholder="As before" />
      </label>
    </div>
  );
}

function overridesOf({ model, maxTurns, budgetUsd }: Filled): RunOverrides {
  const number = (text?: string): number | undefined => (text ? Number(text) : undefined);
  return { model, maxTurns: number(maxTurns), budgetUsd: number(budgetUsd) };
}

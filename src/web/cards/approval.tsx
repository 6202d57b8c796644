import { type ReactNode, useState } from 'react';
import { post, runPath } from '../api.ts';
import { useAction } from '../hooks.ts';
import { Notice } from '../ui/states.tsx';
import { Fields } from './fields.tsx';

export function Approval(props: { runId: string; callId?: string; input: unknown }): ReactNode {
  const { runId, callId, input } = props;
  const [reason, setReason] = useState('');
  const { run, busy, error } = useAction();
  const decide = (verb: string, more: object = {}): void =>
    run(() => post(runPath(runId, verb), { callId, ...more }));
  return (
    <>
      <Fields value={input} />
      <div className="row">
        <button
          type="button"
          className="primary"
          disabled={busy}
          onClick={() => decide('/approve')}
        >
          Approve
        </button>
        <button
          type="button"
          disabled={busy}
          onClick={() => decide('/deny', { reason: reason.trim() || undefined })}
        >
          Deny
        </button>
        <input
          className="grow"
          aria-label="Reason for denying"
          placeholder="Reason, if denied"
          maxLength={2000}
          value={reason}
          onChange={(event) => setReason(event.target.value)}
        />
      </div>
      <Notice text={error} />
    </>
  );
}

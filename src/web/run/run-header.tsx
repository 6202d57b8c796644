import { type ReactNode, useState } from 'react';
import type { RunDetails } from '../../core/steps.ts';
import { count } from '../../core/text.ts';
import { post, runPath } from '../api.ts';
import { costOf, durationOf, formatTime } from '../format.ts';
import { useAction } from '../hooks.ts';
import { hrefOf } from '../route.ts';
import { Ending } from '../ui/ending.tsx';
import { Icon } from '../ui/icon.tsx';
import { Notice } from '../ui/states.tsx';
import { Status } from '../ui/status.tsx';
import { WebLink } from '../ui/web-link.tsx';
import { ResumeDialog } from './continue-dialogs.tsx';

const RESUMABLE = ['failed', 'cancelled', 'partial'];

export function RunHeader(props: { run: RunDetails; now: number; onResumed(): void }): ReactNode {
  const { run, now, onResumed } = props;
  const [resuming, setResuming] = useState(false);
  const cancel = useAction();
  const conversation = /^chat-([\w-]+)\.\d+$/.exec(run.id)?.[1];
  const facts = [
    run.agent,
    run.model,
    count(run.turns, 'turn'),
    costOf(run),
    durationOf(run, now),
    formatTime(run.startedAt),
  ];
  return (
    <header className="stack">
      <div className="heading">
        <h1>{run.title || run.id}</h1>
        <div className="row">
          {conversation && (
            <a className="button" href={hrefOf('chat', conversation)}>
              Conversation
            </a>
          )}
          {run.status === 'running' && (
            <button
              type="button"
              disabled={cancel.busy}
              onClick={() => cancel.run(() => post(runPath(run.id, '/cancel')))}
            >
              Cancel
            </button>
          )}
          {RESUMABLE.includes(run.status) && (
            <button type="button" className="primary" onClick={() => setResuming(true)}>
              Resume
            </button>
          )}
          {run.url && (
            <WebLink url={run.url} className="button">
              Temporal <Icon name="out" />
            </WebLink>
          )}
        </div>
      </div>
      <div className="row facts">
        <span role="status" aria-label="Run status">
          <Status status={run.approvals.length > 0 ? 'waiting' : run.status} />
        </span>
        <span className="muted">{facts.filter(Boolean).join(' · ')}</span>
      </div>
      <Notice text={cancel.error} />
      <Ending {...run} />
      {resuming && (
        <ResumeDialog id={run.id} onResumed={onResumed} onClose={() => setResuming(false)} />
      )}
    </header>
  );
}

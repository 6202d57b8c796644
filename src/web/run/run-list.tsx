import type { ReactNode } from 'react';
import type { RunSummary } from '../../core/steps.ts';
import { count } from '../../core/text.ts';
import { costOf, durationOf, formatTime } from '../format.ts';
import { useNow } from '../hooks.ts';
import { hrefOf } from '../route.ts';
import { Status } from '../ui/status.tsx';

export function RunList({ runs }: { runs: RunSummary[] }): ReactNode {
  const now = useNow(runs.some(({ status }) => status === 'running'));
  return (
    <ul className="panel list">
      {runs.map((run) => (
        <li key={run.id}>
          <a href={hrefOf('runs', run.id)}>
            <span className="name">
              <span className="strong clip">{run.title || run.id}</span>
              <small className="muted clip">
                {run.agent} · {count(run.turns, 'turn')} · {formatTime(run.startedAt)}
              </small>
            </span>
            <small className="figure">{costOf(run)}</small>
            <small className="figure">{durationOf(run, now)}</small>
            <span className="state">
              <Status status={run.approvals.length > 0 ? 'waiting' : run.status} />
            </span>
          </a>
        </li>
      ))}
    </ul>
  );
}

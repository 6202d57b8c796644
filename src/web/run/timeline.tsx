import type { ReactNode } from 'react';
import type { RunStep } from '../../core/steps.ts';
import { formatCost } from '../../core/usage.ts';
import { durationOf, formatDuration } from '../format.ts';
import { Icon } from '../ui/icon.tsx';
import { Status, toneOf } from '../ui/status.tsx';
import type { Turn } from './use-turns.ts';

/** Steps on one time axis, so that calls which ran side by side overlap. */
export function Timeline(props: {
  turns: Turn[];
  now: number;
  onFork?(turn: number): void;
}): ReactNode {
  const { turns, now, onFork } = props;
  const steps = turns.flatMap(({ step, calls }) => [step ?? [], calls.map((c) => c.step)].flat());
  const endOf = (step: RunStep): number => (step.finishedAt ? Date.parse(step.finishedAt) : now);
  const start = steps.reduce(
    (least, step) => Math.min(least, Date.parse(step.startedAt)),
    Infinity,
  );
  const span = steps.reduce((most, step) => Math.max(most, endOf(step) - start), 1);
  const share = (ms: number): string => `${(100 * Math.max(ms, 0)) / span}%`;

  return (
    <div className="timeline panel">
      <div className="axis muted" aria-hidden="true">
        <span>Step</span>
        <span className="track">
          <span>0</span>
          <span>{formatDuration(span / 2)}</span>
          <span>{formatDuration(span)}</span>
        </span>
      </div>
      <ol aria-label="Steps">
        {steps.map((step) => (
          <li key={step.key} className={step.kind}>
            <span className="clip" title={`${step.name}: ${step.summary}`}>
              <span className={step.kind === 'turn' ? 'strong' : undefined}>
                {step.kind === 'turn' ? step.summary : step.name}
              </span>{' '}
              <small className="muted">
                {step.kind === 'turn' ? step.usage && formatCost(step.usage.costUsd) : step.summary}
              </small>
            </span>
            <span className="track">
              <span
                className={`bar ${toneOf(step.status)}${step.attempt > 1 ? ' retried' : ''}`}
                style={{
                  left: share(Date.parse(step.startedAt) - start),
                  width: share(endOf(step) - Date.parse(step.startedAt)),
                }}
              />
            </span>
            <small className="muted time">{durationOf(step, now)}</small>
            <span className="end">
              {step.status !== 'success' && <Status status={step.status} />}
              {onFork && step.kind === 'turn' && step.status === 'success' && (
                <button
                  type="button"
                  className="plain"
                  aria-label={`Fork from turn ${step.turn}`}
                  onClick={() => onFork(step.turn)}
                >
                  <Icon name="fork" /> Fork
                </button>
              )}
            </span>
            {step.attempt > 1 && (
              <small className="retry">
                Attempt {step.attempt}. Before it: {step.retry?.reason}
              </small>
            )}
          </li>
        ))}
      </ol>
    </div>
  );
}

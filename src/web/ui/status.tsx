import type { ReactNode } from 'react';
import type { RunStatus } from '../../core/run.ts';
import type { StepStatus } from '../../core/steps.ts';
import { Icon, type IconName } from './icon.tsx';

type Known = RunStatus | StepStatus | 'paused';
type Tone = 'good' | 'busy' | 'warn' | 'bad' | 'quiet';

const LOOKS: Record<Known, [label: string, tone: Tone, icon: IconName]> = {
  running: ['Running', 'busy', 'spin'],
  retrying: ['Retrying', 'warn', 'spin'],
  waiting: ['Needs approval', 'warn', 'pause'],
  success: ['Done', 'good', 'check'],
  error: ['Failed', 'bad', 'cross'],
  timeout: ['Timed out', 'bad', 'clock'],
  denied: ['Denied', 'quiet', 'cross'],
  stopped: ['Stopped', 'quiet', 'dash'],
  completed: ['Completed', 'good', 'check'],
  unchanged: ['Unchanged', 'quiet', 'check'],
  partial: ['Partial', 'warn', 'alert'],
  no_evidence: ['No evidence', 'warn', 'alert'],
  refused: ['Refused', 'warn', 'cross'],
  cancelled: ['Cancelled', 'quiet', 'dash'],
  failed: ['Failed', 'bad', 'cross'],
  paused: ['Paused', 'quiet', 'pause'],
};

export function toneOf(status: Known): Tone {
  return LOOKS[status][1];
}

export function Status({ status }: { status: Known }): ReactNode {
  const [label, tone, icon] = LOOKS[status];
  return (
    <span className={`status ${tone}`}>
      <Icon name={icon} />
      {label}
    </span>
  );
}

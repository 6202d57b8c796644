import type { ReactNode } from 'react';
import { EXTRACTIVE_MODEL, EXTRACTIVE_NOTICE } from '../../core/model.ts';
import type { RunResult } from '../../core/run.ts';
import { Notice } from './states.tsx';
import { toneOf } from './status.tsx';

/** What a reader must know before trusting a run's output. */
export function Ending({ status, reason, model }: Partial<RunResult>): ReactNode {
  return (
    <>
      {status && <Notice tone={toneOf(status)} text={reason} />}
      {model === EXTRACTIVE_MODEL && <Notice tone="quiet" text={EXTRACTIVE_NOTICE} />}
    </>
  );
}

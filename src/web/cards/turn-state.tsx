import type { ReactNode } from 'react';
import type { RunStep } from '../../core/steps.ts';
import { Icon } from '../ui/icon.tsx';
import { Notice } from '../ui/states.tsx';

/** What the model is doing, while its turn is open. */
export function TurnState({ step }: { step: RunStep | undefined }): ReactNode {
  if (step?.status === 'retrying') {
    const text = `Asking the model again (attempt ${step.attempt}). ${step.retry?.reason ?? ''}`;
    return <Notice tone="warn" text={text} />;
  }
  if (step?.finishedAt) return null;
  return (
    <p className="working" role="status">
      <Icon name="spin" /> {step ? 'The model is working' : 'Starting'}
    </p>
  );
}

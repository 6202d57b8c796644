import type { ReactNode } from 'react';
import { useAction } from '../hooks.ts';
import { Dialog } from './dialog.tsx';
import { Notice } from './states.tsx';

/** The fields that were filled in, by name. */
export type Filled = Record<string, string | undefined>;

/** Closes once `onSubmit` has succeeded, and otherwise says why it did not. */
export function FormDialog(props: {
  title: string;
  action: string;
  onSubmit(fields: Filled): Promise<void>;
  onClose(): void;
  children: ReactNode;
}): ReactNode {
  const { run, busy, error } = useAction();
  return (
    <Dialog title={props.title} onClose={props.onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          const entries = [...new FormData(event.currentTarget)];
          const fields = entries.map(([name, value]) => [name, `${value}`.trim() || undefined]);
          run(() => props.onSubmit(Object.fromEntries(fields)).then(props.onClose));
        }}
      >
        {props.children}
        <Notice text={error} />
        <button type="submit" className="primary push" disabled={busy}>
          {props.action}
        </button>
      </form>
    </Dialog>
  );
}

import { type ReactNode, useEffect, useId, useRef } from 'react';
import { Icon } from './icon.tsx';

/** Open for as long as it is rendered. The browser traps the focus, and gives it back on close. */
export function Dialog(props: {
  title: string;
  side?: boolean;
  onClose(): void;
  children: ReactNode;
}): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      className={props.side ? 'side' : undefined}
      aria-labelledby={titleId}
      closedby="any"
      onClose={props.onClose}
    >
      <header>
        <h2 id={titleId}>{props.title}</h2>
        <button
          type="button"
          className="plain"
          aria-label="Close"
          onClick={() => dialog.current?.close()}
        >
          <Icon name="cross" />
        </button>
      </header>
      {props.children}
    </dialog>
  );
}

import type { ReactNode } from 'react';
import { ApiError } from '../api.ts';
import type { Loaded } from '../hooks.ts';
import { Icon, type IconName } from './icon.tsx';

/** Messages put commands between backticks. */
function withCode(message: string): ReactNode[] {
  return message
    .split('`')
    .map((piece, index) => (index % 2 === 1 ? <code key={index}>{piece}</code> : piece));
}

export function Notice(props: {
  tone?: string;
  text: string | undefined;
  children?: ReactNode;
}): ReactNode {
  const { tone = 'bad', text, children } = props;
  if (!text) return null;
  return (
    <div className={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      {tone !== 'quiet' && <Icon name="alert" />}
      <p>{withCode(text)}</p>
      {children}
    </div>
  );
}

export function Empty(props: {
  icon: IconName;
  title: string;
  text: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      <Icon name={props.icon} />
      <h2>{props.title}</h2>
      <p>{withCode(props.text)}</p>
      {props.children}
    </div>
  );
}

/** What stands in for something that has not loaded. */
export function Pending({ error, reload }: Omit<Loaded<unknown>, 'value'>): ReactNode {
  if (!error) {
    return (
      <p className="loading" role="status">
        <Icon name="spin" /> Loading
      </p>
    );
  }
  const isMissing = error instanceof ApiError && error.status === 404;
  return (
    <div role="alert">
      <Empty
        icon="alert"
        title={isMissing ? 'Not found' : 'This did not load'}
        text={error.message}
      >
        {!isMissing && (
          <button type="button" onClick={reload}>
            Try again
          </button>
        )}
      </Empty>
    </div>
  );
}

import type { ReactNode } from 'react';

/** Characters that would hide or reorder what is being approved. */
const UNSEEN = /[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069]/g;

function show(value: unknown): string {
  const text = typeof value === 'string' ? value : (JSON.stringify(value, null, 2) ?? '');
  return text.replace(UNSEEN, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);
}

/** Any JSON: an object as a list of its fields, and the rest as text. */
export function Fields({ value }: { value: unknown }): ReactNode {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    return <pre className="value">{show(value)}</pre>;
  return (
    <dl className="fields">
      {Object.entries(value).map(([name, field]) => (
        <div key={name}>
          <dt>{show(name)}</dt>
          <dd className="value">{show(field)}</dd>
        </div>
      ))}
    </dl>
  );
}

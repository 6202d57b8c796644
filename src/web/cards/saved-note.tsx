import type { ReactNode } from 'react';
import { z } from 'zod';
import { count } from '../../core/text.ts';
import { formatBytes } from '../format.ts';
import { hrefOf } from '../route.ts';
import { Notice } from '../ui/states.tsx';

export const savedNoteSchema = z.object({
  path: z.string(),
  bytes: z.number(),
  unverified: z.number().optional(),
});

export function SavedNote({ path, bytes, unverified }: z.infer<typeof savedNoteSchema>): ReactNode {
  return (
    <>
      <p>
        <a className="strong" href={hrefOf('notes', path)}>
          {path}
        </a>{' '}
        <small className="muted">{formatBytes(bytes)}</small>
      </p>
      {unverified ? (
        <Notice tone="warn" text={`${count(unverified, 'citation')} could not be verified.`} />
      ) : null}
    </>
  );
}

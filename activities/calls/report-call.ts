import type { CallReport } from '../../src/core/protocol.ts';
import { oneLine } from '../../src/core/text.ts';
import type { CallRecord } from '../../src/core/transcript.ts';
import type { Services } from '../services.ts';
import { render } from '../transcript/conversation.ts';

/** In bytes. They hold a turn's history below 4 KB. */
const PREVIEW = { result: 160, error: 400, title: 100, url: 500 };
const MAX_LISTED = 3;

/** The little that history keeps of a call. */
export function reportCall(
  { store }: Pick<Services, 'store'>,
  { result, effects, usage, preview }: CallRecord,
): CallReport {
  const sources = (effects.sources ?? [])
    .filter((source) => source.snapshot && source.url.length <= PREVIEW.url)
    .map(({ url, title }) => ({ url, title: oneLine(title, PREVIEW.title) }));
  const files = [...(effects.files ?? []), ...(effects.write ? [effects.write] : [])];
  return {
    status: result.status,
    preview:
      result.status === 'success'
        ? oneLine(preview ?? render(result), PREVIEW.result)
        : oneLine(result.message, PREVIEW.error),
    usage: usage?.inputTokens || usage?.costUsd ? usage : undefined,
    sources: sources.length > 0 ? sources.slice(0, MAX_LISTED) : undefined,
    files:
      files.length > 0
        ? files.slice(0, MAX_LISTED).map(({ path }) => store.notes.display(path))
        : undefined,
  };
}

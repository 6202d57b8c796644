import { oneLine } from './text.ts';

/** Temporal's UI renders summaries and details as Markdown, so links and tags are broken up. */
export function inertLine(text: string, maxBytes = 200): string {
  return oneLine(text, maxBytes).replaceAll('<', '‹').replaceAll('](', '] (');
}
